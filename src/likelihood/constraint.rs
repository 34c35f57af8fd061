//! Auxiliary measurements of parameters, which toys redraw.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand_distr::{Poisson, StandardNormal};
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, require};
use crate::math::normal::LN_SQRT_TAU;
use crate::math::random::Stream;

/// An auxiliary measurement of one parameter or of several.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub(super) parameters: Vec<String>,
    pub(super) form: ConstraintForm,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum ConstraintForm {
    Normal {
        mean: f64,
        sigma: f64,
    },
    #[serde(alias = "lognormal")]
    LogNormal {
        median: f64,
        sigma: f64,
    },
    Poisson {
        count: f64,
        scale: Option<f64>,
    },
    #[serde(skip)]
    Correlated {
        mean: Vec<f64>,
        covariance: Vec<Vec<f64>>,
    },
}

impl Constraint {
    /// `mean` was measured, and is normal about the parameter with width `sigma`.
    pub fn normal(parameter: impl Into<String>, mean: f64, sigma: f64) -> Self {
        Self { parameters: vec![parameter.into()], form: ConstraintForm::Normal { mean, sigma } }
    }

    /// `median` was measured, and its logarithm is normal about the parameter's with width `sigma`.
    pub fn log_normal(parameter: impl Into<String>, median: f64, sigma: f64) -> Self {
        let form = ConstraintForm::LogNormal { median, sigma };
        Self { parameters: vec![parameter.into()], form }
    }

    /// `count` events were seen where `scale` times the parameter are expected.
    pub fn poisson(parameter: impl Into<String>, count: f64, scale: f64) -> Self {
        let form = ConstraintForm::Poisson { count, scale: Some(scale) };
        Self { parameters: vec![parameter.into()], form }
    }

    /// `mean` was measured, and is jointly normal about the parameters. `covariance` goes row by row.
    pub fn correlated_normal(parameters: &[&str], mean: &[f64], covariance: &[f64]) -> Self {
        let covariance = covariance.chunks(parameters.len().max(1)).map(<[f64]>::to_vec).collect();
        let parameters = parameters.iter().map(|&name| name.to_owned()).collect();
        Self { parameters, form: ConstraintForm::Correlated { mean: mean.to_vec(), covariance } }
    }

    /// The same constraint with other measured values.
    pub(super) fn with_measurement(mut self, measured: &[f64]) -> Self {
        match &mut self.form {
            ConstraintForm::Normal { mean: value, .. }
            | ConstraintForm::LogNormal { median: value, .. } => *value = measured[0],
            ConstraintForm::Poisson { count, scale } => {
                (*scale, *count) = (Some(scale.unwrap_or(*count)), measured[0])
            }
            ConstraintForm::Correlated { mean, .. } => *mean = measured.to_vec(),
        }
        self
    }

    /// The kind of constraint and its constants, apart from what was measured.
    pub(super) fn widths(&self) -> (&'static str, Vec<f64>) {
        match &self.form {
            ConstraintForm::Normal { sigma, .. } => ("normal", vec![*sigma]),
            ConstraintForm::LogNormal { sigma, .. } => ("log-normal", vec![*sigma]),
            ConstraintForm::Poisson { count, scale } => ("Poisson", vec![scale.unwrap_or(*count)]),
            ConstraintForm::Correlated { covariance, .. } => ("correlated", covariance.concat()),
        }
    }

    /// The term in the likelihood, and what was measured.
    pub(super) fn compile(&self, indices: Vec<usize>) -> Result<(ConstraintTerm, Vec<f64>)> {
        let positive = |name: &str, value: f64| {
            require!(value.is_finite() && value > 0.0, "`{name}` is {value}; it must be positive");
            Ok(value)
        };
        let (law, measured) = match &self.form {
            ConstraintForm::Normal { mean, sigma } => {
                (Law::normal(&[vec![positive("sigma", *sigma)?.powi(2)]], 1)?, vec![*mean])
            }
            ConstraintForm::LogNormal { median, sigma } => {
                (Law::LogNormal(positive("sigma", *sigma)?), vec![positive("median", *median)?])
            }
            ConstraintForm::Poisson { count, scale } => {
                require!(*count >= 0.0, "`count` is {count}; it cannot be negative");
                (Law::Poisson(positive("scale", scale.unwrap_or(*count))?), vec![*count])
            }
            ConstraintForm::Correlated { mean, covariance } => {
                (Law::normal(covariance, indices.len())?, mean.clone())
            }
        };
        require!(
            measured.len() == indices.len() && measured.iter().all(|value| value.is_finite()),
            "it needs one finite measured value for each of its {} parameters",
            indices.len()
        );
        Ok((ConstraintTerm { indices, law }, measured))
    }
}

enum Law {
    Normal { root: DMatrix<f64>, precision: DMatrix<f64>, constant: f64 },
    LogNormal(f64),
    Poisson(f64),
}

impl Law {
    fn normal(rows: &[Vec<f64>], size: usize) -> Result<Self> {
        require!(
            size > 0 && rows.len() == size && rows.iter().all(|row| row.len() == size),
            "`covariance` must be {size} by {size}"
        );
        let covariance = DMatrix::from_fn(size, size, |row, column| rows[row][column]);
        let mirrored = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * a.abs();
        require!(
            covariance.iter().zip(covariance.transpose().iter()).all(mirrored),
            "`covariance` must be finite and symmetric"
        );
        let indefinite = || Error::input("`covariance` is not positive definite");
        let factors = covariance.cholesky().ok_or_else(indefinite)?;
        let constant = 0.5 * factors.ln_determinant() + size as f64 * LN_SQRT_TAU;
        Ok(Self::Normal { root: factors.l(), precision: factors.inverse(), constant })
    }
}

/// A constraint on the parameters at `indices`.
pub(super) struct ConstraintTerm {
    pub indices: Vec<usize>,
    law: Law,
}

impl ConstraintTerm {
    /// -ln L, whose derivatives are added to `gradient`.
    pub fn evaluate(&self, measured: &[f64], point: &[f64], gradient: &mut [f64]) -> f64 {
        let (first, value) = (self.indices[0], point[self.indices[0]]);
        match &self.law {
            Law::Normal { precision, constant, .. } => {
                let offset = |position: usize| point[self.indices[position]] - measured[position];
                let mut nll = *constant;
                for (position, column) in precision.column_iter().enumerate() {
                    let terms = column.iter().enumerate().map(|(row, entry)| entry * offset(row));
                    let slope: f64 = terms.sum();
                    gradient[self.indices[position]] += slope;
                    nll += 0.5 * slope * offset(position);
                }
                nll
            }
            Law::LogNormal(sigma) => {
                let pull = (value / measured[0]).ln() / sigma;
                gradient[first] += pull / (sigma * value);
                0.5 * pull * pull + (sigma * measured[0]).ln() + LN_SQRT_TAU
            }
            Law::Poisson(scale) => {
                let (nll, slope) = poisson_nll(measured[0], scale * value);
                gradient[first] += scale * slope;
                nll
            }
        }
    }

    /// The best value and the width of the parameter at `position`, from this measurement alone.
    pub fn nominal(&self, measured: &[f64], position: usize) -> (f64, f64) {
        let value = measured[position];
        match &self.law {
            Law::Normal { root, .. } => (value, root.row(position).norm()),
            Law::LogNormal(sigma) => (value, sigma * value),
            Law::Poisson(scale) => (value / scale, value.max(1.0).sqrt() / scale),
        }
    }

    /// Whether the parameter has to be positive.
    pub fn is_one_sided(&self) -> bool {
        !matches!(self.law, Law::Normal { .. })
    }

    /// The measurement whose best fit is `point`.
    pub fn expected(&self, point: &[f64]) -> Vec<f64> {
        let scale = if let Law::Poisson(scale) = self.law { scale } else { 1.0 };
        self.indices.iter().map(|&index| scale * point[index]).collect()
    }

    pub fn draw(&self, point: &[f64], stream: &mut Stream) -> Result<Vec<f64>> {
        let expected = self.expected(point);
        let mut normal = || stream.sample::<f64, _>(StandardNormal);
        Ok(match &self.law {
            Law::Normal { root, .. } => (root * DVector::from_fn(expected.len(), |_, _| normal())
                + DVector::from(expected))
            .data
            .into(),
            Law::LogNormal(sigma) => vec![expected[0] * (sigma * normal()).exp()],
            Law::Poisson(_) => vec![draw_count(expected[0], stream)?],
        })
    }

    /// Adds the variance of the gradient to a square `matrix` over all parameters.
    pub fn add_variance(&self, measured: &[f64], point: &[f64], matrix: &mut DMatrix<f64>) {
        let (first, value) = (self.indices[0], point[self.indices[0]]);
        match &self.law {
            Law::Normal { precision, .. } => {
                for (row, &i) in self.indices.iter().enumerate() {
                    for (column, &j) in self.indices.iter().enumerate() {
                        matrix[(i, j)] += precision[(row, column)];
                    }
                }
            }
            Law::LogNormal(sigma) => matrix[(first, first)] += (sigma * value).powi(-2),
            Law::Poisson(_) if measured[0] > 0.0 => {
                matrix[(first, first)] += measured[0] / (value * value)
            }
            Law::Poisson(_) => {}
        }
    }
}

/// `μ - n ln μ + ln n!`, and its slope by the mean. The count need not be whole.
pub(super) fn poisson_nll(count: f64, mean: f64) -> (f64, f64) {
    match (count == 0.0, mean < 0.0) {
        (_, true) => (f64::INFINITY, 0.0),
        (true, _) => (mean, 1.0),
        (false, _) => (mean - count * mean.ln() + libm::lgamma(count + 1.0), 1.0 - count / mean),
    }
}

pub(super) fn draw_count(mean: f64, stream: &mut Stream) -> Result<f64> {
    if mean == 0.0 {
        return Ok(0.0);
    }
    let law = Poisson::new(mean)
        .map_err(|_| Error::input(format!("no count can be drawn where {mean} are expected")))?;
    Ok(stream.sample(law))
}
