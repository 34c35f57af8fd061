//! Symmetric matrices as lists of their entries `(i, j)`, in the order `for i, for j ≤ i`.

use nalgebra::DMatrix;

pub(crate) use crate::kernel::packed::{index, length};

/// Each entry's row and column.
pub(crate) fn entries(size: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

/// How often an entry stands in the full matrix.
pub(crate) fn multiplicity((i, j): (usize, usize)) -> f64 {
    if i == j { 1.0 } else { 2.0 }
}

/// The factors whose dot product with the entries of `M` is `tᵀ M t`.
pub(crate) fn products(t: &[f64]) -> impl Iterator<Item = f64> + Clone {
    entries(t.len()).map(|(i, j)| multiplicity((i, j)) * t[i] * t[j])
}

/// The factors whose dot product with the entries of `M` is `trace(S M)`.
pub(crate) fn trace_factors(s: &DMatrix<f64>) -> impl Iterator<Item = f64> {
    entries(s.nrows()).map(|entry| multiplicity(entry) * s[entry])
}

pub(crate) fn unpack(values: &[f64], size: usize) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |i, j| values[index(i, j)])
}

/// The matrix that takes the entries of `M` to those of `Bᵀ M B`.
pub(crate) fn congruence(b: &DMatrix<f64>) -> DMatrix<f64> {
    let [from, to] = [b.nrows(), b.ncols()].map(|size| entries(size).collect::<Vec<_>>());
    DMatrix::from_fn(to.len(), from.len(), |row, column| {
        let ((i, j), (k, l)) = (to[row], from[column]);
        0.5 * multiplicity((k, l)) * (b[(k, i)] * b[(l, j)] + b[(l, i)] * b[(k, j)])
    })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::math::numbers::dot;
    use crate::math::random;

    #[test]
    fn packed_operations_match_those_on_full_matrices() {
        let mut stream = random::stream(1, "test", &[]);
        for size in 1..6 {
            let values: Vec<f64> = (0..length(size)).map(|_| stream.random()).collect();
            let b = DMatrix::from_fn(size, 3, |_, _| stream.random::<f64>() - 0.5);
            let expected = b.tr_mul(&unpack(&values, size)) * &b;
            let found = congruence(&b) * nalgebra::DVector::from(values.clone());
            assert!((unpack(found.as_slice(), 3) - &expected).norm() < 1e-12);
            let first: Vec<f64> = products(b.column(0).as_slice()).collect();
            assert!((dot(&first, &values) - expected[0]).abs() < 1e-12);
            let trace: Vec<f64> = trace_factors(&(&b * b.transpose())).collect();
            assert!((dot(&trace, &values) - expected.trace()).abs() < 1e-12);
        }
    }
}
