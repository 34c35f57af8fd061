//! What the training loop needs from a device: the log likelihood of a batch, and its gradient.

use std::ops::Range;

use candle_core::{Result, Tensor};

use super::matrix_loss::MatrixLoss;
use crate::density::basis::TrainedParameter;
use crate::density::network::layers::Network;
use crate::error::Error;
use crate::train::data::dataset::TrainingData;

/// An event of negative weight gains nothing from a latent log density below this. Without a
/// floor, digging a hole under such an event would lower the loss without limit.
pub(crate) const NEGATIVE_WEIGHT_FLOOR: f32 = -9.0;

/// Held-out groups in one launch: more fill a GPU better, and take more of its memory.
pub(crate) const VALIDATION_GROUPS: usize = 1024;

/// One network and the events that it learns from.
#[derive(Clone)]
pub(crate) struct Problem<'a> {
    pub network: Network,
    pub observable: usize,
    pub parameters: &'a [TrainedParameter],
    pub data: &'a TrainingData,
    /// The training events' weights, which differ between the members of an ensemble.
    pub event_weights: &'a [f32],
    /// For the matrix of a quadratic model, whose `observable` is one past the last.
    pub matrix: Option<&'a MatrixLoss>,
}

impl Problem<'_> {
    /// A matrix that learns from weights has another loss, which is bounded without a floor.
    pub fn is_log_density(&self) -> bool {
        self.matrix.is_none_or(|loss| loss.points.is_empty())
    }
}

pub(crate) trait BatchLoss: Send {
    /// Sets the order of the groups of training events for an epoch.
    fn set_order(&mut self, order: Vec<u32>) -> Result<()>;

    /// `Σ w ln p` over a run of that order, and its gradient. Both stay on the device.
    fn gradient(&self, weights: &Tensor, batch: Range<usize>) -> Result<(Tensor, Tensor)>;

    /// The latent log density of each validation event.
    fn validation_log_densities(&self, weights: &Tensor) -> Result<Vec<f32>>;
}

pub(crate) fn device_failure(cause: candle_core::Error) -> Error {
    Error::no_result(format!("training failed on the device: {cause}"))
}
