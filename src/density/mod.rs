//! The learned density: projection, networks, heads, sampling and the model file.

pub(crate) mod basis;
pub(crate) mod conditional;
mod dual;
mod evaluate;
pub(crate) mod events;
mod file;
pub(crate) mod head;
mod info;

pub(crate) mod model;
pub(crate) mod network;
pub(crate) mod predict;
pub(crate) mod projection;
pub(crate) mod rate;
mod record;
pub(crate) mod sample;
pub(crate) mod selection;
pub(crate) mod simulation;
pub(crate) mod spline;
pub(crate) mod tape;
pub(crate) mod variable;
mod workspace;

pub use info::{ModelInfo, ObservableInfo, ParameterInfo};
pub use model::Model;
pub use record::{DatasetLimit, TrainingCurve, TrainingRecord};
pub(crate) use record::{TOLERATED_BIAS, rounded_size};
pub use simulation::SimulatedEvents;
