//! Makes the mean of `M` over drawn events equal to a given one.
//!
//! A fit to real data is unbiased when `M̄` is the mean of `M` over the simulated events. The density
//! integrates to one when `M̄` is the mean over `q`. They differ by the error of `q`, so `q` takes a
//! factor `g = 1 + tanh(λ_0 + λ·M)` that makes them agree. It is free of θ, and changes no
//! likelihood ratio. This is logit calibration (Deville and Särndal, JASA 87 (1992) 376).

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::matrix::weighted_sum;
use crate::kernel::{self, AffineGradient, BLOCK, Row, padded};
use crate::runtime;

/// Combinations of entries with less than this share of the usual variance are left uncorrected.
/// A smaller share matches the means closer, with larger multipliers.
const RIDGE: f64 = 1e-4;
const MOST_ITERATIONS: usize = 30;
/// Iterations end where the means are this many of their standard deviations from the target.
const TOLERANCE: f64 = 1e-5;
/// The blocks that one thread sums at a time, in single precision.
const RUN: usize = 64;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tilt {
    pub intercept: f32,
    pub multipliers: Vec<f32>,
}

impl Tilt {
    pub fn none(entries: usize) -> Self {
        Self { intercept: 0.0, multipliers: vec![0.0; entries] }
    }

    /// Each event's `g`.
    pub fn factors(&self, matrix: &[Row], width: usize) -> Row {
        let mut row = weighted_sum(&self.multipliers, matrix, width);
        for value in &mut row[..width] {
            *value = 2.0 / (1.0 + (-2.0 * (*value + self.intercept)).min(30.0).exp());
        }
        row
    }

    /// Adds the sums of `g M` over a full block, and last that of `g`. Returns each `g`.
    pub fn add_sums(&self, matrix: &[Row], sums: &mut [f64]) -> Row {
        let factors = self.factors(matrix, BLOCK);
        for (sum, row) in sums.iter_mut().zip(matrix.iter().chain([&Row::ONE])) {
            *sum += kernel::dot(&row[..], &factors[..]);
        }
        factors
    }
}

/// The matrices of some drawn events, in full blocks.
pub(crate) struct Calibrator<'a> {
    rows: &'a [Row],
    entries: usize,
    centre: DVector<f64>,
    pub covariance: DMatrix<f64>,
    /// The inverse of the entries' covariance, with the ridge, and that ridge.
    inverse: DMatrix<f64>,
    ridge: DVector<f64>,
}

impl<'a> Calibrator<'a> {
    /// `None` where the matrices are not finite.
    pub fn new(rows: &'a [Row], entries: usize) -> Option<Self> {
        let (centre, inverse, ridge) = (DVector::zeros(0), DMatrix::zeros(0, 0), DVector::zeros(0));
        let mut calibrator =
            Self { rows, entries, centre, covariance: inverse.clone(), inverse, ridge };
        calibrator.centre = calibrator.means(&Tilt::none(entries)).remove_row(entries);
        let covariance = calibrator.measure_covariance();
        // An entry that only rounding varies needs no correction, and must get none.
        let rounding = calibrator.centre.map(|mean| 1e-8 * mean * mean + 1e-30);
        calibrator.ridge = RIDGE * covariance.diagonal() + rounding;
        let regular = &covariance + DMatrix::from_diagonal(&calibrator.ridge);
        calibrator.inverse = regular.cholesky()?.inverse();
        Some(Self { covariance, ..calibrator })
    }

    fn mean_of(&self, length: usize, of_run: impl Fn(&[Row]) -> Vec<f64> + Sync) -> DVector<f64> {
        let runs: Vec<&[Row]> = self.rows.chunks(RUN * self.entries).collect();
        let sums = runtime::map(runs.len(), |run| of_run(runs[run]));
        let total = sums
            .into_iter()
            .fold(DVector::zeros(length), |total, sums| total + DVector::from(sums));
        total / (self.rows.len() / self.entries * BLOCK) as f64
    }

    /// The means of `g M`, and last that of `g`.
    pub fn means(&self, tilt: &Tilt) -> DVector<f64> {
        self.mean_of(self.entries + 1, |run| {
            let mut sums = vec![0.0; self.entries + 1];
            run.chunks_exact(self.entries).for_each(|matrix| _ = tilt.add_sums(matrix, &mut sums));
            sums
        })
    }

    fn measure_covariance(&self) -> DMatrix<f64> {
        let (entries, stride) = (self.entries, padded(self.entries));
        let means = self.mean_of(entries * stride, |run| {
            let (mut products, mut scratch) = (AffineGradient::default(), Vec::new());
            products.reset(entries, entries);
            for matrix in run.chunks_exact(entries) {
                let mut centred = matrix.to_vec();
                for (row, &mean) in centred.iter_mut().zip(&self.centre) {
                    row.iter_mut().for_each(|value| *value -= mean as f32);
                }
                products.add(0, &centred, &centred, BLOCK, &mut scratch);
            }
            products.matrix().iter().map(|&sum| sum.into()).collect()
        });
        DMatrix::from_fn(entries, entries, |i, j| means[i.max(j) * stride + i.min(j)])
    }

    /// The tilt whose [`Self::means`] are the `target`.
    ///
    /// The slope of `g` is at most 1, so Newton's steps with the untilted covariance never overshoot.
    pub fn solve(&self, target: &DVector<f64>) -> Tilt {
        let (mut tilt, mut multipliers, mut level) =
            (Tilt::none(self.entries), DVector::zeros(self.entries), 0.0);
        for _ in 0..MOST_ITERATIONS {
            let shortfall = target - self.means(&tilt);
            let of_total = shortfall[self.entries];
            let centred = shortfall.remove_row(self.entries)
                - of_total * &self.centre
                - self.ridge.component_mul(&multipliers);
            let step = &self.inverse * &centred;
            if step.dot(&centred) + of_total * of_total < TOLERANCE * TOLERANCE {
                break;
            }
            (multipliers, level) = (multipliers + step, level + of_total);
            tilt.multipliers = multipliers.iter().map(|&value| value as f32).collect();
            tilt.intercept = (level - multipliers.dot(&self.centre)) as f32;
        }
        tilt
    }
}
