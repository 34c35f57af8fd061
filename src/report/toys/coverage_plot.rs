//! Plots of coverage studies.

use super::{flagged, methods};
use crate::infer::{CoverageLevel, CoveragePoint, CoverageResult, PULL_EDGES, wilks_p_value};
use crate::math::{evenly_spaced, normal};
use crate::report::figure::{Color, ColorScale, Figure, Mark, Panel, PlotAxis};
use crate::report::{cell_edges, percent};

const MOST_PULLS: usize = 6;

fn coverage_marks(
    x: &[f64],
    levels: &[&CoverageLevel],
    offset: impl Fn(&CoverageLevel) -> f64,
) -> Mark {
    let y: Vec<f64> = levels.iter().map(|level| 100.0 * (level.coverage - offset(level))).collect();
    let errors: Vec<f64> = levels.iter().map(|level| 100.0 * level.error).collect();
    Mark::points(x, &y).y_errors(&errors)
}

impl CoverageResult {
    /// For one point, the coverage, q against its χ² curve, and the pulls. For a grid, the
    /// coverage at each level along it.
    pub fn figure(&self) -> Figure {
        let levels = 0..self.overall.wilks.len();
        match (&self.points[..], &self.axes[..]) {
            ([point], _) => {
                let levels = flagged(self.levels_panel(), self.valid);
                Figure::grid(3, [levels, self.q_panel(point), self.pull_panel(point)])
            }
            (_, [_, _]) => self.maps(),
            _ => Figure::grid(1, levels.map(|level| flagged(self.along_grid(level), self.valid)))
                .share_x()
                .shared_legend(),
        }
    }

    fn levels_panel(&self) -> Panel {
        let names = self.overall.wilks.iter().map(|level| percent(level.cl));
        let panel = Panel::new(PlotAxis::categories(names), PlotAxis::new("Coverage − level [%]"))
            .with(Mark::horizontal_line(0.0));
        let marks =
            methods(&self.overall).into_iter().enumerate().map(|(index, (name, levels))| {
                let shift = 0.15 * (index as f64 - 1.0);
                let x: Vec<f64> = (0..levels.len()).map(|level| level as f64 + shift).collect();
                let marks = coverage_marks(&x, &Vec::from_iter(levels), |level| level.cl);
                marks.color(Color::series(index)).label(name)
            });
        panel.with_all(marks)
    }

    fn q_panel(&self, point: &CoveragePoint) -> Panel {
        let [q, share] =
            [0, 1].map(|i| point.q_survival.iter().map(|pair| pair[i]).collect::<Vec<_>>());
        let wilks: Vec<f64> = q.iter().map(|&q| wilks_p_value(q, self.tested.len())).collect();
        let y = PlotAxis::new("Share of datasets above").log().range(5e-4, 1.2);
        let label = format!("χ²({})", self.tested.len());
        Panel::new(PlotAxis::new("q at the true point"), y)
            .with(Mark::line(&q, &wilks).color(Color::RED).dashed().label(label))
            .with(Mark::line(&q, &share).color(Color::BLACK).label("toys"))
    }

    fn pull_panel(&self, point: &CoveragePoint) -> Panel {
        let (low, high, count) = PULL_EDGES;
        let (edges, x) = (evenly_spaced(low, high, count), evenly_spaced(low, high, 101));
        let bell: Vec<f64> = x.iter().map(|&x| normal::ln_pdf(x).exp()).collect();
        let mut pulls: Vec<_> =
            point.summary.bias.iter().map(|(name, _)| name).zip(&point.pulls).collect();
        pulls.sort_by_key(|(name, _)| !self.tested.iter().any(|tested| tested == name));
        let histograms = pulls.into_iter().take(MOST_PULLS).enumerate();
        Panel::new(PlotAxis::new("Pull"), PlotAxis::new("Density").min(0.0))
            .with(Mark::line(&x, &bell).color(Color::GRAY).dashed().label("normal"))
            .with_all(histograms.map(|(index, (name, density))| {
                Mark::histogram(&edges, density).color(Color::series(index)).label(name)
            }))
    }

    /// One method's coverage at one level, at every point.
    fn series(&self, method: usize, level: usize) -> Vec<&CoverageLevel> {
        let points = self.points.iter();
        points.filter_map(|point| methods(&point.summary).get(method)?.1.get(level)).collect()
    }

    fn along_grid(&self, level: usize) -> Panel {
        let (name, nodes) = match &self.axes[..] {
            [nodes] => (format!("True {}", self.over[0]), nodes.clone()),
            _ => ("Point".to_owned(), (0..self.points.len()).map(|index| index as f64).collect()),
        };
        let cl = self.overall.wilks[level].cl;
        let step = 0.12 * (nodes[nodes.len() - 1] - nodes[0]) / nodes.len() as f64;
        let panel = Panel::new(PlotAxis::new(name), PlotAxis::new("Coverage [%]"))
            .with(Mark::horizontal_line(100.0 * cl).caption(percent(cl)));
        panel.with_all(methods(&self.overall).into_iter().enumerate().map(|(method, (name, _))| {
            let x: Vec<f64> =
                nodes.iter().map(|node| node + step * (method as f64 - 0.5)).collect();
            let marks = coverage_marks(&x, &self.series(method, level), |_| 0.0);
            marks.color(Color::series(method)).label(name)
        }))
    }

    /// In errors. An error near full coverage is too small to judge by, so the level's own is the least.
    fn shortfall(&self, found: &CoverageLevel) -> f64 {
        let least = (found.cl * (1.0 - found.cl) / self.toys as f64).sqrt();
        (found.cl - found.coverage) / found.error.max(least)
    }

    /// A map for each level and method, of how many errors the coverage is off.
    fn maps(&self) -> Figure {
        let (methods, colors) = (methods(&self.overall), ColorScale::diverging(-5.0, 5.0));
        let (edges, rows) = ([0, 1].map(|i| cell_edges(&self.axes[i])), self.axes[1].len());
        let mut panels = Vec::new();
        for (level, nominal) in self.overall.wilks.iter().enumerate() {
            for (method, (name, _)) in methods.iter().enumerate() {
                let series = self.series(method, level);
                let shortfall = |column: usize, row: usize| {
                    series.get(column * rows + row).map_or(f64::NAN, |found| self.shortfall(found))
                };
                let panel = Panel::new(PlotAxis::new(&self.over[0]), PlotAxis::new(&self.over[1]))
                    .with(Mark::heat_map(&edges[0], &edges[1], colors, shortfall))
                    .title(format!("{name}, {}", percent(nominal.cl)));
                panels.push(flagged(panel, self.valid));
            }
        }
        let figure = Figure::grid(methods.len(), panels).share_x().share_y();
        figure.color_bar(colors, "Undercoverage [errors]")
    }
}
