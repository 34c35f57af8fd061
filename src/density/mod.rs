//! Densities: the interface that channels use, each kind in a folder, and the model file.

pub(crate) mod basis;
pub(crate) mod interface;
pub(crate) mod mixture;
pub(crate) mod model;
pub(crate) mod network;
pub(crate) mod observable;
pub(crate) mod quadratic;
mod record;

pub(crate) use interface::{BoundEvents, Columns, Density, FEATURE_BUDGET};
pub(crate) use mixture::sample::SAMPLE_CHUNK;
pub use model::info::{ModelInfo, ObservableInfo, ParameterInfo, QuadraticInfo};
pub use model::simulation::SimulatedEvents;
pub use model::trained::Model;
pub use record::{DatasetLimit, TrainingCurve, TrainingRecord};
pub(crate) use record::{TOLERATED_BIAS, rounded_size};
