//! The model file: a [`container`] with one tensor per layer.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::kind::ModelKind;
use super::rate::Rate;
use super::trained::{Model, Parts};
use crate::density::basis::TrainedParameter;
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::mixture::conditional::Conditional;
use crate::density::network::head::Head;
use crate::density::network::layers::{Layer, Network};
use crate::density::observable::variable::Variable;
use crate::density::quadratic::density::{QuadraticDensity, QuadraticForm};
use crate::density::quadratic::matrix::{MatrixField, MatrixNetwork, Whitening};
use crate::density::record::TrainingRecord;
use crate::error::{Error, Result, require};
use crate::io::container::{self, Format, NamedTensor, Opened};
use crate::io::output;
use crate::runtime::limits;
use crate::table::Extraction;

const FORMAT: Format = Format { name: "model", version: 2 };

#[derive(Serialize, Deserialize)]
struct ModelDescription {
    observables: Vec<Variable>,
    parameters: Vec<TrainedParameter>,
    /// Per member, one network per observable.
    members: Vec<Vec<Network>>,
    rate: Option<Rate>,
    training: TrainingRecord,
    #[serde(default, skip_serializing_if = "Extraction::is_empty")]
    extraction: Extraction,
    /// With it, the `members` describe `q`, and take no parameters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    quadratic: Option<QuadraticDescription>,
}

#[derive(Serialize, Deserialize)]
struct QuadraticDescription {
    #[serde(flatten)]
    form: QuadraticForm,
    whitening: Whitening,
    shrinkage: Vec<f32>,
    /// Per member, the network of `M`.
    networks: Vec<Network>,
}

impl Model {
    /// Reads a model file, and checks that it is whole.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(&container::read(path)?).map_err(|error| error.within(path.display()))
    }

    /// Writes a model file. An earlier file at `path` stays whole unless this succeeds.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write(path.as_ref(), &self.to_bytes()?)
    }

    /// A model from the contents of its file.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        let opened = container::open(bytes, FORMAT)?;
        let description: ModelDescription = opened.description()?;
        description.check()?;
        let model = Self::new(description.into_parts(&opened)?);
        model.0.checksum.get_or_init(|| opened.checksum);
        Ok(model)
    }

    /// The contents of the model's file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        Ok(self.encode()?.0)
    }

    /// The SHA-256 checksum inside the model's file.
    pub(crate) fn checksum(&self) -> &str {
        self.0
            .checksum
            .get_or_init(|| self.encode().map(|(_, checksum)| checksum).unwrap_or_default())
    }

    fn encode(&self) -> Result<(Vec<u8>, String)> {
        let (parts, mixture) = (&self.0.parts, self.kind().mixture());
        let (observables, quadratic) = (mixture.variables.len(), self.kind().quadratic());
        let networks = |member: &[Conditional]| {
            member.iter().map(|conditional| conditional.network.clone()).collect()
        };
        let description = ModelDescription {
            observables: mixture.variables.clone(),
            parameters: self.trained_parameters().to_vec(),
            members: mixture.conditionals.chunks(observables).map(networks).collect(),
            rate: parts.rate.clone(),
            training: parts.record.clone(),
            extraction: parts.extraction.clone(),
            quadratic: quadratic.map(|density| QuadraticDescription {
                form: density.form.clone(),
                whitening: density.field.whitening.clone(),
                shrinkage: density.field.shrinkage.clone(),
                networks: density
                    .field
                    .networks
                    .iter()
                    .map(|member| member.network.clone())
                    .collect(),
            }),
        };
        let mut tensors = Vec::new();
        for (slot, Conditional { network, weights, .. }) in mixture.conditionals.iter().enumerate()
        {
            tensors.extend(layer_tensors(network, weights, &conditional_name(slot, observables)));
        }
        let matrices = quadratic.iter().flat_map(|density| &density.field.networks);
        for (member, MatrixNetwork { network, weights }) in matrices.enumerate() {
            tensors.extend(layer_tensors(network, weights, &matrix_name(member)));
        }
        container::seal(Format { version: self.format_version(), ..FORMAT }, &description, &tensors)
    }

    /// The oldest version that holds the model, so that earlier releases read what they can.
    pub(super) fn format_version(&self) -> u32 {
        if self.kind().quadratic().is_some() || !self.extraction().is_empty() { 2 } else { 1 }
    }
}

fn conditional_name(slot: usize, observables: usize) -> String {
    format!("member{}.observable{}", slot / observables, slot % observables)
}

fn matrix_name(member: usize) -> String {
    format!("member{member}.matrix")
}

fn named_layers<'a>(
    network: &'a Network,
    prefix: &str,
) -> impl Iterator<Item = (String, &'a Layer)> {
    let stacks = [
        ("parameter", &network.parameter_layers),
        ("event", &network.event_layers),
        ("trunk", &network.trunk_layers),
    ];
    stacks.into_iter().flat_map(move |(stack, layers)| {
        layers
            .iter()
            .enumerate()
            .map(move |(index, layer)| (format!("{prefix}.{stack}{index}"), layer))
    })
}

fn layer_tensors(network: &Network, mut weights: &[f32], prefix: &str) -> Vec<NamedTensor> {
    let tensor = |(name, layer): (String, &Layer)| {
        let values;
        (values, weights) = weights.split_at(layer.weight_count());
        NamedTensor { name, shape: vec![layer.outputs, layer.columns()], values: values.to_vec() }
    };
    named_layers(network, prefix).map(tensor).collect()
}

fn read_weights(opened: &Opened<'_>, network: &Network, prefix: &str) -> Result<Vec<f32>> {
    let layers = named_layers(network, prefix);
    let tensors =
        layers.map(|(name, layer)| opened.tensor(&name, &[layer.outputs, layer.columns()]));
    Ok(tensors.collect::<Result<Vec<_>>>()?.concat())
}

impl QuadraticDescription {
    fn is_valid(&self, model: &ModelDescription) -> bool {
        let (size, members) = (self.whitening.size(), model.members.len());
        let suits = |network: &Network| {
            network.head == Head::Cholesky { size }
                && network.features() > 0
                && network.is_consistent(model.observables.len(), 0)
                && network.basis.is_empty()
        };
        self.form.terms.couplings.len() == model.parameters.len()
            && self.form.is_valid(&self.whitening, members)
            && self.shrinkage.len() == size
            && self.shrinkage.iter().all(|share| (0.0..=1.0).contains(share))
            && self.networks.len() == members
            && self.networks.iter().all(suits)
    }
}

impl ModelDescription {
    /// The number of parameters that the conditionals may take.
    fn mixture_parameters(&self) -> usize {
        if self.quadratic.is_some() { 0 } else { self.parameters.len() }
    }

    fn into_parts(self, opened: &Opened<'_>) -> Result<Parts> {
        let (count, mut conditionals) = (self.mixture_parameters(), Vec::new());
        for (slot, network) in self.members.into_iter().flatten().enumerate() {
            let weights =
                read_weights(opened, &network, &conditional_name(slot, self.observables.len()))?;
            conditionals.push(Conditional::new(network, weights, count));
        }
        let parameters = self.parameters[..count].to_vec();
        let mixture =
            AutoregressiveMixture { variables: self.observables, parameters, conditionals }.into();
        let kind = match self.quadratic {
            None => ModelKind::Free(mixture),
            Some(QuadraticDescription { form, whitening, shrinkage, networks }) => {
                let member = |(member, network)| {
                    Ok(MatrixNetwork {
                        weights: read_weights(opened, &network, &matrix_name(member))?,
                        network,
                    })
                };
                let networks =
                    networks.into_iter().enumerate().map(member).collect::<Result<_>>()?;
                let field = MatrixField::new(whitening, networks, shrinkage);
                ModelKind::Quadratic(
                    QuadraticDensity::new(self.parameters, mixture, field, form).into(),
                )
            }
        };
        Ok(Parts { kind, rate: self.rate, extraction: self.extraction, record: self.training })
    }

    /// A checksum shows that a file is as it was written, not that densfit wrote it.
    fn check(&self) -> Result<()> {
        let counts = [
            ("observables", self.observables.len(), 1, limits::OBSERVABLES),
            ("parameters", self.parameters.len(), 0, limits::MODEL_PARAMETERS),
            ("members", self.members.len(), 1, limits::MEMBERS),
        ];
        for (what, count, least, most) in counts {
            require!(
                (least..=most).contains(&count),
                "the model has {count} {what}; {least} to {most} are possible"
            );
        }
        let invalid = |what: String| Err(Error::input(format!("the model's {what} is not valid")));
        for parameter in &self.parameters {
            let ([low, high], (lower, upper)) = (parameter.span, parameter.range());
            if !(low < high && lower < upper && (low > 0.0 || !parameter.logarithmic)) {
                return invalid(format!("parameter `{}`", parameter.name));
            }
        }
        let factors = self.rate.iter().flat_map(|rate| &rate.terms).flat_map(|(_, term)| &term.0);
        if factors.into_iter().any(|factor| factor.parameter >= self.parameters.len()) {
            return invalid("rate".to_owned());
        }
        if self.members.iter().any(|member| member.len() != self.observables.len()) {
            return invalid("list of networks".to_owned());
        }
        if self.quadratic.as_ref().is_some_and(|quadratic| !quadratic.is_valid(self)) {
            return invalid("quadratic form".to_owned());
        }
        for (index, variable) in self.observables.iter().enumerate() {
            if !(variable.is_valid(&self.observables[..index])
                && self.members.iter().all(|member| self.suits(&member[index], index)))
            {
                return invalid(format!("observable `{}`", variable.domain.name));
            }
        }
        Ok(())
    }

    fn suits(&self, network: &Network, index: usize) -> bool {
        network.head == Head::of(&self.observables, index, network.head.logits())
            && network.is_consistent(index, self.mixture_parameters())
            && (self.quadratic.is_none() || network.basis.is_empty())
    }
}
