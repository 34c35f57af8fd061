//! Training, from simulated events to a model. `pipeline.rs` takes the steps in order:
//! `config`, `data`, `architecture`, `selection`, and `optimise` on a `backend`.

mod architecture;
mod backend;
mod checkpoint;
mod closure;
mod config;
mod data;
mod interpolation;
mod optimise;
mod pipeline;
mod quadratic;
mod record;
mod selection;
mod span;
#[cfg(test)]
mod tests;

pub use config::inputs::{Observable, SimulatedParameter};
pub use config::sample::Sample;
pub use config::training::Training;
pub use interpolation::Interpolation;
