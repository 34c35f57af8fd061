//! An analysis with every name resolved: all that does not change from one dataset to the next.

use super::constraint::Term;
use super::density::{Density, Factor, Slot};
use super::formula::Formula;
use super::process::{Process, Variable};
use super::{Analysis, Channel, Component, Parameter, Shape};
use crate::density::Model;
use crate::density::events::FEATURE_BUDGET;
use crate::error::{Error, Result, closest, quoted, require};
use crate::limits;

pub(super) struct Structure {
    /// The analysis as it was described, without its data.
    pub description: Analysis,
    pub parameters: Vec<Parameter>,
    pub constraints: Vec<Term>,
    /// Each channel's processes.
    pub channels: Vec<Vec<Process>>,
    /// The memory for the features of one model on one dataset.
    pub feature_budget: usize,
    pub warnings: Vec<String>,
}

impl Structure {
    /// The structure, and each constraint's measured values.
    pub fn new(analysis: &Analysis) -> Result<(Self, Vec<Vec<f64>>)> {
        require!(!analysis.channels.is_empty(), "the analysis has no channel");
        require_distinct("channel", analysis.channels.iter().map(|channel| channel.name.as_str()))?;
        require_distinct("parameter", analysis.parameters.iter().map(Parameter::name))?;
        let constrained = analysis.constraints.iter().flat_map(|constraint| &constraint.parameters);
        require_distinct("constraint on", constrained.clone().map(String::as_str))?;

        let mut parameters = analysis.parameters.clone();
        let inputs = shapes(analysis)
            .flat_map(|shape| shape.roles().into_iter().filter_map(|role| role.ok()));
        for name in inputs.chain(constrained.map(String::as_str)) {
            if parameters.iter().all(|known| known.name() != name) {
                parameters.push(Parameter::new(name));
            }
        }
        let (count, most) = (parameters.len(), limits::PARAMETERS);
        require!(count <= most, "the analysis has {count} parameters; the limit is {most}");
        let names: Vec<String> =
            parameters.iter().map(|parameter| parameter.name().to_owned()).collect();

        let (mut constraints, mut measured) = (Vec::new(), Vec::new());
        for constraint in &analysis.constraints {
            let indices = constraint
                .parameters
                .iter()
                .filter_map(|name| names.iter().position(|known| known == name));
            let place = format!("the constraint on {}", quoted(&constraint.parameters));
            let (term, values) =
                constraint.compile(indices.collect()).map_err(|error| error.within(place))?;
            constraints.push(term);
            measured.push(values);
        }
        for (index, parameter) in parameters.iter_mut().enumerate() {
            let own = constraints.iter().zip(&measured).find_map(|(term, values)| {
                let position = term.indices.iter().position(|&other| other == index)?;
                Some((term.nominal(values, position), term.is_one_sided()))
            });
            fill_defaults(parameter, own, analysis)?;
        }

        let start: Vec<f64> = parameters.iter().map(Parameter::initial).collect();
        let compile = |channel: &Channel| {
            processes(channel, &names, &start)
                .map_err(|error| error.within(format!("channel `{}`", channel.name)))
        };
        let channels: Vec<Vec<Process>> =
            analysis.channels.iter().map(compile).collect::<Result<_>>()?;
        let mut description = analysis.clone();
        description.parameters = parameters.clone();
        description.channels.iter_mut().for_each(|channel| channel.events = None);
        let feature_budget =
            analysis.feature_memory.unwrap_or(FEATURE_BUDGET) / shapes(analysis).count().max(1);
        let warnings = unused(&names, &channels, &constraints);
        Ok((
            Self { description, parameters, constraints, channels, feature_budget, warnings },
            measured,
        ))
    }

    pub fn channel_name(&self, channel: usize) -> &str {
        &self.description.channels[channel].name
    }

    /// Says in which channel an error arose, unless there is only a plain shape.
    pub fn in_channel(&self, channel: usize, error: Error) -> Error {
        let is_plain = self.channels.len() == 1 && self.channels[0][0].formula.is_none();
        if is_plain {
            error
        } else {
            error.within(format!("channel `{}`", self.channel_name(channel)))
        }
    }

    /// The model whose observables, in its order, are the channel's columns.
    pub fn leading_model(&self, channel: usize) -> Option<&Model> {
        self.channels[channel][0].density.as_ref().map(|density| &density.factors[0].model)
    }
}

impl Shape {
    /// For each of the model's parameters, its name in the analysis or else its fixed value.
    fn roles(&self) -> Vec<std::result::Result<&str, f64>> {
        let role = |name| match self.fixed.get(name) {
            Some(value) => Err(value),
            None => Ok(self.renamed.get(name).map_or(name, String::as_str)),
        };
        self.model.parameters().into_iter().map(role).collect()
    }
}

fn shapes(analysis: &Analysis) -> impl Iterator<Item = &Shape> {
    let components = analysis.channels.iter().flat_map(|channel| &channel.components);
    components.flat_map(|component| {
        component.shape.iter().chain(component.variations.iter().map(|(shape, _)| shape))
    })
}

fn require_distinct<'a>(what: &str, names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    for name in names {
        require!(seen.insert(name), "there is more than one {what} `{name}`");
    }
    Ok(())
}

/// What the user left open comes from the models that take the parameter, and from its constraint.
fn fill_defaults(
    parameter: &mut Parameter,
    constraint: Option<((f64, f64), bool)>,
    analysis: &Analysis,
) -> Result<()> {
    let overlap = |a: (f64, f64), b: (f64, f64)| (a.0.max(b.0), a.1.min(b.1));
    let name = parameter.name().to_owned();
    let uses = shapes(analysis)
        .flat_map(|shape| shape.roles().into_iter().zip(shape.model.trained_parameters()));
    let trained: Vec<_> =
        uses.filter(|(role, _)| *role == Ok(&name)).map(|(_, trained)| trained).collect();
    let positive = constraint.filter(|(_, one_sided)| *one_sided).map(|_| (0.0, f64::INFINITY));
    let inherited = trained.iter().map(|trained| trained.range()).chain(positive).reduce(overlap);
    parameter.range = parameter.range.or(inherited);
    let (lower, upper) = parameter.bounds();
    require!(lower < upper, "the range [{lower}, {upper}] of parameter `{name}` is empty");
    let span = trained.iter().map(|trained| trained.span.into()).reduce(overlap);
    let span = span.map(|span| overlap(span, (lower, upper))).filter(|(low, high)| low < high);
    let guess = match (constraint, span) {
        (Some((nominal, _)), _) => Some(nominal),
        (None, Some((low, high))) => Some((0.5 * (low + high), 0.1 * (high - low))),
        (None, None) => None,
    };
    // Any other parameter that can be 1 is most likely a scale factor.
    let is_scale = lower < 1.0
        && upper > 1.0
        && (lower != -upper || upper.is_infinite())
        && (upper <= 100.0 || upper.is_infinite());
    parameter.start = parameter
        .start
        .or(guess.map(|(value, _)| value.clamp(lower, upper)))
        .or(is_scale.then_some(1.0));
    parameter.step = parameter.step.or(guess.map(|(_, width)| width.min(0.25 * (upper - lower))));
    parameter.check()
}

fn processes(channel: &Channel, names: &[String], start: &[f64]) -> Result<Vec<Process>> {
    let Some(first) = channel.components.first() else {
        return Err(Error::input("it has no component"));
    };
    require_distinct(
        "component",
        channel.components.iter().map(|component| component.name.as_str()),
    )?;
    let compile = |component: &Component| {
        let (name, leader) = (&component.name, &first.name);
        require!(
            component.shape.is_some() == first.shape.is_some(),
            "only one of the components `{leader}` and `{name}` has a model; either all have one, or none"
        );
        require!(
            component.formula.is_some()
                || (channel.components.len() == 1 && component.shape.is_some()),
            "component `{name}` needs a `yield`"
        );
        process(component, first, names, start)
            .map_err(|error| error.within(format!("component `{name}`")))
    };
    channel.components.iter().map(compile).collect()
}

fn process(
    component: &Component,
    leader: &Component,
    names: &[String],
    start: &[f64],
) -> Result<Process> {
    require!(
        component.shape.is_some() || component.variations.is_empty(),
        "a variation needs a `model` to vary"
    );
    let mut density = None;
    if let (Some(shape), Some(leading)) = (&component.shape, &leader.shape) {
        let mut factors = vec![factor(shape, names, (&leader.name, &leading.model))?];
        for (variation, reference) in &component.variations {
            let mut factor = factor(variation, names, (&leader.name, &leading.model))
                .map_err(|error| error.within("a variation"))?;
            let mut whole = variation.fixed.clone();
            reference.iter().for_each(|(name, value)| whole.set(name, value));
            factor.reference = Some(
                variation
                    .model
                    .theta(&whole)
                    .map_err(|error| error.within("a variation's `reference`"))?,
            );
            factors.push(factor);
        }
        density = Some(Density::new(factors, start)?);
    }
    let formula = component
        .formula
        .as_deref()
        .map(Formula::parse)
        .transpose()
        .map_err(|error| error.within("the yield"))?;
    let variable =
        |name: &String| match (names.iter().position(|known| known == name), &component.shape) {
            (Some(_), Some(_)) if name == "rate" => Err(Error::input(
                "`rate` is both a parameter and the model's rate; rename the parameter",
            )),
            (Some(index), _) => Ok(Variable::Parameter(index)),
            (None, Some(shape)) if name == "rate" => {
                Ok(Variable::Rate(shape.model.learned_rate()?.clone()))
            }
            (None, None) if name == "rate" => {
                Err(Error::input("`rate` in the yield needs a `model`"))
            }
            (None, _) => Err(Error::unknown("parameter", name, names).within("the yield")),
        };
    let variables =
        formula.iter().flat_map(|formula| &formula.names).map(variable).collect::<Result<_>>()?;
    Ok(Process { name: component.name.clone(), formula, variables, density })
}

fn factor(shape: &Shape, names: &[String], (leader, leading): (&str, &Model)) -> Result<Factor> {
    let own = shape.model.parameters();
    shape.fixed.align(&own).map_err(|error| error.within("`fix`"))?;
    for name in shape.renamed.keys() {
        if !own.contains(&name.as_str()) {
            return Err(Error::unknown("parameter", name, &own).within("`rename`"));
        }
        require!(shape.fixed.get(name).is_none(), "`{name}` is both renamed and fixed");
    }
    let slot = |role: std::result::Result<&str, f64>| match role {
        Ok(name) => {
            Slot::Parameter(names.iter().position(|known| known == name).unwrap_or_default())
        }
        Err(value) => Slot::Fixed(value),
    };
    let slots = shape.roles().into_iter().map(slot).collect();
    Ok(Factor {
        columns: matching_columns(&shape.model, leading, leader)?,
        model: shape.model.clone(),
        slots,
        reference: None,
    })
}

/// Densities can be added only over the same space. Their order of observables may differ.
fn matching_columns(model: &Model, leading: &Model, leader: &str) -> Result<Vec<usize>> {
    let (own, known) = (model.observables(), leading.observables());
    let columns: Vec<usize> =
        own.iter().filter_map(|name| known.iter().position(|other| other == name)).collect();
    require!(
        columns.len() == own.len() && own.len() == known.len(),
        "its observables are {}, but those of `{leader}` are {}",
        quoted(&own),
        quoted(&known)
    );
    let describe = |model: &Model, index: usize| {
        let domain = &model.variables()[index].domain;
        let ((lower, upper), kind) =
            (domain.range(), if domain.integer { "an integer" } else { "continuous" });
        let links = [("at least", domain.at_least), ("at most", domain.at_most)];
        let links = links
            .into_iter()
            .filter_map(|(word, link)| Some(format!(", {word} `{}`", model.observables()[link?])));
        format!(
            "{kind} with the range [{}, {}]{}",
            lower + 0.0,
            upper + 0.0,
            links.collect::<String>()
        )
    };
    for (index, &column) in columns.iter().enumerate() {
        let (here, there) = (describe(model, index), describe(leading, column));
        require!(
            here == there,
            "`{}` is {here}, but in `{leader}` it is {there}; train both with the same",
            own[index]
        );
    }
    Ok(columns)
}

/// A parameter that nothing uses is most likely a misspelling of one that lacks its settings.
fn unused(names: &[String], channels: &[Vec<Process>], constraints: &[Term]) -> Vec<String> {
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
