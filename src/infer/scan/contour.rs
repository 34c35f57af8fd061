//! Confidence regions in two parameters, by Wilks' theorem.

use serde::Serialize;

use super::Scan;
use super::profile_grid::{ProfileGrid, thickness};
use crate::error::Result;
use crate::infer::fit::wilks;
use crate::infer::{Axis, Fit, FitResult, Grid, Region, wilks_threshold};
use crate::likelihood::Likelihood;

/// Finds the confidence regions of two parameters, minimising over the others.
///
/// ```
/// # fn contour(likelihood: &dyn densfit::Likelihood) -> densfit::Result<()> {
/// use densfit::{Axis, Contour};
///
/// let contour = Contour::new(Axis::new("m_z"), "resolution=0.8:1.8:41".parse()?)
///     .levels([0.68, 0.95])
///     .run(likelihood)?;
/// contour.figure().save("contour.png")
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Contour(Scan);

/// The result of a [`Contour`].
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ContourResult {
    /// Whether the best fit converged, and the fit at every node.
    pub valid: bool,
    /// The parameters along x and y.
    pub over: [String; 2],
    /// The scanned range of each, as `[low, high]`.
    pub ranges: [[f64; 2]; 2],
    /// One region for each confidence level, in their order.
    pub regions: Vec<Region>,
    /// The best fit, without intervals.
    pub fit: FitResult,
    /// What a reader of this result should know, the fit's warnings included.
    pub warnings: Vec<String>,
}

impl Contour {
    /// The regions at 68.27 % and 95 %.
    pub fn new(x: Axis, y: Axis) -> Self {
        Self(Scan::new([x, y]))
    }

    /// The confidence levels. 0.68 is exactly that; see [`ONE_SIGMA`](crate::ONE_SIGMA).
    pub fn levels(self, levels: impl Into<Vec<f64>>) -> Self {
        Self(self.0.levels(levels))
    }

    /// Takes the fixed parameters, the starts and the seed from this fit.
    pub fn fit(self, fit: Fit) -> Self {
        Self(self.0.fit(fit))
    }

    /// Scans the plane and traces the regions.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<ContourResult> {
        let Scan { axes, levels, fit } = &self.0;
        let mut scan = ProfileGrid::run(likelihood, fit, axes, levels, None)?;
        warn_if_coarse(&mut scan);
        scan.warnings.extend(wilks::check(likelihood, &scan.optimum, &scan.tested)?);
        let (grid, q) = (&scan.grid, scan.nodes.iter().map(|node| node.q));
        Ok(ContourResult {
            valid: scan.fit.valid && scan.failed().is_empty(),
            over: [0, 1].map(|i| grid.names[i].clone()),
            ranges: [0, 1].map(|i| [grid.axes[i][0], grid.axes[i][grid.axes[i].len() - 1]]),
            regions: grid.wilks_regions(q, levels),
            fit: scan.fit,
            warnings: scan.warnings.into_vec(),
        })
    }
}

impl Grid {
    /// On a grid of two axes, the regions at these confidence levels from q at each node.
    pub fn wilks_regions(&self, q: impl IntoIterator<Item = f64>, levels: &[f64]) -> Vec<Region> {
        // √q is nearly straight between nodes, where q is a parabola.
        let roots: Vec<f64> = q.into_iter().map(f64::sqrt).collect();
        let region = |&cl: &f64| {
            let threshold = wilks_threshold(cl, 2);
            self.region(&roots, threshold.sqrt(), cl, threshold)
        };
        levels.iter().map(region).collect()
    }
}

/// Nodes further apart than the ellipse is thick distort it, or break it into false islands.
fn warn_if_coarse(scan: &mut ProfileGrid) {
    let pair = [scan.tested[0], scan.tested[1]];
    for (position, thickness) in thickness(&scan.optimum, pair).into_iter().enumerate() {
        let (nodes, name) = (&scan.grid.axes[position], &scan.grid.names[position]);
        let best = scan.optimum.best.point[pair[position]];
        let mut around = nodes.windows(2).filter(|ends| (ends[0]..=ends[1]).contains(&best));
        if around.any(|ends| ends[1] - ends[0] > thickness) {
            scan.warnings.push(format!(
                "the nodes in `{name}` are too far apart for an accurate contour; \
                 give more nodes or a narrower range"
            ));
        }
    }
}
