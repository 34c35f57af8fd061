//! CLs upper limits and the significance of an excess (Cowan, Cranmer, Gross and Vitells, arXiv:1007.1727).

mod asymptotic;
mod by_toys;
mod dataset;

pub(super) use by_toys::LimitStudy;

use serde::Serialize;

use self::dataset::FittedData;
use super::design::require_unweighted;
use super::job::Job;
use super::merge::{Merged, wrong_kind};
use super::options::{Shard, ShardResult, Toys};
use super::run::ToySet;
use crate::error::{Error, Result, require};
use crate::infer::fit::Fit;
use crate::infer::grid::Axis;
use crate::infer::levels::check_levels;
use crate::infer::scan::SEARCHING_STARTS;
use crate::likelihood::Likelihood;
use crate::math::point::Point;

/// The expected limits, in standard deviations of the background.
const BANDS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];

/// Finds the CLs upper limit on one parameter with its expected bands, and the significance with
/// which the data exceed the background. It uses asymptotic formulas unless it is given toys.
///
/// ```
/// use densfit::{Analysis, Axis, Channel, Component, Limit, Parameter};
///
/// let likelihood = Analysis::new()
///     .parameter(Parameter::new("mu").range(0.0, 10.0))
///     .channel(Channel::new("all").count(100.0).component(Component::new("sum").yields("10 * mu + 100")))
///     .build()?;
/// let asymptotic = Limit::new(Axis::new("mu")).run(&likelihood)?;
/// let by_toys = Limit::new(Axis::new("mu")).toys(2000).run(&likelihood)?;
/// assert!((asymptotic.observed - by_toys.observed).abs() < 0.3);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Limit {
    axis: Axis,
    level: f64,
    null: f64,
    fit: Fit,
    toys: Option<Toys>,
}

/// The result of a [`Limit`]. A limit that was not reached is infinite, which in JSON is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LimitResult {
    /// Whether the fits of the data converged, and the observed limit was reached.
    pub valid: bool,
    /// The parameter of interest.
    pub poi: String,
    /// The confidence level.
    pub cl: f64,
    /// The toys at each point, or none for the asymptotic formulas.
    pub toys: Option<usize>,
    /// The observed upper limit.
    pub observed: f64,
    /// With toys, the limit if CLs is one error lower and one higher, failures included.
    pub observed_band: Option<[f64; 2]>,
    /// The limits that the background alone gives, from -2σ to +2σ.
    pub expected: [f64; 5],
    /// The significance of an excess over the background, in standard deviations. Never negative.
    pub significance: f64,
    /// Whether no toy reached the data, so that the significance is at least this.
    pub significance_is_lower_bound: bool,
    /// The background's p-value for q0.
    pub p_value: f64,
    /// With toys, its binomial error.
    pub p_value_error: Option<f64>,
    /// The best fit of all parameters, with no less signal than the background has.
    pub best_fit: Point,
    /// The tested values, in rising order.
    pub values: Vec<f64>,
    /// The observed CLs at each.
    pub cls: Vec<f64>,
    /// Its logarithm, which the asymptotic formulas give even where CLs underflows.
    pub ln_cls: Vec<f64>,
    /// With toys, the error of each CLs.
    pub cls_error: Vec<f64>,
    /// The expected CLs at each value, in the order of `expected`.
    pub expected_cls: Vec<[f64; 5]>,
    /// The toys whose fit failed. They count so as to weaken the limit and the significance.
    pub failed: usize,
    /// Where the toys were drawn: for the background, then at each value.
    pub sets: Vec<ToySet>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
}

impl Limit {
    /// The 95 % limit on the parameter of this axis. A range gives the values at which toys are
    /// drawn and CLs is reported.
    pub fn new(poi: Axis) -> Self {
        Self { axis: poi, level: 0.95, null: 0.0, fit: Fit::new(), toys: None }
    }

    /// The confidence level.
    pub fn level(mut self, level: f64) -> Self {
        self.level = level;
        self
    }

    /// The parameter's value without a signal, 0 by default. Fits do not go below it.
    pub fn null(mut self, value: f64) -> Self {
        self.null = value;
        self
    }

    /// Takes the fixed parameters, and the starts for the observed data, from this fit.
    pub fn fit(mut self, fit: Fit) -> Self {
        self.fit = fit;
        self
    }

    /// Takes the distributions of the test statistics from toys.
    pub fn toys(mut self, toys: impl Into<Toys>) -> Self {
        self.toys = Some(toys.into());
        self
    }

    /// Finds the limits and the significance.
    ///
    /// # Errors
    /// For weighted data, among other causes.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<LimitResult> {
        if self.toys.is_none() {
            return asymptotic::run(self, &self.observed(likelihood)?);
        }
        match self.job(likelihood)?.whole()? {
            Merged::Limit(result) => Ok(result),
            _ => Err(wrong_kind()),
        }
    }

    /// Does one part of the toys, into [`Toys::file`], for [`merge`](crate::merge).
    pub fn run_shard(&self, likelihood: &dyn Likelihood, shard: Shard) -> Result<ShardResult> {
        self.job(likelihood)?.shard(shard)
    }

    pub(crate) fn job<'a>(&self, likelihood: &'a dyn Likelihood) -> Result<Job<'a>> {
        let toys =
            self.toys.as_ref().ok_or_else(|| Error::input("only a limit by toys has shards"))?;
        toys.check()?;
        by_toys::job(self, toys, self.observed(likelihood)?)
    }

    /// The fit of the data, in which the parameter of interest stays at or above its null value.
    fn observed<'a>(&self, likelihood: &'a dyn Likelihood) -> Result<FittedData<'a>> {
        check_levels(&[self.level])?;
        let (mut parameters, null) = (self.fit.parameters(likelihood)?, self.null);
        let interest = Axis::locate(std::slice::from_ref(&self.axis), &parameters)?[0];
        let poi = parameters[interest].clone();
        let (name, (lower, upper)) = (self.axis.name(), poi.bounds());
        require!(
            null.is_finite() && lower <= null && null < upper,
            "a limit needs the value of `{name}` without a signal, and {null} is not in [{lower}, \
             {upper}); give it (--null)"
        );
        let lowest = self.axis.nodes().map_or(null, |nodes| nodes[0]);
        require!(
            lowest >= null,
            "the axis `{}` starts below {null}, the value without a signal",
            self.axis
        );
        let (start, step) = (poi.initial().max(null), poi.scale());
        parameters[interest] = poi.range(null, upper).start(start).step(step);
        let fit = self.fit.clone().starts_by_default(SEARCHING_STARTS);
        let optimum = fit.optimum_of(likelihood, parameters)?;
        require_unweighted(likelihood, &optimum.best.point, "CLs limits")?;
        FittedData::new(likelihood, optimum, interest)
    }
}

impl LimitResult {
    /// Says which limits lie beyond `end`, and how to get them.
    fn warn_of_reach(&mut self, end: f64, remedy: &str) {
        let which =
            if self.observed.is_infinite() { "the observed limit" } else { "an expected limit" };
        if self.observed.is_infinite() || self.expected.iter().any(|limit| limit.is_infinite()) {
            self.warnings.push(format!("{which} on `{}` lies above {end}; {remedy}", self.poi));
        }
        self.valid &= self.observed.is_finite();
    }
}
