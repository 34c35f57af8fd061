//! A weak Wolfe line search that copes with kinks, noisy values and invalid points.

use super::{Iterate, NOISE, Objective, SmoothPiece};
use crate::error::Result;
use crate::math::dot;

const MOST_TRIALS: usize = 40;
/// Wolfe's `c₁` and `c₂` (Nocedal and Wright, Numerical Optimization, 2nd ed., eq. 3.6). These
/// usual loose values accept most first steps, at the price of less exact line minima.
const SUFFICIENT_DECREASE: f64 = 1e-4;
const CURVATURE: f64 = 0.9;

/// How a line search ended.
pub(super) enum LineOutcome {
    /// At a better point.
    Moved(Iterate),
    /// The line rises almost at once.
    Stuck,
    /// The line falls, but straight into invalid points.
    Blocked,
}

/// The objective at some multiple of the direction.
#[derive(Clone, Copy)]
struct LinePoint {
    length: f64,
    value: f64,
    slope: f64,
}

/// A ray from a sample, inside a piece.
pub(super) struct Line<'a> {
    pub from: &'a Iterate,
    pub direction: &'a [f64],
    pub piece: &'a SmoothPiece,
    /// Changes of the objective below this are not worth another evaluation.
    pub resolution: f64,
}

impl Line<'_> {
    /// Searches along the line. Valid samples that it does not return are added to `rejected`.
    pub fn search(
        &self,
        objective: &Objective,
        rejected: &mut Vec<Iterate>,
    ) -> Result<LineOutcome> {
        let origin = self.trial(0.0, self.from);
        if origin.slope >= 0.0 {
            return Ok(LineOutcome::Stuck);
        }
        let reach = self.piece.reach(&self.from.point, self.direction).max(1.0);
        let (mut low, mut high, mut best, mut length) = (origin, None, None, 1.0);
        for _ in 0..MOST_TRIALS {
            let point = self.piece.advance(&self.from.point, self.direction, length);
            if point == self.from.point {
                break;
            }
            let sample = objective.sample(point, self.piece)?;
            let trial = self.trial(length, &sample);
            if descends(origin, trial) {
                rejected.extend(best.replace(sample));
                let at_boundary = high.is_some_and(|high: LinePoint| high.value.is_infinite());
                if trial.slope >= CURVATURE * origin.slope || length >= reach || at_boundary {
                    break;
                }
                low = trial;
            } else {
                rejected.extend(sample.is_valid().then_some(sample));
                high = Some(trial);
            }
            length = match high {
                None => extrapolate(origin, low).min(reach),
                Some(high) if self.is_resolved(low, high) => break,
                Some(high) => interpolate(low, high),
            };
        }
        Ok(match (best, high) {
            (Some(sample), _) => LineOutcome::Moved(sample),
            (None, Some(high)) if high.value.is_infinite() => LineOutcome::Blocked,
            (None, _) => LineOutcome::Stuck,
        })
    }

    fn trial(&self, length: f64, sample: &Iterate) -> LinePoint {
        let slope = if sample.is_valid() { dot(&sample.gradient, self.direction) } else { 0.0 };
        LinePoint { length, value: sample.value, slope }
    }

    fn is_resolved(&self, low: LinePoint, high: LinePoint) -> bool {
        (high.length - low.length) * (high.slope.abs() - low.slope) < self.resolution
    }
}

/// Armijo's condition `f(t) ≤ f(0) + c₁ t f'(0)`, or where the values are lost in noise its form in
/// slopes (Hager and Zhang, SIAM J. Optim. 16 (2005) 170).
fn descends(origin: LinePoint, trial: LinePoint) -> bool {
    let rise = trial.value - origin.value;
    rise <= SUFFICIENT_DECREASE * trial.length * origin.slope
        || (rise <= NOISE && trial.slope <= -0.5 * origin.slope)
}

fn extrapolate(origin: LinePoint, low: LinePoint) -> f64 {
    let flattening = 1.0 - low.slope / origin.slope;
    low.length / flattening.clamp(0.05, 0.5)
}

/// The minimum of the cubic through both ends (Nocedal and Wright, eq. 3.59), well inside them.
fn interpolate(low: LinePoint, high: LinePoint) -> f64 {
    let width = high.length - low.length;
    let mean_slope = (high.value - low.value) / width;
    let is_noise =
        (high.value - low.value).abs() < NOISE && !(low.slope..=high.slope).contains(&mean_slope);
    // Where the tangents meet: halfway for a parabola, and on the spot for a kink.
    let meeting = (high.slope - mean_slope) / (high.slope - low.slope);
    let fraction = if is_noise {
        low.slope / (low.slope - high.slope)
    } else if (0.0..0.35).contains(&meeting) {
        meeting
    } else {
        let bend = low.slope + high.slope - 3.0 * mean_slope;
        let root = (bend * bend - low.slope * high.slope).sqrt();
        1.0 - (high.slope + root - bend) / (high.slope - low.slope + 2.0 * root)
    };
    let least = if low.length == 0.0 { 0.01 } else { 0.1 };
    let fraction = if fraction.is_finite() { fraction.clamp(least, 0.7) } else { 0.25 };
    low.length + fraction * width
}
