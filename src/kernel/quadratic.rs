//! One symmetric or triangular matrix for each event, as a row for each of its [`packed`] entries.

use super::dispatch::vectorised;
use super::lanes::{Lanes, vectors};
use super::packed::{self, index};
use super::row::{BLOCK, Row};

/// One quantity for every event of a block, in double precision.
pub(crate) type WideRow = [f64; BLOCK];

/// `M = C Cᵀ`, from the lower triangle `C` with `size` rows.
pub(crate) fn gram(factor: &[Row], matrix: &mut [Row], size: usize, width: usize) {
    vectorised!(|simd| for i in 0..size {
        for j in 0..=i {
            let (left, right) = (&factor[index(i, 0)..], &factor[index(j, 0)..=index(j, j)]);
            for vector in vectors(simd, width) {
                let mut sum = Lanes::splat(simd, 0.0);
                for (left, right) in left.iter().zip(right) {
                    sum = Lanes::load(simd, left, vector)
                        .mul_add(Lanes::load(simd, right, vector), sum);
                }
                sum.store(&mut matrix[index(i, j)], vector);
            }
        }
    });
}

/// Carries the derivatives by the entries of [`gram`] back to those of `C`.
pub(crate) fn gram_backward(
    (factor, factor_deltas): (&[Row], &mut [Row]),
    deltas: &[Row],
    size: usize,
    width: usize,
) {
    vectorised!(|simd| for i in 0..size {
        for k in 0..=i {
            for vector in vectors(simd, width) {
                // A diagonal entry has `C_ik` twice.
                let mut sum = Lanes::load(simd, &deltas[index(i, i)], vector)
                    * Lanes::load(simd, &factor[index(i, k)], vector);
                for j in k..size {
                    sum = Lanes::load(simd, &deltas[index(i, j)], vector)
                        .mul_add(Lanes::load(simd, &factor[packed::length(j) + k], vector), sum);
                }
                sum.store(&mut factor_deltas[index(i, k)], vector);
            }
        }
    });
}

/// Each event's sum of `share · [(y + ε) ln((m + ε) / (1 + ε)) - (m - 1)]` over some points:
/// the Poisson
/// log likelihood of its weights `y` at the predictions `m`, against a prediction of 1.
///
/// `values` has a row for each of the `targets`, and last their common divisor. All become their
/// derivatives, times the events' `weights`.
pub(crate) fn poisson_gain(
    values: &mut [Row],
    (targets, weights): (&[Row], &Row),
    (shares, epsilon): (&[f32], f32),
    width: usize,
) -> Row {
    let mut gains = Row::ZERO;
    let (values, divisor) = values.split_at_mut(targets.len());
    vectorised!(|simd| for vector in vectors(simd, width) {
        let inverse = Lanes::splat(simd, 1.0) / Lanes::load(simd, &divisor[0], vector);
        let scale = Lanes::load(simd, weights, vector) * inverse;
        let [mut gain, mut by_divisor] = [Lanes::splat(simd, 0.0); 2];
        for ((value, target), &share) in values.iter_mut().zip(targets).zip(shares) {
            let predicted = Lanes::load(simd, value, vector) * inverse;
            let (padded, target) =
                (predicted + epsilon, Lanes::load(simd, target, vector) + epsilon);
            gain = gain + (target * (padded / (1.0 + epsilon)).ln() - (predicted - 1.0)) * share;
            let delta = (target / padded - 1.0) * scale * share;
            by_divisor = by_divisor - delta * predicted;
            delta.store(value, vector);
        }
        gain.store(&mut gains, vector);
        by_divisor.store(&mut divisor[0], vector);
    });
    gains
}

/// `Σ factor · matrix[entry]` over the `terms`, for every event.
pub(crate) fn combine(matrix: &[Row], terms: impl Iterator<Item = (usize, f64)>) -> WideRow {
    let mut sums = [0.0; BLOCK];
    vectorised!(|_simd| for (entry, factor) in terms {
        for (sum, &value) in sums.iter_mut().zip(matrix[entry].iter()) {
            *sum += factor * f64::from(value);
        }
    });
    sums
}

/// Adds `Σ weights · matrix / values`, over the events, to each entry's sum.
pub(crate) fn add_quotients(sums: &mut [f64], matrix: &[Row], weights: &WideRow, values: &WideRow) {
    const LANES: usize = 8;
    vectorised!(|_simd| {
        let mut factors = [0.0; BLOCK];
        for lane in 0..BLOCK {
            factors[lane] = weights[lane] / values[lane];
        }
        for (sum, row) in sums.iter_mut().zip(matrix) {
            let mut partial = [0.0; LANES];
            for (row, factors) in
                row.as_chunks::<LANES>().0.iter().zip(factors.as_chunks::<LANES>().0)
            {
                for lane in 0..LANES {
                    partial[lane] += factors[lane] * f64::from(row[lane]);
                }
            }
            let [a, b, c, d, e, f, g, h] = partial;
            *sum += ((a + e) + (b + f)) + ((c + g) + (d + h));
        }
    });
}

/// `Σ ln`, with one logarithm for every eight values. It is NaN unless all are positive, and holds
/// for values within 37 decades of 1.
pub(crate) fn sum_of_logs(values: &WideRow) -> f64 {
    let (mut products, mut is_positive) = ([1.0; 8], true);
    vectorised!(|_simd| for values in values.as_chunks::<8>().0 {
        for (product, &value) in products.iter_mut().zip(values) {
            *product *= value;
            is_positive &= value > 0.0;
        }
    });
    if is_positive { products.iter().map(|product: &f64| product.ln()).sum() } else { f64::NAN }
}
