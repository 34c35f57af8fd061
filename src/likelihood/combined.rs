//! The likelihood of an analysis: its channels and its constraints together.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use nalgebra::{DMatrix, DVector};

use super::channel_nll::{Evaluation, ProcessState};
use super::datasets::Source;
use super::density::Slot;
use super::observed::Observed;
use super::structure::Structure;
use super::{Analysis, Likelihood, Parameter, analysis_file};
use crate::density::selection::kept_rows;
use crate::error::{Error, Result, require};
use crate::point::Point;
use crate::random::{self, Stream};
use crate::table::Table;

/// Per channel, per process.
type Workspace = Vec<Vec<ProcessState>>;

/// The [`Likelihood`] of an [`Analysis`]. Threads may share it.
pub struct AnalysisLikelihood {
    pub(super) structure: Arc<Structure>,
    pub(super) observed: Vec<Observed>,
    /// Each constraint's measured values.
    pub(super) measured: Vec<Vec<f64>>,
    pub(super) data_warnings: Vec<String>,
    /// The weights of an Asimov dataset are expected counts, which call for no correction of errors.
    pub(super) is_asimov: bool,
    /// Each channel's number of events, for toys of a shape without a yield.
    sizes: Vec<Option<f64>>,
    workspaces: Mutex<Vec<Workspace>>,
}

impl AnalysisLikelihood {
    pub(super) fn new(analysis: &Analysis) -> Result<Self> {
        let (structure, measured) = Structure::new(analysis)?;
        let (mut observed, mut sizes, mut data_warnings) =
            (Vec::new(), Vec::new(), structure.warnings.clone());
        for (index, channel) in analysis.channels.iter().enumerate() {
            let data = Observed::new(&structure, index, channel, &mut data_warnings)
                .map_err(|error| structure.in_channel(index, error))?;
            let seen = if let Observed::Events(events) = &data { Some(events.count) } else { None };
            sizes.push(channel.size.or(seen).map(|size| size as f64));
            observed.push(data);
        }
        Ok(Self {
            structure: structure.into(),
            observed,
            measured,
            data_warnings,
            is_asimov: false,
            sizes,
            workspaces: Mutex::default(),
        })
    }

    /// -ln L at a point. Parameters that it does not name are at their starting values.
    pub fn nll(&self, point: &Point) -> Result<f64> {
        let values = self.values(point)?;
        self.nll_and_gradient(&values, &mut values.clone())
    }

    /// As [`Likelihood::draw_toy`], by name, for a toy whose events can be read or saved.
    pub fn toy_at(&self, point: &Point, seed: u64) -> Result<Self> {
        self.toy(&self.values(point)?, seed, |source, stream| source.toy(stream))
    }

    /// As [`Likelihood::asimov`], by name.
    pub fn asimov_at(&self, point: &Point) -> Result<Self> {
        self.expected(&self.values(point)?)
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

    /// Writes `analysis.toml`, the models and the data into a new folder, where any command can read them.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        require!(
            !self.is_asimov,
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
            .map(|(value, own)| own.clone().start(value.unwrap_or(own.initial())))
            .map(|own| own.check().map(|()| own.initial()))
            .collect()
    }

    fn is_weighted(&self) -> bool {
        !self.is_asimov
            && self.observed.iter().any(
                |observed| matches!(observed, Observed::Events(events) if events.weights.is_some()),
            )
    }

    fn require_length(&self, values: &[f64]) -> Result<()> {
        let count = self.parameters().len();
        require!(
            values.len() == count,
            "{} values were given for {count} parameters",
            values.len()
        );
        Ok(())
    }

    /// The same likelihood on other data, which `channel_data` makes for each channel.
    fn remade(
        &self,
        point: &[f64],
        measured: Vec<Vec<f64>>,
        mut channel_data: impl FnMut(&mut Source<'_>) -> Result<Observed>,
    ) -> Result<Self> {
        let structure = &*self.structure;
        let mut observed = Vec::new();
        for (channel, processes) in structure.channels.iter().enumerate() {
            let mut states = Vec::new();
            let Some(evaluation) = Evaluation::new(processes, &mut states, point) else {
                return Err(Error::input(format!(
                    "no data can be drawn: {}",
                    self.yield_warnings(point).join("; ")
                )));
            };
            let mut source = Source { structure, channel, evaluation, size: self.sizes[channel] };
            observed.push(
                channel_data(&mut source).map_err(|error| structure.in_channel(channel, error))?,
            );
        }
        let (structure, sizes, data_warnings) =
            (self.structure.clone(), self.sizes.clone(), structure.warnings.clone());
        Ok(Self {
            structure,
            observed,
            measured,
            data_warnings,
            is_asimov: false,
            sizes,
            workspaces: Mutex::default(),
        })
    }

    fn toy(
        &self,
        point: &[f64],
        seed: u64,
        mut draw: impl FnMut(&Source<'_>, &mut Stream) -> Result<Observed>,
    ) -> Result<Self> {
        self.require_length(point)?;
        require!(!self.is_weighted(), "toys are unweighted, so they do not describe weighted data");
        let mut stream = random::stream(seed, "toy", &[]);
        let measured = self
            .structure
            .constraints
            .iter()
            .map(|term| term.draw(point, &mut stream))
            .collect::<Result<_>>()?;
        self.remade(point, measured, |source| draw(source, &mut stream))
    }

    fn expected(&self, point: &[f64]) -> Result<Self> {
        self.require_length(point)?;
        let measured = self.structure.constraints.iter().map(|term| term.expected(point)).collect();
        Ok(Self { is_asimov: true, ..self.remade(point, measured, |source| source.asimov())? })
    }

    fn evaluate(
        &self,
        point: &[f64],
        gradient: &mut [f64],
        workspace: &mut Workspace,
    ) -> Result<f64> {
        gradient.fill(0.0);
        workspace.resize_with(self.observed.len(), Vec::new);
        let constraints = self.structure.constraints.iter().zip(&self.measured);
        let mut nll: f64 =
            constraints.map(|(term, measured)| term.evaluate(measured, point, gradient)).sum();
        for (channel, (processes, states)) in
            self.structure.channels.iter().zip(workspace).enumerate()
        {
            nll += match (&self.observed[channel], Evaluation::new(processes, states, point)) {
                (Observed::Missing, _) => {
                    let error = Error::input(
                        "there are no observed data; give them, or ask for an Asimov dataset (--asimov)",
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

    /// The one channel that simulated events can stand for.
    fn channel_of_events(&self) -> Result<usize> {
        let channels: Vec<usize> = (0..self.observed.len())
            .filter(|&channel| self.structure.leading_model(channel).is_some())
            .collect();
        require!(
            channels.len() == 1,
            "simulated events need exactly one channel with a model, and there are {}",
            channels.len()
        );
        Ok(channels[0])
    }
}

impl Likelihood for AnalysisLikelihood {
    fn parameters(&self) -> &[Parameter] {
        &self.structure.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.require_length(point)?;
        self.require_length(gradient)?;
        if let Some((parameter, value)) =
            self.parameters().iter().zip(point).find(|(_, value)| value.is_nan())
        {
            return Err(Error::input(format!("parameter `{}` is {value}", parameter.name())));
        }
        let workspaces = || self.workspaces.lock().unwrap_or_else(PoisonError::into_inner);
        let mut workspace = workspaces().pop().unwrap_or_default();
        let nll = self.evaluate(point, gradient, &mut workspace);
        workspaces().push(workspace);
        nll
    }

    fn kinks(&self, parameter: usize) -> Vec<f64> {
        let densities =
            self.structure.channels.iter().flatten().flat_map(|process| &process.density);
        let mut kinks = Vec::new();
        for factor in densities.flat_map(|density| &density.factors) {
            let own = (0..factor.slots.len())
                .filter(|&own| factor.slots[own] == Slot::Parameter(parameter));
            kinks.extend(own.flat_map(|own| factor.model.kinks(own)));
        }
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        kinks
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
        self.channel_of_events()?;
        Ok(Box::new(
            self.toy(point, seed, |source, stream| source.simulated_toy(stream, simulate))?,
        ))
    }

    fn rows_in_range(&self, events: &Table) -> Result<Vec<usize>> {
        let selection = self
            .structure
            .leading_model(self.channel_of_events()?)
            .map(|model| model.select(events))
            .transpose()?;
        Ok(kept_rows(
            events.rows(),
            &selection.map(|selection| selection.outside()).unwrap_or_default(),
        )
        .collect())
    }

    fn asimov(&self, point: &[f64]) -> Result<Box<dyn Likelihood>> {
        Ok(Box::new(self.expected(point)?))
    }

    fn gradient_variance(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        self.require_length(point)?;
        if !self.is_weighted() {
            return Ok(None);
        }
        let (mut variance, mut score) =
            (DMatrix::zeros(point.len(), point.len()), DVector::zeros(point.len()));
        for (term, measured) in self.structure.constraints.iter().zip(&self.measured) {
            term.add_variance(measured, point, &mut variance);
        }
        for (processes, observed) in self.structure.channels.iter().zip(&self.observed) {
            match (observed, Evaluation::new(processes, &mut Vec::new(), point)) {
                (Observed::Count(count), Some(evaluation)) if *count > 0.0 => {
                    score.fill(0.0);
                    evaluation
                        .add_yield_gradient(1.0 / evaluation.total_yield(), score.as_mut_slice());
                    variance.ger(*count, &score, &score, 1.0);
                }
                (Observed::Events(events), Some(mut evaluation)) => {
                    evaluation.share_out(events, |_, _| {});
                    for event in 0..events.count {
                        evaluation.score(event, score.as_mut_slice());
                        variance.ger(events.weight(event).powi(2), &score, &score, 1.0);
                    }
                }
                _ => {}
            }
        }
        Ok(Some(variance.data.into()))
    }

    fn warnings(&self, point: &[f64]) -> Vec<String> {
        if self.require_length(point).is_err() {
            return self.data_warnings.clone();
        }
        [self.data_warnings.clone(), self.yield_warnings(point), self.density_warnings(point)]
            .concat()
    }

    fn fingerprint(&self) -> Vec<(String, String)> {
        self.digests(&self.sizes)
    }
}
