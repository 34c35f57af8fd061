//! What a fit reports.

use serde::{Serialize, Serializer};

use super::optimum::Optimum;
use super::warnings;
use crate::error::{Error, Result};
use crate::infer::grid::Interval;
use crate::infer::minimise::{FitStatus, Minimum, NOISE};
use crate::infer::warnings::Warnings;
use crate::likelihood::Likelihood;
use crate::math::point::Point;

/// The result of a [`Fit`](crate::Fit). In JSON, an infinite number is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct FitResult {
    /// Whether the fit converged. If not, the other fields describe where it stopped.
    pub valid: bool,
    /// Why the fit stopped.
    pub status: FitStatus,
    /// -ln L at the best fit.
    pub nll: f64,
    /// The estimated distance to the minimum, in nll.
    pub edm: f64,
    /// Every parameter, in the likelihood's order. In JSON they are keyed by name.
    #[serde(serialize_with = "by_name")]
    pub parameters: Vec<Estimate>,
    /// The covariance, in the order of `parameters`. Rows of fixed parameters are zero.
    pub covariance: Vec<Vec<f64>>,
    /// Whether errors and intervals were corrected for weighted data.
    pub weighted: bool,
    /// The other minima that were found, the lowest first.
    pub other_minima: Vec<LocalMinimum>,
    /// Roughly how many evaluations the starts and the covariance took.
    pub evaluations: usize,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
}

/// One parameter of a [`FitResult`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The parameter's name.
    #[serde(skip)]
    pub name: String,
    /// The best-fit value.
    pub value: f64,
    /// The error from the covariance: zero if fixed, and infinite if the nll has no curvature.
    pub error: f64,
    /// The lower end of the 68.27 % profile interval, if that was asked for and found.
    pub lower: Option<f64>,
    /// The upper end, likewise.
    pub upper: Option<f64>,
    /// Whether the interval ends below because the allowed values do.
    pub lower_is_bound: bool,
    /// Whether the interval ends above because the allowed values do.
    pub upper_is_bound: bool,
    /// Whether the value lies within half an error of a bound.
    pub at_bound: bool,
    /// Whether the parameter was held at its value.
    pub fixed: bool,
}

/// A minimum other than the best fit.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LocalMinimum {
    /// Where it lies.
    pub point: Point,
    /// -ln L there.
    pub nll: f64,
    /// Twice its height above the best fit, rescaled for weighted data.
    pub q: f64,
}

impl FitResult {
    /// One parameter, by name.
    pub fn parameter(&self, name: &str) -> Result<&Estimate> {
        let names = self.parameters.iter().map(|estimate| &estimate.name);
        let found = self.parameters.iter().find(|estimate| estimate.name == name);
        found.ok_or_else(|| Error::unknown("parameter", name, names))
    }

    /// The best-fit values of all parameters.
    pub fn point(&self) -> Point {
        let estimates = self.parameters.iter();
        estimates.map(|estimate| (&estimate.name, estimate.value)).collect()
    }

    pub(super) fn new(
        likelihood: &dyn Likelihood,
        optimum: &Optimum,
        intervals: &[Option<Interval>],
        interval_warnings: Warnings,
    ) -> Self {
        let (best, size) = (&optimum.best, intervals.len());
        let mut warnings = warnings::of_fit(likelihood, optimum, intervals);
        warnings.extend(interval_warnings.into_vec());
        let row = |i| (0..size).map(|j| optimum.covariance.get(i, j)).collect();
        // Points along a flat direction are one minimum.
        let is_flat = !optimum.covariance.flat.is_empty();
        let is_higher = |other: &&Minimum| other.nll > best.nll + NOISE * optimum.minimiser.unit();
        let others = optimum.others.iter().filter(|other| !is_flat || is_higher(other));
        let others = others.map(|other| LocalMinimum {
            point: optimum.minimiser.named(&other.point),
            nll: other.nll,
            q: optimum.q_of(other),
        });
        Self {
            valid: best.is_valid(),
            status: best.status,
            nll: best.nll,
            edm: best.edm,
            parameters: (0..size).map(|i| Estimate::new(optimum, i, intervals[i])).collect(),
            covariance: (0..size).map(row).collect(),
            weighted: optimum.covariance.is_weighted(),
            other_minima: others.collect(),
            evaluations: optimum.evaluations,
            warnings: warnings.into_vec(),
        }
    }

    /// For a fit whose every refit led on to a yet lower point.
    pub(crate) fn mark_as_still_falling(&mut self) {
        (self.valid, self.status) = (false, FitStatus::EvaluationLimit);
        self.warnings.push("lower minima keep turning up; use more starts".to_owned());
    }
}

impl Estimate {
    fn new(optimum: &Optimum, index: usize, interval: Option<Interval>) -> Self {
        let parameter = &optimum.minimiser.parameters()[index];
        let (value, error) = (optimum.best.point[index], optimum.covariance.error(index));
        let (lower, upper) = parameter.bounds();
        Self {
            name: parameter.name().to_owned(),
            value,
            error,
            lower: interval.map(|found| found.lower).filter(|end| !end.is_nan()),
            upper: interval.map(|found| found.upper).filter(|end| !end.is_nan()),
            lower_is_bound: interval.is_some_and(|found| found.lower_is_bound),
            upper_is_bound: interval.is_some_and(|found| found.upper_is_bound),
            at_bound: (value - lower).min(upper - value) < 0.5 * error,
            fixed: parameter.is_fixed(),
        }
    }
}

fn by_name<S: Serializer>(all: &[Estimate], output: S) -> std::result::Result<S::Ok, S::Error> {
    output.collect_map(all.iter().map(|estimate| (&estimate.name, estimate)))
}
