//! The intervals of each coefficient, with the others held and with the others profiled.

use serde::Serialize;

use super::coefficients::{Coefficients, reference};
use super::profile_curve::ProfileCurve;
use crate::error::{Error, Result};
use crate::infer::fit::{Fit, FitResult, MOST_REFITS, Optimum, wilks};
use crate::infer::grid::IntervalSet;
use crate::infer::levels::{DEFAULT_LEVELS, check_levels};
use crate::infer::scan::SEARCHING_STARTS;
use crate::infer::warnings::Warnings;
use crate::likelihood::{AnalysisLikelihood, Likelihood, Parameter};
use crate::math::point::Point;
use crate::runtime::in_batches;

/// Finds each coefficient's intervals by Wilks' theorem, over its whole range.
///
/// ```
/// # fn limits(likelihood: &dyn densfit::Likelihood) -> densfit::Result<()> {
/// let limits = densfit::Intervals::new().run(likelihood)?;
/// println!("{limits}");
/// limits.figure().save("limits.svg")
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Intervals {
    names: Vec<String>,
    at: Point,
    levels: Vec<f64>,
    fit: Fit,
}

/// The result of [`Intervals`]. In JSON, an end that is infinite or was not found is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct IntervalsResult {
    /// Whether every fit converged, and every end was found.
    pub valid: bool,
    /// One entry for each parameter of interest.
    pub coefficients: Vec<CoefficientIntervals>,
    /// The same without the terms of second order, after [`Intervals::run_with_linear`].
    pub linear: Vec<CoefficientIntervals>,
    /// Where each coefficient is held for the individual intervals of the others.
    pub at: Point,
    /// The best fit of all parameters, without intervals.
    pub fit: FitResult,
    /// What a reader of this result should know, the fit's warnings included.
    pub warnings: Vec<String>,
}

/// The intervals of one coefficient. Nuisance parameters are profiled in both kinds.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoefficientIntervals {
    /// The coefficient's name.
    pub name: String,
    /// With the other coefficients held.
    pub individual: ProfileIntervals,
    /// With the other coefficients profiled.
    pub profiled: ProfileIntervals,
}

/// What one profile likelihood says of its parameter.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ProfileIntervals {
    /// Whether the fit converged, and every end was found.
    pub valid: bool,
    /// The best-fit value.
    pub best: f64,
    /// The intervals at each confidence level. There are none if the fit failed.
    pub regions: Vec<IntervalSet>,
}

/// A fit, and the profiles of some of its parameters.
struct Profiles {
    optimum: Optimum,
    intervals: Vec<ProfileIntervals>,
    warnings: Vec<String>,
    /// Whether no profile led below the best fit.
    is_settled: bool,
}

impl Default for Intervals {
    fn default() -> Self {
        let (names, at) = Default::default();
        Self { names, at, levels: DEFAULT_LEVELS.to_vec(), fit: Fit::new() }
    }
}

impl Intervals {
    /// At 68.27 % and 95 %, for the free, unconstrained parameters of quadratic models. Without
    /// such a model, for all free, unconstrained parameters.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a parameter of interest, in place of the default ones. The coefficients of quadratic
    /// models that are not named are still held, and then profiled.
    pub fn poi(mut self, name: impl Into<String>) -> Self {
        self.names.push(name.into());
        self
    }

    /// Holds these coefficients here, and not at 0, for the individual intervals of the others.
    pub fn at(self, point: impl Into<Point>) -> Self {
        Self { at: point.into(), ..self }
    }

    /// The confidence levels. 0.68 is exactly that; see [`ONE_SIGMA`](crate::ONE_SIGMA).
    pub fn levels(self, levels: impl Into<Vec<f64>>) -> Self {
        Self { levels: levels.into(), ..self }
    }

    /// Takes the fixed parameters, the starts and the seed from this fit.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Finds the intervals. If a profile comes across a lower minimum, it refits and starts over.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<IntervalsResult> {
        check_levels(&self.levels)?;
        let fit = self.fit.clone().intervals(false).starts_by_default(SEARCHING_STARTS);
        let parameters = fit.parameters(likelihood)?;
        let Coefficients { chosen, all } = Coefficients::new(likelihood, &parameters, &self.names)?;
        let at = self.held_values(&parameters, &all)?;
        let together = self.profiles(likelihood, &fit, &chosen)?;
        let alone = in_batches("individual intervals", chosen.len(), |position| {
            let name = parameters[chosen[position]].name();
            let others: Point = at.iter().filter(|(other, _)| *other != name).collect();
            self.profiles(likelihood, &fit.clone().fix(others), &chosen[position..=position])
                .map_err(|error| error.within(format!("`{name}` alone")))
        })?;

        let mut doubted = wilks::doubted(likelihood, &together.optimum, &chosen)?;
        for (profiles, &i) in alone.iter().zip(&chosen) {
            doubted.extend(wilks::doubted(likelihood, &profiles.optimum, &[i])?);
        }
        let (_, mut fit) = fit.complete(likelihood, together.optimum)?;
        if !together.is_settled {
            fit.mark_as_still_falling();
        }
        let mut warnings = Warnings::new(fit.warnings.iter().chain(&together.warnings));
        let mut coefficients = Vec::new();
        for ((mut alone, profiled), &i) in alone.into_iter().zip(together.intervals).zip(&chosen) {
            let (name, individual) = (parameters[i].name().to_owned(), alone.intervals.remove(0));
            if !alone.optimum.best.is_valid() {
                warnings.push(format!(
                    "the fit of `{name}` alone failed: {}",
                    alone.optimum.best.status
                ));
            } else if !alone.is_settled {
                warnings.push(format!(
                    "lower minima of `{name}` alone keep turning up; use more starts"
                ));
            }
            warnings.extend(alone.warnings);
            coefficients.push(CoefficientIntervals { name, individual, profiled });
        }
        warnings.extend(wilks::warning(likelihood, &doubted));
        let valid = coefficients.iter().all(|row| row.individual.valid && row.profiled.valid);
        let (linear, warnings) = (Vec::new(), warnings.into_vec());
        Ok(IntervalsResult { valid, coefficients, linear, at, fit, warnings })
    }

    /// As [`Intervals::run`], and once more on [`AnalysisLikelihood::linear`].
    pub fn run_with_linear(&self, likelihood: &AnalysisLikelihood) -> Result<IntervalsResult> {
        let without_squares = likelihood.linear()?;
        let mut result = self.run(likelihood)?;
        let linear = self.run(&without_squares).map_err(|error| error.within("linear"))?;
        let news = linear.warnings.iter().filter(|warning| !result.warnings.contains(warning));
        let news: Vec<String> = news.map(|warning| format!("linear: {warning}")).collect();
        result.warnings.extend(news);
        (result.valid, result.linear) = (result.valid && linear.valid, linear.coefficients);
        Ok(result)
    }

    /// A lone coefficient is never held.
    fn held_values(&self, parameters: &[Parameter], coefficients: &[usize]) -> Result<Point> {
        let names = || coefficients.iter().map(|&i| parameters[i].name());
        match self.at.iter().find(|(name, _)| names().all(|known| known != *name)) {
            Some((name, _)) => Err(Error::unknown("coefficient", name, names())),
            None if coefficients.len() == 1 => Ok(Point::new()),
            None => reference(parameters, coefficients, &self.at),
        }
    }

    fn profiles(
        &self,
        likelihood: &dyn Likelihood,
        fit: &Fit,
        tested: &[usize],
    ) -> Result<Profiles> {
        let (mut optimum, mut refits) = (fit.optimum(likelihood)?, 0);
        loop {
            let curves = in_batches("intervals", tested.len(), |position| {
                if !optimum.best.is_valid() {
                    return Ok(Default::default());
                }
                ProfileCurve::new(likelihood, &optimum, &[tested[position]], fit.starts_seed())
                    .intervals(&self.levels)
            })?;
            let lower = curves.iter().filter_map(|(_, findings)| findings.lower.as_ref());
            let lower = lower.min_by(|a, b| a.nll.total_cmp(&b.nll));
            if let Some(lower) = lower.filter(|_| refits < MOST_REFITS) {
                (optimum, refits) = (optimum.refit(likelihood, &lower.point)?, refits + 1);
                continue;
            }
            let (is_settled, mut intervals) = (lower.is_none(), Vec::new());
            let mut warnings = likelihood.warnings(&optimum.best.point);
            for ((regions, findings), &i) in curves.into_iter().zip(tested) {
                let mut found = regions.iter().flat_map(|set| &set.intervals);
                let has_ends = found.all(|ends| !ends.lower.is_nan() && !ends.upper.is_nan());
                let valid = optimum.best.is_valid() && is_settled && has_ends;
                intervals.push(ProfileIntervals { valid, best: optimum.best.point[i], regions });
                warnings.extend(findings.warnings);
            }
            return Ok(Profiles { optimum, intervals, warnings, is_settled });
        }
    }
}
