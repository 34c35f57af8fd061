//! Bayesian posteriors.
