//! One binary holds the integration tests, because each binary takes long to link.

mod analyses;
mod coefficients;
mod commands;
mod fit;
mod formats;
mod models;
mod posterior;
mod simulated;
mod tables;
mod toys;
mod validation;
