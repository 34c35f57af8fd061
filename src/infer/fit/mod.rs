//! The maximum-likelihood fit.

mod covariance;
mod multistart;
mod optimum;
mod profile;
mod result;
mod warnings;
pub(crate) mod wilks;

pub(crate) use covariance::information;
pub(crate) use optimum::Optimum;
pub(crate) use profile::{Profile, ProfileFindings};
pub use result::{Estimate, FitResult, LocalMinimum};

use self::multistart::Starts;
use super::grid::Interval;
use super::minimise::Minimiser;
use crate::error::{Error, Result};
use crate::infer::warnings::Warnings;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::point::Point;
use crate::runtime::in_batches;

const DEFAULT_STARTS: usize = 8;
const MOST_STARTS: usize = 100_000;

/// How often a calculation starts over because it came across a lower minimum.
pub(crate) const MOST_REFITS: usize = 4;

/// Finds the global minimum of a likelihood, with errors and profile intervals.
///
/// ```
/// use densfit::{Fit, Likelihood, Parameter};
///
/// /// One measurement of `mean`: 3 ± 2.
/// struct Measurement([Parameter; 1]);
///
/// impl Likelihood for Measurement {
///     fn parameters(&self) -> &[Parameter] {
///         &self.0
///     }
///
///     fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> densfit::Result<f64> {
///         gradient[0] = (point[0] - 3.0) / 4.0;
///         Ok((point[0] - 3.0).powi(2) / 8.0)
///     }
/// }
///
/// let fit = Fit::new().run(&Measurement([Parameter::new("mean")]))?;
/// let mean = fit.parameter("mean")?;
/// assert!(fit.valid && (mean.value - 3.0).abs() < 1e-3 && (mean.error - 2.0).abs() < 1e-3);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Fit {
    fixed: Point,
    start: Point,
    starts: Option<usize>,
    least_starts: Option<usize>,
    seed: u64,
    skips_intervals: bool,
}

impl Fit {
    /// A fit of every free parameter with profile intervals. It takes eight starts, and more for
    /// as long as they keep finding new minima.
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds these parameters at these values, besides any that were fixed before.
    pub fn fix(mut self, point: impl Into<Point>) -> Self {
        self.fixed = self.fixed.iter().chain(point.into().iter()).collect();
        self
    }

    /// Makes the first start here. Parameters that are not named keep their own starting values.
    pub fn start(mut self, point: impl Into<Point>) -> Self {
        self.start = self.start.iter().chain(point.into().iter()).collect();
        self
    }

    /// Starts from exactly this many points. All but the first are spread over the parameters' ranges.
    pub fn starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// Seeds the spread of the starts.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Whether to find the profile intervals, which with many parameters take most of the time.
    pub fn intervals(self, intervals: bool) -> Self {
        Self { skips_intervals: !intervals, ..self }
    }

    /// Runs the fit. One that does not converge is a result that is not `valid`.
    ///
    /// # Errors
    /// For an unknown name, a value outside its range, a likelihood that is not defined at any
    /// start, and any error of the likelihood's own.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<FitResult> {
        let (optimum, mut result) = self.complete(likelihood, self.optimum(likelihood)?)?;
        let free: Vec<usize> = optimum.minimiser.free().collect();
        result.warnings.extend(wilks::check(likelihood, &optimum, &free)?);
        Ok(result)
    }

    pub(crate) fn starts_seed(&self) -> u64 {
        self.seed
    }

    /// The global minimum, with all that later fits need for a warm start.
    pub(crate) fn optimum(&self, likelihood: &dyn Likelihood) -> Result<Optimum> {
        self.optimum_of(likelihood, self.parameters(likelihood)?)
    }

    /// As [`Fit::optimum`], with other ranges or starts.
    pub(crate) fn optimum_of(
        &self,
        likelihood: &dyn Likelihood,
        parameters: Vec<Parameter>,
    ) -> Result<Optimum> {
        let starts = match self.starts {
            Some(count @ 1..=MOST_STARTS) => Starts::Exactly(count),
            Some(count) => {
                return Err(Error::input(format!(
                    "a fit needs 1 to {MOST_STARTS} starts, not {count}"
                )));
            }
            None => Starts::AtLeast(self.least_starts.unwrap_or(DEFAULT_STARTS)),
        };
        let minimiser = Minimiser::new(likelihood, parameters)?;
        Optimum::find(likelihood, minimiser, starts, self.seed)
    }

    /// Uses at least this many starts, unless a number was chosen.
    pub(crate) fn starts_by_default(self, starts: usize) -> Self {
        Self { least_starts: Some(starts), ..self }
    }

    /// Adds the intervals, during which the optimum may move to a lower minimum.
    pub(crate) fn complete(
        &self,
        likelihood: &dyn Likelihood,
        mut optimum: Optimum,
    ) -> Result<(Optimum, FitResult)> {
        let mut refits = 0;
        loop {
            let mut warnings = Warnings::default();
            let mut intervals = vec![None; likelihood.parameters().len()];
            let wanted = !self.skips_intervals && optimum.best.is_valid();
            let free: Vec<usize> = optimum.minimiser.free().filter(|_| wanted).collect();
            let found = in_batches("intervals", free.len(), |position| {
                let mut profile = Profile::new(likelihood, &optimum, &free[position..=position]);
                let interval: Interval = profile.interval(&optimum.best, 1.0)?;
                Ok((interval, profile.finish()))
            })?;
            let mut lower = None;
            for (&i, (interval, findings)) in free.iter().zip(found) {
                intervals[i] = Some(interval);
                warnings.extend(findings.warnings);
                lower = lower.or(findings.lower);
            }
            match lower {
                Some(lower) if refits < MOST_REFITS => {
                    optimum = optimum.refit(likelihood, &lower.point)?
                }
                _ => {
                    let mut result = FitResult::new(likelihood, &optimum, &intervals, warnings);
                    if lower.is_some() {
                        result.mark_as_still_falling();
                    }
                    return Ok((optimum, result));
                }
            }
            refits += 1;
        }
    }

    /// The likelihood's parameters with this fit's starts and fixed values.
    pub(crate) fn parameters(&self, likelihood: &dyn Likelihood) -> Result<Vec<Parameter>> {
        let parameters = likelihood.parameters();
        let names: Vec<&str> = parameters.iter().map(Parameter::name).collect();
        let settings = self.fixed.align(&names)?.into_iter().zip(self.start.align(&names)?);
        let adjust = |(parameter, setting): (&Parameter, _)| match setting {
            (Some(value), _) => parameter.clone().fix(value),
            (None, Some(value)) if !parameter.is_fixed() => parameter.clone().start(value),
            _ => parameter.clone(),
        };
        Ok(parameters.iter().zip(settings).map(adjust).collect())
    }
}
