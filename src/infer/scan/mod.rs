//! Profile-likelihood scans and contours.

mod contour;
mod intervals;
mod profile_grid;
mod range;
mod sweep;

pub use contour::{Contour, ContourResult};
pub(crate) use profile_grid::{ProfileGrid, SEARCHING_STARTS};

use serde::Serialize;

use crate::error::Result;
use crate::infer::fit::wilks;
use crate::infer::{Axis, DEFAULT_LEVELS, Fit, FitResult, Grid, IntervalSet};
use crate::likelihood::Likelihood;
use crate::math::Point;

/// Computes the profile likelihood on a grid of some parameters, minimising over the others.
///
/// ```
/// # fn scan(likelihood: &dyn densfit::Likelihood) -> densfit::Result<()> {
/// use densfit::{Axis, Scan};
///
/// let scan = Scan::new([Axis::new("mu")]).run(likelihood)?;
/// println!("{scan}");
/// scan.figure()?.save("scan.svg")
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Scan {
    axes: Vec<Axis>,
    levels: Vec<f64>,
    fit: Fit,
}

/// The result of a [`Scan`]. In JSON, an infinite number is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ScanResult {
    /// Whether the best fit converged, and the fit at every node.
    pub valid: bool,
    /// The scanned parameters.
    pub over: Vec<String>,
    /// The scanned parameters' values at each node. The last axis changes fastest.
    pub points: Vec<Point>,
    /// The profiled -ln L at each node. It is infinite where the likelihood is not defined.
    pub nll: Vec<f64>,
    /// -2 ln of the profile ratio at each node, rescaled for weighted data. Never negative.
    pub q: Vec<f64>,
    /// For a scan of one parameter, its intervals at each confidence level.
    pub regions: Vec<IntervalSet>,
    /// The indices of the nodes at which the fit failed.
    pub failed_nodes: Vec<usize>,
    /// The best fit, without intervals.
    pub fit: FitResult,
    /// What a reader of this result should know, the fit's warnings included.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) grid: Grid,
    #[serde(skip)]
    pub(crate) levels: Vec<f64>,
}

impl Scan {
    /// A scan over these axes, at 68.27 % and 95 %.
    pub fn new(axes: impl IntoIterator<Item = Axis>) -> Self {
        Self { axes: axes.into_iter().collect(), levels: DEFAULT_LEVELS.to_vec(), fit: Fit::new() }
    }

    /// The confidence levels to report, and for an automatic range to hold.
    pub fn levels(self, levels: impl Into<Vec<f64>>) -> Self {
        Self { levels: levels.into(), ..self }
    }

    /// Takes the fixed parameters, the starts and the seed from this fit.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Runs the scan. If it comes across a lower minimum, it refits and starts over.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<ScanResult> {
        let mut scan = ProfileGrid::run(likelihood, &self.fit, &self.axes, &self.levels, None)?;
        let regions = match self.axes.len() {
            1 => intervals::find(likelihood, &mut scan, &self.levels)?,
            _ => Vec::new(),
        };
        scan.warnings.extend(wilks::check(likelihood, &scan.optimum, &scan.tested)?);
        let failed_nodes = scan.failed();
        Ok(ScanResult {
            valid: scan.fit.valid && failed_nodes.is_empty(),
            over: scan.grid.names.clone(),
            points: scan.grid.points(),
            nll: scan.nodes.iter().map(|node| node.nll).collect(),
            q: scan.nodes.iter().map(|node| node.q).collect(),
            regions,
            failed_nodes,
            fit: scan.fit,
            warnings: scan.warnings.into_vec(),
            grid: scan.grid,
            levels: self.levels.clone(),
        })
    }
}
