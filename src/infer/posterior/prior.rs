//! Prior densities.

use std::fmt;
use std::sync::Arc;

use nalgebra::DMatrix;

use crate::error::{Error, Result, position, quoted, require};
use crate::likelihood::Parameter;

type LogPrior = dyn Fn(&[f64], &mut [f64]) -> Result<f64> + Send + Sync;

/// The prior of one parameter or of several, cut to their ranges.
///
/// As text it is `a=uniform(0,1)`, `a=normal(0,1)`, `a=log_normal(1,0.2)`, `a=log_uniform(0.1,10)`
/// or, with the means and the covariance, `a,b=normal([0,0],[[1,0.5],[0.5,1]])`.
#[derive(Clone)]
pub struct Prior {
    pub(super) names: Vec<String>,
    pub(super) family: Family,
}

#[derive(Clone)]
pub(super) enum Family {
    Uniform(f64, f64),
    LogUniform(f64, f64),
    Normal { mean: f64, sigma: f64 },
    LogNormal { median: f64, sigma: f64 },
    Correlated { mean: Vec<f64>, covariance: Vec<f64> },
    Custom(Arc<LogPrior>),
}

impl Prior {
    fn new(names: &[&str], family: Family) -> Self {
        let names = names.iter().map(|&name| name.to_owned()).collect();
        Self { names, family }
    }

    /// Flat between these ends. An infinite end leaves the parameter's own.
    pub fn uniform(parameter: &str, lower: f64, upper: f64) -> Self {
        Self::new(&[parameter], Family::Uniform(lower, upper))
    }

    /// Flat in the logarithm between these ends. Zero and infinity leave the parameter's own.
    pub fn log_uniform(parameter: &str, lower: f64, upper: f64) -> Self {
        Self::new(&[parameter], Family::LogUniform(lower, upper))
    }

    /// Normal, with the standard deviation `sigma`.
    pub fn normal(parameter: &str, mean: f64, sigma: f64) -> Self {
        Self::new(&[parameter], Family::Normal { mean, sigma })
    }

    /// The parameter's logarithm is normal about that of `median`, with the width `sigma`.
    pub fn log_normal(parameter: &str, median: f64, sigma: f64) -> Self {
        Self::new(&[parameter], Family::LogNormal { median, sigma })
    }

    /// Jointly normal. `covariance` goes row by row.
    pub fn correlated_normal(parameters: &[&str], mean: &[f64], covariance: &[f64]) -> Self {
        let (mean, covariance) = (mean.to_vec(), covariance.to_vec());
        Self::new(parameters, Family::Correlated { mean, covariance })
    }

    /// Your own prior. `log_density` takes the values of `parameters`, writes the derivatives by
    /// them to its second argument, and returns the logarithm of the density, up to a constant.
    ///
    /// Minus infinity excludes a point, and an `Err` ends the calculation. The density must have
    /// a finite integral over the ranges, which is not checked.
    ///
    /// ```
    /// let exponential = densfit::Prior::custom(&["s"], |values, gradient| {
    ///     gradient[0] = -0.1;
    ///     Ok(-0.1 * values[0])
    /// });
    /// ```
    pub fn custom(
        parameters: &[&str],
        log_density: impl Fn(&[f64], &mut [f64]) -> Result<f64> + Send + Sync + 'static,
    ) -> Self {
        Self::new(parameters, Family::Custom(Arc::new(log_density)))
    }

    /// Checks the prior, and finds its parameters.
    pub(super) fn bind(&self, parameters: &[Parameter]) -> Result<BoundPrior> {
        let index =
            |name: &String| position("parameter", name, parameters.iter().map(Parameter::name));
        let term = || {
            require!(!self.names.is_empty(), "it names no parameter");
            Ok(BoundPrior {
                indices: self.names.iter().map(index).collect::<Result<_>>()?,
                precision: self.family.precision(self.names.len())?,
                prior: self.clone(),
            })
        };
        term().map_err(|error| self.in_context(error))
    }

    pub(super) fn in_context(&self, error: Error) -> Error {
        error.within(format_args!("the prior of {}", quoted(&self.names)))
    }
}

impl fmt::Debug for Prior {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Prior({self})")
    }
}

impl Family {
    /// Checks the constants, and inverts the covariance if there is one.
    fn precision(&self, size: usize) -> Result<DMatrix<f64>> {
        let is_positive = |value: f64| value.is_finite() && value > 0.0;
        match *self {
            Self::Uniform(lower, upper) | Self::LogUniform(lower, upper) => {
                require!(lower < upper, "the range [{lower}, {upper}] is empty");
            }
            Self::Normal { mean, sigma } => {
                require!(mean.is_finite(), "the mean is {mean}; it must be finite");
                require!(is_positive(sigma), "sigma is {sigma}; it must be positive");
            }
            Self::LogNormal { median, sigma } => {
                require!(
                    is_positive(median),
                    "the median is {median}; give the median itself, and not its logarithm"
                );
                require!(is_positive(sigma), "sigma is {sigma}; it must be positive");
            }
            Self::Correlated { ref mean, ref covariance } => {
                return inverse(mean, covariance, size);
            }
            Self::Custom(_) => {}
        }
        Ok(DMatrix::zeros(0, 0))
    }
}

fn inverse(mean: &[f64], covariance: &[f64], size: usize) -> Result<DMatrix<f64>> {
    require!(
        mean.len() == size && covariance.len() == size * size,
        "it needs {size} means and a covariance of {size} by {size}"
    );
    require!(
        mean.iter().chain(covariance).all(|value| value.is_finite()),
        "the means and the covariance must be finite"
    );
    let matrix = DMatrix::from_row_slice(size, size, covariance);
    let is_mirrored = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-6 * a.abs();
    require!(matrix.iter().zip(covariance).all(is_mirrored), "the covariance is not symmetric");
    let factors = matrix.cholesky().map(|factors| factors.inverse());
    factors.ok_or_else(|| Error::input("the covariance is not positive definite"))
}

/// A prior on the parameters at `indices`.
pub(super) struct BoundPrior {
    pub prior: Prior,
    pub indices: Vec<usize>,
    precision: DMatrix<f64>,
}

impl BoundPrior {
    /// Where the density is not zero, for each of its parameters.
    pub fn support(&self) -> (f64, f64) {
        match self.prior.family {
            Family::Uniform(lower, upper) => (lower, upper),
            Family::LogUniform(lower, upper) => (lower.max(0.0), upper),
            Family::LogNormal { .. } => (0.0, f64::INFINITY),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        }
    }

    /// Whether the density has a finite integral only over a finite range.
    pub fn is_flat(&self) -> bool {
        matches!(self.prior.family, Family::Uniform(..) | Family::LogUniform(..))
    }

    /// The centre and the width for the parameter at `position`, if the prior has them.
    pub fn bulk(&self, position: usize) -> Option<(f64, f64)> {
        match &self.prior.family {
            Family::Normal { mean, sigma } => Some((*mean, *sigma)),
            Family::LogNormal { median, sigma } => Some((*median, median * sigma)),
            Family::Correlated { mean, covariance } => {
                let variance = covariance[position * (mean.len() + 1)];
                Some((mean[position], variance.sqrt()))
            }
            _ => None,
        }
    }

    /// Minus the logarithm of the density, whose derivatives are added to `gradient`.
    pub fn evaluate(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let value = point[self.indices[0]];
        let (height, slope) = match &self.prior.family {
            Family::Uniform(..) => (0.0, 0.0),
            Family::LogUniform(..) => (value.ln(), value.recip()),
            Family::Normal { mean, sigma } => {
                let pull = (value - mean) / sigma;
                (0.5 * pull * pull, pull / sigma)
            }
            Family::LogNormal { .. } if value <= 0.0 => (f64::INFINITY, 0.0),
            Family::LogNormal { median, sigma } => {
                let pull = (value / median).ln() / sigma;
                (0.5 * pull * pull + value.ln(), (pull / sigma + 1.0) / value)
            }
            Family::Correlated { mean, .. } => return Ok(self.correlated(mean, point, gradient)),
            Family::Custom(log_density) => return self.custom(&**log_density, point, gradient),
        };
        gradient[self.indices[0]] += slope;
        Ok(height)
    }

    fn correlated(&self, mean: &[f64], point: &[f64], gradient: &mut [f64]) -> f64 {
        let offset = |position: usize| point[self.indices[position]] - mean[position];
        let mut height = 0.0;
        for (row, &index) in self.indices.iter().enumerate() {
            let terms =
                (0..mean.len()).map(|column| self.precision[(row, column)] * offset(column));
            let slope: f64 = terms.sum();
            gradient[index] += slope;
            height += 0.5 * slope * offset(row);
        }
        height
    }

    fn custom(&self, log_density: &LogPrior, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let values: Vec<f64> = self.indices.iter().map(|&index| point[index]).collect();
        let mut slopes = vec![0.0; values.len()];
        let height = log_density(&values, &mut slopes)?;
        if height.is_nan() {
            let message =
                format!("it is NaN at {values:?}; return minus infinity to exclude a point");
            return Err(self.prior.in_context(Error::input(message)));
        }
        for (&index, slope) in self.indices.iter().zip(slopes) {
            gradient[index] -= slope;
        }
        Ok(-height)
    }
}
