//! The grid of ratio panels, and the ROC curve.

use crate::error::{Result, require};
use crate::infer::{RatioHistogram, RatioScanResult, Ratios, Roc};
use crate::math::centres;
use crate::report::figure::{Color, Corner, Figure, Mark, Marker, Panel, PlotAxis};
use crate::report::with_error;

const MOST_PANELS: usize = 600;
const MOST_COLUMNS: usize = 15;

#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Ratios,
    DoubleRatios,
}

impl RatioScanResult {
    /// One panel per node and observable. With two axes, the first runs across and the second up.
    pub fn figure(&self) -> Result<Figure> {
        self.panels(0..self.points[0].histograms.len(), Shown::Ratios)
    }

    /// The same for the model's ratios over the simulation's.
    pub fn double_ratio_figure(&self) -> Result<Figure> {
        require!(self.has_simulation(), "double ratios need a simulation with events at the nodes");
        self.panels(0..self.points[0].histograms.len(), Shown::DoubleRatios)
    }

    /// Each observable's ratios, and its double ratios where there are any.
    pub(in crate::report) fn figures_by_observable(&self) -> Result<Vec<Figure>> {
        let kinds =
            [Shown::Ratios].into_iter().chain(self.has_simulation().then_some(Shown::DoubleRatios));
        (0..self.points[0].histograms.len())
            .flat_map(|index| kinds.clone().map(move |shown| self.panels(index..index + 1, shown)))
            .collect()
    }

    fn has_simulation(&self) -> bool {
        self.points.iter().any(|point| point.histograms[0].simulation.is_some())
    }

    fn panels(&self, observables: std::ops::Range<usize>, shown: Shown) -> Result<Figure> {
        let (axes, count) = (&self.grid.axes, self.points.len() * observables.len());
        require!(axes.len() <= 2, "ratios are drawn over one or two parameters");
        require!(
            count <= MOST_PANELS && axes[0].len() <= MOST_COLUMNS,
            "{count} panels in {} columns are too many to draw; keep to {MOST_PANELS} in \
             {MOST_COLUMNS}, with fewer nodes or one observable (--observable)",
            axes[0].len()
        );
        let (columns, rows) = (axes[0].len(), self.points.len() / axes[0].len());
        let mut cells = Vec::new();
        for observable in observables {
            let range = self.range(observable, shown);
            for row in (0..rows).rev() {
                cells.extend((0..columns).map(|column| {
                    let panel = self.panel(column * rows + row, observable, shown, range);
                    if row + 1 < rows { panel.share_x_with_above() } else { panel }
                }));
            }
        }
        let what = if shown == Shown::Ratios { "Ratio" } else { "Double ratio" };
        let width = (1000.0 / columns as f64).clamp(125.0, 280.0);
        let figure = Figure::grid(columns, cells).panel_size(width, (0.7 * width).max(100.0));
        Ok(figure.share_y().shared_legend().title(format!("{what} to {}", self.reference)))
    }

    /// One range for all of an observable's panels, which noisy bins do not stretch.
    fn range(&self, observable: usize, shown: Shown) -> [f64; 2] {
        let any_covered =
            self.points.iter().any(|point| point.covered && point.point != self.reference);
        let points = self.points.iter().filter(|point| point.covered || !any_covered);
        let ratios = points.flat_map(|point| series(&point.histograms[observable], shown));
        let bins = ratios.flatten().flat_map(|ratios| ratios.values.iter().zip(&ratios.errors));
        let precise = bins.filter(|&(value, error)| *error < 0.2 * value.max(1.0));
        let [low, high] = precise.fold([0.98_f64, 1.02_f64], |[low, high], (value, _)| {
            [low.min(*value), high.max(*value)]
        });
        [low - 0.08 * (high - low), high + 0.45 * (high - low)]
    }

    fn panel(&self, node: usize, observable: usize, shown: Shown, [low, high]: [f64; 2]) -> Panel {
        let point = &self.points[node];
        let histogram @ RatioHistogram { edges, .. } = &point.histograms[observable];
        let x = PlotAxis::new(&histogram.observable).spanning(edges);
        let y = PlotAxis::new(if shown == Shown::Ratios { "Ratio" } else { "Double ratio" });
        let [line, markers] = series(histogram, shown);
        let color = if point.covered { Color::BLACK } else { Color::ORANGE };
        let label = match (point.covered, shown) {
            (true, Shown::Ratios) => "model",
            (true, Shown::DoubleRatios) => "model over simulation",
            (false, _) => "not covered by the reference",
        };
        let line = line.map(|Ratios { values, errors }| {
            let [lower, upper] = [-1.0, 1.0].map(|side| {
                (values.iter().zip(errors).map(|(value, error)| value + side * error))
                    .collect::<Vec<_>>()
            });
            [
                Mark::step_band(edges, &lower, &upper).color(color).opacity(0.25),
                Mark::histogram(edges, values).color(color).width(1.2).label(label),
            ]
        });
        let markers = markers.map(|Ratios { values, errors }| {
            let points = Mark::points(&centres(edges), values).y_errors(errors);
            points.color(Color::RED).marker(Marker::Circle, 3.0).width(0.8).label("simulation")
        });
        let values = self.over.iter().zip(self.grid.values(node));
        let place: Vec<String> =
            values.map(|(name, value)| format!("{name} = {}", value as f32)).collect();
        Panel::new(x, y.range(low, high))
            .with(Mark::horizontal_line(1.0))
            .with_all(markers)
            .with_all(line.into_iter().flatten())
            .note(Corner::TopLeft, place.join("\n"))
    }
}

/// What is drawn as a line, and what as markers.
fn series(histogram: &RatioHistogram, shown: Shown) -> [Option<&Ratios>; 2] {
    match shown {
        Shown::Ratios => [Some(&histogram.model), histogram.simulation.as_ref()],
        Shown::DoubleRatios => [histogram.double_ratio.as_ref(), None],
    }
}

impl Roc {
    /// The curve, beside that of a guess.
    pub fn figure(&self) -> Figure {
        let [x, y] = ["denominator", "numerator"]
            .map(|side| PlotAxis::new(format!("Share of the {side} that passes")).range(0.0, 1.0));
        let curve = Mark::line(&self.false_positive_rate, &self.true_positive_rate);
        let panel = Panel::new(x, y)
            .with(Mark::line(&[0.0, 1.0], &[0.0, 1.0]).color(Color::GRAY).width(1.1).dashed())
            .with(curve)
            .note(Corner::BottomRight, format!("area {}", with_error(self.auc, self.auc_error)));
        Figure::new(panel).panel_size(400.0, 400.0)
    }
}
