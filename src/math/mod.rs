//! Numerical tools that know nothing of events or models.

pub(crate) mod binning;
pub(crate) mod formula;
pub(crate) mod normal;
pub(crate) mod numbers;
pub(crate) mod packed;
pub(crate) mod point;
pub(crate) mod random;
pub(crate) mod roots;
pub(crate) mod statistics;
pub(crate) mod weights;

pub(crate) use binning::{Binning, centres};
pub(crate) use numbers::{as_written, difference, dot, evenly_spaced};
pub(crate) use point::Point;
pub(crate) use roots::RootFinder;
pub(crate) use statistics::{binomial_variance, distinct, mean, quantile, sorted, variance};
pub(crate) use weights::{WeightSums, effective_events};
