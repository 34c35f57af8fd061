//! P-values and regions from the toys at each node.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::calibration::Sources;
use super::decision::{Decision, heights};
use crate::infer::toys::{Distribution, ToyDesign, ToyRun, ToySet};
use crate::infer::{Grid, Interval, ProfileGrid, Warnings};
use crate::math::Point;

/// The result of [`Neyman`](crate::Neyman). In JSON, an infinite number is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NeymanResult {
    /// Whether every fit of the data converged, and most toys' fits at every point.
    pub valid: bool,
    /// The tested parameters.
    pub over: Vec<String>,
    /// The best fit of all parameters.
    pub best_fit: Point,
    /// The tested values at each node. The last axis changes fastest.
    pub points: Vec<Point>,
    /// The data's q at each node. Where it is infinite, no toys are drawn.
    pub q: Vec<f64>,
    /// The share of toys whose q is at least the data's. Failed toys count among them.
    pub p_value: Vec<f64>,
    /// Its binomial error, widened where toys share simulated events.
    pub p_value_error: Vec<f64>,
    /// The p-value if no failed toy reaches the data's q, and if all do.
    pub p_value_bounds: Vec<[f64; 2]>,
    /// The toys behind each p-value.
    pub toys: Vec<usize>,
    /// Those whose fit failed.
    pub failed: Vec<usize>,
    /// One region for each confidence level, in their order.
    pub regions: Vec<NeymanRegion>,
    /// Where the toys were drawn.
    pub sets: Vec<ToySet>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) axes: Vec<Vec<f64>>,
}

/// The values that are accepted at one confidence level.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NeymanRegion {
    /// The confidence level.
    pub cl: f64,
    /// Where the p-value is above `1 - cl`. In JSON its fields stand beside `cl`.
    #[serde(flatten)]
    pub extent: Extent,
    /// The region if every threshold is one error lower, and failed toys are too.
    pub inner: Extent,
    /// The region if every threshold is one error higher.
    pub outer: Extent,
    /// The region by Wilks' theorem, on the same nodes.
    pub wilks: Extent,
    /// The highest accepted q at each node, or NaN where there are no toys.
    pub thresholds: Vec<f64>,
}

/// A set of parameter values.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Extent {
    /// In one parameter.
    #[non_exhaustive]
    Intervals {
        /// One for each island, in rising order.
        intervals: Vec<Interval>,
    },
    /// In two parameters, as in a [`Region`](crate::Region).
    #[non_exhaustive]
    Rings {
        /// Closed rings of `[x, y]`.
        rings: Vec<Vec<[f64; 2]>>,
        /// For each segment, whether it only follows a bound or the end of the scanned range.
        on_boundary: Vec<Vec<bool>>,
    },
    /// In more parameters.
    #[non_exhaustive]
    Nodes {
        /// The indices of the accepted nodes.
        nodes: Vec<usize>,
    },
}

impl Extent {
    /// The intervals of one parameter, and otherwise none.
    pub fn intervals(&self) -> &[Interval] {
        if let Self::Intervals { intervals } = self { intervals } else { &[] }
    }

    /// The rings of two parameters, and otherwise none.
    pub fn rings(&self) -> &[Vec<[f64; 2]>] {
        if let Self::Rings { rings, .. } = self { rings } else { &[] }
    }

    /// Where `heights` are not positive.
    fn new(grid: &Grid, heights: &[f64]) -> Self {
        match grid.axes.len() {
            1 => Self::Intervals { intervals: grid.intervals(heights, 0.0) },
            2 => {
                let region = grid.region(heights, 0.0, 0.0, 0.0);
                Self::Rings { rings: region.rings, on_boundary: region.on_boundary }
            }
            _ => Self::Nodes { nodes: accepted(heights).collect() },
        }
    }
}

/// The nodes whose heights are not positive.
fn accepted(heights: &[f64]) -> impl Iterator<Item = usize> {
    (0..heights.len()).filter(|&node| heights[node] <= 0.0)
}

/// What the data say at each node.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::infer::toys) struct NeymanStudy {
    axes: Vec<Vec<f64>>,
    /// For each axis, whether its parameter may go below and above it.
    has_room: Vec<[bool; 2]>,
    best_fit: Vec<f64>,
    is_valid: bool,
    /// None where the likelihood is not defined.
    pub q: Vec<Option<f64>>,
    sources: Sources,
}

impl NeymanStudy {
    pub(super) fn new(scan: &ProfileGrid, sources: Sources) -> Self {
        let room = |(&i, axis): (&usize, &Vec<f64>)| {
            let (lower, upper) = scan.optimum.minimiser.parameters()[i].bounds();
            [axis[0] > lower, axis[axis.len() - 1] < upper]
        };
        Self {
            axes: scan.grid.axes.clone(),
            has_room: scan.tested.iter().zip(&scan.grid.axes).map(room).collect(),
            best_fit: scan.optimum.best.point.clone(),
            is_valid: scan.fit.valid && scan.failed().is_empty(),
            q: scan.nodes.iter().map(|node| node.q.is_finite().then_some(node.q)).collect(),
            sources,
        }
    }

    pub fn suits(&self, design: &ToyDesign) -> bool {
        let nodes = self.axes.iter().map(Vec::len).fold(1, usize::saturating_mul);
        [self.axes.len(), self.has_room.len()] == [design.tested.len(); 2]
            && nodes > 0
            && [self.q.len(), self.sources.len()] == [nodes; 2]
            && self.sources.iter().flatten().all(|(set, _)| *set < design.sets.len())
    }

    pub fn result(&self, run: &ToyRun) -> NeymanResult {
        let (design, sets) = (&run.design, run.sets());
        let grid = Grid { names: design.tested_names(), axes: self.axes.clone() };
        let (mut warnings, is_sound) = run.assess(&sets);
        let q: Vec<f64> = self.q.iter().map(|q| q.unwrap_or(f64::INFINITY)).collect();
        let (mut bounds, mut errors, mut counts) = (Vec::new(), Vec::new(), Vec::new());
        let mut decisions: Vec<Vec<Decision>> = design.levels.iter().map(|_| Vec::new()).collect();
        for (&q, sources) in q.iter().zip(&self.sources) {
            let parts = sources.iter().map(|&(set, weight)| (run.distribution(set, 0), weight));
            let toys = Distribution::between(parts);
            let toys = toys.as_ref();
            bounds.push(toys.map_or([0.0; 2], |toys| [toys.low.p_value(q), toys.high.p_value(q)]));
            errors.push(toys.map_or(0.0, |toys| toys.error(toys.high.p_value(q))));
            counts.push(toys.map_or((0, 0), |toys| (toys.toys(), toys.failed())));
            for (decisions, &level) in decisions.iter_mut().zip(&design.levels) {
                let decide = |toys| Decision::new(q, toys, level, grid.axes.len());
                decisions.push(toys.map_or(Decision::EXCLUDED, decide));
            }
        }
        let (toys, failed) = counts.into_iter().unzip();
        let levels = decisions.iter().zip(&design.levels);
        let regions =
            levels.map(|(decisions, &cl)| self.region(&grid, decisions, cl, &mut warnings));
        NeymanResult {
            valid: self.is_valid && is_sound,
            over: grid.names.clone(),
            best_fit: design.named(&self.best_fit),
            points: grid.points(),
            q,
            p_value: bounds.iter().map(|bounds| bounds[1]).collect(),
            p_value_error: errors,
            p_value_bounds: bounds,
            toys,
            failed,
            regions: regions.collect(),
            sets,
            warnings: warnings.into_vec(),
            axes: self.axes.clone(),
        }
    }

    fn region(
        &self,
        grid: &Grid,
        decisions: &[Decision],
        cl: f64,
        warnings: &mut Warnings,
    ) -> NeymanRegion {
        let heights = heights(decisions);
        self.warn_of_grid(grid, &heights[0], cl, warnings);
        let [extent, inner, outer, wilks] = heights.map(|heights| Extent::new(grid, &heights));
        let thresholds = decisions.iter().map(|node| node.threshold).collect();
        NeymanRegion { cl, extent, inner, outer, wilks, thresholds }
    }

    fn warn_of_grid(&self, grid: &Grid, heights: &[f64], level: f64, warnings: &mut Warnings) {
        let positions: Vec<_> = accepted(heights).map(|node| grid.position(node)).collect();
        for (axis, (name, [below, above])) in grid.names.iter().zip(&self.has_room).enumerate() {
            let steps: BTreeSet<usize> = positions.iter().map(|position| position[axis]).collect();
            let last = grid.axes[axis].len() - 1;
            if (*below && steps.contains(&0)) || (*above && steps.contains(&last)) {
                warnings.push(format!(
                    "the accepted values go on beyond the scanned range of `{name}`"
                ));
            } else if steps.len() < 3 {
                warnings.push(format!(
                    "the region at level {level:.4} spans fewer than three nodes in `{name}`, so \
                     its edge is rough; give more nodes or a narrower range"
                ));
            }
        }
    }
}
