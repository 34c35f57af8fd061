//! Inference on any likelihood: fits, scans, toys and posteriors.

mod fit;
mod minimise;
mod profile;

pub use fit::{Estimate, Fit, FitResult, LocalMinimum};
pub use minimise::FitStatus;
pub use profile::Interval;
