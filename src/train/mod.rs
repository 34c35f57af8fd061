//! Training with candle: from simulated events to a model.

mod architecture;
mod arithmetic;
mod basis_search;
mod cells;
mod checkpoint;
mod closure;
mod coarseness;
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
mod record;
mod rows;
mod scheduler;
mod settings;
mod span;
mod survey;
#[cfg(test)]
mod tests;
mod training;
mod trial;
mod variables;

pub use inputs::{Observable, Sample, SimulatedParameter};
pub use interpolation::{Interpolation, InterpolationResult};
pub use training::Training;
