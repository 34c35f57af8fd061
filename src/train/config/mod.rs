//! The training file, and the builders that stand for it.

pub(crate) mod inputs;
pub(crate) mod options;
pub(crate) mod sample;
pub(crate) mod settings;
pub(crate) mod training;
