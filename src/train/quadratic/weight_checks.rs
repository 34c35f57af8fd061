//! Whether the events' weights are those of a squared amplitude, and which terms they lack.

use nalgebra::{DMatrix, DVector};

use super::term_fit::{TermFit, amplitude_product, multiply};
use crate::math::packed;

/// Weights are quadratic if they miss one by less than this share. Ten stored bits round by half of it.
pub(super) const ROUNDING: f64 = 1e-3;
/// A matrix counts as that of an amplitude if no eigenvalue is below minus this share of its norm.
const INDEFINITE: f64 = 0.02;
/// A squared term counts as absent below this share of what its linear term implies.
const ABSENT: f64 = 1e-4;
/// An error of this share of the weights, at the end of a range, gets a warning.
const VISIBLE: f64 = 0.01;

/// Sums over the events in range.
pub(super) struct FormSums {
    pub matrix: Vec<f64>,
    /// Per entry, its size, and its [`amplitude_product`] with the size of that.
    pub sizes: Vec<f64>,
    pub products: Vec<[f64; 2]>,
    /// Over the tested events, the norms of the residuals and of the weights.
    residuals: [f64; 2],
    /// The tested matrices that are indefinite within the points' reach, and within the ranges.
    indefinite: [usize; 2],
    tested: usize,
}

/// How far the points go in one entry of `t`, whose range is 1.
fn reach(fit: &TermFit, index: usize) -> f64 {
    fit.design.column(packed::index(index, index)).amax().sqrt()
}

impl FormSums {
    pub fn new(entries: usize) -> Self {
        let (matrix, products) = (vec![0.0; entries], vec![[0.0; 2]; entries]);
        Self {
            sizes: matrix.clone(),
            matrix,
            products,
            residuals: [0.0; 2],
            indefinite: [0; 2],
            tested: 0,
        }
    }

    pub fn add(&mut self, matrix: &[f64], size: usize) {
        for (entry, (i, j)) in packed::entries(size).enumerate() {
            let (product, [sum, sizes]) =
                (amplitude_product(matrix, i, j), &mut self.products[entry]);
            (*sum, *sizes) = (*sum + product, *sizes + product.abs());
            self.matrix[entry] += matrix[entry];
            self.sizes[entry] += matrix[entry].abs();
        }
    }

    pub fn test(&mut self, fit: &TermFit, weights: &[f64], matrix: &[f64], size: usize) {
        let mut fitted = vec![0.0; weights.len()];
        multiply(&fit.design, matrix, &mut fitted);
        let weights = DVector::from_column_slice(weights);
        self.residuals[0] +=
            (DVector::from(fitted) - &weights).norm() / (fit.spare.max(1) as f64).sqrt();
        self.residuals[1] += weights.norm() / (weights.len() as f64).sqrt();
        let is_indefinite = |unit: &dyn Fn(usize) -> f64| {
            let sign = weights.sum().signum();
            let scaled = DMatrix::from_fn(size, size, |i, j| {
                sign * unit(i) * unit(j) * matrix[packed::index(i, j)]
            });
            let shift = INDEFINITE * scaled.norm() + f64::MIN_POSITIVE;
            usize::from((scaled + DMatrix::identity(size, size) * shift).cholesky().is_none())
        };
        self.indefinite[0] += is_indefinite(&|i| reach(fit, i));
        self.indefinite[1] += is_indefinite(&|_| 1.0);
        self.tested += 1;
    }

    /// A warning where the points are so close that the quadratic does not hold over the ranges.
    ///
    /// What it misses at the points grows as the square of the distance. Without spare points,
    /// rounding shows as matrices that no amplitude has, unless `has_zeros` explains those.
    pub fn magnification(
        &self,
        fits: &[Option<TermFit>],
        names: &[&str],
        has_zeros: bool,
    ) -> Option<String> {
        let reaches = fits
            .iter()
            .flatten()
            .flat_map(|fit| (1..=names.len()).map(move |i| (reach(fit, i), names[i - 1])));
        let (reach, name) =
            reaches.filter(|(reach, _)| *reach > 0.0).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let is_noisy = !has_zeros && self.indefinite[1] > self.indefinite[0] + self.tested / 5;
        (is_noisy || self.residual() > VISIBLE * reach * reach).then(|| {
            format!(
                "the weights' points span a share of {reach:.3} of the range of `{name}`, and \
                 their rounding or what is not quadratic in them grows to over 1 % at its ends; \
                 narrow the range, or simulate points further apart"
            )
        })
    }

    pub fn residual(&self) -> f64 {
        self.residuals[0] / self.residuals[1].max(f64::MIN_POSITIVE)
    }

    /// Why the weights are not those of a squared amplitude. Without spare points any weights are
    /// quadratic, and only their signs can tell.
    pub fn objection(&self, fits: &[Option<TermFit>]) -> Option<String> {
        if self.residual() > ROUNDING {
            return Some(format!(
                "the weights miss a quadratic in the parameters by {:.1} %",
                100.0 * self.residual()
            ));
        }
        let is_untested = fits.iter().flatten().all(|fit| fit.spare == 0 && fit.missing.is_empty());
        (is_untested && 2 * self.indefinite[0] > self.tested)
            .then(|| "the weights are not those of a squared amplitude".to_owned())
    }

    /// The squared terms that the weights lack beside a linear one, and their mixed terms likewise.
    pub fn absent(&self, size: usize) -> Vec<usize> {
        let is_absent = |entry: usize| self.sizes[entry] < ABSENT * self.products[entry][1];
        let entries = packed::entries(size).enumerate();
        let absent = entries.filter(|&(entry, (i, j))| {
            is_absent(entry) && [i, j].into_iter().any(|k| is_absent(packed::index(k, k)))
        });
        absent.map(|(entry, _)| entry).collect()
    }
}
