//! The model error: how far the members of an ensemble disagree about a fit.

use serde::{Serialize, Serializer};

use crate::density::TOLERATED_BIAS;
use crate::error::Result;
use crate::infer::{Fit, FitResult};
use crate::likelihood::AnalysisLikelihood;
use crate::math::variance;
use crate::runtime::in_batches;

/// The spread of the best fit over the members of an ensemble.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ModelErrors {
    /// The number of members whose fits converged.
    pub members: usize,
    /// Every parameter, in the likelihood's order. In JSON they are keyed by name.
    #[serde(serialize_with = "by_name")]
    pub parameters: Vec<ModelError>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
}

/// One parameter of [`ModelErrors`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ModelError {
    /// The parameter's name.
    #[serde(skip)]
    pub name: String,
    /// The best fit with the members' mean density.
    pub value: f64,
    /// Its statistical error.
    pub statistical_error: f64,
    /// The standard deviation of the members' best fits: zero if fixed, and infinite if fewer than
    /// two converged. It is not divided by √members, since they all learn from one simulation.
    pub model_error: f64,
    /// Each member's best fit.
    pub member_values: Vec<f64>,
}

fn by_name<S: Serializer>(all: &[ModelError], output: S) -> std::result::Result<S::Ok, S::Error> {
    output.collect_map(all.iter().map(|error| (&error.name, error)))
}

impl Fit {
    /// Repeats the fit that gave `best` with each member of the likelihood's ensembles alone.
    /// `None` if no model is an ensemble.
    pub fn model_errors(
        &self,
        likelihood: &AnalysisLikelihood,
        best: &FitResult,
    ) -> Result<Option<ModelErrors>> {
        let Some(members) = likelihood.members() else {
            return Ok(None);
        };
        let refit = self.clone().start(best.point()).starts(1).intervals(false);
        let mut fits =
            in_batches("members", members, |member| refit.run(&likelihood.of_member(member)?))?;
        fits.retain(|fit| fit.valid);
        let mut warnings = Vec::new();
        if fits.len() < members {
            warnings.push(format!(
                "the model error rests on {} of {members} members, since the others' fits did not \
                 converge",
                fits.len()
            ));
        }
        let mut parameters = Vec::new();
        for estimate in &best.parameters {
            let name = estimate.name.clone();
            let values = fits.iter().map(|fit| Ok(fit.parameter(&name)?.value));
            let values = values.collect::<Result<Vec<f64>>>()?;
            let error = if estimate.fixed { 0.0 } else { standard_deviation(&values) };
            if error > TOLERATED_BIAS * estimate.error {
                warnings.push(format!(
                    "the model error of `{name}` is {:.2} of its statistical error, and no \
                     interval includes it",
                    error / estimate.error
                ));
            }
            let (value, statistical_error) = (estimate.value, estimate.error);
            let (model_error, member_values) = (error, values);
            parameters.push(ModelError {
                name,
                value,
                statistical_error,
                model_error,
                member_values,
            });
        }
        Ok(Some(ModelErrors { members: fits.len(), parameters, warnings }))
    }
}

fn standard_deviation(values: &[f64]) -> f64 {
    if values.len() < 2 { f64::INFINITY } else { variance(values).sqrt() }
}
