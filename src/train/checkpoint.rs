//! The state of an unfinished training, in a file.

use std::path::Path;

use candle_core::Tensor;
use serde::{Deserialize, Serialize};

use super::job::{History, Job};
use super::objective::device_failure;
use super::pilot::Plan;
use crate::container::{self, Format, NamedTensor};
use crate::error::{Result, require};
use crate::output;

const FORMAT: Format = Format {
    name: "checkpoint",
    version: 1,
};

#[derive(Serialize, Deserialize)]
struct Description {
    /// Digests of the settings and of the events.
    identity: Identity,
    plan: Plan,
    jobs: Vec<History>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Identity {
    pub settings: String,
    pub events: String,
}

pub(super) fn save(
    path: &Path,
    identity: &Identity,
    plan: &Plan,
    jobs: &mut [Job<'_>],
) -> Result<()> {
    let mut tensors = Vec::new();
    for (number, job) in jobs.iter_mut().enumerate() {
        for (index, tensor) in job.state().enumerate() {
            let values = tensor
                .flatten_all()
                .and_then(|flat| flat.to_vec1())
                .map_err(device_failure)?;
            tensors.push(NamedTensor {
                name: tensor_name(number, index),
                shape: tensor.dims().to_vec(),
                values,
            });
        }
    }
    // A diverged state could not be read back, and the earlier one is worth more.
    if !tensors
        .iter()
        .flat_map(|tensor| &tensor.values)
        .all(|value: &f32| value.is_finite())
    {
        return Ok(());
    }
    let jobs = jobs.iter().map(|job| job.history.clone()).collect();
    let description = Description {
        identity: identity.clone(),
        plan: plan.clone(),
        jobs,
    };
    output::write(path, &container::seal(FORMAT, &description, &tensors)?.0)
}

fn tensor_name(job: usize, index: usize) -> String {
    format!("network{job}.state{index}")
}

/// A checkpoint of the same settings and events.
pub(super) struct Checkpoint {
    bytes: Vec<u8>,
    description: Description,
}

impl Checkpoint {
    pub fn load(path: &Path, identity: &Identity) -> Result<Self> {
        let bytes = container::read(path)?;
        let description =
            container::open(&bytes, FORMAT).and_then(|opened| opened.description::<Description>());
        let description = description.map_err(|error| error.within(path.display()))?;
        let stored = &description.identity;
        for (what, same) in [
            ("settings", stored.settings == identity.settings),
            ("events", stored.events == identity.events),
        ] {
            require!(
                same,
                "{}: this checkpoint is of a training with other {what}; start afresh, without resuming",
                path.display()
            );
        }
        Ok(Self { bytes, description })
    }

    pub fn plan(&self) -> &Plan {
        &self.description.plan
    }

    pub fn restore(&self, jobs: &mut [Job<'_>]) -> Result<()> {
        let opened = container::open(&self.bytes, FORMAT)?;
        require!(
            self.description.jobs.len() == jobs.len(),
            "the checkpoint holds another number of networks"
        );
        for (number, (job, history)) in jobs.iter_mut().zip(&self.description.jobs).enumerate() {
            let possible = history.best_epoch <= history.validation_loss.len()
                && (history.finished || history.step < job.recipe.steps());
            require!(possible, "the checkpoint's history is not valid");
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
