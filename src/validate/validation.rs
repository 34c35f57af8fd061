//! A model against held-out simulation.

use serde::Serialize;

use super::closure::Closure;
use super::conditionals::{self, ConditionalCheck};
use super::layout::{Layout, extent, project};
use super::marginals::{ALL_PAIRS, MarginalCheck, NEIGHBOURS, PullFrequencies, PullMap, Samples};
use super::verdict::{self, Check};
use crate::density::{Model, SimulatedEvents, TrainingCurve};
use crate::error::{Result, require};
use crate::math::effective_events;
use crate::runtime;

const LEAST_EFFECTIVE: f64 = 100.0;

/// Compares a model with simulated events that it was not trained on.
///
/// ```
/// # fn validate(model: &densfit::Model, events: densfit::Table) -> densfit::Result<()> {
/// use densfit::{SimulatedEvents, Validation, ValidationReport};
///
/// let result = Validation::new().run(model, &SimulatedEvents::new(events).weight("w"))?;
/// println!("{result}");
/// ValidationReport::new(&result).save("report.html")
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Validation {
    tolerance: f64,
    dataset_size: f64,
    seed: u64,
}

/// The result of a [`Validation`].
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ValidationResult {
    /// The verdict: whether every check passed.
    pub passed: bool,
    /// The checks behind the verdict.
    pub checks: Vec<Check>,
    /// The checksum of the model.
    pub checksum: String,
    /// The simulated events in range.
    pub events: usize,
    /// `(Σw)² / Σw²` of those.
    pub effective_events: f64,
    /// The dataset size at which closure was judged.
    pub dataset_size: f64,
    /// The frequencies of the maps' pulls or, with one observable, of its histogram's.
    pub pulls: PullFrequencies,
    /// The bias of fitted parameters.
    pub closure: Closure,
    /// One per observable.
    pub marginals: Vec<MarginalCheck>,
    /// One per pair of observables.
    pub maps: Vec<PullMap>,
    /// One per observable.
    pub conditionals: Vec<ConditionalCheck>,
    /// The model's training curves.
    pub curves: Vec<TrainingCurve>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
}

/// The result of an [`Interpolation`](crate::Interpolation).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct InterpolationResult {
    /// The parameter's name.
    pub parameter: String,
    /// The smallest and the largest value that was left out. They are equal on a grid.
    pub left_out: [f64; 2],
    /// The retrained model against the events that were left out. Its closure holds the bias.
    #[serde(flatten)]
    pub validation: ValidationResult,
}

impl Default for Validation {
    fn default() -> Self {
        Self { tolerance: 0.05, dataset_size: 100.0, seed: 0 }
    }
}

impl Validation {
    /// A validation that tolerates 5 % in histograms, and a bias of 0.3σ at 100 events.
    pub fn new() -> Self {
        Self::default()
    }

    /// The relative deviation that histograms of one observable may have. Pairs may have twice that.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// The number of events that the model has to fit with a bias below 0.3σ.
    pub fn dataset_size(self, events: f64) -> Self {
        Self { dataset_size: events, ..self }
    }

    /// Seeds the events that the model draws.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let Self { tolerance, dataset_size, .. } = self;
        require!(
            (0.0..=1.0).contains(tolerance),
            "the tolerance is {tolerance}; it is a share from 0 to 1, such as 0.05"
        );
        require!(
            (1.0..=1e15).contains(dataset_size),
            "the dataset size is {dataset_size}; it must be from 1 to 1e15"
        );
        Ok(())
    }

    /// Runs every check. A model that fails is a result that has not `passed`.
    pub fn run(&self, model: &Model, simulation: &SimulatedEvents) -> Result<ValidationResult> {
        self.check()?;
        let selected = simulation.select(model)?;
        let events = selected.weights.len();
        let effective = effective_events(selected.weights.iter().copied());
        require!(
            effective >= LEAST_EFFECTIVE,
            "validation needs at least {LEAST_EFFECTIVE} effective events in range, and the \
             simulation has {effective:.1}"
        );
        let latents = project(model, &selected.observables);
        let theta = |row: usize, parameter: usize| selected.parameters[parameter][row];
        let layout = Layout::new(model, &latents, &selected.weights, 0..events, theta);
        let samples = Samples::draw(&layout, &selected.observables, effective, self.seed)?;
        let maps = samples.maps()?;
        let mut result = ValidationResult {
            passed: false,
            checks: Vec::new(),
            checksum: model.checksum().to_owned(),
            events,
            effective_events: effective,
            dataset_size: self.dataset_size,
            pulls: samples.frequencies(&maps),
            closure: Closure::measure(&layout)?,
            marginals: runtime::map(latents.len(), |observable| samples.marginal(observable)),
            maps,
            conditionals: conditionals::check(&layout, self.seed)?,
            curves: model.record().curves.clone(),
            warnings: selected.warnings.clone(),
        };
        result.checks = verdict::checks(&result, &model.parameters(), self.tolerance);
        require!(
            !result.checks.is_empty(),
            "no histogram has two bins with enough events to compare; simulate more events"
        );
        result.passed = result.checks.iter().all(|check| check.passed);
        result.warnings.extend(remarks(&layout, &result));
        Ok(result)
    }
}

fn remarks(layout: &Layout<'_>, result: &ValidationResult) -> Vec<String> {
    let (model, mut warnings) = (layout.model, Vec::new());
    let names = model.parameters();
    for end in 0..2 {
        let corner: Vec<f64> =
            (0..names.len()).map(|index| extent(&layout.groups, index)[end]).collect();
        let mut found = model.extrapolations(&corner);
        found.retain(|warning| !warnings.contains(warning));
        warnings.extend(found);
    }
    for (name, total) in names.iter().zip(&result.closure.totals) {
        if !total.measured.is_measured() {
            warnings.push(format!(
                "the closure of `{name}` cannot be measured: the model does not depend on it, or \
                 the events are too few"
            ));
        }
    }
    if result.events as u64 == model.record().events {
        warnings.push(
            "the simulation has as many events as the model was trained on; if they are the same \
             events, the model looks better than it is"
                .to_owned(),
        );
    }
    if model.variables().len() > ALL_PAIRS {
        warnings.push(format!(
            "with more than {ALL_PAIRS} observables, each is paired only with the {NEIGHBOURS} \
             before it"
        ));
    }
    let unconfirmed = (result.checks.iter()).filter(|check| check.upper_limit > check.tolerance);
    let count = unconfirmed.count();
    if count > 0 && result.passed {
        warnings.push(format!(
            "{count} of {} checks pass without showing that the model is within the tolerance; \
             more simulated events would decide",
            result.checks.len()
        ));
    }
    warnings
}
