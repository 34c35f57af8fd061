//! What scans and contours share: the fit, the grid and the profile on it.

use super::range::Spans;
use super::sweep::{NodeFit, sweep};
use crate::error::Result;
use crate::infer::{
    Axis, Fit, FitResult, FitStatus, Grid, MOST_REFITS, Optimum, Warnings, check_levels,
    wilks_threshold,
};
use crate::likelihood::Likelihood;

/// An automatic range has to find every island, so its fit starts more often than others.
pub(crate) const SEARCHING_STARTS: usize = 24;

/// How often a range is widened because the region reaches its end.
const MOST_WIDENINGS: usize = 3;

/// The profile on a grid, relative to the lowest minimum that was found anywhere.
pub(crate) struct ProfileGrid {
    pub optimum: Optimum,
    pub fit: FitResult,
    /// The parameter of each axis.
    pub tested: Vec<usize>,
    pub grid: Grid,
    pub nodes: Vec<NodeFit>,
    pub warnings: Warnings,
}

impl ProfileGrid {
    /// `automatic_nodes` is about how many an axis without a range gets, in place of the default.
    pub fn run(
        likelihood: &dyn Likelihood,
        fit: &Fit,
        axes: &[Axis],
        levels: &[f64],
        automatic_nodes: Option<usize>,
    ) -> Result<Self> {
        check_levels(levels)?;
        let tested = Axis::locate(axes, &fit.parameters(likelihood)?)?;
        let outermost = wilks_threshold(levels.iter().copied().fold(0.0, f64::max), axes.len());
        let builder = GridBuilder { likelihood, axes, tested, outermost, automatic_nodes };
        let is_automatic = axes.iter().all(|axis| axis.nodes().is_none());
        let fit = fit.clone().intervals(false).starts_by_default(SEARCHING_STARTS);

        let mut optimum = fit.optimum(likelihood)?;
        let mut spans = builder.spans(&optimum)?;
        let (mut refits, mut widenings) = (0, 0);
        let (grid, nodes, is_settled) = loop {
            let grid = builder.grid(&optimum, &spans)?;
            let (nodes, lower) = sweep(likelihood, &optimum, &builder.tested, &grid)?;
            if let Some(lower) = lower.as_ref().filter(|_| refits < MOST_REFITS) {
                optimum = optimum.refit(likelihood, lower)?;
                spans = builder.spans(&optimum)?;
                refits += 1;
            } else if widenings < MOST_WIDENINGS
                && builder.widen(&mut spans, &optimum, &grid, &nodes)
            {
                widenings += 1;
            } else {
                break (grid, nodes, lower.is_none());
            }
        };

        let (optimum, mut fit) = fit.complete(likelihood, optimum)?;
        if !is_settled {
            fit.mark_as_still_falling();
        }
        let mut warnings = Warnings::new(&fit.warnings);
        // The margin of an automatic range was not asked for, so what happens there is no news.
        let is_asked_for = |q: f64| !is_automatic || q <= outermost || q.is_infinite();
        let relevant = nodes.iter().filter(|node| is_asked_for(node.q));
        warnings.extend(relevant.flat_map(|node| node.warnings.iter().cloned()));
        let mut scan = Self { optimum, fit, tested: builder.tested, grid, nodes, warnings };
        scan.warn_of_nodes();
        scan.warn_of_range(outermost);
        Ok(scan)
    }

    /// The nodes at which the likelihood is defined, but the fit failed.
    pub fn failed(&self) -> Vec<usize> {
        let is_fine =
            |node: &NodeFit| matches!(node.status, FitStatus::Converged | FitStatus::NoValidPoint);
        (0..self.nodes.len()).filter(|&i| !is_fine(&self.nodes[i])).collect()
    }

    fn warn_of_nodes(&mut self) {
        let (failed, total) = (self.failed(), self.nodes.len());
        if let Some(&first) = failed.first() {
            self.warnings.push(format!(
                "the fit failed at {} of {total} nodes, where q may be too high: {}",
                failed.len(),
                self.nodes[first].status
            ));
        }
        let undefined = self.nodes.iter().filter(|node| node.nll.is_infinite()).count();
        if undefined > 0 {
            self.warnings.push(format!(
                "the likelihood is not defined at {undefined} of {total} nodes, which count as \
                 excluded"
            ));
        }
    }

    fn warn_of_range(&mut self, threshold: f64) {
        for (position, (&i, nodes)) in self.tested.iter().zip(&self.grid.axes).enumerate() {
            let parameter = &self.optimum.minimiser.parameters()[i];
            let (name, (lower, upper)) = (parameter.name(), parameter.bounds());
            let (low, high) = (nodes[0], nodes[nodes.len() - 1]);
            let [below, above] = open_ends(&self.grid, &self.nodes, position, threshold);
            if !(low..=high).contains(&self.optimum.best.point[i]) {
                self.warnings
                    .push(format!("the best fit lies outside the scanned range of `{name}`"));
            } else if (below && low > lower) || (above && high < upper) {
                self.warnings.push(format!(
                    "the accepted values go on beyond the scanned range of `{name}`"
                ));
            }
        }
    }
}

/// Whether q is at most `threshold` somewhere on the lower, and on the upper end of one axis.
fn open_ends(grid: &Grid, nodes: &[NodeFit], axis: usize, threshold: f64) -> [bool; 2] {
    let accepted = || (0..nodes.len()).filter(|&index| nodes[index].q <= threshold);
    [0, grid.axes[axis].len() - 1].map(|end| accepted().any(|i| grid.position(i)[axis] == end))
}

/// The error of each of two parameters while the other stands still: the ellipse's thickness.
pub(super) fn thickness(optimum: &Optimum, pair: [usize; 2]) -> [f64; 2] {
    let errors = pair.map(|i| optimum.covariance.error(i));
    let correlation = optimum.covariance.get(pair[0], pair[1]) / (errors[0] * errors[1]);
    errors.map(|error| error * (1.0 - correlation * correlation).max(0.0).sqrt())
}

struct GridBuilder<'a> {
    likelihood: &'a dyn Likelihood,
    axes: &'a [Axis],
    tested: Vec<usize>,
    /// The threshold of the highest confidence level.
    outermost: f64,
    automatic_nodes: Option<usize>,
}

impl GridBuilder<'_> {
    /// For each axis without a range, the islands with a margin.
    fn spans(&self, optimum: &Optimum) -> Result<Vec<Option<Spans>>> {
        let margin = if self.axes.len() == 1 { 1.1 } else { 0.6 };
        let threshold = (self.outermost.sqrt() + margin).powi(2);
        let spans = |i| Spans::find(self.likelihood, optimum, i, threshold);
        let find =
            |(axis, &i): (&Axis, &usize)| axis.nodes().is_none().then(|| spans(i)).transpose();
        self.axes.iter().zip(&self.tested).map(find).collect()
    }

    fn grid(&self, optimum: &Optimum, spans: &[Option<Spans>]) -> Result<Grid> {
        let automatic = |position: usize, spans: &Spans| {
            let count = match self.tested[..] {
                [_] => 81,
                [x, y] => {
                    let needed = 2.5 * spans.longest() / thickness(optimum, [x, y])[position];
                    (needed as usize).clamp(45, 201)
                }
                _ => 11,
            };
            spans.nodes(self.likelihood, self.automatic_nodes.unwrap_or(count))
        };
        let nodes = |(position, axis): (usize, &Axis)| match &spans[position] {
            Some(spans) => automatic(position, spans),
            None => axis.nodes().unwrap_or_default(),
        };
        let names = self.axes.iter().map(|axis| axis.name().to_owned()).collect();
        Grid::new(names, self.axes.iter().enumerate().map(nodes).collect())
    }

    /// Widens each automatic range whose end the region reaches. False if there is none.
    fn widen(
        &self,
        spans: &mut [Option<Spans>],
        optimum: &Optimum,
        grid: &Grid,
        nodes: &[NodeFit],
    ) -> bool {
        let mut widened = false;
        for (axis, spans) in spans.iter_mut().enumerate() {
            let Some(spans) = spans else { continue };
            let ends = open_ends(grid, nodes, axis, self.outermost);
            for (side, is_open) in ends.into_iter().enumerate() {
                widened |= is_open && spans.widen(side, optimum);
            }
        }
        widened
    }
}
