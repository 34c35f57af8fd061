//! Ratios of densities: as histograms over a scan, and event by event.

mod histogram;
mod likelihood_ratio;
mod overlap;
mod roc;
mod scan;

pub use histogram::{RatioHistogram, Ratios};
pub use likelihood_ratio::{LikelihoodRatio, Reweighting};
pub use roc::Roc;
pub use scan::{RatioPoint, RatioScan, RatioScanResult};
