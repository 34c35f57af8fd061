//! Intervals, directions and scores of the coefficients of quadratic cross sections.

mod directions;
mod intervals;
pub mod models;
mod wilks;

use densfit::{Analysis, Channel, Component, Parameter};

/// A counting channel for each count and formula, in parameters with the range ±`reach`.
fn counting(names: &[&str], reach: f64, bins: &[(f64, impl AsRef<str>)]) -> Analysis {
    let parameters = names.iter().map(|name| Parameter::new(*name).range(-reach, reach));
    let channels = bins.iter().enumerate().map(|(index, (count, formula))| {
        let component = Component::new("all").yields(formula.as_ref());
        Channel::new(format!("bin{index}")).count(*count).component(component)
    });
    channels.fold(parameters.fold(Analysis::new(), Analysis::parameter), Analysis::channel)
}

/// Twice the log of the Poisson likelihood ratio of a count and its mean.
fn deviance(count: f64, mean: f64) -> f64 {
    2.0 * (mean - count + count * (count / mean).ln())
}

fn count_of(warnings: &[String], words: &str) -> usize {
    warnings.iter().filter(|warning| warning.contains(words)).count()
}
