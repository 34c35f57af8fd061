//! The state of an unfinished training, in a file.

use std::path::Path;

use candle_core::Tensor;
use serde::{Deserialize, Serialize};

use crate::density::observable::variable::Variable;
use crate::error::{Result, require};
use crate::io::container::{self, Format, NamedTensor, hex_digest};
use crate::io::output;
use crate::train::backend::objective::device_failure;
use crate::train::config::settings::TrainingSettings;
use crate::train::data::summary::SampleSummary;
use crate::train::optimise::hyperparameters::Hyperparameters;
use crate::train::optimise::job::{History, NetworkJob};
use crate::train::selection::pilot::NetworkSelection;

const FORMAT: Format = Format { name: "checkpoint", version: 2 };

/// Digests of what the user gave.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Identity {
    settings: String,
    events: String,
}

impl Identity {
    pub fn new(settings: &TrainingSettings, summary: &SampleSummary) -> Result<Self> {
        // A training may go on on another device.
        let mut settings = settings.clone();
        settings.training.device = None;
        Ok(Self {
            settings: hex_digest(&[settings.to_toml()?.as_bytes()]),
            events: summary.digest.clone(),
        })
    }
}

/// All that was chosen before the first step, so that a version with other defaults can go on from it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Choices {
    pub identity: Identity,
    pub variables: Vec<Variable>,
    pub plan: NetworkSelection,
    pub recipe: Hyperparameters,
}

#[derive(Serialize, Deserialize)]
struct CheckpointDescription {
    choices: Choices,
    jobs: Vec<History>,
}

pub(super) fn save(path: &Path, choices: &Choices, jobs: &mut [NetworkJob<'_>]) -> Result<()> {
    let mut tensors = Vec::new();
    for (number, job) in jobs.iter_mut().enumerate() {
        for (index, tensor) in job.state().enumerate() {
            let values =
                tensor.flatten_all().and_then(|flat| flat.to_vec1()).map_err(device_failure)?;
            tensors.push(NamedTensor {
                name: tensor_name(number, index),
                shape: tensor.dims().to_vec(),
                values,
            });
        }
    }
    // A diverged state could not be read back, and the earlier one is worth more.
    if !tensors.iter().flat_map(|tensor| &tensor.values).all(|value: &f32| value.is_finite()) {
        return Ok(());
    }
    let description = CheckpointDescription {
        choices: choices.clone(),
        jobs: jobs.iter().map(|job| job.history.clone()).collect(),
    };
    // Version 2 adds the network of a quadratic model.
    let version = if choices.plan.designs.len() > choices.variables.len() { 2 } else { 1 };
    output::write(path, &container::seal(Format { version, ..FORMAT }, &description, &tensors)?.0)
}

fn tensor_name(job: usize, index: usize) -> String {
    format!("network{job}.state{index}")
}

/// A checkpoint of the same settings and events.
pub(super) struct Checkpoint {
    pub choices: Choices,
    histories: Vec<History>,
    bytes: Vec<u8>,
}

impl Checkpoint {
    /// `fresh` has the observables and the number of networks that a fresh start would use.
    pub fn load(path: &Path, identity: &Identity, fresh: (&[Variable], usize)) -> Result<Self> {
        Self::parse(container::read(path)?, identity, fresh)
            .map_err(|error| error.within(path.display()))
    }

    fn parse(
        bytes: Vec<u8>,
        identity: &Identity,
        (variables, networks): (&[Variable], usize),
    ) -> Result<Self> {
        let CheckpointDescription { choices, jobs } =
            container::open(&bytes, FORMAT)?.description()?;
        let stored = &choices.identity;
        for (what, same) in [
            ("settings", stored.settings == identity.settings),
            ("events", stored.events == identity.events),
        ] {
            require!(
                same,
                "this checkpoint is of a training with other {what}; start afresh, without resuming"
            );
        }
        let suits = |index: usize| {
            choices.variables[index].domain == variables[index].domain
                && choices.variables[index].is_valid(&choices.variables[..index])
        };
        let counts = [choices.variables.len(), choices.plan.designs.len()];
        require!(
            counts == [variables.len(), networks] && (0..variables.len()).all(suits),
            "the checkpoint's observables are not valid"
        );
        Ok(Self { choices, histories: jobs, bytes })
    }

    pub fn restore(&self, jobs: &mut [NetworkJob<'_>]) -> Result<()> {
        let opened = container::open(&self.bytes, FORMAT)?;
        require!(
            self.histories.len() == jobs.len(),
            "the checkpoint holds another number of networks"
        );
        for (number, (job, history)) in jobs.iter_mut().zip(&self.histories).enumerate() {
            let has_steps_left = history.finished || history.step < job.recipe.steps();
            require!(
                has_steps_left && history.best_epoch <= history.validation_loss.len(),
                "the checkpoint's history is not valid"
            );
            job.history = history.clone();
            for (index, tensor) in job.state().enumerate() {
                let values = opened.tensor(&tensor_name(number, index), tensor.dims())?;
                *tensor = Tensor::from_vec(values, tensor.shape(), tensor.device())
                    .map_err(device_failure)?;
            }
        }
        Ok(())
    }
}
