//! Weighs each training point by how little the events' weights vary there.
//!
//! The Poisson likelihood of simulated weights is a quasi-likelihood, with a dispersion `φ` at each
//! point (Wedderburn, Biometrika 61 (1974) 439). Divided by `φ`, a coefficient that is weak and
//! clean counts as much as one that is strong or noisy, and the networks' prior means the same in
//! every simulation.

use nalgebra::DVector;

use crate::kernel::{self, Affine, BLOCK, Row};
use crate::math::packed;
use crate::runtime;
use crate::train::backend::matrix_loss::PointSet;

/// Enough for a rough `φ`, which is all that is needed.
const EVENTS: usize = 256 * BLOCK;
/// This share of the mean `φ` is added to each. With less, rounding could count as much as physics.
const FLOOR: f64 = 0.1;

/// `events` are the columns of the whitened matrices at unit trace, and the weights.
pub(super) fn point_sets(
    directions: &[Vec<DVector<f64>>],
    trace_factors: &[f32],
    events: (&[Vec<f32>], &[f32]),
) -> Vec<PointSet> {
    let sets = runtime::map(directions.len(), |set| {
        let products = directions[set].iter().flat_map(|u| packed::products(u.as_slice()));
        let rows: Vec<f32> =
            products.map(|value| value as f32).chain(trace_factors.iter().copied()).collect();
        (dispersions(&rows, events), rows)
    });
    let all = sets.iter().flat_map(|(dispersions, _)| dispersions);
    let mean = (all.clone().sum::<f64>() / all.count() as f64).max(f32::EPSILON.into());
    let set = |(dispersions, rows): (Vec<f64>, _)| {
        let share = |dispersion: &f64| {
            (1.0 / ((dispersion + FLOOR * mean) * dispersions.len() as f64)) as f32
        };
        PointSet { shares: dispersions.iter().map(share).collect(), rows }
    };
    sets.into_iter().map(set).collect()
}

/// At each point, the variance of the weights about their mean of 1.
fn dispersions(rows: &[f32], (columns, weights): (&[Vec<f32>], &[f32])) -> Vec<f64> {
    let (weights, points) = (&weights[..weights.len().min(EVENTS)], rows.len() / columns.len() - 1);
    let (mut targets, mut values) = (vec![Row::ZERO; columns.len()], vec![Row::ZERO; points]);
    let (mut sums, mut total) = (vec![0.0; points], 0.0);
    for (block, weights) in weights.chunks(BLOCK).enumerate() {
        let (width, sizes): (_, Vec<f32>) =
            (weights.len(), weights.iter().map(|weight| weight.abs()).collect());
        for (row, column) in targets.iter_mut().zip(columns) {
            row[..width].copy_from_slice(&column[block * BLOCK..][..width]);
        }
        Affine::linear(rows, columns.len()).forward(&targets, &mut values, width);
        for (sum, row) in sums.iter_mut().zip(&values) {
            *sum += kernel::dot(&sizes, &row.map(|value| (value - 1.0) * (value - 1.0)));
        }
        total += f64::from(sizes.iter().sum::<f32>());
    }
    sums.into_iter().map(|sum| sum / total).collect()
}
