//! How a model was trained.

use serde::{Deserialize, Serialize};

/// The bias, in statistical errors, that a dataset may reach.
pub(crate) const TOLERATED_BIAS: f64 = 0.3;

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
    /// How large a dataset the model fits without bias, from closure on the held-out events.
    /// `None` without parameters, and with too few events. See also
    /// [`Closure::store_in`](crate::Closure::store_in).
    pub dataset_limit: Option<DatasetLimit>,
    /// The parameters whose simulated values are too far apart for the model to be trusted between them.
    #[serde(default)]
    pub coarse_parameters: Vec<String>,
    /// One entry per observable, and for an ensemble per member in turn.
    pub curves: Vec<TrainingCurve>,
    /// What training chose by itself.
    pub notes: Vec<String>,
    /// What the user should look into.
    pub warnings: Vec<String>,
}

/// The dataset size at which a model's bias reaches 0.3 of the statistical error.
///
/// The bias is the root mean square over the simulated points, with their noise taken out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DatasetLimit {
    /// The number of events.
    pub events: f64,
    /// True if no bias was seen. The size is then larger than `events`, at 95 % confidence.
    pub is_lower_limit: bool,
    /// The parameter that sets the size.
    pub parameter: String,
}

impl DatasetLimit {
    pub(crate) fn rounded(&self) -> f64 {
        rounded_size(self.events)
    }
}

/// A dataset size to two significant digits, which is more than it is known to.
pub(crate) fn rounded_size(events: f64) -> f64 {
    let unit = 10_f64.powf(events.log10().floor() - 1.0).max(1.0);
    ((events / unit).round() * unit).max(1.0)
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
