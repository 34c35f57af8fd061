//! Finds the parameter values at which the simulation's slope jumps, before any network is trained.
//!
//! It looks at the means of low powers of the latent values. They belong to the simulation
//! alone, and they have a kink only where it has one.

use nalgebra::{DMatrix, DVector};

use super::basis_search::{Kink, PointMeasurements, base_terms};
use super::cells::Cells;
use crate::math::numbers::as_written;
use crate::train::data::dataset::LatentEvents;
use crate::train::optimise::context::TrainingContext;
use crate::train::span::{Span, principal_axes};

/// More moments, and more events for their covariance, show fainter kinks and take longer.
const MOST_MOMENTS: usize = 160;
const COVARIANCE_EVENTS: usize = 20_000;
const MOST_KINKS: usize = 8;
/// What a kink has to save in description length.
const KINK_COST: f64 = 6.0;
/// The moments are blurred to this total χ², so that only a kink that matters can pay its cost.
const SHARPEST: f64 = 3e4;

/// The kinks that the user declared, and those that the events show.
pub(crate) fn find(context: &TrainingContext<'_>) -> Vec<Kink> {
    let (mut kinks, mut candidates): (Vec<Kink>, Vec<Kink>) = Default::default();
    for (parameter, trained) in context.parameters.iter().enumerate() {
        let [low, high] = trained.span;
        match (&context.settings.parameters[parameter].kinks, &context.summary.levels[parameter]) {
            (Some(declared), _) => kinks.extend(declared.iter().map(|&value| (parameter, value))),
            // A kink shows only with two more values on each side of it.
            (None, Some(levels)) => {
                candidates.extend(levels.windows(5).map(|run| (parameter, as_written(run[2]))))
            }
            (None, None) => {
                candidates.extend((low < 0.0 && high > 0.0).then_some((parameter, 0.0)))
            }
        }
    }
    if candidates.is_empty() {
        return kinks;
    }
    let all: Vec<usize> = (0..context.parameters.len()).collect();
    let (measurements, highest) = (moments(context), context.highest_degrees(&all));
    let describe = |kinks: &[Kink]| measurements.select(&base_terms(&all, kinks), kinks, &highest);
    let mut current = describe(&kinks);
    for _ in 0..MOST_KINKS {
        let trials = crate::runtime::map(candidates.len(), |index| {
            describe(&[&kinks[..], &[candidates[index]]].concat())
        });
        // A kink that needs more terms than the smooth description is just one more wiggle.
        let better = trials.into_iter().enumerate().filter(|(_, trial)| {
            trial.cost + KINK_COST < current.cost && trial.paying <= current.paying
        });
        let Some((index, best)) = better.min_by(|a, b| a.1.cost.total_cmp(&b.1.cost)) else {
            break;
        };
        kinks.push(candidates.remove(index));
        current = best;
    }
    kinks
}

/// The few combinations of moments that change most from cell to cell.
fn moments<'a>(context: &TrainingContext<'a>) -> PointMeasurements<'a> {
    let events = &context.data.training;
    let cells = Cells::new(events, 0, context.summary.points.is_some());
    let points = cells.points(events, context.parameters);
    let products = products(events.observables);
    let of_event = |row: usize| products.iter().map(move |factors| moment(events, factors, row));

    let count = events.count.min(COVARIANCE_EVENTS);
    let sample = DMatrix::from_iterator(products.len(), count, (0..count).flat_map(of_event));
    let mean: DVector<f64> = sample.column_mean();
    let axes =
        principal_axes(&sample * sample.transpose() / count as f64 - &mean * mean.transpose());
    let whitening = DMatrix::from_fn(axes.len(), products.len(), |axis, product| {
        axes[axis].1[product] / axes[axis].0.sqrt()
    });

    let mut sums = DMatrix::zeros(products.len(), cells.weights.len());
    for (row, &cell) in cells.rows.clone().zip(&cells.of_event) {
        let weight = f64::from(events.weights[row]) * cells.scale(cell as usize);
        sums.column_mut(cell as usize)
            .iter_mut()
            .zip(of_event(row))
            .for_each(|(sum, value)| *sum += weight * value);
    }
    let constant = Span::with_constant(&points);
    let whitened = whitening * sums;
    let centred = whitened
        .row_iter()
        .flat_map(|row| constant.remainder(row.iter().copied().collect()).values);
    let centred = DMatrix::from_iterator(cells.weights.len(), axes.len(), centred);

    // Pure noise reaches no further than this.
    let noise = 1.2 * ((axes.len() as f64).sqrt() + (cells.weights.len() as f64).sqrt()).powi(2);
    let mut strongest = principal_axes(centred.tr_mul(&centred));
    strongest.retain(|(chi_square, _)| *chi_square > noise);
    strongest.truncate(context.parameters.len() + 3);
    let total: f64 = strongest.iter().map(|(chi_square, _)| chi_square).sum();
    let responses = strongest.iter().map(|(_, axis)| (&centred * axis).data.into()).collect();
    PointMeasurements { points, responses }.blurred(total / SHARPEST)
}

/// The observables that each moment multiplies, the lowest orders first.
fn products(observables: usize) -> Vec<Vec<usize>> {
    let pairs = || (0..observables).flat_map(|first| (0..first).map(move |second| (first, second)));
    let powers = |power: usize| (0..observables).map(move |index| vec![index; power]);
    let second = pairs().map(|(a, b)| vec![a, b]);
    let third = pairs().flat_map(|(a, b)| [vec![a, a, b], vec![a, b, b]]);
    powers(1)
        .chain(powers(2))
        .chain(second)
        .chain(powers(3))
        .chain(third)
        .take(MOST_MOMENTS)
        .collect()
}

fn moment(events: &LatentEvents, factors: &[usize], row: usize) -> f64 {
    factors.iter().map(|&observable| 0.25 * f64::from(events.columns[observable][row])).product()
}
