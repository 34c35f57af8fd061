//! Second derivatives from differences of gradients, at steps tied to the errors.

use super::{Iterate, Metric, Objective, SmoothPiece};
use crate::error::Result;
use crate::math::difference;

const MOST_ROUNDS: usize = 12;

/// The distance, in errors, of the nearest nodes. Nearer ones see more noise, and further ones
/// skew.
const FINE: f64 = 0.05;

/// Over one error the objective bends up by a half. Past this, the error was guessed far too large.
const MOST_BEND: f64 = 4.0;

/// One column of the Hessian.
pub(super) struct HessianColumn {
    pub entries: Vec<f64>,
    /// The Lagrange multiplier: the slope with which a bound or a kink holds the parameter in
    /// place.
    pub multiplier: f64,
}

/// Moves one parameter of a sample.
pub(super) struct Differences<'a> {
    objective: &'a Objective<'a>,
    centre: &'a Iterate,
    piece: &'a SmoothPiece,
    parameter: usize,
    /// How far the parameter can go down and up. It shrinks when a point turns out invalid.
    room: [f64; 2],
}

/// A diagonal metric for a start about which nothing is known.
pub(super) fn first_metric(
    objective: &Objective,
    start: &Iterate,
    piece: &SmoothPiece,
) -> Result<Metric> {
    let parameters = &objective.settings.parameters;
    let mut curvatures: Vec<f64> = parameters.iter().map(|p| p.scale().powi(-2)).collect();
    for i in piece.free().filter(|_| start.is_valid()) {
        let (lower, upper) = parameters[i].bounds();
        let found =
            Differences::new(objective, start, piece, i).rough_curvature(parameters[i].scale())?;
        curvatures[i] = found.max((upper - lower).powi(-2));
    }
    Ok(Metric::diagonal(curvatures))
}

impl<'a> Differences<'a> {
    pub fn new(
        objective: &'a Objective,
        centre: &'a Iterate,
        piece: &'a SmoothPiece,
        parameter: usize,
    ) -> Self {
        let value = centre.point[parameter];
        let room = [value - piece.lower[parameter], piece.upper[parameter] - value];
        Self { objective, centre, piece, parameter, room }
    }

    /// The column at steps that suit its own diagonal entry, starting from a guess of the error.
    pub fn column(mut self, mut width: f64) -> Result<HessianColumn> {
        let mut column =
            HessianColumn { entries: vec![0.0; self.centre.point.len()], multiplier: 0.0 };
        for _ in 0..MOST_ROUNDS {
            width = width.min(self.widest());
            let Some(found) = self.measure(width)? else {
                continue;
            };
            column = found;
            let curvature = column.entries[self.parameter].abs();
            let implied = curvature.max(1e-4 * column.multiplier.powi(2)).sqrt().recip();
            let implied = implied.min(self.widest());
            if (0.4..2.5).contains(&(implied / width)) {
                break;
            }
            width = implied.clamp(0.01 * width, 10.0 * width);
        }
        Ok(column)
    }

    fn rough_curvature(mut self, scale: f64) -> Result<f64> {
        let (i, slope) = (self.parameter, self.centre.gradient[self.parameter]);
        let (mut step, mut curvature) = (0.1 * scale, 0.0);
        for _ in 0..MOST_ROUNDS / 2 {
            let downhill = usize::from(slope < 0.0);
            let has_room = self.room[downhill] >= step.min(self.widest());
            let side = if has_room { downhill } else { 1 - downhill };
            step = step.min(0.5 * self.room[side]);
            let Some(gradient) = self.gradient(if side == 1 { step } else { -step })? else {
                continue;
            };
            let change = (gradient[i] - slope).abs();
            curvature = change / step;
            if change * step > 100.0 && change > 10.0 * slope.abs() {
                step = curvature.sqrt().recip().max(1e-3 * step);
            } else if change <= 1e-4 * slope.abs() && step < 0.1 * self.widest() {
                step *= 100.0;
            } else {
                break;
            }
        }
        let by_slope = (slope.abs() / scale).max(scale.powi(-2));
        Ok(if curvature.is_normal() { curvature } else { by_slope })
    }

    fn widest(&self) -> f64 {
        self.room[0].max(self.room[1])
    }

    /// None if a node was invalid.
    fn measure(&mut self, width: f64) -> Result<Option<HessianColumn>> {
        let step = FINE * width;
        if self.room.iter().all(|room| *room >= 4.0 * step) {
            self.measure_both_sides(step)
        } else {
            self.measure_one_side(if self.room[1] > self.room[0] { step } else { -step })
        }
    }

    fn measure_both_sides(&mut self, step: f64) -> Result<Option<HessianColumn>> {
        let i = self.parameter;
        let Some([left, middle, right]) = self.slopes([-2.0, -1.0, 1.0, 2.0].map(|n| n * step))?
        else {
            return Ok(None);
        };
        let outer = blend(0.5, &left, &right);
        if agree(middle[i], outer[i]) {
            // Richardson's extrapolation to a step of zero.
            let entries = blend(7.0 / 6.0, &middle, &outer);
            return Ok(Some(HessianColumn { entries, multiplier: 0.0 }));
        }
        // Kinks: leave out the one at the centre, and average over the others within one error.
        let [down, up] = self.room.map(|room| (0.9 * room).min(step / FINE));
        let slopes = self.slopes([-down, -2.0 * step, 2.0 * step, up])?;
        Ok(slopes.map(|[left, middle, right]| {
            let entries = blend(down / (down + up), &left, &right);
            let multiplier = (2.0 * step * (middle[i] - entries[i])).max(0.0);
            HessianColumn { entries, multiplier }
        }))
    }

    fn measure_one_side(&mut self, step: f64) -> Result<Option<HessianColumn>> {
        let (i, multiplier) = (self.parameter, self.centre.gradient[self.parameter].abs());
        let nodes = [0.0, 0.5, 1.0, 0.9 / FINE].map(|n| n * step);
        Ok(self.slopes(nodes)?.map(|[near, next, far]| {
            // A skewed likelihood flattens far from its minimum, which would confirm a huge error.
            let inner = blend(0.5, &near, &next);
            let [_, _, close, distant] = nodes.map(f64::abs);
            // The bend at the last node, if the slope turns once, and if it keeps turning.
            let bends = [inner[i] * close, 0.5 * near[i].min(next[i]) * distant];
            let is_too_wide = bends.iter().any(|bend| bend * distant > MOST_BEND);
            let entries = match agree(near[i], next[i]) && near[i] != 0.0 {
                true => blend(1.5, &near, &next),
                false if is_too_wide => inner,
                false => far,
            };
            HessianColumn { entries, multiplier }
        }))
    }

    /// The gradient's rate of change between each offset and the next.
    fn slopes(&mut self, offsets: [f64; 4]) -> Result<Option<[Vec<f64>; 3]>> {
        let mut gradients = Vec::new();
        for offset in offsets {
            let Some(gradient) = self.gradient(offset)? else {
                return Ok(None);
            };
            gradients.push(gradient);
        }
        let slopes = [0, 1, 2].map(|node| {
            let change = difference(&gradients[node + 1], &gradients[node]);
            let distance = offsets[node + 1] - offsets[node];
            change.iter().map(|change| change / distance).collect::<Vec<f64>>()
        });
        Ok(slopes.iter().flatten().all(|slope| slope.is_finite()).then_some(slopes))
    }

    fn gradient(&mut self, offset: f64) -> Result<Option<Vec<f64>>> {
        if offset == 0.0 {
            return Ok(Some(self.centre.gradient.clone()));
        }
        let mut point = self.centre.point.clone();
        point[self.parameter] += offset;
        let sample = self.objective.sample(point, self.piece)?;
        if !sample.is_valid() {
            self.room[usize::from(offset > 0.0)] = 0.1 * offset.abs();
        }
        Ok(sample.is_valid().then_some(sample.gradient))
    }
}

fn blend(share: f64, first: &[f64], second: &[f64]) -> Vec<f64> {
    let pairs = first.iter().zip(second);
    pairs.map(|(a, b)| share * a + (1.0 - share) * b).collect()
}

fn agree(a: f64, b: f64) -> bool {
    (a - b).abs() < 0.1 * a.abs().max(b.abs())
}
