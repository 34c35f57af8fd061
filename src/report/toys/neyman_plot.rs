//! Plots of Feldman-Cousins regions beside Wilks' ones.

use super::{flagged, region};
use crate::error::{Result, require};
use crate::infer::{Extent, NeymanRegion, NeymanResult, Region, wilks_p_value};
use crate::report::figure::{Color, Figure, Mark, Panel, PlotAxis};
use crate::report::{
    best_fit_mark, filled_regions, interval_bands, level_label, outlined_regions, shaded,
};

impl NeymanResult {
    /// The p-values and intervals of one parameter, or the regions of two. Both show the band
    /// that the finite toys leave, and what Wilks' theorem gives.
    ///
    /// # Errors
    /// For more than two parameters.
    pub fn figure(&self) -> Result<Figure> {
        let axes = self.axes.len();
        require!(
            (1..=2).contains(&axes),
            "a region in {axes} parameters cannot be drawn; use one or two"
        );
        let panel = if axes == 1 { self.curve() } else { self.plane() };
        Ok(Figure::new(flagged(panel, self.valid)).shared_legend())
    }

    fn curve(&self) -> Panel {
        let nodes = &self.axes[0];
        let regions = &self.regions;
        let floor =
            0.1 * regions.iter().map(|region| 1.0 - region.cl).reduce(f64::min).unwrap_or(0.05);
        let x = PlotAxis::new(&self.over[0]).spanning(nodes);
        let mut panel = Panel::new(x, PlotAxis::new("p-value").log().range(floor, 1.2));
        for (region, color) in shaded(regions, |region| region.cl, Color::BLUE.lighter(0.25)) {
            let (cl, intervals) = (region.cl, region.extent.intervals());
            panel = panel.with_all(interval_bands(cl, intervals, [floor, 1.0 - cl], color));
        }
        let edge = |side: usize, sign: f64| -> Vec<f64> {
            let pairs = self.p_value_bounds.iter().zip(&self.p_value_error);
            let edge = pairs.map(|(bounds, error)| bounds[side] + sign * error);
            edge.map(|p_value| p_value.clamp(0.1 * floor, 1.0)).collect()
        };
        let wilks: Vec<f64> = self.q.iter().map(|&q| wilks_p_value(q, 1)).collect();
        let errors = Mark::band(nodes, &edge(0, -1.0), &edge(1, 1.0)).color(Color::GRAY);
        panel
            .with_all(regions.iter().map(|region| Mark::horizontal_line(1.0 - region.cl)))
            .with(errors.opacity(0.4).label("error of the toys"))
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

        Panel::new(x, y)
            .with_all(filled_regions(&regions(|level| &level.extent), |cl| level_label("toys", cl)))
            .with_all(self.regions.iter().map(band))
            .with_all(outlined_regions(&regions(|level| &level.wilks), "Wilks", Color::RED))
            .with(best_fit_mark(&self.best_fit, &self.over))
    }
}
