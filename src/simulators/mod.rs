//! Built-in simulators whose densities are known exactly.

mod toy;

pub use toy::ToyModel;
