//! A description of a model for people and scripts.

use serde::Serialize;

use super::trained::Model;
use crate::density::interface::Density;
use crate::density::mixture::conditional::Conditional;
use crate::density::network::layers::Junction;
use crate::density::record::TrainingRecord;

/// What a model describes and how it was made. In JSON an open end of a range is `null`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ModelInfo {
    /// The version of the file format.
    pub format_version: u32,
    /// The SHA-256 checksum inside the file.
    pub checksum: String,
    /// The observables, in the model's order.
    pub observables: Vec<ObservableInfo>,
    /// The parameters, in the model's order.
    pub parameters: Vec<ParameterInfo>,
    /// The size of the ensemble; 1 for a plain model.
    pub members: usize,
    /// `free`, or `quadratic`.
    pub dependence: &'static str,
    /// Whether [`Model::rate`] is known.
    pub has_rate: bool,
    /// How the model was trained.
    pub training: TrainingRecord,
}

/// One observable of a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ObservableInfo {
    /// The name of its column.
    pub name: String,
    /// `continuous` or `integer`.
    pub kind: &'static str,
    /// Its closed range.
    pub range: [f64; 2],
    /// The earlier observable that it is never below.
    pub at_least: Option<String>,
    /// The earlier observable that it is never above.
    pub at_most: Option<String>,
    /// The parameters that its network takes.
    pub depends_on: Vec<String>,
    /// `factorised`, or `paper` for the joint form.
    pub architecture: &'static str,
    /// The number of weights in its network, per member.
    pub weights: usize,
}

/// One parameter of a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ParameterInfo {
    /// Its name.
    pub name: String,
    /// The range that fits keep to by default.
    pub range: [f64; 2],
    /// The smallest and the largest simulated value.
    pub trained_range: [f64; 2],
    /// The values at which the density's slope in this parameter jumps.
    pub kinks: Vec<f64>,
}

impl Model {
    /// Describes the model.
    pub fn info(&self) -> ModelInfo {
        let parameters =
            self.trained_parameters().iter().enumerate().map(|(index, parameter)| ParameterInfo {
                name: parameter.name.clone(),
                range: parameter.range().into(),
                trained_range: parameter.span,
                kinks: self.kinks(index),
            });
        let is_quadratic = self.kind().quadratic().is_some();
        ModelInfo {
            format_version: self.format_version(),
            checksum: self.checksum().to_owned(),
            observables: (0..self.variables().len())
                .map(|index| self.observable_info(index))
                .collect(),
            parameters: parameters.collect(),
            members: self.members(),
            dependence: if is_quadratic { "quadratic" } else { "free" },
            has_rate: is_quadratic || self.0.parts.rate.is_some(),
            training: self.record().clone(),
        }
    }

    fn observable_info(&self, index: usize) -> ObservableInfo {
        let domain = &self.variables()[index].domain;
        let Conditional { network, active, weights, .. } =
            &self.kind().mixture().conditionals[index];
        let name = |other: usize| self.variables()[other].domain.name.clone();
        ObservableInfo {
            name: domain.name.clone(),
            kind: if domain.integer { "integer" } else { "continuous" },
            range: domain.range().into(),
            at_least: domain.at_least.map(name),
            at_most: domain.at_most.map(name),
            depends_on: active
                .iter()
                .map(|&index| self.trained_parameters()[index].name.clone())
                .collect(),
            architecture: match network.junction {
                Junction::Product => "factorised",
                Junction::Concatenation => "paper",
            },
            weights: weights.len(),
        }
    }
}
