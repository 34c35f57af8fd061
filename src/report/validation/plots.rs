//! The figures of a validation.

use indexmap::{IndexMap, IndexSet};

use super::tables::toy_p_value;
use crate::math::{centres, evenly_spaced};
use crate::report::figure::{Color, ColorScale, Figure, Mark, Marker, Panel, PlotAxis};
use crate::report::{columns_for, over_ratios};
use crate::validate::{Closure, GoodnessOfFitResult, MarginalCheck, PullMap, ValidationResult};

/// With more points than this, they are numbered in place of named.
const MOST_NAMED_POINTS: usize = 12;

impl GoodnessOfFitResult {
    /// The data over the best fit, with each observable's p-value.
    pub fn figure(&self) -> Figure {
        self.histograms.figure_with_notes(|histogram| {
            let place = (&histogram.channel, &histogram.observable);
            let test = self.tests.iter().find(|test| (&test.channel, &test.observable) == place);
            let toys = self.toys - self.failed;
            let text = test.map(|test| toy_p_value(test.p_value, test.p_value_error, toys));
            text.map_or(String::new(), |text| format!("p-value {text}"))
        })
    }
}

fn in_a_grid(panels: Vec<Panel>) -> Figure {
    let columns = columns_for(panels.len());
    let width = (960.0 / columns as f64).min(440.0);
    Figure::grid(columns, panels).panel_size(width, 0.6 * width).shared_legend()
}

fn simulated(edges: &[f64], values: &[f64]) -> Mark {
    Mark::points(&centres(edges), values).marker(Marker::Circle, 3.5).width(1.0)
}

pub(super) fn marginals(result: &ValidationResult) -> Figure {
    over_ratios(result.marginals.iter().map(marginal).collect()).shared_legend()
}

fn marginal(marginal: &MarginalCheck) -> [Panel; 2] {
    let MarginalCheck { edges, simulation, model, errors, .. } = marginal;
    let relative = |values: &[f64]| {
        values.iter().zip(model).map(|(value, model)| value / model).collect::<Vec<_>>()
    };
    let (ratios, relative_errors) = (relative(simulation), relative(errors));
    let bins = ratios.iter().zip(&relative_errors).filter(|&(_, &error)| error < 0.08);
    let reach = bins.map(|(ratio, error)| (ratio - 1.0).abs() + 2.0 * error).fold(0.02, f64::max);
    let is_noisy = relative_errors.iter().all(|&error| error >= 0.08);
    let reach = if is_noisy { 0.9 } else { (1.2 * reach).min(0.9) };
    let peak = model.iter().copied().fold(0.0, f64::max);
    let is_steep = 3 * model.iter().filter(|&&share| share < 0.02 * peak).count() > model.len();
    let (x, y) = (PlotAxis::new(&marginal.observable).spanning(edges), PlotAxis::new("Share"));
    let shares = Panel::new(x.clone(), if is_steep { y.log() } else { y.min(0.0) })
        .with(Mark::histogram(edges, model).label("model"))
        .with(simulated(edges, simulation).y_errors(errors).label("simulation"));
    let ratio = Panel::new(x, PlotAxis::new("Ratio").range(1.0 - reach, 1.0 + reach))
        .with(Mark::horizontal_line(1.0))
        .with(simulated(edges, &ratios).y_errors(&relative_errors));
    [shares, ratio]
}

/// A triangle of all pairs, or a plain grid where only some were compared.
pub(super) fn pull_maps(result: &ValidationResult) -> Figure {
    let (colors, side) = (ColorScale::diverging(-4.0, 4.0), result.marginals.len() - 1);
    let mut panels = result.maps.iter().map(|map| pull_map(map, colors));
    let figure = if result.maps.len() == side * (side + 1) / 2 {
        let cells = (0..side * side)
            .map(|cell| (cell % side <= cell / side).then(|| panels.next()).flatten());
        Figure::grid(side, cells).share_x().share_y()
    } else {
        Figure::grid(6, panels)
    };
    let size = (780.0 / side as f64).clamp(100.0, 340.0);
    figure.panel_size(size, size).color_bar(colors, "Pull")
}

fn pull_map(map: &PullMap, colors: ColorScale) -> Panel {
    let [x, y] = &map.edges;
    let outline = |&[column, row]: &[usize; 2]| {
        [[0, 0], [1, 0], [1, 1], [0, 1]].map(|[right, up]| [x[column + right], y[row + up]])
    };
    let stray = map.stray_bins.iter().filter(|&&[column, row]| map.pulls[column][row].is_none());
    let [across, up] = map.observables.each_ref().map(PlotAxis::new);
    let pull = |column: usize, row: usize| map.pulls[column][row].unwrap_or(f64::NAN);
    Panel::new(across.spanning(x), up.spanning(y))
        .with(Mark::heat_map(x, y, colors, pull))
        .with(Mark::rings(stray.map(outline)).color(Color::BLACK))
}

pub(super) fn transforms(result: &ValidationResult) -> Figure {
    let panels = result.conditionals.iter().map(|check| {
        let edges = evenly_spaced(0.0, 1.0, check.transform.len() + 1);
        let x = PlotAxis::new(format!("P({})", check.observable)).spanning(&edges);
        Panel::new(x, PlotAxis::new("Density"))
            .with(Mark::horizontal_line(1.0))
            .with(simulated(&edges, &check.transform).y_errors(&check.errors))
    });
    in_a_grid(panels.collect())
}

pub(super) fn latent_mixtures(result: &ValidationResult) -> Option<Figure> {
    let panels = result.conditionals.iter().filter_map(|check| {
        let latent = check.latent.as_ref()?;
        let x = centres(&latent.edges);
        let total = |bin: usize| latent.components.iter().map(|shares| shares[bin]).sum();
        let total: Vec<f64> = (0..x.len()).map(total).collect();
        let component = |shares: &Vec<f64>| {
            Mark::line(&x, shares).color(Color::ORANGE).width(0.9).label("components")
        };
        let axis = PlotAxis::new(format!("latent {}", check.observable)).spanning(&latent.edges);
        let panel = Panel::new(axis, PlotAxis::new("Share").min(0.0))
            .with_all(latent.components.iter().map(component))
            .with(Mark::line(&x, &total).label("model"));
        Some(panel.with(simulated(&latent.edges, &latent.simulation).label("simulation")))
    });
    Some(panels.collect::<Vec<_>>()).filter(|panels| !panels.is_empty()).map(in_a_grid)
}

pub(super) fn curves(result: &ValidationResult) -> Figure {
    let observables = result.marginals.iter().map(|marginal| &marginal.observable);
    let networks: IndexSet<_> =
        observables.chain(result.curves.iter().map(|curve| &curve.observable)).collect();
    let panels = networks.into_iter().map(|network| {
        let curves = result.curves.iter().filter(|curve| curve.observable == *network);
        let marks = curves.flat_map(|curve| {
            let epochs: Vec<f64> =
                (1..=curve.validation_loss.len()).map(|epoch| epoch as f64).collect();
            let best = curve.validation_loss.get(curve.best_epoch.wrapping_sub(1));
            let line = |losses: &[f64]| Mark::line(&epochs, losses).width(1.4);
            let kept = Mark::points(&[curve.best_epoch as f64], &[*best.unwrap_or(&f64::NAN)]);
            [
                line(&curve.training_loss).label("training"),
                line(&curve.validation_loss).color(Color::RED).label("held out"),
                kept.label("kept"),
            ]
        });
        Panel::new(PlotAxis::new("Epoch"), PlotAxis::new(format!("Loss of {network}")))
            .with_all(marks)
    });
    in_a_grid(panels.collect())
}

pub(super) fn closure(closure: &Closure) -> Figure {
    let mut series: IndexMap<&str, [Vec<f64>; 3]> = IndexMap::new();
    let varied: Vec<&str> = (closure.points[0].point.iter())
        .filter(|&(name, value)| closure.points.iter().any(|at| at.point.get(name) != Some(value)))
        .map(|(name, _)| name)
        .collect();
    for (index, point) in closure.points.iter().enumerate() {
        let place = if let [name] = varied[..] { point.point.get(name) } else { None };
        for bias in &point.biases {
            let columns = series.entry(&bias.name).or_default();
            let entry = [place.unwrap_or(index as f64), bias.bias, bias.error];
            columns.iter_mut().zip(entry).for_each(|(column, value)| column.push(value));
        }
    }
    let x = match varied[..] {
        [name] => PlotAxis::new(name),
        _ if closure.points.len() <= MOST_NAMED_POINTS => {
            PlotAxis::categories(closure.points.iter().map(|point| point.place()))
        }
        _ => PlotAxis::new("Point"),
    };
    let panels = series.iter().map(|(name, [places, biases, errors])| {
        Panel::new(x.clone(), PlotAxis::new(format!("Bias of {name}")))
            .with(Mark::horizontal_line(0.0))
            .with(Mark::points(places, biases).y_errors(errors).marker(Marker::Circle, 4.5))
    });
    let width = (250.0 + 25.0 * closure.points.len() as f64).min(950.0);
    Figure::grid(1, panels).share_x().panel_size(width, 170.0)
}
