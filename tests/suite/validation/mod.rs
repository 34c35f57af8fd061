//! Ratios, validation and goodness of fit, on normal distributions whose answers are known.

mod closure;
mod data;
mod ratios;
mod verdict;

use densfit::{Model, SimulatedEvents, Validation, ValidationResult};

use crate::simulated::{normals, table};

/// `count` events at each `mean` of -1, 0 and 1, whose `x` is normal about `truth(mean)`.
fn on_grid(count: usize, seed: u64, truth: impl Fn(f64) -> f64) -> SimulatedEvents {
    let rows = normals(0.0, 1.0, 3 * count, seed).enumerate().map(|(row, noise)| {
        let mean = (row % 3) as f64 - 1.0;
        [truth(mean) + noise, mean]
    });
    SimulatedEvents::new(table(["x", "mean"], rows))
}

fn validate(model: &Model, simulation: &SimulatedEvents) -> ValidationResult {
    Validation::new().run(model, simulation).unwrap()
}
