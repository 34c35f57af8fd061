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
use crate::density::record::TrainingRecord;
use crate::error::{Error, Result, require};
use crate::io::container::{self, Format, NamedTensor};
use crate::io::output;
use crate::runtime::limits;

pub(crate) const FORMAT: Format = Format { name: "model", version: 1 };

#[derive(Serialize, Deserialize)]
struct ModelDescription {
    observables: Vec<Variable>,
    parameters: Vec<TrainedParameter>,
    /// Per member, one network per observable.
    members: Vec<Vec<Network>>,
    rate: Option<Rate>,
    training: TrainingRecord,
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
        let ModelDescription { observables, parameters, members, rate, training } = description;
        let mut conditionals = Vec::new();
        for (slot, network) in members.into_iter().flatten().enumerate() {
            let mut weights = Vec::new();
            for (name, layer) in named_layers(&network, slot, observables.len()) {
                weights.extend(opened.tensor(&name, &[layer.outputs, layer.columns()])?);
            }
            conditionals.push(Conditional::new(network, weights, parameters.len()));
        }
        let mixture = AutoregressiveMixture { variables: observables, parameters, conditionals };
        let model =
            Self::new(Parts { kind: ModelKind::Free(mixture.into()), rate, record: training });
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
        let networks = |member: &[Conditional]| {
            member.iter().map(|conditional| conditional.network.clone()).collect()
        };
        let description = ModelDescription {
            observables: mixture.variables.clone(),
            parameters: mixture.parameters.clone(),
            members: mixture.conditionals.chunks(mixture.variables.len()).map(networks).collect(),
            rate: parts.rate.clone(),
            training: parts.record.clone(),
        };
        let mut tensors = Vec::new();
        for (slot, conditional) in mixture.conditionals.iter().enumerate() {
            let mut weights = conditional.weights.as_slice();
            for (name, layer) in named_layers(&conditional.network, slot, mixture.variables.len()) {
                let (values, rest) = weights.split_at(layer.weight_count());
                tensors.push(NamedTensor {
                    name,
                    shape: vec![layer.outputs, layer.columns()],
                    values: values.to_vec(),
                });
                weights = rest;
            }
        }
        container::seal(FORMAT, &description, &tensors)
    }
}

fn named_layers(network: &Network, slot: usize, observables: usize) -> Vec<(String, &Layer)> {
    let prefix = format!("member{}.observable{}", slot / observables, slot % observables);
    let stacks = [
        ("parameter", &network.parameter_layers),
        ("event", &network.event_layers),
        ("trunk", &network.trunk_layers),
    ];
    let mut named = Vec::new();
    for (stack, layers) in stacks {
        named.extend(
            layers
                .iter()
                .enumerate()
                .map(|(index, layer)| (format!("{prefix}.{stack}{index}"), layer)),
        );
    }
    named
}

impl ModelDescription {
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
            && network.is_consistent(index, self.parameters.len())
    }
}
