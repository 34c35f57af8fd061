//! Training with candle: from simulated events to a model.

mod architecture;
mod basis_search;
mod cells;
mod checkpoint;
mod closure;
mod dataset;
mod design;
mod evidence;
mod fused;
mod graph;
mod inputs;
mod interpolation;
mod job;
mod kinks;
mod objective;
mod optimiser;
mod options;
mod pilot;
mod pipeline;
mod projection_fit;
mod rate_fit;
mod recipe;
mod scheduler;
mod span;
mod survey;
#[cfg(test)]
mod tests;
mod training;
mod variables;

pub use inputs::{Observable, Sample, SimulatedParameter};
pub use interpolation::{Interpolation, InterpolationResult};
pub use training::Training;

fn tune(name: &str, default: f64) -> f64 {
    std::env::var(format!("T_{name}")).map_or(default, |value| value.parse().unwrap())
}
