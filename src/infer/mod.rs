//! Inference on any likelihood: fits, scans, toys and posteriors.

mod eft;
mod fit;
mod grid;
mod impacts;
mod levels;
mod minimise;
mod posterior;

mod ratio;
mod scan;

mod toys;
mod warnings;

pub use eft::*;
pub use fit::{Estimate, Fit, FitResult, LocalMinimum};
pub use grid::{Axis, Interval, IntervalSet, Region};
pub use impacts::{Impact, Impacts, ImpactsResult, Pull, Shifts};
pub use levels::ONE_SIGMA;
pub(crate) use levels::wilks_p_value;
pub(crate) use minimise::COMPETING_Q;
pub use minimise::FitStatus;
pub use posterior::*;
pub use ratio::*;
pub use scan::{Contour, ContourResult, Scan, ScanResult};
pub use toys::*;

use fit::{MOST_REFITS, Optimum, Profile};
use grid::{Grid, free_parameter};
use levels::{DEFAULT_LEVELS, check_levels, wilks_threshold};
use minimise::{Metric, Minimiser, Minimum, NOISE, REMOTE_NLL, nll};
use scan::{ProfileGrid, SEARCHING_STARTS};
use warnings::Warnings;
