//! The one-sided test statistics of one dataset.

use std::sync::{Mutex, PoisonError};

use crate::error::Result;
use crate::infer::{FitStatus, Minimum, Optimum, Profile, Warnings};
use crate::likelihood::Likelihood;

/// A dataset with its best fit, and its fit without a signal.
pub(super) struct FittedData<'a> {
    pub likelihood: &'a dyn Likelihood,
    pub optimum: Optimum,
    pub interest: usize,
    /// Every parameter's value in the fit without a signal.
    pub background: Vec<f64>,
    pub q0: f64,
    /// The lowest tested value at which a fit went wrong.
    first_failure: Mutex<Option<f64>>,
}

impl<'a> FittedData<'a> {
    /// The lower end of the parameter's range is its value without a signal.
    pub fn new(likelihood: &'a dyn Likelihood, optimum: Optimum, interest: usize) -> Result<Self> {
        let (background, first_failure) = Default::default();
        let mut dataset =
            Self { likelihood, optimum, interest, background, q0: 0.0, first_failure };
        let (q0, background) = dataset.two_sided(dataset.range().0)?;
        (dataset.q0, dataset.background) = (q0, background.point);
        Ok(dataset)
    }

    pub fn range(&self) -> (f64, f64) {
        self.optimum.minimiser.parameters()[self.interest].bounds()
    }

    pub fn estimate(&self) -> f64 {
        self.optimum.best.point[self.interest]
    }

    fn two_sided(&self, value: f64) -> Result<(f64, Minimum)> {
        let tested = [self.interest];
        let mut profile = Profile::new(self.likelihood, &self.optimum, &tested);
        let found = profile.lowest(&[value], &self.optimum.best)?;
        let (q, is_below_best) = (profile.q(&found), profile.finish().lower.is_some());
        if is_below_best || !matches!(found.status, FitStatus::Converged | FitStatus::NoValidPoint)
        {
            let mut first_failure =
                self.first_failure.lock().unwrap_or_else(PoisonError::into_inner);
            *first_failure = Some(first_failure.map_or(value, |known| known.min(value)));
        }
        Ok((q, found))
    }

    /// q̃, which is q above the estimate and zero below (eq. 16 of arXiv:1007.1727), and every
    /// parameter's value in the fit at `value`.
    pub fn one_sided(&self, value: f64) -> Result<(f64, Vec<f64>)> {
        let (q, found) = self.two_sided(value)?;
        Ok((if value > self.estimate() { q } else { 0.0 }, found.point))
    }

    /// Whether all fits so far were sound. If not, a warning says so.
    pub fn check(&self, data: &str, warnings: &mut Warnings) -> bool {
        let first_failure = *self.first_failure.lock().unwrap_or_else(PoisonError::into_inner);
        let (best, name) =
            (&self.optimum.best, self.optimum.minimiser.parameters()[self.interest].name());
        if !best.is_valid() {
            warnings.push(format!("the fit of {data} did not converge: {}", best.status));
        } else if let Some(value) = first_failure {
            warnings.push(format!(
                "the fit of {data} at {name}={value} failed, or ended below the best fit; use more \
                 starts"
            ));
        }
        best.is_valid() && first_failure.is_none()
    }

    /// The likelihood's own warnings at the best fit and without a signal.
    pub fn warnings(&self) -> Warnings {
        let mut warnings = Warnings::new(self.likelihood.warnings(&self.optimum.best.point));
        warnings.extend(self.likelihood.warnings(&self.background));
        warnings
    }
}
