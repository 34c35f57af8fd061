//! Weighs each training point by the noise of the events' weights there.
//!
//! The Poisson likelihood of simulated weights is a quasi-likelihood, with a dispersion `φ` at each
//! point (Wedderburn, Biometrika 61 (1974) 439). Divided by `φ`, a coefficient that is weak and
//! clean counts as much as one that is strong or noisy, and the networks' prior means the same in
//! every simulation. `φ` is the weights' variance, times the share of it that is noise. That share
//! comes from the differences between nearest neighbours (Rice, Ann. Stat. 12 (1984) 1215).

use std::ops::Range;

use nalgebra::DVector;

use crate::kernel::{self, Affine, BLOCK, Row};
use crate::math::packed;
use crate::runtime;
use crate::train::backend::matrix_loss::PointSet;
use crate::train::data::dataset::LatentEvents;

/// Enough for a rough `φ`, which is all that is needed.
const EVENTS: usize = 256 * BLOCK;
/// With more candidates, neighbours are nearer, and less of the true dependence passes for noise.
const CANDIDATES: usize = 2 * EVENTS;
/// This share of the mean variance is added to each. With less, rounding could count as much as physics.
const FLOOR: f64 = 0.1;
/// The shares of noise between which the prior follows it. Even exact weights need some smoothing.
const NOISE_SHARES: [f64; 2] = [0.01, 0.6];

/// The `columns` of the `events` are their whitened matrices at unit trace.
pub(super) fn point_sets(
    directions: &[Vec<DVector<f64>>],
    trace_factors: &[f32],
    events: &LatentEvents,
    columns: Range<usize>,
) -> Vec<PointSet> {
    if directions.is_empty() {
        return Vec::new();
    }
    let (columns, weights) =
        (&events.columns[columns], &events.weights[..events.weights.len().min(EVENTS)]);
    let neighbours = nearest_neighbours(events, weights.len());
    let difference = |column: &Vec<f32>| {
        neighbours.iter().zip(column).map(|(&other, value)| value - column[other]).collect()
    };
    let differences: Vec<Vec<f32>> = columns.iter().map(difference).collect();
    let sets = runtime::map(directions.len(), |set| {
        let products = directions[set].iter().flat_map(|u| packed::products(u.as_slice()));
        let rows: Vec<f32> =
            products.map(|value| value as f32).chain(trace_factors.iter().copied()).collect();
        (
            mean_squares(&rows, columns, weights, 1.0),
            mean_squares(&rows, &differences, weights, 0.0),
            rows,
        )
    });
    let points =
        sets.iter().flat_map(|(variances, differences, _)| variances.iter().zip(differences));
    let mean = points.clone().map(|point| point.0).sum::<f64>() / points.clone().count() as f64;
    let floor = FLOOR * mean.max(f32::EPSILON.into());
    let [total, noise] = points.fold([0.0; 2], |[total, noise], (variance, difference)| {
        [total + variance / (variance + floor), noise + 0.5 * difference / (variance + floor)]
    });
    let relief = NOISE_SHARES[1]
        / if total > 0.0 { noise / total } else { 1.0 }.clamp(NOISE_SHARES[0], NOISE_SHARES[1]);
    let set = |(variances, _, rows): (Vec<f64>, _, _)| {
        let share =
            |variance: &f64| (relief / ((variance + floor) * variances.len() as f64)) as f32;
        PointSet { shares: variances.iter().map(share).collect(), rows }
    };
    sets.into_iter().map(set).collect()
}

/// For each of the first `count` events, the nearest one in the latent space that is no copy of it.
fn nearest_neighbours(events: &LatentEvents, count: usize) -> Vec<usize> {
    let (latents, candidates) =
        (&events.columns[..events.observables], events.count.min(CANDIDATES));
    let last = &events.columns[events.columns.len() - 1];
    let blocks = runtime::map(count.div_ceil(BLOCK), |block| {
        let mut distances = vec![0.0f32; candidates];
        let nearest = |row: usize| {
            distances.fill(0.0);
            for column in latents {
                let here = column[row];
                distances
                    .iter_mut()
                    .zip(column)
                    .for_each(|(sum, x)| *sum += (x - here) * (x - here));
            }
            let mut best = (f32::INFINITY, row);
            for (other, &distance) in distances.iter().enumerate() {
                if distance < best.0 && (distance > 0.0 || last[other] != last[row]) {
                    best = (distance, other);
                }
            }
            best.1
        };
        (block * BLOCK..count.min((block + 1) * BLOCK)).map(nearest).collect::<Vec<_>>()
    });
    blocks.concat()
}

/// At each point, the mean squared distance of the events' forms from `centre`.
fn mean_squares(rows: &[f32], columns: &[Vec<f32>], weights: &[f32], centre: f32) -> Vec<f64> {
    let points = rows.len() / columns.len() - 1;
    let (mut targets, mut values) = (vec![Row::ZERO; columns.len()], vec![Row::ZERO; points]);
    let (mut sums, mut total) = (vec![0.0; points], 0.0);
    for (block, weights) in weights.chunks(BLOCK).enumerate() {
        let sizes: Vec<f32> = weights.iter().map(|weight| weight.abs()).collect();
        for (row, column) in targets.iter_mut().zip(columns) {
            row[..sizes.len()].copy_from_slice(&column[block * BLOCK..][..sizes.len()]);
        }
        Affine::linear(rows, columns.len()).forward(&targets, &mut values, sizes.len());
        for (sum, row) in sums.iter_mut().zip(&values) {
            *sum += kernel::dot(&sizes, &row.map(|value| (value - centre) * (value - centre)));
        }
        total += f64::from(sizes.iter().sum::<f32>());
    }
    sums.into_iter().map(|sum| sum / total).collect()
}
