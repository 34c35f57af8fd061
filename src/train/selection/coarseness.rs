//! Whether a parameter's simulated values are too far apart to interpolate between.
//!
//! No loss on the simulated points can show an error between them, so the steps themselves are judged.

use super::cells::Cells;
use super::scores::LARGEST_LOG_RATIO;
use crate::kernel::BLOCK;
use crate::train::backend::fused::Pass;
use crate::train::backend::objective::Problem;
use crate::train::data::dataset::GROUP;

/// Enough to measure a mean log ratio to a few per cent.
const EVENTS: usize = 10_000;

/// Neighbouring values may be this many nats apart: a normal peak that moves by 1.5 widths.
const WIDEST_SEPARATION: f64 = 1.125;

/// Steps that change direction are harmless while they change the log density by less than this.
const STRONGEST_TURN: f64 = 1.0;

/// Below this cosine a step undoes the one before, as about the centre of an even dependence.
const REVERSAL: f64 = -0.8;

/// Sums over events for the two steps on either side of one simulated value.
///
/// A narrow peak on a background can move by many widths and still cost few nats. Its steps then
/// have a cosine near -0.5, since the second takes away the peak that the first has added.
#[derive(Clone, Default)]
struct Turn {
    product: f64,
    squares: f64,
    /// The log ratios' sizes, weighted as `squares`.
    strengths: f64,
}

impl Turn {
    fn add(&mut self, logs: &[f64], weight: f64) {
        let shares = [0, 1, 2]
            .map(|level| logs.iter().map(|log| (log - logs[level]).exp()).sum::<f64>().recip());
        let steps = [0, 1].map(|step| shares[step + 1] - shares[step]);
        self.product += weight * steps[0] * steps[1];
        for (step, pair) in steps.iter().zip(logs.windows(2)) {
            self.squares += weight * step * step;
            self.strengths +=
                weight * step * step * (pair[1] - pair[0]).abs().min(LARGEST_LOG_RATIO);
        }
    }

    fn cosine(&self) -> f64 {
        2.0 * self.product / self.squares
    }

    /// The typical change of the log density, among the events that tell the values apart.
    fn strength(&self) -> f64 {
        self.strengths / self.squares
    }

    fn is_sharp(&self) -> bool {
        (REVERSAL..0.0).contains(&self.cosine()) && self.strength() > STRONGEST_TURN
    }
}

/// Judges the steps between a parameter's `levels` by a pilot network with these `weights`.
pub(crate) fn is_coarse(
    problem: &Problem<'_>,
    weights: &[f32],
    cells: &Cells,
    (parameter, levels): (usize, &[f64]),
) -> bool {
    if !problem.network.depends_on(parameter) {
        return false;
    }
    let scale = |level: &f64| problem.parameters[parameter].scaled(*level).0 as f32;
    let (scaled, last): (Vec<f32>, _) = (levels.iter().map(scale).collect(), levels.len() - 1);
    let (training, mut pass) = (&problem.data.training, Pass::default());
    let (mut turns, mut lost, mut total) = (vec![Turn::default(); levels.len()], 0.0, 0.0);
    for groups in cells.groups().chunks(BLOCK / GROUP).take(EVENTS / BLOCK) {
        pass.load(problem, training, &training.weights, groups);
        let place = |value: f32| scaled[..last].partition_point(|level| *level < value - 1e-5);
        let places = pass.scaled[parameter].map(place);
        // Each event's log density from two values below its own to two above.
        let logs = [0, 1, 2, 3, 4].map(|shift| {
            *pass.scaled[parameter] =
                places.map(|place| scaled[(place + shift).saturating_sub(2).min(last)]);
            pass.forward(problem, weights);
            pass.log_density
        });
        for (lane, &place) in places[..pass.width].iter().enumerate() {
            let (logs, weight) =
                (logs.map(|row| f64::from(row[lane])), f64::from(pass.weights[lane]));
            let neighbour = logs[if place < last { 3 } else { 1 }];
            lost += weight * (logs[2] - neighbour).clamp(-LARGEST_LOG_RATIO, LARGEST_LOG_RATIO);
            total += weight;
            for middle in place.saturating_sub(1).max(1)..(place + 2).min(last) {
                turns[middle].add(&logs[middle + 1 - place..][..3], weight);
            }
        }
    }

    lost > WIDEST_SEPARATION * total || turns.iter().any(Turn::is_sharp)
}
