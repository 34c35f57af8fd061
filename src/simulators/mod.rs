//! Built-in simulators whose densities are known exactly.

mod eft;
mod toy;

pub use eft::EftModel;
pub use toy::ToyModel;
