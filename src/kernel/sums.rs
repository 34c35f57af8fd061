//! Weighted sums, dot products and the outer product of two sets of features.

use super::dispatch::vectorised;
use super::lanes::{Lanes, vectors};
use super::row::Row;

/// `sums += factor · terms`.
pub(crate) fn add_scaled(sums: &mut [f32], factor: f32, terms: &[f32]) {
    vectorised!(|_simd| for (sum, term) in sums.iter_mut().zip(terms) {
        *sum += factor * term;
    });
}

/// `sums += factor · terms`, in double precision.
pub(crate) fn add_scaled_f64<T: Copy + Into<f64>>(sums: &mut [f64], factor: f64, terms: &[T]) {
    vectorised!(|_simd| for (sum, &term) in sums.iter_mut().zip(terms) {
        *sum += factor * term.into();
    });
}

/// Rounds `exact` to single precision, and keeps what the rounding lost.
pub(crate) fn split(exact: &[f64], rounded: &mut [f32], residual: &mut [f32]) {
    vectorised!(|_simd| for ((&exact, rounded), residual) in
        exact.iter().zip(rounded.iter_mut()).zip(residual.iter_mut())
    {
        *rounded = exact as f32;
        *residual = (exact - f64::from(*rounded)) as f32;
    });
}

/// A dot product, summed in double precision.
pub(crate) fn dot(left: &[f32], right: &[f32]) -> f64 {
    vectorised!(|_simd| interleaved_dot(left, right))
}

/// As [`dot`], with one side already in double precision.
pub(crate) fn dot_f64(left: &[f32], right: &[f64]) -> f64 {
    vectorised!(|_simd| interleaved_dot(left, right))
}

/// Sixteen running sums fix the order of additions, and let the compiler use vectors.
#[inline(always)]
fn interleaved_dot<T: Copy + Into<f64>>(left: &[f32], right: &[T]) -> f64 {
    let (left_chunks, left_rest) = left.as_chunks::<16>();
    let (right_chunks, right_rest) = right[..left.len()].as_chunks::<16>();
    let mut sums = [0.0; 16];
    for (left, right) in left_chunks.iter().zip(right_chunks) {
        for lane in 0..16 {
            sums[lane] += f64::from(left[lane]) * right[lane].into();
        }
    }
    let mut total = sums.iter().sum::<f64>();
    for (&left, &right) in left_rest.iter().zip(right_rest) {
        total += f64::from(left) * right.into();
    }
    total
}

/// Adds to each event's sum the dot product of its values in `left` and in `right`.
pub(crate) fn add_dot_rows(sums: &mut Row, left: &[Row], right: &[Row], width: usize) {
    vectorised!(|simd| for vector in vectors(simd, width) {
        let mut sum = Lanes::load(simd, sums, vector);
        for (left, right) in left.iter().zip(right) {
            sum = Lanes::load(simd, left, vector).mul_add(Lanes::load(simd, right, vector), sum);
        }
        sum.store(sums, vector);
    });
}

/// `[factors, 1] ⊗ [features, 1]` for every event, without the last entry, which is always 1.
pub(crate) fn outer(factors: &[Row], features: &[Row], products: &mut [Row], width: usize) {
    let (scaled, plain) = products.split_at_mut(factors.len() * (features.len() + 1));
    plain.copy_from_slice(features);
    for (factor, products) in factors.iter().zip(scaled.chunks_exact_mut(features.len() + 1)) {
        products[features.len()] = *factor;
        vectorised!(|simd| for (product, feature) in products.iter_mut().zip(features) {
            for vector in vectors(simd, width) {
                (Lanes::load(simd, factor, vector) * Lanes::load(simd, feature, vector))
                    .store(product, vector);
            }
        });
    }
}

/// Carries the deltas of [`outer`] back to its two sides, each given as `(values, deltas)`.
pub(crate) fn outer_backward(
    deltas: &[Row],
    (factors, factor_deltas): (&[Row], &mut [Row]),
    (features, feature_deltas): (&[Row], &mut [Row]),
    width: usize,
) {
    let (scaled, plain) = deltas.split_at(factors.len() * (features.len() + 1));
    feature_deltas.copy_from_slice(plain);
    for (index, deltas) in scaled.chunks_exact(features.len() + 1).enumerate() {
        factor_deltas[index] = deltas[features.len()];
        add_dot_rows(&mut factor_deltas[index], deltas, features, width);
        let factor = &factors[index];
        vectorised!(|simd| for (sum, delta) in feature_deltas.iter_mut().zip(deltas) {
            for vector in vectors(simd, width) {
                Lanes::load(simd, delta, vector)
                    .mul_add(Lanes::load(simd, factor, vector), Lanes::load(simd, sum, vector))
                    .store(sum, vector);
            }
        });
    }
}
