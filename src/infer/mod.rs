//! Inference on any likelihood: fits, scans, toys and posteriors.

mod fit;
mod grid;
mod impacts;
mod levels;
mod minimise;
mod posterior;
mod profile;
mod ratio;
mod scan;
pub(crate) mod statistics;
mod toys;

pub use fit::{Estimate, Fit, FitResult, LocalMinimum};
pub(crate) use grid::evenly_spaced;
pub use grid::{Axis, Interval, IntervalSet, Region};
pub use impacts::{Impact, Impacts, ImpactsResult, Pull, Shifts};
pub use levels::ONE_SIGMA;
pub use minimise::FitStatus;
pub use posterior::*;
pub use ratio::*;
pub use scan::{Contour, ContourResult, Scan, ScanResult};
pub use toys::*;

pub(crate) use fit::in_batches;
