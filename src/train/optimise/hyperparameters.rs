//! How long and how fast a network is trained.

use serde::{Deserialize, Serialize};

use crate::train::config::options::{Method, Schedule};
use crate::train::config::settings::TrainingSettings;
use crate::train::data::dataset::{GROUP, LatentEvents};

/// The events in a batch, and the steps, for each root of the number of events; then the fewest
/// and the most. More of either fit closer, and take longer in proportion.
const BATCH: (f64, f64, f64) = (1.5, 128.0, 4096.0);
const STEPS: (f64, f64, f64) = (20.0, 600.0, 8000.0);
/// A pilot's largest batch and most steps. It needs to show the dependence, not to converge.
const PILOT: (usize, usize) = (512, 1000);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hyperparameters {
    /// Only this many groups of training events are used.
    pub groups: usize,
    pub batch_groups: usize,
    pub epochs: usize,
    pub method: Method,
    pub learning_rate: f64,
    pub schedule: Schedule,
    pub plateau_factor: f64,
    pub plateau_patience: usize,
    pub stopping_patience: usize,
    pub stopping_tolerance: f64,
    /// Whether weights are averaged over recent steps, and outlying gradients clipped.
    pub steadied: bool,
    /// Without it, the penalty is that of each design's prior.
    pub weight_decay: Option<f64>,
}

impl Hyperparameters {
    /// The user's options, over the paper's recipe for its network and ours otherwise.
    pub fn new(settings: &TrainingSettings, events: &LatentEvents) -> Self {
        let (options, paper) = (&settings.training, settings.is_paper());
        let (groups, root) = (events.groups(), (events.weights.len() as f64).sqrt());
        let batch = options.batch_size.unwrap_or(if paper {
            500
        } else {
            (BATCH.0 * root).clamp(BATCH.1, BATCH.2) as usize / 64 * 64
        });
        let batch_groups = ((batch + GROUP / 2) / GROUP).clamp(1, groups);
        let steps = (STEPS.0 * root).clamp(STEPS.1, STEPS.2);
        let schedule = settings.schedule();
        let epochs = match schedule {
            Schedule::Plateau => 200,
            Schedule::Linear => (steps as usize).div_ceil(groups.div_ceil(batch_groups)).max(3),
        };
        Self {
            groups,
            batch_groups,
            epochs: options.epochs.unwrap_or(epochs),
            method: options.optimiser.unwrap_or(if paper { Method::Adam } else { Method::Soap }),
            learning_rate: options.learning_rate.unwrap_or(if paper { 1e-3 } else { 1e-2 }),
            schedule,
            plateau_factor: options.plateau_factor.unwrap_or(0.5),
            plateau_patience: options.plateau_patience.unwrap_or(2),
            stopping_patience: options
                .stopping_patience
                .unwrap_or(if schedule == Schedule::Plateau { 8 } else { usize::MAX }),
            stopping_tolerance: options.stopping_tolerance.unwrap_or(1e-6),
            steadied: !paper,
            weight_decay: options.weight_decay,
        }
    }

    /// A short run on at most half of the events, which leaves the rest to judge it.
    pub fn pilot(events: &LatentEvents) -> Self {
        let full = Self::new(&TrainingSettings::default(), events);
        let batch_groups = full.batch_groups.min(PILOT.0 / GROUP);
        let steps = (full.steps() / 2).min(PILOT.1);
        let groups = (events.groups() / 2).min(steps * batch_groups);
        let epochs = steps.div_ceil(groups.div_ceil(batch_groups));
        Self { groups, batch_groups, epochs, learning_rate: 8e-3, ..full }
    }

    /// Whether a stored recipe can run on these events.
    pub fn suits(&self, events: &LatentEvents) -> bool {
        self.groups == events.groups()
            && self.batch_groups > 0
            && (1..=crate::runtime::limits::EPOCHS).contains(&self.epochs)
    }

    pub fn steps_per_epoch(&self) -> usize {
        self.groups.div_ceil(self.batch_groups)
    }

    pub fn steps(&self) -> usize {
        self.epochs * self.steps_per_epoch()
    }

    /// The share of the learning rate that a step uses, before any reduction on a plateau.
    pub fn rate_share(&self, step: usize) -> f64 {
        let warm_up = (self.steps() as f64 / 20.0).clamp(1.0, 100.0);
        match self.schedule {
            Schedule::Linear => {
                ((step + 1) as f64 / warm_up).min(1.0) * (1.0 - step as f64 / self.steps() as f64)
            }
            Schedule::Plateau => 1.0,
        }
    }

    /// The share of a step's weights in the running average.
    pub fn averaging_share(&self, step: usize) -> f64 {
        1.0 / (1.0 + 0.2 * step as f64)
    }
}
