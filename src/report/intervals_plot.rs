//! The summary plot of many coefficients' intervals.

use super::figure::{Color, Figure, Mark, Marker, Panel, PlotAxis};
use super::rounding::percent;
use crate::infer::{CoefficientIntervals, Interval, IntervalsResult, ProfileIntervals};

/// The colour of each kind of interval, and its distance from the middle of its row.
const STYLES: [(Color, f64); 2] = [(Color::BLUE, -0.19), (Color::ORANGE, 0.19)];

/// Where the values of each row are drawn.
struct RowScales {
    /// The power of ten that brings each row to within a decade of the widest.
    powers: Vec<i32>,
    /// The end of the axis, where infinite intervals are cut.
    edge: f64,
}

impl RowScales {
    fn new(result: &IntervalsResult) -> Self {
        let reach = |row: usize| {
            let profiles = result.orders().flat_map(|(_, rows)| rows[row].kinds());
            let values = profiles.flat_map(|profile| {
                profile.intervals().flat_map(|ends| [ends.lower, ends.upper]).chain([profile.best])
            });
            values.filter(|value| value.is_finite()).map(f64::abs).fold(0.0, f64::max)
        };
        let reaches: Vec<f64> = (0..result.coefficients.len()).map(reach).collect();
        let widest =
            reaches.iter().copied().filter(|reach| *reach > 0.0).reduce(f64::max).unwrap_or(1.0);
        let power = |&reach: &f64| if reach > 0.0 { (widest / reach).log10() as i32 } else { 0 };
        Self { powers: reaches.iter().map(power).collect(), edge: 1.08 * widest }
    }

    fn label(&self, row: usize, name: &str) -> String {
        match self.powers[row] {
            0 => name.to_owned(),
            power @ 1..=4 => format!("{name} × {}", 10_i32.pow(power as u32)),
            power => format!("{name} × 1e{power}"),
        }
    }

    fn place(&self, row: usize, kind: usize, value: f64) -> [f64; 2] {
        let x = value * 10_f64.powi(self.powers[row]);
        [x.clamp(-self.edge, self.edge), row as f64 + STYLES[kind].1]
    }
}

impl IntervalsResult {
    /// The summary plot: a row for each coefficient, with thicker bars for lower levels.
    pub fn figure(&self) -> Figure {
        let scales = RowScales::new(self);
        let rows = self.coefficients.iter().enumerate();
        let names = PlotAxis::categories(rows.map(|(index, row)| scales.label(index, &row.name)));
        let panel = |(terms, rows): (&str, &[CoefficientIntervals])| {
            let panel =
                Panel::new(PlotAxis::new("value").range(-scales.edge, scales.edge), names.clone())
                    .with(Mark::vertical_line(0.0))
                    .with_all((0..2).flat_map(|kind| self.bars(rows, kind, &scales)))
                    .with_all(markers(rows, &scales))
                    .warning(!self.valid, "INVALID: a fit failed");
            if self.linear.is_empty() { panel } else { panel.title(format!("{terms} terms")) }
        };
        let panels: Vec<Panel> = self.orders().map(panel).collect();
        let width = if panels.len() == 1 { 520.0 } else { 400.0 };
        let height = (34.0 * self.coefficients.len() as f64).max(130.0);
        Figure::grid(panels.len(), panels).share_y().shared_legend().panel_size(width, height)
    }

    /// One mark for each level, the highest first.
    fn bars(&self, rows: &[CoefficientIntervals], kind: usize, scales: &RowScales) -> Vec<Mark> {
        let mut levels: Vec<(usize, f64)> = self.levels().into_iter().enumerate().collect();
        levels.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mark = |(rank, &(level, cl)): (usize, &(usize, f64))| {
            let weight = (rank + 1) as f64 / levels.len() as f64;
            let half = 0.035 + 0.1 * weight * weight;
            let bar = |row: usize, ends: &Interval| {
                let [[low, y], [high, _]] =
                    [ends.lower, ends.upper].map(|end| scales.place(row, kind, end));
                [[low, y - half], [high, y - half], [high, y + half], [low, y + half]]
            };
            let sets = rows.iter().map(|row| row.kinds()[kind].regions.get(level)).enumerate();
            let bars = sets.filter_map(|(row, set)| {
                Some(set?.intervals.iter().map(move |ends| bar(row, ends)))
            });
            Mark::rings(bars.flatten())
                .color(STYLES[kind].0.lighter(0.8 * (1.0 - weight)))
                .label(format!("{}, {}", self.titles()[kind], percent(cl)))
        };
        levels.iter().enumerate().map(mark).collect()
    }
}

/// The ends that are only bounds, and the best fits that mean something.
fn markers(rows: &[CoefficientIntervals], scales: &RowScales) -> Vec<Mark> {
    let points = |values: fn(&ProfileIntervals) -> Vec<f64>| {
        let mut places = Vec::new();
        for (row, kind) in (0..rows.len()).flat_map(|row| [(row, 0), (row, 1)]) {
            let values = values(rows[row].kinds()[kind]).into_iter();
            places.extend(values.map(|value| scales.place(row, kind, value)));
        }
        let (x, y): (Vec<f64>, Vec<f64>) = places.iter().map(|&[x, y]| (x, y)).unzip();
        (!x.is_empty()).then(|| Mark::points(&x, &y))
    };
    let bounds = points(|profile| {
        let ends = profile
            .intervals()
            .flat_map(|it| [(it.lower, it.lower_is_bound), (it.upper, it.upper_is_bound)]);
        ends.filter_map(|(end, is_bound)| is_bound.then_some(end)).collect()
    });
    let best = points(|profile| {
        (profile.valid && !profile.is_unconstrained()).then_some(profile.best).into_iter().collect()
    });
    let bounds =
        bounds.map(|mark| mark.marker(Marker::Cross, 7.0).color(Color::GRAY).label("bound"));
    bounds
        .into_iter()
        .chain(best.map(|mark| mark.marker(Marker::Circle, 5.5).label("best fit")))
        .collect()
}
