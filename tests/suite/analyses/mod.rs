//! Likelihoods with yields, channels, constraints and weights.

mod counting;
mod mixtures;
mod weights;

use densfit::{Estimate, Fit, Likelihood};

fn estimate(likelihood: &dyn Likelihood, name: &str) -> Estimate {
    let fit = Fit::new().run(likelihood).unwrap();
    assert!(fit.valid, "{fit}");
    fit.parameter(name).unwrap().clone()
}
