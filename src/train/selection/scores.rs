//! What events that a pilot network has not seen say about its dependence on the parameters.

use nalgebra::DMatrix;

use super::basis_search::PointMeasurements;
use super::cells::Cells;
use crate::kernel::{self, BLOCK, Row};
use crate::train::backend::fused::Pass;
use crate::train::backend::objective::Problem;
use crate::train::data::dataset::GROUP;
use crate::train::data::mean::WeightedMean;

/// The events in the test of one parameter's influence.
const INFLUENCE_EVENTS: usize = 200_000;

/// Log ratios are cut to this size. One event in a sharp tail would otherwise swamp their mean.
pub(crate) const LARGEST_LOG_RATIO: f64 = 5.0;

/// An estimate of `φ` in each cell.
///
/// With `s` an event's derivative of ln p by `φ`, and `F` the mean of `s sᵀ`, one Newton step gives
/// `φ + F⁻¹ s`. Multiplied by `F^½`, its noise has unit variance in every component.
pub(crate) fn of_factors<'a>(
    problem: &Problem<'a>,
    weights: &[f32],
    cells: &Cells,
) -> PointMeasurements<'a> {
    let (events, rank) = (&problem.data.training, problem.network.rank());
    let (mut factor_sums, mut score_sums) = (
        DMatrix::<f64>::zeros(rank, cells.weights.len()),
        DMatrix::<f64>::zeros(rank, cells.weights.len()),
    );
    let (mut information, mut pass) = (DMatrix::<f64>::zeros(rank, rank), Pass::default());
    for (groups, of_event) in cells.groups().chunks(BLOCK / GROUP).zip(cells.of_event.chunks(BLOCK))
    {
        pass.load(problem, events, &events.weights, groups);
        let event_weights: Row = pass.weights;
        pass.forward(problem, weights);
        let (factors, weighted_scores) = pass.back_to_junction(&problem.network, weights);
        for (component, (factors, scores)) in factors.iter().zip(weighted_scores).enumerate() {
            for (other, other_scores) in weighted_scores[..=component].iter().enumerate() {
                information[(component, other)] +=
                    kernel::dot(&scores[..of_event.len()], &other_scores[..]);
            }
            for (lane, &cell) in of_event.iter().enumerate() {
                factor_sums[(component, cell as usize)] +=
                    f64::from(event_weights[lane] * factors[lane]);
                score_sums[(component, cell as usize)] += f64::from(scores[lane]);
            }
        }
    }
    information.fill_upper_triangle_with_lower_triangle();
    information /= cells.weights.iter().map(|sums| sums.squares).sum::<f64>();
    let response = |(value, axis): (f64, nalgebra::DVector<f64>)| {
        let sums =
            factor_sums.tr_mul(&axis) * value.sqrt() + score_sums.tr_mul(&axis) / value.sqrt();
        sums.iter().enumerate().map(|(cell, sum)| sum * cells.scale(cell)).collect()
    };
    PointMeasurements {
        responses: crate::train::span::principal_axes(information)
            .into_iter()
            .map(response)
            .collect(),
        points: cells.points(events, problem.parameters),
    }
}

/// The nats lost when each event is given another event's value of the parameter. A dependence that
/// the network made up loses nothing on average.
pub(crate) fn influence(
    problem: &Problem<'_>,
    weights: &[f32],
    cells: &Cells,
    parameter: usize,
) -> WeightedMean {
    if !problem.network.depends_on(parameter) {
        return WeightedMean::default();
    }
    let (training, mut pass, mut losses) = (&problem.data.training, Pass::default(), Vec::new());
    for groups in cells.groups().chunks(BLOCK / GROUP).take(INFLUENCE_EVENTS / BLOCK) {
        pass.load(problem, training, &training.weights, groups);
        pass.forward(problem, weights);
        let right = pass.log_density;
        pass.scaled[parameter][..pass.width].rotate_left(1);
        pass.forward(problem, weights);
        let largest = LARGEST_LOG_RATIO as f32;
        losses.extend((0..pass.width).map(|lane| {
            ((right[lane] - pass.log_density[lane]).clamp(-largest, largest), pass.weights[lane])
        }));
    }
    WeightedMean::of(losses.into_iter())
}
