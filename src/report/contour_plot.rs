//! Plots of confidence regions.

use super::figure::{Color, Corner, Figure, Mark, Marker, Panel, PlotAxis};
use super::percent;
use crate::infer::{ContourResult, Region};
use crate::math::Point;

/// Several contours of the same two parameters in one panel, with marked points.
///
/// ```
/// # use densfit::{ContourPlot, ContourResult};
/// # fn compare(learned: &ContourResult, exact: &ContourResult) -> densfit::Result<()> {
/// let plot = ContourPlot::new()
///     .contour("learned", learned)
///     .contour("exact", exact)
///     .point("true value", [("c_x", 0.8), ("c_y", 0.8)]);
/// plot.figure().save("one.svg")?;
/// ContourPlot::grid(2, &[plot.clone().title("left"), plot.title("right")]).save("two.svg")
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct ContourPlot {
    title: String,
    contours: Vec<(String, ContourResult)>,
    points: Vec<(String, Point)>,
}

impl ContourPlot {
    /// An empty plot.
    pub fn new() -> Self {
        Self::default()
    }

    /// Writes a line above the panel.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Adds a contour. The first is filled and names the axes; later ones are drawn as lines.
    pub fn contour(mut self, label: impl Into<String>, contour: &ContourResult) -> Self {
        self.contours.push((label.into(), contour.clone()));
        self
    }

    /// Marks a point, such as the true one. It is drawn if it names both parameters.
    pub fn point(mut self, label: impl Into<String>, point: impl Into<Point>) -> Self {
        self.points.push((label.into(), point.into()));
        self
    }

    /// The plot as a figure of its own.
    pub fn figure(&self) -> Figure {
        Figure::new(self.panel())
    }

    /// Several plots, row by row, under one legend.
    pub fn grid(columns: usize, plots: &[Self]) -> Figure {
        Figure::grid(columns, plots.iter().map(Self::panel)).shared_legend()
    }

    fn panel(&self) -> Panel {
        let names = self.contours.first().map(|(_, first)| first.over.clone()).unwrap_or_default();
        let mut panel = Panel::new(self.axis(&names[0]), self.axis(&names[1])).title(&self.title);
        let mut best_fits = Vec::new();
        for (index, (label, contour)) in self.contours.iter().enumerate() {
            let Some(regions) = regions_along(contour, &names) else {
                panel =
                    panel.note(Corner::BottomLeft, format!("{label}: other parameters, not drawn"));
                continue;
            };
            let color =
                [Color::BLACK, Color::RED].get(index).copied().unwrap_or(Color::series(index + 1));
            let marks = match index {
                0 => filled_regions(&regions, |cl| level_label(label, cl)),
                _ => outlined_regions(&regions, label, color),
            };
            let best_fit = best_fit_mark(&contour.fit.point(), &names);
            best_fits.push(best_fit.color(color).label(prefixed(label, "best fit")));
            let invalid = prefixed(label, "INVALID: a fit failed");
            panel = panel.with_all(marks).warning(!contour.valid, &invalid);
        }
        let points = self.points.iter().enumerate().filter_map(|(index, (label, point))| {
            let marker = [Marker::Star, Marker::Square, Marker::OpenCircle][index % 3];
            let mark = Mark::points(&[point.get(&names[0])?], &[point.get(&names[1])?]);
            Some(mark.marker(marker, 12.0).color(Color::ORANGE).label(label))
        });
        panel.with_all(points).with_all(best_fits)
    }

    /// An axis that holds every mark, and ends where a lone contour is cut.
    fn axis(&self, name: &str) -> PlotAxis {
        let mut axis = PlotAxis::new(name);
        if let ([(_, only)], []) = (&self.contours[..], &self.points[..]) {
            let coordinate = usize::from(only.over[1] == name);
            let [low, high] = only.ranges[coordinate];
            let rings = only.regions.iter().flat_map(|region| &region.rings);
            let values: Vec<f64> = rings.flatten().map(|point| point[coordinate]).collect();
            if values.is_empty() || values.contains(&low) {
                axis = axis.min(low);
            }
            if values.is_empty() || values.contains(&high) {
                axis = axis.max(high);
            }
        }
        axis
    }
}

impl ContourResult {
    /// The regions, filled, with the best fit.
    pub fn figure(&self) -> Figure {
        ContourPlot::new().contour("", self).figure()
    }
}

/// The regions with `names` as x and y, unless they are of other parameters.
fn regions_along(contour: &ContourResult, names: &[String; 2]) -> Option<Vec<Region>> {
    let mut regions = contour.regions.clone();
    if contour.over.iter().rev().eq(names) {
        let rings = regions.iter_mut().flat_map(|region| &mut region.rings);
        rings.flatten().for_each(|point| point.reverse());
    } else if contour.over != *names {
        return None;
    }
    Some(regions)
}

pub(crate) fn best_fit_mark(best: &Point, names: &[String]) -> Mark {
    let [x, y] = [0, 1].map(|i| [best.get(&names[i]).unwrap_or(f64::NAN)]);
    Mark::points(&x, &y).marker(Marker::Cross, 9.0).label("best fit")
}

/// Regions in shades of blue, labelled by their level. Where one is cut, its edge has no line.
pub(crate) fn filled_regions(regions: &[Region], label: impl Fn(f64) -> String) -> Vec<Mark> {
    let marks = shaded(regions, |region| region.cl, Color::BLUE).flat_map(|(region, color)| {
        let fill = Mark::rings(&region.rings).color(color).label(label(region.cl));
        [fill, Mark::paths(free_edges(region)).width(1.6)]
    });
    marks.collect()
}

/// Nested sets from the outermost, which is the palest, each with its shade of `color`.
pub(crate) fn shaded<T>(
    sets: &[T],
    level: fn(&T) -> f64,
    color: Color,
) -> impl Iterator<Item = (&T, Color)> {
    let last = (sets.len().max(2) - 1) as f64;
    outermost_first(sets, level)
        .map(move |(rank, set)| (set, color.lighter(0.35 + 0.4 * rank as f64 / last)))
}

/// Regions as lines: solid, dashed and dotted from the inside out.
pub(crate) fn outlined_regions(regions: &[Region], label: &str, color: Color) -> Vec<Mark> {
    let outline = |(rank, region): (usize, &Region)| {
        let style = [Mark::solid, Mark::dashed, Mark::dotted][rank % 3];
        style(Mark::paths(free_edges(region))).color(color).label(level_label(label, region.cl))
    };
    outermost_first(regions, |region| region.cl).map(outline).collect()
}

/// Each set with its rank, counted from the inside.
fn outermost_first<T>(sets: &[T], level: fn(&T) -> f64) -> impl Iterator<Item = (usize, &T)> {
    let mut ordered: Vec<&T> = sets.iter().collect();
    ordered.sort_by(|a, b| level(a).total_cmp(&level(b)));
    ordered.into_iter().enumerate().rev()
}

/// The parts of the rings that do not follow a bound.
fn free_edges(region: &Region) -> Vec<&[[f64; 2]]> {
    let mut paths = Vec::new();
    for (ring, on_boundary) in region.rings.iter().zip(&region.on_boundary) {
        let mut first = 0;
        for run in on_boundary.chunk_by(|a, b| a == b) {
            paths.extend(ring.get(first..=first + run.len()).filter(|_| !run[0]));
            first += run.len();
        }
    }
    paths
}

pub(crate) fn level_label(label: &str, cl: f64) -> String {
    prefixed(label, &format!("{} CL", percent(cl)))
}

fn prefixed(label: &str, text: &str) -> String {
    if label.is_empty() { text.to_owned() } else { format!("{label}, {text}") }
}
