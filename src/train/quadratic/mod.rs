//! What the quadratic model adds to a training: the form of the weights before the networks are
//! trained, and after it the shrinkage and the normalisation.

pub(crate) mod assembly;
mod dispersion;
mod normalisation;
pub(crate) mod setup;
mod shrinkage;
mod term_fit;
mod weight_checks;
pub(crate) mod weight_forms;
mod whitening;
