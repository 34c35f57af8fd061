//! Confidence and credible sets in one and in two parameters.

use serde::Serialize;

/// A range of one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The lower end.
    pub lower: f64,
    /// The upper end.
    pub upper: f64,
    /// Whether the lower end is only where the allowed or the scanned values end.
    pub lower_is_bound: bool,
    /// Whether the upper end is only where the allowed or the scanned values end.
    pub upper_is_bound: bool,
}

impl Interval {
    /// One whose ends are no bounds.
    pub(crate) fn between(lower: f64, upper: f64) -> Self {
        Self { lower, upper, lower_is_bound: false, upper_is_bound: false }
    }
}

/// The values of one parameter that are accepted at one confidence level.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct IntervalSet {
    /// The confidence level.
    pub cl: f64,
    /// The value of the test statistic at the intervals' ends.
    pub threshold: f64,
    /// One interval for each island, in rising order.
    pub intervals: Vec<Interval>,
}

/// The values of two parameters that are accepted at one confidence level.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Region {
    /// The confidence level.
    pub cl: f64,
    /// The value of the test statistic on the contour.
    pub threshold: f64,
    /// Closed rings of `[x, y]`: the last point repeats the first. The region lies to the left,
    /// so islands run anticlockwise and holes clockwise.
    pub rings: Vec<Vec<[f64; 2]>>,
    /// For each ring and each of its segments, whether that only follows a bound or the end of
    /// the scanned range.
    pub on_boundary: Vec<Vec<bool>>,
}

impl Region {
    /// The area of the islands, less their holes.
    pub fn area(&self) -> f64 {
        self.rings.iter().map(|ring| signed_area(ring)).sum()
    }

    /// How many of the rings are holes.
    pub fn holes(&self) -> usize {
        self.rings.iter().filter(|ring| signed_area(ring) < 0.0).count()
    }

    /// Whether the point lies in the region or on its edge.
    pub fn contains(&self, x: f64, y: f64) -> bool {
        let mut inside = false;
        for (from, to) in self.rings.iter().flat_map(|ring| segments(ring)) {
            let side = (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0]);
            let is_between =
                (x - from[0]) * (x - to[0]) <= 0.0 && (y - from[1]) * (y - to[1]) <= 0.0;
            if side == 0.0 && is_between {
                return true;
            }
            inside ^= (from[1] > y) != (to[1] > y) && (side > 0.0) == (to[1] > from[1]);
        }
        inside
    }

    /// Whether a bound or the end of the scanned range cuts the region.
    pub fn is_cut(&self) -> bool {
        self.on_boundary.iter().flatten().any(|cut| *cut)
    }
}

fn segments(ring: &[[f64; 2]]) -> impl Iterator<Item = ([f64; 2], [f64; 2])> {
    ring.windows(2).map(|pair| (pair[0], pair[1]))
}

fn signed_area(ring: &[[f64; 2]]) -> f64 {
    // Measuring from a point on the ring keeps the digits of a small region far from zero.
    let strips =
        segments(ring).map(|(from, to)| (0.5 * (from[0] + to[0]) - ring[0][0]) * (to[1] - from[1]));
    strips.sum()
}
