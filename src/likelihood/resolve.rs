//! From a channel's components to its processes: every name becomes an index.

use super::analysis::Role;
use super::density::{Density, Factor, Slot};
use super::process::{Process, Variable};
use super::structure::require_distinct;
use super::{Channel, Component, Shape};
use crate::density::Model;
use crate::error::{Error, Result, quoted, require};
use crate::math::formula::Formula;

/// `names` are the analysis's parameters, and `start` their starting values.
pub(super) fn processes(
    channel: &Channel,
    names: &[String],
    start: &[f64],
) -> Result<Vec<Process>> {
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
            "only one of the components `{leader}` and `{name}` has a model; either all have one, \
             or none"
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
    let density = match (&component.shape, &leader.shape) {
        (Some(shape), Some(leading)) => {
            let factors = factors(shape, component, names, (&leader.name, &leading.model))?;
            Some(Density::new(factors, start)?)
        }
        _ => None,
    };
    let formula = component.formula.as_deref().map(Formula::parse).transpose();
    let formula = formula.map_err(|error| error.within("the yield"))?;
    let used = formula.iter().flat_map(|formula| &formula.names);
    let variables = used.map(|name| variable(name, component, names)).collect::<Result<_>>()?;
    Ok(Process { name: component.name.clone(), formula, variables, density })
}

fn variable(name: &str, component: &Component, names: &[String]) -> Result<Variable> {
    match (name, names.iter().position(|known| known == name), &component.shape) {
        ("rate", Some(_), Some(_)) => Err(Error::input(
            "`rate` is both a parameter and the model's rate; rename the parameter",
        )),
        (_, Some(index), _) => Ok(Variable::Parameter(index)),
        ("rate", None, Some(shape)) => Ok(Variable::Rate(shape.model.learned_rate()?.clone())),
        ("rate", None, None) => Err(Error::input("`rate` in the yield needs a `model`")),
        (_, None, _) => Err(Error::unknown("parameter", name, names).within("the yield")),
    }
}

/// The component's own `shape`, then its variations.
fn factors(
    shape: &Shape,
    component: &Component,
    names: &[String],
    leader: (&str, &Model),
) -> Result<Vec<Factor>> {
    let mut factors = vec![factor(shape, names, leader)?];
    for (variation, reference) in &component.variations {
        let own = factor(variation, names, leader).map_err(|error| error.within("a variation"))?;
        let whole = variation.fixed.iter().chain(reference.iter()).collect();
        let theta = variation.model.theta(&whole);
        let theta = theta.map_err(|error| error.within("a variation's `reference`"))?;
        factors.push(Factor { reference: Some(theta), ..own });
    }
    Ok(factors)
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
    let slot = |role: Role<'_>| match role {
        Role::Named(name) => {
            Slot::Parameter(names.iter().position(|known| known == name).unwrap_or_default())
        }
        Role::Fixed(value) => Slot::Fixed(value),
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
