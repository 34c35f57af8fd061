//! The likelihood of an analysis: its channels and its constraints together.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::analysis::Role;
use super::channel_nll::{Evaluation, ProcessState};
use super::factor::Slot;
use super::observed::Observed;
use super::structure::Structure;
use super::{Analysis, Channel, Likelihood, Parameter, analysis_file};
use crate::density::Model;
use crate::density::observable::selection::kept_rows;
use crate::error::{Error, Result, require};
use crate::math::point::Point;
use crate::math::statistics::distinct;
use crate::table::Table;

/// Per channel, per process.
type ChannelStates = Vec<Vec<ProcessState>>;

/// The [`Likelihood`] of an [`Analysis`]. Threads may share it.
pub struct AnalysisLikelihood {
    pub(super) structure: Arc<Structure>,
    pub(super) observed: Vec<Observed>,
    /// Each constraint's measured values.
    pub(super) measured: Vec<Vec<f64>>,
    pub(super) data_warnings: Vec<String>,
    /// The point of an Asimov dataset. Its weights are expected counts, which call for no
    /// correction of errors.
    pub(crate) asimov: Option<Point>,
    /// Each channel's number of events, for toys of a shape without a yield.
    pub(super) sizes: Vec<Option<f64>>,
    workspaces: Mutex<Vec<ChannelStates>>,
}

impl Analysis {
    /// Checks the analysis, and binds its events to its models.
    pub fn build(&self) -> Result<AnalysisLikelihood> {
        match self.linear {
            true => AnalysisLikelihood::new(&self.without_second_order()?),
            false => AnalysisLikelihood::new(self),
        }
    }
}

impl AnalysisLikelihood {
    fn new(analysis: &Analysis) -> Result<Self> {
        let (structure, measured) = Structure::new(analysis)?;
        let (mut observed, mut sizes, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for (index, channel) in analysis.channels.iter().enumerate() {
            let in_channel = |error| structure.in_channel(index, error);
            let data =
                Observed::new(&structure, index, channel, &mut warnings).map_err(in_channel)?;
            sizes.push(toy_size(channel, &data, &mut warnings).map_err(in_channel)?);
            observed.push(data);
        }
        let mut likelihood = Self::with_data(structure.into(), observed, measured, sizes);
        likelihood.data_warnings.extend(warnings);
        Ok(likelihood)
    }

    pub(super) fn with_data(
        structure: Arc<Structure>,
        observed: Vec<Observed>,
        measured: Vec<Vec<f64>>,
        sizes: Vec<Option<f64>>,
    ) -> Self {
        let (data_warnings, workspaces) = (structure.warnings.clone(), Mutex::default());
        Self { structure, observed, measured, data_warnings, asimov: None, sizes, workspaces }
    }

    /// -ln L at a point. Parameters that it does not name are at their starting values.
    pub fn nll(&self, point: &Point) -> Result<f64> {
        let values = self.values(point)?;
        self.nll_and_gradient(&values, &mut values.clone())
    }

    /// The channels' names.
    pub fn channels(&self) -> Vec<&str> {
        (0..self.observed.len()).map(|channel| self.structure.channel_name(channel)).collect()
    }

    /// A channel's events, dropped ones included. `None` for a counting channel, and without data.
    pub fn events(&self, channel: &str) -> Option<&Table> {
        match &self.observed[self.channels().iter().position(|name| *name == channel)?] {
            Observed::Events(events) => Some(&events.table),
            _ => None,
        }
    }

    /// The names of the channels that have [`AnalysisLikelihood::events`].
    pub(crate) fn channels_with_events(&self) -> Vec<&str> {
        self.channels().into_iter().filter(|name| self.events(name).is_some()).collect()
    }

    /// The model that reads simulated events for toys, if it has formulas or a cut.
    pub(crate) fn simulation_reader(&self) -> Option<&Model> {
        self.structure.reader(self.simulated_channel().ok()?)
    }

    /// Writes `analysis.toml`, the models and the data into a new folder, where any command can read them.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        require!(
            self.asimov.is_none(),
            "an Asimov dataset cannot be saved; make it again from its point"
        );
        let mut analysis = self.structure.description.clone();
        for (channel, observed) in analysis.channels.iter_mut().zip(&self.observed) {
            match observed {
                Observed::Missing => {}
                Observed::Count(count) => channel.count = Some(*count),
                Observed::Events(events) => channel.events = Some(events.table.clone()),
            }
        }
        let constraints = analysis.constraints.into_iter().zip(&self.measured);
        analysis.constraints = constraints
            .map(|(constraint, measured)| constraint.with_measurement(measured))
            .collect();
        analysis_file::write(&analysis, folder.as_ref())
    }

    /// One value per parameter: the point's, or else the starting one.
    pub(crate) fn values(&self, point: &Point) -> Result<Vec<f64>> {
        let names: Vec<&str> = self.parameters().iter().map(Parameter::name).collect();
        let given = point.align(&names)?.into_iter().zip(self.parameters());
        given
            .map(|(value, parameter)| parameter.clone().start(value.unwrap_or(parameter.initial())))
            .map(|parameter| parameter.check().map(|()| parameter.initial()))
            .collect()
    }

    pub(super) fn require_length(&self, values: &[f64]) -> Result<()> {
        let (given, count) = (values.len(), self.parameters().len());
        require!(given == count, "{given} values were given for {count} parameters");
        Ok(())
    }

    fn evaluate(
        &self,
        point: &[f64],
        gradient: &mut [f64],
        workspace: &mut ChannelStates,
    ) -> Result<f64> {
        gradient.fill(0.0);
        workspace.resize_with(self.observed.len(), Vec::new);
        let constraints = self.structure.constraints.iter().zip(&self.measured);
        let mut nll: f64 =
            constraints.map(|(term, measured)| term.evaluate(measured, point, gradient)).sum();
        let channels = self.structure.channels.iter().zip(workspace);
        for (channel, (processes, states)) in channels.enumerate() {
            nll += match (&self.observed[channel], Evaluation::new(processes, states, point)) {
                (Observed::Missing, _) => {
                    let error = Error::input(
                        "there are no observed data; give them, or ask for an Asimov dataset \
                         (--asimov)",
                    );
                    return Err(self.structure.in_channel(channel, error));
                }
                (_, None) => f64::INFINITY,
                (Observed::Count(count), Some(evaluation)) => {
                    evaluation.count_nll(*count, gradient)
                }
                (Observed::Events(events), Some(mut evaluation)) => {
                    evaluation.events_nll(events, gradient)
                }
            };
        }
        if nll.is_finite() && gradient.iter().all(|slope| slope.is_finite()) {
            return Ok(nll);
        }
        gradient.fill(0.0);
        Ok(f64::INFINITY)
    }
}

/// The number of events in a toy of a shape without a yield.
fn toy_size(channel: &Channel, data: &Observed, warnings: &mut Vec<String>) -> Result<Option<f64>> {
    require!(channel.size != Some(0), "`size` must be at least 1");
    let seen = if let Observed::Events(events) = data { Some(events.count) } else { None };
    if let Some((size, seen)) = channel.size.zip(seen).filter(|(size, seen)| size != seen) {
        warnings.push(format!(
            "all {seen} observed events are used, but toys have {size}, so their p-values and \
             thresholds do not hold for these data"
        ));
    }
    Ok(channel.size.or(seen).map(|size| size as f64))
}

impl Likelihood for AnalysisLikelihood {
    fn parameters(&self) -> &[Parameter] {
        &self.structure.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.require_length(point)?;
        self.require_length(gradient)?;
        for (parameter, value) in self.parameters().iter().zip(point) {
            require!(!value.is_nan(), "parameter `{}` is {value}", parameter.name());
        }
        let workspaces = || self.workspaces.lock().unwrap_or_else(PoisonError::into_inner);
        let mut workspace = workspaces().pop().unwrap_or_default();
        let nll = self.evaluate(point, gradient, &mut workspace);
        workspaces().push(workspace);
        nll
    }

    fn kinks(&self, parameter: usize) -> Vec<f64> {
        let mut kinks = Vec::new();
        for factor in self.structure.factors() {
            let inputs = (0..factor.slots.len())
                .filter(|&input| factor.slots[input] == Slot::Parameter(parameter));
            kinks.extend(inputs.flat_map(|input| factor.density.kinks(input)));
        }
        distinct(kinks)
    }

    fn constraint(&self, parameter: usize) -> Option<(f64, f64)> {
        self.structure.constraints.iter().zip(&self.measured).find_map(|(term, measured)| {
            Some(term.nominal(measured, term.indices.iter().position(|&index| index == parameter)?))
        })
    }

    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        Ok(Box::new(self.toy(point, seed, |source, stream| source.toy(stream))?))
    }

    fn draw_toy_from(
        &self,
        point: &[f64],
        seed: u64,
        simulate: &mut dyn FnMut(usize) -> Result<Table>,
    ) -> Result<Box<dyn Likelihood>> {
        self.simulated_channel()?;
        let toy = self.toy(point, seed, |source, stream| source.simulated_toy(stream, simulate))?;
        Ok(Box::new(toy))
    }

    fn rows_in_range(&self, events: &Table) -> Result<Vec<usize>> {
        let channel = self.simulated_channel()?;
        let reader = self.structure.reader(channel);
        let reader = reader.filter(|model| !model.extraction().is_applied_to(events));
        let passed = reader.map(|model| model.extract_events(events, &[])).transpose()?;
        let (rows, events) =
            (passed.as_ref().and_then(Table::input_rows), passed.as_ref().unwrap_or(events));
        let outside = self.structure.select(channel, events)?.outside();
        Ok(kept_rows(events.rows(), &outside).map(|row| rows.map_or(row, |all| all[row])).collect())
    }

    fn asimov(&self, point: &[f64]) -> Result<Box<dyn Likelihood>> {
        Ok(Box::new(self.expected(point)?))
    }

    fn gradient_variance(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        self.require_length(point)?;
        Ok(self.is_weighted().then(|| self.score_products(point, 2)))
    }

    fn is_coefficient(&self, parameter: usize) -> bool {
        let name = self.parameters().get(parameter).map(Parameter::name);
        let quadratic = self.structure.description.shapes().filter(|shape| shape.is_quadratic());
        quadratic
            .flat_map(|shape| shape.roles())
            .filter_map(Role::name)
            .any(|used| Some(used) == name)
    }

    fn information(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        self.require_length(point)?;
        Ok(Some(self.score_products(point, 1)))
    }

    fn warnings(&self, point: &[f64]) -> Vec<String> {
        if self.require_length(point).is_err() {
            return self.data_warnings.clone();
        }
        [self.data_warnings.clone(), self.yield_warnings(point), self.density_warnings(point)]
            .concat()
    }

    fn fingerprint(&self) -> Vec<(String, String)> {
        self.digests()
    }
}
