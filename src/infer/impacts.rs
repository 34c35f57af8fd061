//! How far each nuisance parameter moves the parameter of interest.

use serde::Serialize;

use crate::error::{Error, Result};
use crate::infer::{Estimate, Fit, FitResult, Optimum, Profile, Warnings, free_parameter};
use crate::likelihood::Likelihood;
use crate::runtime::in_batches;

/// Ranks the other free parameters by their impact on a parameter of interest.
///
/// ```
/// # fn rank(likelihood: &dyn densfit::Likelihood) -> densfit::Result<()> {
/// densfit::Impacts::new("mu").run(likelihood)?.figure().save("impacts.svg")
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Impacts {
    poi: String,
    fit: Fit,
}

/// The result of [`Impacts`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ImpactsResult {
    /// Whether every impact was found.
    pub valid: bool,
    /// The parameter of interest.
    pub poi: String,
    /// The other free parameters, the largest post-fit impact first.
    pub impacts: Vec<Impact>,
    /// The best fit.
    pub fit: FitResult,
    /// What a reader of this result should know, the fit's warnings included.
    pub warnings: Vec<String>,
}

/// What one parameter does to the parameter of interest.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Impact {
    /// The parameter's name.
    pub name: String,
    /// With the parameter held at the ends of its profile interval.
    pub post_fit: Shifts,
    /// With the parameter held one width of its constraint from its best fit, or on a nearer bound.
    pub pre_fit: Option<Shifts>,
    /// The fit of a constrained parameter, relative to its constraint.
    pub pull: Option<Pull>,
}

/// The changes of the parameter of interest. One that could not be found is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Shifts {
    /// When the other parameter is lowered.
    pub down: Option<f64>,
    /// When it is raised.
    pub up: Option<f64>,
}

/// A best fit and its interval, as distances from the nominal value in widths of the constraint.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Pull {
    /// The best fit.
    pub value: f64,
    /// The lower end of the profile interval.
    pub lower: Option<f64>,
    /// The upper end.
    pub upper: Option<f64>,
}

impl Impacts {
    /// The impacts on the parameter with this name.
    pub fn new(poi: impl Into<String>) -> Self {
        Self { poi: poi.into(), fit: Fit::new() }
    }

    /// Takes the fixed parameters, the starts and the seed from this fit.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Refits with each other parameter moved down and up in turn.
    ///
    /// # Errors
    /// As [`Fit::run`], and also if the fit does not converge.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<ImpactsResult> {
        let settings = self.fit.clone().intervals(true);
        let poi = free_parameter(&self.poi, &settings.parameters(likelihood)?)?;
        let (optimum, fit) = settings.complete(likelihood, settings.optimum(likelihood)?)?;
        if !fit.valid {
            let causes = fit.warnings.join("; ");
            return Err(Error::no_result(format!("impacts need a valid fit: {causes}")));
        }
        let others: Vec<usize> = optimum.minimiser.free().filter(|&i| i != poi).collect();
        let mut impacts = in_batches("impacts", others.len(), |position| {
            let i = others[position];
            Impact::find(likelihood, &optimum, poi, i, &fit.parameters[i])
        })?;
        impacts.sort_by(|a, b| b.post_fit.largest().total_cmp(&a.post_fit.largest()));

        let mut warnings = Warnings::new(&fit.warnings);
        if impacts.is_empty() {
            warnings.push(format!("`{}` is the only free parameter", self.poi));
        }
        for Impact { name, .. } in impacts.iter().filter(|impact| !impact.is_complete()) {
            warnings.push(format!(
                "an impact of `{name}` is missing: its interval has no end, or the fit there failed"
            ));
        }
        let (valid, poi) = (impacts.iter().all(Impact::is_complete), self.poi.clone());
        Ok(ImpactsResult { valid, poi, impacts, fit, warnings: warnings.into_vec() })
    }
}

impl Impact {
    fn find(
        likelihood: &dyn Likelihood,
        optimum: &Optimum,
        poi: usize,
        moved: usize,
        estimate: &Estimate,
    ) -> Result<Self> {
        let tested = [moved];
        let mut profile = Profile::new(likelihood, optimum, &tested);
        let (lower, upper) = optimum.minimiser.parameters()[moved].bounds();
        let mut shift = |value: Option<f64>| -> Result<Option<f64>> {
            let Some(value) = value.filter(|value| value.is_finite()) else {
                return Ok(None);
            };
            let found = profile.follow(&[value.clamp(lower, upper)], &optimum.best)?;
            Ok(found.is_valid().then(|| found.point[poi] - optimum.best.point[poi]))
        };
        let mut shifts =
            |down, up| -> Result<Shifts> { Ok(Shifts { down: shift(down)?, up: shift(up)? }) };
        let (value, constraint) = (estimate.value, likelihood.constraint(moved));
        let pre_fit = constraint.map(|(_, width)| shifts(Some(value - width), Some(value + width)));
        Ok(Self {
            name: estimate.name.clone(),
            pre_fit: pre_fit.transpose()?,
            post_fit: shifts(estimate.lower, estimate.upper)?,
            pull: constraint.map(|(nominal, width)| {
                let pull = |value: f64| (value - nominal) / width;
                let (lower, upper) = (estimate.lower.map(pull), estimate.upper.map(pull));
                Pull { value: pull(value), lower, upper }
            }),
        })
    }

    fn is_complete(&self) -> bool {
        let mut all = self.pre_fit.iter().chain([&self.post_fit]);
        all.all(|shifts| shifts.down.is_some() && shifts.up.is_some())
    }
}

impl Shifts {
    /// The larger of the two in size.
    pub(crate) fn largest(&self) -> f64 {
        self.down.into_iter().chain(self.up).map(f64::abs).fold(0.0, f64::max)
    }
}
