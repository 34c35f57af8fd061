//! The Hessian at a minimum, with its flat and its falling directions set apart.

use nalgebra::{DMatrix, DVector, Dyn, SymmetricEigen};

use super::{Differences, HessianColumn, Iterate, Metric, Objective, SmoothPiece};
use crate::error::{Error, Result};

/// Eigenvalues of the Hessian with a unit diagonal that lie below minus this are surely negative.
const FALLING: f64 = 1e-3;

/// Eigenvalues below this are zero, however precise the differences seem.
const FLAT: f64 = 1e-9;

/// A direction whose information is below this share of its curvature has none.
const UNINFORMED: f64 = 0.01;

/// A slope, in units of the error, that shows a parameter to be held by a bound or a kink.
const ACTIVE_SLOPE: f64 = 0.02;

/// The Hessian of the objective in the free parameters.
pub(crate) struct Curvature {
    free: Vec<usize>,
    /// The errors while the other parameters stand still, for every parameter.
    widths: Vec<f64>,
    /// Of the Hessian in units of the widths.
    eigen: SymmetricEigen<f64, Dyn>,
    /// Eigenvalues up to this cannot be told from zero.
    resolution: f64,
}

impl Curvature {
    pub(super) fn measure(
        objective: &Objective,
        at: &Iterate,
        piece: &SmoothPiece,
        guess: &Metric,
    ) -> Result<Self> {
        let free: Vec<usize> = piece.free().collect();
        let column = |&i: &usize| Differences::new(objective, at, piece, i).column(guess.width(i));
        let mut columns = free.iter().map(column).collect::<Result<Vec<HessianColumn>>>()?;
        let scales: Vec<f64> = objective.settings.parameters.iter().map(|p| p.scale()).collect();
        decouple_active(&mut columns, &free, |curvature, multiplier| {
            curvature < 1e-4 * multiplier * multiplier
        });
        let whole = Self::decompose(&columns, &free, &scales)?;
        if whole.falling_direction().is_none() {
            return Ok(whole);
        }
        // A minimum on a bound or a kink need not curve upwards across it.
        decouple_active(&mut columns, &free, |_, _| true);
        Self::decompose(&columns, &free, &scales)
    }

    fn decompose(columns: &[HessianColumn], free: &[usize], scales: &[f64]) -> Result<Self> {
        let mut widths = scales.to_vec();
        for (column, &i) in columns.iter().zip(free) {
            if column.entries[i].is_normal() {
                widths[i] = column.entries[i].abs().sqrt().recip();
            }
        }
        // One row of padding keeps the decomposition defined without free parameters.
        let size = free.len().max(1);
        let scaled = DMatrix::from_fn(size, size, |row, column| match free.get(row) {
            Some(&i) => columns[column].entries[i] * widths[i] * widths[free[column]],
            None => 1.0,
        });
        let scaled = scaled.map(|entry| if entry.is_finite() { entry } else { 0.0 });
        let asymmetry = (&scaled - scaled.transpose()).amax();
        let symmetric = (&scaled + scaled.transpose()) * 0.5;
        let eigen = SymmetricEigen::try_new(symmetric, f64::EPSILON, 1000 * size)
            .ok_or_else(|| Error::no_result("the likelihood's second derivatives overflow"))?;
        let resolution = asymmetry.clamp(FLAT, 0.01 * FALLING);
        Ok(Self { free: free.to_vec(), widths, eigen, resolution })
    }

    /// A metric for fits that start nearby.
    pub fn metric(&self) -> Metric {
        // Steps along a flat direction are kept short: there is nothing to gain from them.
        let stiffness =
            |value: f64| if value.abs() > self.resolution { value.abs() } else { FALLING };
        let mut metric = Metric::diagonal(self.widths.iter().map(|width| width.powi(-2)).collect());
        self.compose(&mut metric.0, stiffness, -1);
        metric
    }

    /// The inverse Hessian over all parameters, without the flat directions.
    pub fn inverse(&self) -> DMatrix<f64> {
        let variance = |value: f64| if self.is_flat(value) { 0.0 } else { value.abs().recip() };
        let mut inverse = DMatrix::zeros(self.widths.len(), self.widths.len());
        self.compose(&mut inverse, variance, 1);
        inverse
    }

    /// The parameters that take part in a direction without curvature.
    pub fn flat_parameters(&self) -> Vec<usize> {
        let share = |row: usize| -> f64 {
            let modes = self.eigen.eigenvalues.iter().zip(self.eigen.eigenvectors.column_iter());
            let flat = modes.filter(|(value, _)| self.is_flat(**value));
            flat.map(|(_, vector)| vector[row].powi(2)).sum()
        };
        let rows = (0..self.free.len()).filter(|&row| share(row) > 1e-4);
        rows.map(|row| self.free[row]).collect()
    }

    /// Whether some direction curves so little that the differences may have made that up.
    pub fn has_doubtful_direction(&self) -> bool {
        self.eigen.eigenvalues.iter().any(|&value| value < FALLING && !self.is_flat(value))
    }

    /// Makes those of these directions flat that change no event's expectation. Straight steps
    /// leave a bent valley, and so find a curvature along its level floor.
    pub fn flatten(&mut self, information: &DMatrix<f64>) {
        let modes = self.eigen.eigenvalues.iter_mut().zip(self.eigen.eigenvectors.column_iter());
        for (value, vector) in modes.filter(|(value, _)| (0.0..FALLING).contains(*value)) {
            let mut step = DVector::zeros(self.widths.len());
            self.free.iter().zip(vector).for_each(|(&i, part)| step[i] = part * self.widths[i]);
            if (information * &step).dot(&step) < UNINFORMED * *value {
                *value = 0.0;
            }
        }
    }

    /// A step of about one error along which the objective curves downwards.
    pub fn falling_direction(&self) -> Option<Vec<f64>> {
        let (mode, value) = self.eigen.eigenvalues.argmin();
        (value < -FALLING).then(|| {
            let mut direction = vec![0.0; self.widths.len()];
            for (row, &i) in self.free.iter().enumerate() {
                direction[i] = self.eigen.eigenvectors[(row, mode)] * self.widths[i];
            }
            direction
        })
    }

    fn is_flat(&self, eigenvalue: f64) -> bool {
        (-FALLING..=self.resolution).contains(&eigenvalue)
    }

    /// Writes the matrix with mapped eigenvalues, times a power of the widths, to the free block.
    fn compose(&self, target: &mut DMatrix<f64>, map: impl Fn(f64) -> f64, power: i32) {
        let values: DVector<f64> = self.eigen.eigenvalues.map(map);
        let vectors = &self.eigen.eigenvectors;
        let block = vectors * DMatrix::from_diagonal(&values) * vectors.transpose();
        for (row, &i) in self.free.iter().enumerate() {
            for (column, &j) in self.free.iter().enumerate() {
                let entry = block[(row.min(column), row.max(column))];
                target[(i, j)] = entry * (self.widths[i] * self.widths[j]).powi(power);
            }
        }
    }
}

/// Takes the chosen parameters out of the Hessian. Each gets the curvature whose error is the
/// distance over which its slope and its own curvature raise the objective by one half.
fn decouple_active(
    columns: &mut [HessianColumn],
    free: &[usize],
    is_chosen: impl Fn(f64, f64) -> bool,
) {
    for (position, &i) in free.iter().enumerate() {
        let (curvature, multiplier) = (columns[position].entries[i], columns[position].multiplier);
        if multiplier * multiplier > ACTIVE_SLOPE * ACTIVE_SLOPE * curvature.abs()
            && is_chosen(curvature, multiplier)
        {
            columns.iter_mut().for_each(|column| column.entries[i] = 0.0);
            let column = &mut columns[position];
            column.entries.fill(0.0);
            column.entries[i] =
                (multiplier + (multiplier * multiplier + curvature.max(0.0)).sqrt()).powi(2);
            column.multiplier = 0.0;
        }
    }
}
