//! The profiled nll at every node of a grid.

use std::ops::Range;

use crate::error::Result;
use crate::infer::{FitStatus, Grid, Minimum, Optimum, Profile};
use crate::likelihood::Likelihood;
use crate::runtime::in_batches;

/// A lone axis is cut into rows of this length, to give the threads something to share.
const ROW_OF_ONE_AXIS: usize = 16;

/// The fit at one node.
pub(crate) struct NodeFit {
    /// Every parameter's value.
    pub point: Vec<f64>,
    pub nll: f64,
    pub q: f64,
    pub status: FitStatus,
    /// The likelihood's warnings there.
    pub warnings: Vec<String>,
}

/// The nodes, and a point below the best fit if one turned up.
pub(super) fn sweep(
    likelihood: &dyn Likelihood,
    optimum: &Optimum,
    tested: &[usize],
    grid: &Grid,
) -> Result<(Vec<NodeFit>, Option<Vec<f64>>)> {
    let length = match &grid.axes[..] {
        [_, .., last] => last.len(),
        _ => ROW_OF_ONE_AXIS,
    };
    let rows = in_batches("scan", grid.len().div_ceil(length), |row| {
        let mut profile = Profile::new(likelihood, optimum, tested);
        let range = row * length..grid.len().min((row + 1) * length);
        let first = nearest(optimum, tested, grid, range.clone());
        let mut visit = |index: usize, near: &mut Minimum| -> Result<NodeFit> {
            let found = profile.lowest(&grid.values(index), near)?;
            let (nll, q, status) = (found.nll, profile.q(&found), found.status);
            let warnings = likelihood.warnings(&found.point);
            let point = found.point.clone();
            if found.is_valid() {
                *near = found;
            }
            Ok(NodeFit { point, nll, q, status, warnings })
        };
        // Each row starts afresh beside the best fit, so no result depends on the threads.
        let mut middle = optimum.best.clone();
        let mut nodes = vec![visit(first, &mut middle)?];
        let mut near = middle.clone();
        for index in (range.start..first).rev() {
            nodes.push(visit(index, &mut near)?);
        }
        nodes.reverse();
        for index in first + 1..range.end {
            nodes.push(visit(index, &mut middle)?);
        }
        Ok((nodes, profile.finish().lower))
    })?;
    let (nodes, lower): (Vec<Vec<NodeFit>>, Vec<_>) = rows.into_iter().unzip();
    let lowest = lower.into_iter().flatten().min_by(|a, b| a.nll.total_cmp(&b.nll));
    Ok((nodes.into_iter().flatten().collect(), lowest.map(|minimum| minimum.point)))
}

/// The node of a row that lies closest to the best fit.
fn nearest(optimum: &Optimum, tested: &[usize], grid: &Grid, row: Range<usize>) -> usize {
    let last = tested.len() - 1;
    let distance =
        |index: usize| (grid.values(index)[last] - optimum.best.point[tested[last]]).abs();
    let start = row.start;
    row.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(start)
}
