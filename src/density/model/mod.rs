//! The public [`Model`](crate::Model), its kinds and its file.

mod expansion;
mod file;
pub(crate) mod info;
pub(crate) mod kind;
pub(crate) mod rate;
pub(crate) mod reading;
pub(crate) mod simulation;
pub(crate) mod trained;
