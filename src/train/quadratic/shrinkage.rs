//! Keeps of each direction's learned dependence what the held-out events confirm.
//!
//! Where a coefficient barely shows, a few heavy events teach the network a sensitivity that is not
//! there. With `p` an event's predicted shares of some points, `p°` those without one direction's
//! dependence and `y` its true weights, the calibration slope is
//! `γ = Σ (y - p°)·r / Σ (p - p°)·r`, where `r = ln(p / p°)`. It is 1 for a true dependence and 0
//! for noise (Copas, J. R. Stat. Soc. B 45 (1983) 311).

use indexmap::IndexMap;

use crate::density::quadratic::matrix::MatrixField;
use crate::kernel::BLOCK;
use crate::math::packed::index;
use crate::runtime;
use crate::train::backend::matrix_loss::{EPSILON, MatrixLoss};
use crate::train::data::dataset::LatentEvents;
use crate::train::data::mean::CLEAR;

/// More events, and more points of separate samples, measure `γ` better and take longer.
const MOST_EVENTS: usize = 100_000;
const MOST_POINTS: usize = 512;
/// A slope is well measured this many errors above zero. With fewer, noise is kept whole more often.
const WELL_MEASURED: f64 = 4.0;

/// A point's whitened amplitudes that are not zero, and its share of the events.
#[derive(Clone)]
struct TestPoint {
    u: Vec<(usize, f64)>,
    share: f64,
}

impl TestPoint {
    fn value(&self, matrix: impl Fn(usize) -> f64) -> f64 {
        self.u
            .iter()
            .flat_map(|&(a, x)| self.u.iter().map(move |&(b, y)| (index(a, b), x * y)))
            .map(|(entry, factor)| factor * matrix(entry))
            .sum()
    }

    /// What the dependence along `axis` adds to the value.
    fn effect(&self, axis: usize, matrix: impl Fn(usize) -> f64) -> f64 {
        let along = self.u.iter().find(|(a, _)| *a == axis).map_or(0.0, |(_, x)| *x);
        let term = |&(b, y): &(usize, f64)| {
            y * if b == axis {
                matrix(index(b, b)) - matrix(0)
            } else {
                2.0 * matrix(index(axis, b))
            }
        };
        along * self.u.iter().map(term).sum::<f64>()
    }
}

/// Sums over events of the numerator `n` and the denominator `d` of `γ`: `n`, `d`, `n²`, `n d`, `d²`.
#[derive(Clone, Copy, Default)]
struct SlopeSums([f64; 5]);

impl SlopeSums {
    /// The share to keep. A slope that is well measured and agrees with 1 is left alone, since the
    /// held-out events are fewer and noisier than those of the training. Any other is shrunk
    /// by its error, as in the positive-part estimator of James and Stein.
    fn shrinkage(self) -> f32 {
        let [n, d, nn, nd, dd] = self.0;
        let slope = n / d;
        let error = (nn - 2.0 * slope * nd + slope * slope * dd).max(0.0).sqrt() / d.abs();
        let share = if slope > WELL_MEASURED * error && slope + CLEAR * error > 1.0 {
            1.0
        } else {
            slope.min(1.0) * (1.0 - (error / slope).powi(2))
        };
        if slope > error { share as f32 } else { 0.0 }
    }
}

/// The share `γ` for each whitened coordinate. The first is the origin's, and is 1.
pub(super) fn measure(field: &MatrixField, loss: &MatrixLoss, events: &LatentEvents) -> Vec<f32> {
    let (count, targets) = (events.count.min(MOST_EVENTS), &events.columns[loss.columns.clone()]);
    let shared = loss.points.is_empty().then(|| simulated_points(targets, &events.weights));
    let axes: Vec<_> = (0..loss.size)
        .map(|axis| shared.clone().unwrap_or_else(|| axis_points(field, axis)))
        .collect();
    let blocks = runtime::map(count.div_ceil(BLOCK), |block| {
        let (first, mut sums) = (block * BLOCK, vec![SlopeSums::default(); loss.size]);
        let width = BLOCK.min(count - first);
        field.whitened(&events.latent_rows(first, width), width, |matrix, _| {
            for lane in 0..width {
                let target = |column: usize| f64::from(targets[column][first + lane]);
                let single = shared.as_ref().map(|_| TestPoint {
                    u: (0..loss.size).map(|a| (a, target(a))).collect(),
                    share: 0.0,
                });
                let mut values = Vec::new();
                for (axis, (points, SlopeSums(sums))) in
                    axes.iter().zip(&mut sums).enumerate().skip(1)
                {
                    if single.is_none() || values.is_empty() {
                        values = points
                            .iter()
                            .chain(&single)
                            .map(|point| point.value(|entry| matrix[entry][lane].into()))
                            .collect();
                    }
                    let all = points.iter().chain(&single).zip(&values);
                    let shares = all.map(|(point, &value)| {
                        let weight = if single.is_some() {
                            f64::from(point.share == 0.0)
                        } else {
                            point.share * point.value(target)
                        };
                        [
                            point.share,
                            weight,
                            value,
                            value - point.effect(axis, |entry| matrix[entry][lane].into()),
                        ]
                    });
                    let [n, d] = slope_terms(&shares.collect::<Vec<_>>())
                        .map(|term| term * f64::from(events.weights[first + lane]));
                    sums.iter_mut()
                        .zip([n, d, n * n, n * d, d * d])
                        .for_each(|(sum, term)| *sum += term);
                }
            }
        });
        sums
    });
    let total = |axis: usize| {
        SlopeSums(std::array::from_fn(|term| blocks.iter().map(|sums| sums[axis].0[term]).sum()))
    };
    std::iter::once(1.0).chain((1..loss.size).map(|axis| total(axis).shrinkage())).collect()
}

/// One event's numerator and denominator. Each point has its share, the event's weight there, and
/// the form's value with and without the dependence.
fn slope_terms(points: &[[f64; 4]]) -> [f64; 2] {
    let total: f64 = points.iter().map(|point| point[1]).sum();
    let sums =
        [2, 3].map(|column| points.iter().map(|point| point[0] * point[column]).sum::<f64>());
    points.iter().fold([0.0; 2], |[n, d], &[share, weight, with, without]| {
        let (with, without) = (with / sums[0], without / sums[1]);
        let log_ratio = ((with + f64::from(EPSILON)) / (without + f64::from(EPSILON))).ln();
        [
            n + (weight - total * share * without) * log_ratio,
            d + total * share * (with - without) * log_ratio,
        ]
    })
}

/// The origin, and a step of the usual size to either side along one axis.
fn axis_points(field: &MatrixField, axis: usize) -> Vec<TestPoint> {
    let moments = &field.whitening.moments;
    let step =
        (moments[index(axis, axis)] / moments[0] * moments.len().isqrt() as f64).sqrt().min(1.0);
    let point = |step: f64| TestPoint {
        u: vec![(0, 1.0 / step.hypot(1.0)), (axis, step / step.hypot(1.0))],
        share: 1.0 / 3.0,
    };
    [-step, 0.0, step].map(point).to_vec()
}

/// The points of separate samples. Where every event has its own, the first ones stand for all.
fn simulated_points(targets: &[Vec<f32>], weights: &[f32]) -> Vec<TestPoint> {
    let mut sums = IndexMap::<Vec<u32>, f64>::new();
    for (row, &weight) in weights.iter().enumerate() {
        let key: Vec<u32> = targets.iter().map(|column| column[row].to_bits()).collect();
        if sums.len() < MOST_POINTS || sums.contains_key(&key) {
            *sums.entry(key).or_default() += f64::from(weight);
        }
    }
    sums.retain(|_, sum| *sum > 0.0);
    let total: f64 = sums.values().sum();
    let point = |(key, sum): (Vec<u32>, f64)| TestPoint {
        u: key.into_iter().map(|bits| f32::from_bits(bits).into()).enumerate().collect(),
        share: sum / total,
    };
    sums.into_iter().map(point).collect()
}
