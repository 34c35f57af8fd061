//! Likelihoods: parameters, yields, channels and constraints.

mod interface;
mod parameter;

pub use interface::Likelihood;
pub use parameter::Parameter;
