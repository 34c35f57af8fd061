//! Credible intervals and regions.

use serde::Serialize;

use super::{Draws, KernelDensity, PosteriorResult, Transform};
use crate::error::{Error, Result, require};
use crate::infer::{Interval, IntervalSet, Region};
use crate::math::quantile;

/// The regions of highest posterior density in two parameters.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CredibleRegions {
    /// The parameters along x and y.
    pub over: [String; 2],
    /// One for each level. `threshold` is the density on the contour.
    pub regions: Vec<Region>,
}

impl PosteriorResult {
    /// The regions of highest density in two parameters, with the others integrated out.
    pub fn regions(&self, x: &str, y: &str) -> Result<CredibleRegions> {
        require!(x != y, "a region needs two parameters, and has `{x}` twice");
        let stuck = || Error::no_result(format!("the chains did not move in `{x}` or `{y}`"));
        let pair = [self.index(x)?, self.index(y)?];
        let smoothed = KernelDensity::new(&self.sample, &pair).ok_or_else(stuck)?;
        let region = |&level: &f64| {
            let threshold = smoothed.threshold(level);
            (smoothed.grid).region(&smoothed.depths, -threshold, level, threshold)
        };
        let regions = self.levels.iter().map(region).collect();
        Ok(CredibleRegions { over: [x, y].map(str::to_owned), regions })
    }
}

pub(super) fn equal_tailed(ordered: &[f64], level: f64) -> IntervalSet {
    let tail = 0.5 * (1.0 - level);
    let interval = Interval::between(quantile(ordered, tail), quantile(ordered, 1.0 - tail));
    IntervalSet { cl: level, threshold: tail, intervals: vec![interval] }
}

/// For each level, where the smoothed density is highest. With one mode, several islands are
/// taken for noise, and the shortest single interval stands in.
pub(super) fn highest_density(
    sample: &Draws,
    parameter: usize,
    ordered: &[f64],
    levels: &[f64],
) -> Vec<IntervalSet> {
    let smoothed = KernelDensity::new(sample, &[parameter]);
    let set = |&level: &f64| {
        let threshold = smoothed.as_ref().map_or(f64::INFINITY, |kde| kde.threshold(level));
        let islands = (smoothed.iter()).flat_map(|kde| kde.grid.intervals(&kde.depths, -threshold));
        let mut ends: Vec<(f64, f64)> =
            islands.map(|island| (island.lower, island.upper)).collect();
        if ends.is_empty() || (ends.len() > 1 && sample.mode_count == 1) {
            ends = vec![shortest(ordered, level)];
        }
        let Transform { lower: first, upper: last } = sample.ranges[parameter];
        let interval = |(lower, upper)| {
            let (lower_is_bound, upper_is_bound) = (lower == first, upper == last);
            Interval { lower, upper, lower_is_bound, upper_is_bound }
        };
        IntervalSet { cl: level, threshold, intervals: ends.into_iter().map(interval).collect() }
    };
    levels.iter().map(set).collect()
}

/// The shortest interval that holds this share of the draws.
fn shortest(ordered: &[f64], level: f64) -> (f64, f64) {
    let span = (level * ordered.len() as f64) as usize;
    let candidates = ordered.iter().copied().zip(ordered.iter().copied().skip(span));
    let best = candidates.min_by(|a, b| (a.1 - a.0).total_cmp(&(b.1 - b.0)));
    best.unwrap_or((ordered[0], ordered[ordered.len() - 1]))
}
