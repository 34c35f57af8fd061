//! Plots of Feldman-Cousins regions beside Wilks' ones.

use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::{flagged, region};
use crate::error::{Error, Result};
use crate::infer::{Extent, NeymanRegion, NeymanResult, Region};
use crate::report::contour_plot::{filled_regions, outlined_regions, shade};
use crate::report::figure::{Color, Figure, Mark, Marker, Panel, PlotAxis};
use crate::report::rounding::percent;
use crate::report::scan_text::intervals_text;

/// The share of χ² above `q`.
pub(super) fn wilks_p_value(q: f64, parameters: usize) -> f64 {
    ChiSquared::new(parameters as f64).map_or(f64::NAN, |law| law.sf(q))
}

impl NeymanResult {
    /// The p-values and intervals of one parameter, or the regions of two. Both show the band
    /// that the finite toys leave, and what Wilks' theorem gives.
    ///
    /// # Errors
    /// For more than two parameters.
    pub fn figure(&self) -> Result<Figure> {
        let panel = match self.axes.len() {
            1 => self.curve(),
            2 => self.plane(),
            axes => {
                return Err(Error::input(format!(
                    "a region in {axes} parameters cannot be drawn; use one or two"
                )));
            }
        };
        Ok(Figure::new(flagged(panel, self.valid)).shared_legend())
    }

    fn curve(&self) -> Panel {
        let nodes = &self.axes[0];
        let mut regions: Vec<&NeymanRegion> = self.regions.iter().collect();
        regions.sort_by(|a, b| a.cl.total_cmp(&b.cl));
        let floor = 0.1 * regions.last().map_or(0.05, |region| 1.0 - region.cl);
        let x = PlotAxis::new(&self.over[0]).spanning(nodes);
        let mut panel = Panel::new(x, PlotAxis::new("p-value").log().range(floor, 1.2));
        for (rank, region) in regions.iter().enumerate().rev() {
            let label =
                format!("{}: {}", percent(region.cl), intervals_text(region.extent.intervals()));
            let color = shade(Color::BLUE.lighter(0.25), rank, regions.len());
            panel = panel.with_all(region.extent.intervals().iter().map(|interval| {
                Mark::band(&[interval.lower, interval.upper], &[floor; 2], &[1.0 - region.cl; 2])
                    .color(color)
                    .label(&label)
            }));
        }
        let edge = |side: usize, sign: f64| -> Vec<f64> {
            let pairs = self.p_value_bounds.iter().zip(&self.p_value_error);
            pairs
                .map(|(bounds, error)| (bounds[side] + sign * error).clamp(0.1 * floor, 1.0))
                .collect()
        };
        let wilks: Vec<f64> = self.q.iter().map(|&q| wilks_p_value(q, 1)).collect();
        panel
            .with_all(regions.iter().map(|region| Mark::horizontal_line(1.0 - region.cl)))
            .with(
                Mark::band(nodes, &edge(0, -1.0), &edge(1, 1.0))
                    .color(Color::GRAY)
                    .opacity(0.4)
                    .label("error of the toys"),
            )
            .with(Mark::line(nodes, &wilks).color(Color::RED).dashed().label("Wilks"))
            .with(Mark::line(nodes, &self.p_value).color(Color::BLACK).label("toys"))
    }

    fn plane(&self) -> Panel {
        let regions = |part: fn(&NeymanRegion) -> &Extent| -> Vec<Region> {
            self.regions.iter().filter_map(|level| region(level.cl, part(level))).collect()
        };
        let [x, y] = [0, 1].map(|i| PlotAxis::new(&self.over[i]).spanning(&self.axes[i]));
        let band = |level: &NeymanRegion| {
            let rings = level.outer.rings().iter().chain(level.inner.rings());
            Mark::rings(rings).color(Color::BLACK).opacity(0.25).label("error of the toys")
        };
        let [best_x, best_y] =
            [0, 1].map(|i| [self.best_fit.get(&self.over[i]).unwrap_or(f64::NAN)]);
        Panel::new(x, y)
            .with_all(filled_regions(&regions(|level| &level.extent), "toys", Color::BLUE))
            .with_all(self.regions.iter().map(band))
            .with_all(outlined_regions(&regions(|level| &level.wilks), "Wilks", Color::RED))
            .with(Mark::points(&best_x, &best_y).marker(Marker::Cross, 9.0).label("best fit"))
    }
}
