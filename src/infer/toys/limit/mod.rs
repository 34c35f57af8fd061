//! CLs upper limits (Read, J. Phys. G 28 (2002) 2693) and the significance of an excess, with the
//! test statistics of Cowan, Cranmer, Gross and Vitells, arXiv:1007.1727.

mod asymptotic;
mod by_toys;
mod dataset;
mod result;

pub(super) use by_toys::LimitStudy;
pub use result::LimitResult;

use self::dataset::FittedData;
use super::{Job, Merged, Shard, ShardResult, Toys, require_unweighted, wrong_kind};
use crate::error::{Error, Result, require};
use crate::infer::{Axis, Fit, SEARCHING_STARTS, check_levels};
use crate::likelihood::Likelihood;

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

impl Limit {
    /// The 95 % limit on the parameter of this axis. A range gives the values at which toys are
    /// drawn and CLs is reported.
    pub fn new(poi: Axis) -> Self {
        Self { axis: poi, level: 0.95, null: 0.0, fit: Fit::new(), toys: None }
    }

    /// The confidence level.
    pub fn level(self, level: f64) -> Self {
        Self { level, ..self }
    }

    /// The parameter's value without a signal, 0 by default. Fits do not go below it.
    pub fn null(self, value: f64) -> Self {
        Self { null: value, ..self }
    }

    /// Takes the fixed parameters, and the starts for the observed data, from this fit.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Takes the distributions of the test statistics from toys.
    pub fn toys(self, toys: impl Into<Toys>) -> Self {
        Self { toys: Some(toys.into()), ..self }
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
        let axis = &self.axis;
        let lowest = axis.nodes().map_or(null, |nodes| nodes[0]);
        require!(
            lowest >= null,
            "the axis `{axis}` starts below {null}, the value without a signal"
        );
        let (start, step) = (poi.initial().max(null), poi.scale());
        parameters[interest] = poi.range(null, upper).start(start).step(step);
        let fit = self.fit.clone().starts_by_default(SEARCHING_STARTS);
        let optimum = fit.optimum_of(likelihood, parameters)?;
        require_unweighted(likelihood, &optimum.best.point, "CLs limits")?;
        FittedData::new(likelihood, optimum, interest)
    }
}
