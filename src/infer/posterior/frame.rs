//! Coordinates in which one mode is roughly a unit normal.

use nalgebra::{DMatrix, DVector};

/// The map `position = centre + root * standard`.
#[derive(Clone, Debug)]
pub(super) struct ModeFrame {
    pub centre: DVector<f64>,
    /// Lower triangular. A negative diagonal entry mirrors that axis.
    pub root: DMatrix<f64>,
    /// The logarithm of a rough estimate of the mode's mass.
    pub ln_mass: f64,
    /// NUTS's step, in standard coordinates.
    pub step_size: f64,
}

impl ModeFrame {
    pub fn position(&self, standard: &[f64]) -> DVector<f64> {
        &self.root * DVector::from_column_slice(standard) + &self.centre
    }

    pub fn standard(&self, position: &[f64]) -> DVector<f64> {
        let mut offset = DVector::from_column_slice(position) - &self.centre;
        self.root.solve_lower_triangular_unchecked_mut(&mut offset);
        offset
    }

    pub fn ln_volume(&self) -> f64 {
        let axes = 0..self.centre.len();
        axes.map(|axis| self.root[(axis, axis)].abs().ln()).sum()
    }

    /// The frame that fits `draws`, which are in this one's standard coordinates. It departs from
    /// this one only as far as the draws' noise allows, which matters with many parameters.
    pub fn refitted(&self, draws: &[&[f64]]) -> Self {
        let (size, count) = (self.centre.len(), draws.len() as f64);
        let matrix = DMatrix::from_fn(size, draws.len(), |axis, draw| draws[draw][axis]);
        let mean = matrix.column_mean();
        let covariance = &matrix * matrix.transpose() / count - &mean * mean.transpose();
        let widths = covariance.diagonal().map(f64::sqrt);
        if !widths.iter().all(|width| width.is_normal()) {
            return self.clone();
        }
        // Successive draws are correlated, so about half of them count.
        let noise = 2.0 / count;
        let mut correlation = covariance.component_div(&(&widths * widths.transpose()));
        correlation.fill_diagonal(0.0);
        correlation *= signal_share(correlation.norm_squared(), size * (size - 1), noise);
        correlation.fill_diagonal(1.0);
        let mean_share = signal_share(mean.component_div(&widths).norm_squared(), size, noise);
        let width_share = signal_share(widths.map(f64::ln).norm_squared(), size, 0.5 * noise);
        let widths = DMatrix::from_diagonal(&widths.map(|width| width.powf(width_share)));
        let mixing = correlation.cholesky().map(|factors| factors.unpack());
        Self {
            centre: self.position((mean * mean_share).as_slice()),
            root: &self.root * widths * mixing.unwrap_or_else(|| DMatrix::identity(size, size)),
            ..*self
        }
    }
}

/// The share of a sum of `count` squares that exceeds what the variance `noise` would give:
/// `max(0, 1 - count noise / Σ x²)`, a positive-part shrinkage factor like that of James and Stein.
fn signal_share(squares: f64, count: usize, noise: f64) -> f64 {
    (1.0 - count as f64 * noise / squares).max(0.0)
}
