//! The importance-weighted scan of histogram ratios.

use serde::Serialize;

use super::histogram::{RatioHistogram, Ratios};
use super::overlap::Overlap;
use crate::density::model::simulation::{SelectedSimulation, levels};
use crate::density::{BoundEvents, Density, FEATURE_BUDGET, Model, SimulatedEvents};
use crate::error::{Result, position, require};
use crate::infer::{Axis, Grid, Warnings};
use crate::likelihood::Parameter;
use crate::math::{Binning, Point, evenly_spaced};
use crate::runtime::{in_batches, limits};

/// An axis without a range takes the simulated values if they are this few, or else even steps.
const MOST_LEVELS: usize = 15;
const DEFAULT_NODES: usize = 5;
const MOST_BINS: usize = 1000;

/// Shows how each observable's histogram changes with the parameters.
///
/// Events are drawn once, at the reference, and reweighted to each point. Most of their noise
/// then cancels in the ratio.
///
/// ```
/// # fn scan(model: &densfit::Model) -> densfit::Result<()> {
/// use densfit::{Axis, RatioScan};
///
/// let scan = RatioScan::new([("c_x", 0.0), ("c_y", 0.0)], [Axis::new("c_x").range(-0.5, 0.5, 5)]);
/// scan.run(model)?.figure()?.save("ratios.svg")
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct RatioScan {
    reference: Point,
    axes: Vec<Axis>,
    observables: Vec<String>,
    simulation: Option<SimulatedEvents>,
    events: usize,
    bins: usize,
    seed: u64,
}

/// The result of a [`RatioScan`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RatioScanResult {
    /// The point whose histograms are the denominators.
    pub reference: Point,
    /// The scanned parameters.
    pub over: Vec<String>,
    /// The number of events drawn.
    pub events: usize,
    /// One per node. The last axis changes fastest.
    pub points: Vec<RatioPoint>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) grid: Grid,
}

/// One node of a [`RatioScanResult`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RatioPoint {
    /// The values of all parameters.
    pub point: Point,
    /// `(Σw)² / Σw²` of the weights.
    pub effective_events: f64,
    /// Their mean, which is 1 if the reference's events reach everywhere that this point's do.
    pub mean_ratio: f64,
    /// False if the weights are so uneven, or their mean so far from 1, that the ratios and their
    /// errors cannot be trusted.
    pub covered: bool,
    /// One per observable.
    pub histograms: Vec<RatioHistogram>,
}

impl RatioScan {
    /// A scan of 100,000 events in 20 bins. Parameters without an axis stay at the reference.
    pub fn new(reference: impl Into<Point>, axes: impl IntoIterator<Item = Axis>) -> Self {
        Self {
            reference: reference.into(),
            axes: axes.into_iter().collect(),
            observables: Vec::new(),
            simulation: None,
            events: 100_000,
            bins: 20,
            seed: 0,
        }
    }

    /// Adds the simulated ratios and the double ratios, at the nodes that were simulated.
    pub fn simulation(self, simulation: SimulatedEvents) -> Self {
        Self { simulation: Some(simulation), ..self }
    }

    /// Keeps to this observable, and to any others that are named in the same way.
    pub fn observable(mut self, name: impl Into<String>) -> Self {
        self.observables.push(name.into());
        self
    }

    /// The number of events to draw.
    pub fn events(self, events: usize) -> Self {
        Self { events, ..self }
    }

    /// The number of bins of a continuous observable.
    pub fn bins(self, bins: usize) -> Self {
        Self { bins, ..self }
    }

    /// Seeds the events.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Runs the scan.
    pub fn run(&self, model: &Model) -> Result<RatioScanResult> {
        let Self { events, bins, .. } = *self;
        require!(events >= 100, "a ratio scan needs at least 100 events, not {events}");
        require!(
            (1..=MOST_BINS).contains(&bins),
            "a ratio scan needs 1 to {MOST_BINS} bins, not {bins}"
        );
        limits::require_in_memory(events, model.variables().len())?;
        let reference =
            model.theta(&self.reference).map_err(|error| error.within("the reference"))?;
        let simulated = self.simulation.as_ref().map(|events| events.select(model)).transpose()?;
        let (scanned, grid) = self.grid(model, simulated.as_ref())?;
        limits::require_in_memory(grid.len(), 8 * bins * model.variables().len())?;
        let sample = ReferenceSample::draw(self, model, &reference, simulated.as_ref())?;
        let points = in_batches("ratios", grid.len(), |node| {
            let mut theta = reference.clone();
            (scanned.iter().zip(grid.values(node)))
                .for_each(|(&index, value)| theta[index] = value);
            sample.reweight(&theta)
        })?;
        let mut warnings =
            Warnings::new(simulated.iter().flat_map(|events| events.warnings.clone()));
        for point in points.iter().map(|node| &node.point).chain([&self.reference]) {
            warnings.extend(model.warnings(point, None)?);
        }
        warnings.extend(remarks(&points, events, simulated.is_some()));
        let (reference, over) = (model.point(&reference), grid.names.clone());
        Ok(RatioScanResult { reference, over, events, points, warnings: warnings.into_vec(), grid })
    }

    /// The scanned parameters, and their nodes.
    fn grid(
        &self,
        model: &Model,
        simulated: Option<&SelectedSimulation>,
    ) -> Result<(Vec<usize>, Grid)> {
        let parameters: Vec<Parameter> =
            model.parameters().into_iter().map(Parameter::new).collect();
        let scanned = Axis::locate(&self.axes, &parameters)?;
        let nodes = |(axis, &index): (&Axis, &usize)| {
            let [low, high] = model.trained_parameters()[index].span;
            (axis.nodes())
                .or_else(|| levels(simulated?.parameters[index].iter().copied(), MOST_LEVELS))
                .unwrap_or_else(|| evenly_spaced(low, high, DEFAULT_NODES))
        };
        let names = self.axes.iter().map(|axis| axis.name().to_owned()).collect();
        let grid = Grid::new(names, self.axes.iter().zip(&scanned).map(nodes).collect())?;
        Ok((scanned, grid))
    }

    /// The places in the model of the wanted observables.
    fn wanted(&self, model: &Model) -> Result<Vec<usize>> {
        let names = model.observables();
        if self.observables.is_empty() {
            return Ok((0..names.len()).collect());
        }
        self.observables.iter().map(|name| position("observable", name, &names)).collect()
    }
}

/// The model's and the simulation's events at the reference.
struct ReferenceSample<'a> {
    model: &'a Model,
    columns: Vec<Vec<f64>>,
    events: Box<dyn BoundEvents>,
    log_densities: Vec<f64>,
    /// The wanted observables, with their bins.
    binnings: Vec<(usize, Binning)>,
    /// The simulation, with its rows at the reference.
    simulated: Option<(&'a SelectedSimulation, Vec<usize>)>,
}

impl<'a> ReferenceSample<'a> {
    fn draw(
        scan: &RatioScan,
        model: &'a Model,
        theta: &[f64],
        simulated: Option<&'a SelectedSimulation>,
    ) -> Result<Self> {
        let wanted = scan.wanted(model)?;
        let simulated = simulated.map(|events| (events, events.rows_at(model, theta)));
        require!(
            simulated.as_ref().is_none_or(|(_, rows)| !rows.is_empty()),
            "the simulation has no events at the reference {}; choose one of its points",
            scan.reference
        );
        let columns = model.sample_columns(theta, 0..scan.events, scan.seed)?;
        let events = model.bind(scan.events, FEATURE_BUDGET, &|row, event| {
            (0..event.len()).for_each(|index| event[index] = columns[index][row]);
        });
        let binning = |index: usize| {
            let domain = &model.variables()[index].domain;
            (index, domain.binning(columns[index].clone(), scan.bins))
        };
        let binnings = wanted.into_iter().map(binning).collect();
        let log_densities = events.log_densities(theta);
        Ok(Self { model, columns, events, log_densities, binnings, simulated })
    }

    fn reweight(&self, theta: &[f64]) -> Result<RatioPoint> {
        let logs = self.events.log_densities(theta).into_iter().zip(&self.log_densities);
        let weights: Vec<f64> = logs.map(|(log, reference)| (log - reference).exp()).collect();
        if !weights.iter().all(|weight| weight.is_finite()) {
            return Err(self.model.overflow(theta));
        }
        let rows = (self.simulated.as_ref()).map(|(events, _)| events.rows_at(self.model, theta));
        let histogram = |(index, binning): &(usize, Binning)| {
            let model = Ratios::of_reweighting(binning, &self.columns[*index], &weights);
            let simulation =
                self.simulated_ratio(*index, binning, rows.as_deref().unwrap_or_default());
            RatioHistogram {
                observable: self.model.observables()[*index].to_owned(),
                edges: binning.edges.clone(),
                double_ratio: simulation.as_ref().map(|simulated| model.over(simulated)),
                model,
                simulation,
            }
        };
        let overlap = Overlap::of(&weights, |_| 1.0);
        Ok(RatioPoint {
            point: self.model.point(theta),
            effective_events: overlap.effective_events,
            mean_ratio: overlap.mean,
            covered: overlap.is_covered,
            histograms: self.binnings.iter().map(histogram).collect(),
        })
    }

    fn simulated_ratio(&self, index: usize, binning: &Binning, rows: &[usize]) -> Option<Ratios> {
        let (simulated, at_reference) = self.simulated.as_ref().filter(|_| !rows.is_empty())?;
        let entry = |&row: &usize| (simulated.observables[index][row], simulated.weights[row]);
        let [here, there] =
            [rows, at_reference].map(|rows| Ratios::of_shares(binning, rows.iter().map(entry)));
        Some(if rows == at_reference { here.over_itself() } else { here.over(&there) })
    }
}

fn remarks(points: &[RatioPoint], events: usize, has_simulation: bool) -> Vec<String> {
    let mut warnings = Vec::new();
    let uncovered = || points.iter().filter(|point| !point.covered);
    let worst = uncovered().min_by(|a, b| a.effective_events.total_cmp(&b.effective_events));
    if let Some(worst) = worst {
        warnings.push(format!(
            "the reference does not cover {} of {} points, whose ratios and errors cannot be \
             trusted; at {}, {events} events count as {:.0} and their mean weight is {:.3}. Choose \
             a nearer reference",
            uncovered().count(),
            points.len(),
            worst.point,
            worst.effective_events,
            worst.mean_ratio
        ));
    }
    let missing = points.iter().filter(|point| point.histograms[0].simulation.is_none()).count();
    if has_simulation && missing > 0 {
        warnings.push(format!(
            "the simulation has no events at {missing} of {} points; an axis without a range takes \
             the simulated values",
            points.len()
        ));
    }
    warnings
}
