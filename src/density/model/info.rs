//! A description of a model for people and scripts.

use indexmap::IndexMap;
use nalgebra::DMatrix;
use serde::Serialize;

use super::trained::Model;
use crate::density::interface::Density;
use crate::density::mixture::conditional::Conditional;
use crate::density::network::layers::Junction;
use crate::density::quadratic::density::QuadraticDensity;
use crate::density::quadratic::terms::term_name;
use crate::density::record::TrainingRecord;
use crate::math::packed;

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
    /// What only a quadratic model has.
    pub quadratic: Option<QuadraticInfo>,
    /// The formula that events must pass.
    pub cut: Option<String>,
    /// The PDG numbers of each list of particles that formulas may use.
    pub particles: IndexMap<String, Vec<i32>>,
    /// Whether [`Model::rate`] is known.
    pub has_rate: bool,
    /// How the model was trained.
    pub training: TrainingRecord,
}

/// The matrix `M(x)` of a quadratic model, and its rate.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct QuadraticInfo {
    /// The number of weights in the network of `M(x)`, per member.
    pub weights: usize,
    /// The rate is the sum of these terms, such as `1`, `a`, `a^2` and `a*b`, with these factors.
    /// Terms that count as zero are left out.
    pub rate: IndexMap<String, f64>,
}

/// One observable of a model.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ObservableInfo {
    /// The name of its column.
    pub name: String,
    /// How it is computed where no column has its name.
    pub formula: Option<String>,
    /// `continuous` or `integer`.
    pub kind: &'static str,
    /// Its closed range.
    pub range: [f64; 2],
    /// The earlier observable that it is never below.
    pub at_least: Option<String>,
    /// The earlier observable that it is never above.
    pub at_most: Option<String>,
    /// The parameters that its density may depend on, given the earlier observables. In a
    /// quadratic model these are all, through `M(x)`.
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
    /// Whether the model is quadratic in its square root.
    pub square_root: bool,
}

impl Model {
    /// Describes the model.
    pub fn info(&self) -> ModelInfo {
        let quadratic = self.kind().quadratic();
        let parameters =
            self.trained_parameters().iter().enumerate().map(|(index, parameter)| ParameterInfo {
                name: parameter.name.clone(),
                range: parameter.range().into(),
                trained_range: parameter.span,
                kinks: self.kinks(index),
                square_root: quadratic.is_some_and(|it| it.form.terms.couplings[index].square_root),
            });
        ModelInfo {
            format_version: self.format_version(),
            checksum: self.checksum().to_owned(),
            observables: (0..self.variables().len())
                .map(|index| self.observable_info(index))
                .collect(),
            parameters: parameters.collect(),
            members: self.members(),
            dependence: if quadratic.is_some() { "quadratic" } else { "free" },
            quadratic: quadratic.map(|density| QuadraticInfo {
                weights: density.field.networks[0].weights.len(),
                rate: rate_terms(density),
            }),
            cut: self.extraction().cut().map(str::to_owned),
            particles: self.extraction().particles().clone(),
            has_rate: quadratic.is_some() || self.0.parts.rate.is_some(),
            training: self.record().clone(),
        }
    }

    fn observable_info(&self, index: usize) -> ObservableInfo {
        let domain = &self.variables()[index].domain;
        let Conditional { network, active, weights, .. } =
            &self.kind().mixture().conditionals[index];
        let name = |other: usize| self.variables()[other].domain.name.clone();
        let is_taken = |index: &usize| self.kind().quadratic().is_some() || active.contains(index);
        ObservableInfo {
            name: domain.name.clone(),
            formula: self.extraction().formula(&domain.name).map(str::to_owned),
            kind: if domain.integer { "integer" } else { "continuous" },
            range: domain.range().into(),
            at_least: domain.at_least.map(name),
            at_most: domain.at_most.map(name),
            depends_on: (0..self.trained_parameters().len())
                .filter(is_taken)
                .map(|index| self.trained_parameters()[index].name.clone())
                .collect(),
            architecture: match network.junction {
                Junction::Product => "factorised",
                Junction::Concatenation => "paper",
            },
            weights: weights.len(),
        }
    }
}

/// The stored form is `tᵀ R t`, with `t = A [1, θ]`. In the parameters' own units it is `Aᵀ R A`.
fn rate_terms(density: &QuadraticDensity) -> IndexMap<String, f64> {
    let (terms, size) = (&density.form.terms, density.form.terms.size());
    let (mut kept, mut change) = (density.form.rate.clone(), DMatrix::identity(size, size));
    terms.dropped.iter().for_each(|&entry| kept[entry] = 0.0);
    let mut names = Vec::new();
    for (index, (coupling, parameter)) in
        terms.couplings.iter().zip(&density.parameters).enumerate()
    {
        change[(1 + index, 0)] = -coupling.origin / coupling.unit;
        change[(1 + index, 1 + index)] = coupling.unit.recip();
        let name = &parameter.name;
        names.push(if coupling.square_root { format!("sqrt({name})") } else { name.clone() });
    }
    let matrix = change.transpose() * packed::unpack(&kept, size) * change;
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let name = |(i, j): (usize, usize)| match i > 0 && i == j && terms.couplings[i - 1].square_root
    {
        true => density.parameters[i - 1].name.clone(),
        false => term_name((i, j), &names),
    };
    let places = packed::entries(size).enumerate();
    let places = places.filter(|&(entry, place)| terms.is_kept(entry) || matrix[place] != 0.0);
    places.map(|(_, place)| (name(place), packed::multiplicity(place) * matrix[place])).collect()
}
