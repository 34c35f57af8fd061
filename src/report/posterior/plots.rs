//! Corner and trace plots.

use crate::error::{Result, position, require};
use crate::infer::{CredibleRegions, PosteriorResult};
use crate::math::{Binning, evenly_spaced, sorted};
use crate::report::figure::{Color, Figure, Mark, Marker, Panel, PlotAxis};
use crate::report::{filled_regions, percent, shaded};

const MOST_PARAMETERS: usize = 12;
const BINS: usize = 60;

/// A longer chain is thinned to about this many draws in a trace.
const TRACED_DRAWS: usize = 1000;

impl PosteriorResult {
    /// A corner plot of these parameters, or of the first twelve if none is named: histograms with
    /// the highest-density intervals, and the credible regions of each pair.
    pub fn corner_figure(&self, parameters: &[&str]) -> Result<Figure> {
        let names = self.shown(parameters)?;
        let mut cells = Vec::new();
        for (row, y) in names.iter().enumerate() {
            for x in &names[..row] {
                cells.push(Some(self.pair_panel(x, y)?));
            }
            cells.push(Some(self.marginal_panel(y)?));
            cells.extend(names[row + 1..].iter().map(|_| None));
        }
        let figure = Figure::grid(names.len(), cells).share_x().share_y();
        Ok(self.flagged(figure.shared_legend()))
    }

    /// Each chain's draws in order, beside their histogram, for these parameters or the first twelve.
    pub fn trace_figure(&self, parameters: &[&str]) -> Result<Figure> {
        let mut cells = Vec::new();
        for name in self.shown(parameters)? {
            cells.extend(self.trace_panels(name)?);
        }
        let figure = Figure::grid(2, cells).panel_size(420.0, 150.0);
        Ok(self.flagged(figure.shared_legend()))
    }

    fn shown<'a>(&'a self, parameters: &[&'a str]) -> Result<Vec<&'a str>> {
        require_few(parameters.len())?;
        let first = self.names().take(MOST_PARAMETERS);
        Ok(if parameters.is_empty() { first.collect() } else { parameters.to_vec() })
    }

    /// Refuses, before the chains run, names that a plot or a region would refuse.
    pub(crate) fn check_plotted(names: &[String], free: &[String]) -> Result<()> {
        for (index, name) in names.iter().enumerate() {
            position("free parameter", name, free)?;
            require!(!names[..index].contains(name), "`{name}` is named twice");
        }
        require_few(names.len())
    }

    fn flagged(&self, figure: Figure) -> Figure {
        if self.valid { figure } else { figure.title("INVALID: the chains have not converged") }
    }

    /// An axis with margins, except where the draws are piled against a bound.
    fn axis(&self, name: &str) -> Result<PlotAxis> {
        let (low, high) = span(self.values(name)?);
        let margin = 0.05 * (high - low);
        let (mut low, mut high) = (low - margin, high + margin);
        let sets = &self.parameter(name)?.highest_density;
        for ends in sets.iter().flat_map(|set| &set.intervals) {
            low = if ends.lower_is_bound { ends.lower } else { low };
            high = if ends.upper_is_bound { ends.upper } else { high };
        }
        Ok(PlotAxis::new(name).range(low, high))
    }

    fn marginal_panel(&self, name: &str) -> Result<Panel> {
        let values = self.values(name)?;
        let edges = edges(values);
        let heights = shares(values, &edges);
        let (sets, mut marks) = (&self.parameter(name)?.highest_density, Vec::new());
        for (set, color) in shaded(sets, |set| set.cl, Color::BLUE) {
            for interval in &set.intervals {
                let cut = |edge: &f64| edge.max(interval.lower).min(interval.upper);
                let cut: Vec<f64> = edges.iter().map(cut).collect();
                let inside =
                    |(bin, &height): (&[f64], &f64)| if bin[0] < bin[1] { height } else { 0.0 };
                let heights: Vec<f64> = cut.windows(2).zip(&heights).map(inside).collect();
                let mark = Mark::filled_histogram(&cut, &heights);
                marks.push(mark.color(color).label(credible(set.cl)));
            }
        }
        let outline = Mark::histogram(&edges, &heights).color(Color::BLACK);
        let panel = Panel::new(self.axis(name)?, PlotAxis::hidden().min(0.0));
        Ok(panel.with_all(marks).with(outline.width(1.2)))
    }

    fn pair_panel(&self, x: &str, y: &str) -> Result<Panel> {
        let (across, up) = (self.values(x)?, self.values(y)?);
        require!(x != y, "`{x}` is named twice for the plot");
        // Chains that never moved have no regions, and the plot should still show why.
        let regions = self.regions(x, y).map(|found| found.regions);
        let panel = Panel::new(self.axis(x)?, self.axis(y)?)
            .with_all(filled_regions(&regions.unwrap_or_default(), credible));
        Ok(panel.with_all(self.divergence_mark(|row| (across[row], up[row]))))
    }

    fn trace_panels(&self, name: &str) -> Result<[Panel; 2]> {
        let values = self.values(name)?;
        let edges = edges(values);
        let stride = self.draws.div_ceil(TRACED_DRAWS);
        let steps: Vec<f64> = (0..self.draws).step_by(stride).map(|draw| draw as f64).collect();
        let mut trace = Panel::new(PlotAxis::new("draw"), PlotAxis::new(name));
        let mut histograms = Panel::new(self.axis(name)?, PlotAxis::hidden().min(0.0));
        for (index, chain) in values.chunks(self.draws).enumerate() {
            let kept: Vec<f64> = chain.iter().copied().step_by(stride).collect();
            // Lines between modes would hide the draws.
            let path = match self.modes.len() {
                1 => Mark::line(&steps, &kept).width(0.5),
                _ => Mark::points(&steps, &kept).marker(Marker::Circle, 1.8),
            };
            trace = trace.with(path.color(Color::series(index)));
            let outline = Mark::histogram(&edges, &shares(chain, &edges)).width(1.2);
            let outline = outline.color(Color::series(index));
            let label = format!("chain {index}");
            histograms =
                histograms.with(if self.chains <= 10 { outline.label(label) } else { outline });
        }
        let divergences = self.divergence_mark(|row| ((row % self.draws) as f64, values[row]));
        Ok([trace.with_all(divergences), histograms])
    }

    fn divergence_mark(&self, place: impl Fn(usize) -> (f64, f64)) -> Option<Mark> {
        let (x, y): (Vec<f64>, Vec<f64>) = self.divergent_rows().into_iter().map(place).unzip();
        let mark = Mark::points(&x, &y).marker(Marker::Cross, 6.0);
        (!x.is_empty()).then(|| mark.label("divergence"))
    }
}

impl CredibleRegions {
    /// The regions, filled.
    pub fn figure(&self) -> Figure {
        let [x, y] = self.over.each_ref().map(PlotAxis::new);
        Figure::new(Panel::new(x, y).with_all(filled_regions(&self.regions, credible)))
    }
}

fn require_few(parameters: usize) -> Result<()> {
    require!(
        parameters <= MOST_PARAMETERS,
        "a plot shows at most {MOST_PARAMETERS} parameters, not {parameters}"
    );
    Ok(())
}

fn credible(level: f64) -> String {
    format!("{} credible", percent(level))
}

/// The span of the draws, without the far end of a long tail.
fn span(values: &[f64]) -> (f64, f64) {
    let ordered = sorted(values);
    let (last, cut) = (ordered.len() - 1, ordered.len() / 200);
    let (low, high) = (ordered[cut], ordered[last - cut]);
    let margin = 0.25 * (high - low);
    (ordered[0].max(low - margin), ordered[last].min(high + margin))
}

fn edges(values: &[f64]) -> Vec<f64> {
    let (low, high) = span(values);
    evenly_spaced(low, high, BINS + 1)
}

/// The share of the draws in each bin.
fn shares(values: &[f64], edges: &[f64]) -> Vec<f64> {
    let inside = values.iter().filter(|value| (edges[0]..=edges[BINS]).contains(value));
    Binning { edges: edges.to_vec() }.fill(inside.map(|&value| (value, 1.0 / values.len() as f64)))
}
