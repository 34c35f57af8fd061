//! Inference on any likelihood: fits, scans, toys and posteriors.

mod fit;
mod grid;
mod impacts;
mod levels;
mod minimise;
mod profile;
mod scan;

pub use fit::{Estimate, Fit, FitResult, LocalMinimum};
pub use grid::{Axis, Interval, IntervalSet, Region};
pub use impacts::{Impact, Impacts, ImpactsResult, Pull, Shifts};
pub use levels::ONE_SIGMA;
pub use minimise::FitStatus;
pub use scan::{Contour, ContourResult, Scan, ScanResult};
