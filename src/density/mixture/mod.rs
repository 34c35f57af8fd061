//! The paper's density: a Gaussian mixture for each observable, given the earlier ones.

pub(crate) mod autoregressive;
pub(crate) mod conditional;
mod evaluate;
pub(crate) mod events;
pub(crate) mod predict;
pub(crate) mod sample;
mod workspace;
