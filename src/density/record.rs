//! How a model was trained.

use serde::{Deserialize, Serialize};

/// The history that a model file keeps of its training.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrainingRecord {
    /// The version of densfit that trained the model.
    pub version: String,
    /// The training file, with the options that the command line changed.
    pub configuration: String,
    /// The seed of the training.
    pub seed: u64,
    /// Simulated events in range, those held out for validation included.
    pub events: u64,
    /// Events held out for validation.
    pub validation_events: u64,
    /// Events dropped because they were out of range.
    pub dropped_events: u64,
    /// `(Σw)² / Σw²` of the events.
    pub effective_events: f64,
    /// The mean of -ln p on the held-out events, in the data's own units.
    pub validation_loss: f64,
    /// One entry per observable, and for an ensemble per member in turn.
    pub curves: Vec<TrainingCurve>,
    /// What training chose by itself.
    pub notes: Vec<String>,
    /// What the user should look into.
    pub warnings: Vec<String>,
}

/// One network's mean -ln p after each epoch, in the data's own units.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrainingCurve {
    /// The observable that the network describes.
    pub observable: String,
    /// On the training events, while the epoch ran.
    pub training_loss: Vec<f64>,
    /// On the held-out events.
    pub validation_loss: Vec<f64>,
    /// The epoch whose weights were kept, counted from 1.
    pub best_epoch: usize,
}
