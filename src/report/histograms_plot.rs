//! The data over the stacked components, each above its ratio.

use super::figure::{Color, Corner, Figure, Mark, Panel, PlotAxis};
use crate::likelihood::{Histogram, Histograms};
use crate::math::{centres, sorted};

impl Histograms {
    /// One panel per observable of each channel, and one for all counting channels.
    pub fn figure(&self) -> Figure {
        self.figure_with_notes(|_| String::new())
    }

    /// The same, with a note in each observable's panel.
    pub(super) fn figure_with_notes(&self, note: impl Fn(&Histogram) -> String) -> Figure {
        let (binned, counting): (Vec<&Histogram>, Vec<_>) =
            self.histograms.iter().partition(|histogram| histogram.observable.is_some());
        // A component keeps its colour from panel to panel.
        let mut names: Vec<&String> = Vec::new();
        for (name, _) in self.histograms.iter().flat_map(|histogram| &histogram.expected) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        let is_titled =
            self.histograms.iter().any(|histogram| histogram.channel != self.histograms[0].channel);
        let mut pairs = Vec::new();
        for histogram in binned {
            let axis = PlotAxis::new(histogram.observable.clone().unwrap_or_default());
            let [counts, ratio] = panels(histogram, axis, &names);
            let counts = counts.note(Corner::TopLeft, note(histogram));
            pairs.push([if is_titled { counts.title(&histogram.channel) } else { counts }, ratio]);
        }
        if !counting.is_empty() {
            let axis = PlotAxis::categories(counting.iter().map(|histogram| &histogram.channel));
            pairs.push(panels(&side_by_side(&counting, &names), axis, &names));
        }
        over_ratios(pairs)
    }
}

/// The number of columns that suits this many panels.
pub(crate) fn columns_for(panels: usize) -> usize {
    match panels {
        4 => 2,
        0..=9 => panels.clamp(1, 3),
        _ => 4,
    }
}

/// A grid in which each panel stands over its own smaller one.
pub(crate) fn over_ratios(pairs: Vec<[Panel; 2]>) -> Figure {
    let columns = columns_for(pairs.len());
    let mut cells = Vec::new();
    for row in pairs.chunks(columns) {
        let pairs = || (0..columns).map(|column| row.get(column).cloned());
        cells.extend(pairs().map(|pair| pair.map(|[upper, _]| upper)));
        cells.extend(pairs().map(|pair| pair.map(|[_, lower]| lower.share_x_with_above())));
    }
    Figure::grid(columns, cells).row_heights(&[3.0, 1.0])
}

fn side_by_side(counting: &[&Histogram], names: &[&String]) -> Histogram {
    let column = |value: &dyn Fn(&Histogram) -> f64| counting.iter().map(|&h| value(h)).collect();
    let count = |histogram: &Histogram, name: &String| {
        histogram.expected.iter().find(|(known, _)| known == name).map(|(_, counts)| counts[0])
    };
    let present = names.iter().filter(|name| counting.iter().any(|h| count(h, name).is_some()));
    let expected = present.map(|&name| (name.clone(), column(&|h| count(h, name).unwrap_or(0.0))));
    Histogram {
        edges: (0..=counting.len()).map(|index| index as f64 - 0.5).collect(),
        observed: column(&|histogram| histogram.observed[0]),
        errors: column(&|histogram| histogram.errors[0]),
        expected: expected.collect(),
        ..counting[0].clone()
    }
}

fn panels(histogram: &Histogram, axis: PlotAxis, names: &[&String]) -> [Panel; 2] {
    let Histogram { edges, observed, errors, expected, .. } = histogram;
    // The first component, usually the signal, goes on top.
    let layers = || expected.iter().rev().map(|(name, counts)| (name, counts));
    let color = |name: &String| {
        Color::series(names.iter().position(|known| *known == name).unwrap_or_default())
    };
    let stack = Mark::stack(edges, layers()).into_iter().zip(expected);
    let stack = stack.map(|(mark, (name, _))| mark.color(color(name)));
    let total = |bin: usize| expected.iter().map(|(_, counts)| counts[bin]).sum();
    let totals: Vec<f64> = (0..observed.len()).map(total).collect();
    let relative = |values: &[f64]| {
        values.iter().zip(&totals).map(|(value, total)| value / total).collect::<Vec<_>>()
    };
    let (x, axis) = (centres(edges), axis.spanning(edges));
    let sorted_errors = sorted(relative(errors));
    let reach = (5.0 * sorted_errors[sorted_errors.len() / 2]).clamp(0.1, 0.9);
    let counts = Panel::new(axis.clone(), PlotAxis::new("Events").min(0.0))
        .with_all(stack)
        .with(Mark::points(&x, observed).y_errors(errors).label("data"));
    let ratio = Panel::new(axis, PlotAxis::new("Data / fit").range(1.0 - reach, 1.0 + reach))
        .with(Mark::horizontal_line(1.0))
        .with(Mark::points(&x, &relative(observed)).y_errors(&relative(errors)));
    [counts, ratio]
}
