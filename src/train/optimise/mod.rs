//! The training loop, its optimisers and its schedules.

pub(crate) mod context;
pub(crate) mod hyperparameters;
pub(crate) mod job;
mod optimiser;
pub(crate) mod scheduler;
