//! What analyses of many coefficients publish: the intervals of each, and the constrained directions.

mod coefficients;
mod directions;
mod intervals;
mod profile_curve;

pub use directions::{Direction, Directions, DirectionsResult};
pub use intervals::{CoefficientIntervals, Intervals, IntervalsResult, ProfileIntervals};
