//! The closure of a new model on its validation events.

use crate::density::basis::TrainedParameter;
use crate::density::{DatasetLimit, Model};
use crate::error::Result;
use crate::train::data::dataset::LatentEvents;
use crate::validate::{Closure, Layout};

/// An event with parameter values of its own costs as much as a hundred that share theirs.
const MOST_EVENTS_APART: usize = 100_000;

/// `on_grid` says that the events come from few parameter points.
pub(super) fn dataset_limit(
    model: &Model,
    events: &LatentEvents,
    on_grid: bool,
) -> Result<Option<DatasetLimit>> {
    let parameters = model.trained_parameters();
    if parameters.is_empty() {
        return Ok(None);
    }
    let step = if on_grid { 1 } else { events.count.div_ceil(MOST_EVENTS_APART) };
    let weights: Vec<f64> = events.weights.iter().map(|&weight| weight.into()).collect();
    let theta = |row: usize, index: usize| {
        unscaled(&parameters[index], events.scaled_parameter(index)[row].into())
    };
    let latents = &events.columns[..events.observables];
    // A sample of one squared term belongs to no point.
    let has_point = |row: &usize| {
        (0..parameters.len()).all(|index| events.scaled_parameter(index)[*row].is_finite())
    };
    let rows = (0..events.count).step_by(step).filter(has_point);
    Ok(Closure::measure(&Layout::new(model, latents, &weights, rows, theta))?.dataset_limit)
}

/// The same at one point, where the events have these `weights`.
pub(super) fn dataset_limit_at(
    model: &Model,
    events: &LatentEvents,
    (theta, weights): (Vec<f64>, Vec<f64>),
) -> Result<Option<DatasetLimit>> {
    let latents = &events.columns[..events.observables];
    let layout = Layout::new(model, latents, &weights, 0..events.count, |_, index| theta[index]);
    Ok(Closure::measure(&layout)?.dataset_limit)
}

/// Inverts [`TrainedParameter::scaled`]. That is concave, so Newton's steps rise to the value.
fn unscaled(parameter: &TrainedParameter, target: f64) -> f64 {
    let mut value = parameter.span[0];
    for _ in 0..200 {
        let (scaled, slope) = parameter.scaled(value);
        if (target - scaled).abs() < 1e-9 {
            break;
        }
        value += (target - scaled) / slope;
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scaling_is_undone() {
        for logarithmic in [false, true] {
            let parameter = TrainedParameter {
                name: "a".to_owned(),
                lower: None,
                upper: None,
                span: [1e-3, 1e4],
                logarithmic,
            };
            for value in [1e-3, 0.7, 1e4] {
                let found = unscaled(&parameter, parameter.scaled(value).0);
                assert!((found / value - 1.0).abs() < 1e-7, "{found} for {value}");
            }
        }
    }
}
