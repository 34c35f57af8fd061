//! An analysis with every name resolved: all that does not change from one dataset to the next.

use std::sync::Arc;

use super::analysis::Role;
use super::constraint::ConstraintTerm;
use super::defaults::fill_defaults;
use super::factor::Factor;
use super::process::Process;
use super::resolve::{require_distinct, resolve};
use super::{Analysis, Channel, Component, Constraint, Parameter};
use crate::density::observable::selection::EventSelection;
use crate::density::observable::variable::Domain;
use crate::density::{FEATURE_BUDGET, Model};
use crate::error::{Error, Result, closest, quoted, require};
use crate::runtime::limits;
use crate::table::Table;

pub(super) struct Structure {
    /// The analysis as it was described, without its data.
    pub description: Analysis,
    pub parameters: Vec<Parameter>,
    pub constraints: Vec<ConstraintTerm>,
    /// Each channel's processes.
    pub channels: Vec<Vec<Process>>,
    /// Each channel's observables, in the order of its columns. A counting channel has none.
    pub observables: Vec<Vec<Domain>>,
    /// The memory for the features of one model on one dataset.
    pub feature_budget: usize,
    pub warnings: Vec<String>,
}

impl Structure {
    /// The structure, and each constraint's measured values.
    pub fn new(analysis: &Analysis) -> Result<(Self, Vec<Vec<f64>>)> {
        require!(!analysis.channels.is_empty(), "the analysis has no channel");
        require_distinct("channel", analysis.channels.iter().map(|channel| channel.name.as_str()))?;
        let mut parameters = all_parameters(analysis)?;
        let names: Vec<String> =
            parameters.iter().map(|parameter| parameter.name().to_owned()).collect();
        let (constraints, measured) = constraint_terms(analysis, &names)?;
        for (index, parameter) in parameters.iter_mut().enumerate() {
            let constraint = constraints.iter().zip(&measured).find_map(|(term, values)| {
                let position = term.indices.iter().position(|&other| other == index)?;
                Some((term.nominal(values, position), term.is_one_sided()))
            });
            fill_defaults(parameter, constraint, analysis)?;
        }

        let start: Vec<f64> = parameters.iter().map(Parameter::initial).collect();
        let compile = |channel: &Channel| {
            channel
                .reader()
                .and_then(|_| resolve(channel, &names, &start))
                .map_err(|error| error.within(format!("channel `{}`", channel.name)))
        };
        let (observables, channels): (Vec<_>, Vec<_>) =
            analysis.channels.iter().map(compile).collect::<Result<_>>()?;
        let mut description = analysis.clone();
        description.parameters = parameters.clone();
        description.channels.iter_mut().for_each(|channel| channel.events = None);
        let feature_budget =
            analysis.feature_memory.unwrap_or(FEATURE_BUDGET) / analysis.shapes().count().max(1);
        let mut warnings = unused(&names, &channels, &constraints);
        warnings.extend(analysis.channels.iter().flat_map(without_cut));
        Ok((
            Self {
                description,
                parameters,
                constraints,
                channels,
                observables,
                feature_budget,
                warnings,
            },
            measured,
        ))
    }

    pub fn channel_name(&self, channel: usize) -> &str {
        &self.description.channels[channel].name
    }

    /// Says in which channel an error arose, unless there is only a plain shape.
    pub fn in_channel(&self, channel: usize, error: Error) -> Error {
        let is_plain = self.channels.len() == 1 && self.channels[0][0].formula.is_none();
        let name = self.channel_name(channel);
        if is_plain { error } else { error.within(format!("channel `{name}`")) }
    }

    /// Whether a channel has events, and not just a count.
    pub fn has_events(&self, channel: usize) -> bool {
        !self.observables[channel].is_empty()
    }

    /// The model that reads a channel's events, if it has formulas or a cut.
    pub fn reader(&self, channel: usize) -> Option<&Model> {
        let reader = self.description.channels[channel].reader().ok().flatten();
        reader.filter(|model| !model.extraction().is_empty())
    }

    /// The events after a channel's formulas and cut, with the `other` columns.
    pub fn prepared(
        &self,
        channel: usize,
        events: Arc<Table>,
        other: &[&str],
    ) -> Result<Arc<Table>> {
        self.reader(channel).map_or(Ok(events.clone()), |model| model.prepared(&events, other))
    }

    /// A table's columns of a channel's observables.
    pub fn select<'a>(&'a self, channel: usize, events: &'a Table) -> Result<EventSelection<'a>> {
        EventSelection::new(events, &self.observables[channel])
    }

    /// Every factor of every density.
    pub fn factors(&self) -> impl Iterator<Item = &Factor> {
        let densities = self.channels.iter().flatten().flat_map(|process| &process.density);
        densities.flat_map(|density| &density.factors)
    }
}

/// The declared parameters, then those that only models and constraints name.
fn all_parameters(analysis: &Analysis) -> Result<Vec<Parameter>> {
    require_distinct("parameter", analysis.parameters.iter().map(Parameter::name))?;
    let constrained = analysis.constraints.iter().flat_map(|constraint| &constraint.parameters);
    require_distinct("constraint on", constrained.clone().map(String::as_str))?;
    let mut parameters = analysis.parameters.clone();
    let inputs = analysis.shapes().flat_map(|shape| shape.roles()).filter_map(Role::name);
    for name in inputs.chain(constrained.map(String::as_str)) {
        if parameters.iter().all(|known| known.name() != name) {
            parameters.push(Parameter::new(name));
        }
    }
    let (count, most) = (parameters.len(), limits::PARAMETERS);
    require!(count <= most, "the analysis has {count} parameters; the limit is {most}");
    Ok(parameters)
}

/// Each constraint's term, and its measured values.
fn constraint_terms(
    analysis: &Analysis,
    names: &[String],
) -> Result<(Vec<ConstraintTerm>, Vec<Vec<f64>>)> {
    let index = |name: &String| names.iter().position(|known| known == name);
    let compile = |constraint: &Constraint| {
        let place = format!("the constraint on {}", quoted(&constraint.parameters));
        let indices = constraint.parameters.iter().filter_map(index).collect();
        constraint.compile(indices).map_err(|error| error.within(place))
    };
    analysis.constraints.iter().map(compile).collect()
}

/// A model without the cut of its channel is only right if its simulation had passed that cut.
fn without_cut(channel: &Channel) -> Option<String> {
    let cut = channel.reader().ok()??.extraction().cut()?;
    let lacks_it = |it: &&Component| it.shapes().any(|shape| shape.model.extraction().is_empty());
    let names: Vec<_> = channel.components.iter().filter(lacks_it).map(|it| &it.name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "channel `{}` has the cut `{cut}`, which a model of {} lacks; the events that it was \
             trained on must have passed it",
            channel.name,
            quoted(names)
        )
    })
}

/// A parameter that nothing uses is most likely a misspelling of one that lacks its settings.
fn unused(
    names: &[String],
    channels: &[Vec<Process>],
    constraints: &[ConstraintTerm],
) -> Vec<String> {
    let is_used = |index: &usize| channels.iter().flatten().any(|process| process.uses(*index));
    let used: Vec<&String> = (0..names.len()).filter(is_used).map(|index| &names[index]).collect();
    let is_correlated = |index: &usize| {
        constraints.iter().any(|term| term.indices.len() > 1 && term.indices.contains(index))
    };
    let warning = |index: usize| {
        let hint = closest(&names[index], &used)
            .map_or(String::new(), |near| format!("; did you mean `{near}`?"));
        format!("no yield or model uses parameter `{}`{hint}", names[index])
    };
    (0..names.len()).filter(|index| !is_used(index) && !is_correlated(index)).map(warning).collect()
}
