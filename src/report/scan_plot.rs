//! Plots of scans: a curve for one parameter and a map for two.

use super::figure::{Color, ColorScale, Figure, Mark, Marker, Panel, PlotAxis};
use super::{best_fit_mark, intervals_text, outlined_regions, percent, shaded};
use crate::error::{Error, Result};
use crate::infer::{Interval, ScanResult};
use crate::math::centres;

const Q_LABEL: &str = "−2 Δ ln L";

impl ScanResult {
    /// The curve of q with its intervals for one axis, or a map of q with its contours for two.
    ///
    /// # Errors
    /// For a scan over more than two parameters.
    pub fn figure(&self) -> Result<Figure> {
        let figure =
            |panel: Panel| Figure::new(panel.warning(!self.valid, "INVALID: a fit failed"));
        match self.grid.axes.len() {
            1 => Ok(figure(self.curve()).shared_legend()),
            2 => {
                let (map, colors) = self.map();
                Ok(figure(map).color_bar(colors, Q_LABEL).shared_legend())
            }
            axes => Err(Error::input(format!(
                "a scan over {axes} parameters cannot be drawn; use one or two"
            ))),
        }
    }

    /// The highest q to show: all of it, unless that would squash the part that matters.
    fn ceiling(&self, threshold: f64) -> f64 {
        let finite = || self.q.iter().copied().filter(|q| q.is_finite());
        let lowest = finite().reduce(f64::min).unwrap_or(0.0);
        let highest = finite().fold(1.3 * threshold, f64::max);
        if lowest > threshold { highest } else { highest.min(4.0 * threshold) }
    }

    fn curve(&self) -> Panel {
        let nodes = &self.grid.axes[0];
        let outermost = self.regions.iter().map(|set| set.threshold).fold(1.0, f64::max);
        let x = PlotAxis::new(&self.grid.names[0]).spanning(nodes);
        let mut panel = Panel::new(x, PlotAxis::new(Q_LABEL).range(0.0, self.ceiling(outermost)));
        for (set, color) in shaded(&self.regions, |set| set.cl, Color::BLUE.lighter(0.25)) {
            panel =
                panel.with_all(interval_bands(set.cl, &set.intervals, [0.0, set.threshold], color));
        }
        panel = panel.with_all(self.regions.iter().map(|set| Mark::horizontal_line(set.threshold)));
        panel = panel.with(Mark::line(nodes, &self.q).color(Color::BLACK));
        let at = |&node: &usize| Some((*nodes.get(node)?, *self.q.get(node)?));
        let (x, y): (Vec<f64>, Vec<f64>) = self.failed_nodes.iter().filter_map(at).unzip();
        let failed = Mark::points(&x, &y).marker(Marker::Cross, 8.0).color(Color::RED);
        panel.with_all((!x.is_empty()).then(|| failed.label("failed fit")))
    }

    fn map(&self) -> (Panel, ColorScale) {
        let (grid, rows) = (&self.grid, self.grid.axes[1].len());
        let q = |node: usize| self.q.get(node).copied().filter(|q| q.is_finite());
        let everywhere = (0..grid.len()).map(|node| q(node).unwrap_or(f64::INFINITY));
        let regions = grid.wilks_regions(everywhere, &self.levels);
        let outermost = regions.iter().map(|region| region.threshold).fold(1.0, f64::max);
        let colors = ColorScale::sequential(0.0, self.ceiling(outermost));
        let edges = [0, 1].map(|i| cell_edges(&grid.axes[i]));
        let [x, y] = [0, 1].map(|i| PlotAxis::new(&grid.names[i]).spanning(&edges[i]));
        let cell = |column: usize, row: usize| q(column * rows + row).unwrap_or(f64::NAN);
        let panel = Panel::new(x, y)
            .with(Mark::heat_map(&edges[0], &edges[1], colors, cell))
            .with_all(outlined_regions(&regions, "", Color::ORANGE))
            .with(best_fit_mark(&self.fit.point(), &grid.names).color(Color::ORANGE));
        (panel, colors)
    }
}

/// The edges of cells around nodes, which end at the outermost nodes.
pub(crate) fn cell_edges(nodes: &[f64]) -> Vec<f64> {
    [&nodes[..1], &centres(nodes), &nodes[nodes.len() - 1..]].concat()
}

/// The intervals at one confidence level, as bands between two heights.
pub(crate) fn interval_bands(
    cl: f64,
    intervals: &[Interval],
    [low, high]: [f64; 2],
    color: Color,
) -> Vec<Mark> {
    let label = format!("{}: {}", percent(cl), intervals_text(intervals));
    let band = |ends: &Interval| Mark::band(&[ends.lower, ends.upper], &[low; 2], &[high; 2]);
    intervals.iter().map(|interval| band(interval).color(color).label(&label)).collect()
}
