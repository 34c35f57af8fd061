//! The plot of CLs against the parameter of interest.

use super::flagged;
use super::text::short;
use crate::infer::LimitResult;
use crate::report::figure::{Color, Figure, Mark, Panel, PlotAxis};
use crate::report::percent;

impl LimitResult {
    /// The observed CLs over the expected one and its bands.
    pub fn figure(&self) -> Figure {
        let (values, size) = (&self.values, 1.0 - self.cl);
        let floor = 0.05 * size;
        let raised = |cls: f64| cls.max(0.1 * floor);
        let expected = |band: usize| -> Vec<f64> {
            self.expected_cls.iter().map(|cls| raised(cls[band])).collect()
        };
        let observed: Vec<f64> = self.cls.iter().copied().map(raised).collect();
        let points = Mark::points(values, &observed).y_errors(&self.cls_error);
        let limit = format!("observed: {} < {}", self.poi, short(self.observed));
        let band = |low, high| Mark::band(values, &expected(low), &expected(high));
        let median = Mark::line(values, &expected(2)).color(Color::BLACK).dashed();
        let level = Mark::horizontal_line(size).color(Color::RED).solid();
        let panel =
            Panel::new(PlotAxis::new(&self.poi), PlotAxis::new("CLs").log().range(floor, 1.3))
                .with(band(0, 4).color(Color::YELLOW).label("expected ±2σ"))
                .with(band(1, 3).color(Color::GREEN).label("expected ±1σ"))
                .with(median.label(format!("expected: {}", short(self.expected[2]))))
                .with(Mark::line(values, &observed).color(Color::BLACK).label(limit))
                .with_all(self.toys.map(|_| points))
                .with(level.caption(format!("{} CL", percent(self.cl))));
        Figure::new(flagged(panel, self.valid)).shared_legend()
    }
}
