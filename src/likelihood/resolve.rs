//! From a channel's components to its processes: every name becomes an index.

use super::{Channel, Component, Factor, Process, ProductDensity, Role, Shape, Slot, YieldInput};
use crate::density::observable::variable::Domain;
use crate::error::{Error, Result, position, quoted, require};
use crate::math::Point;
use crate::math::formula::Formula;

/// A channel's observables, after the name of the component that they come from.
type Space<'a> = (&'a str, &'a [Domain]);

pub(super) fn require_distinct<'a>(what: &str, names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = std::collections::HashSet::new();
    for name in names {
        require!(seen.insert(name), "there is more than one {what} `{name}`");
    }
    Ok(())
}

/// A channel's observables, which are those of its first component, and its processes.
/// `names` are the analysis's parameters, and `start` their starting values.
pub(super) fn resolve(
    channel: &Channel,
    names: &[String],
    start: &[f64],
) -> Result<(Vec<Domain>, Vec<Process>)> {
    let first = channel.components.first().ok_or_else(|| Error::input("it has no component"))?;
    let components = channel.components.iter().map(|component| component.name.as_str());
    require_distinct("component", components)?;
    let observables: Vec<Domain> = match &first.shape {
        Some(shape) => shape.density().domains().into_iter().cloned().collect(),
        None => Vec::new(),
    };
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
        process(component, (leader, &observables), names, start)
            .map_err(|error| error.within(format!("component `{name}`")))
    };
    let processes = channel.components.iter().map(compile).collect::<Result<_>>()?;
    Ok((observables, processes))
}

fn process(
    component: &Component,
    space: Space<'_>,
    names: &[String],
    start: &[f64],
) -> Result<Process> {
    require!(
        component.shape.is_some() || component.variations.is_empty(),
        "a variation needs a `model` to vary"
    );
    let product = |shape| ProductDensity::new(factors(shape, component, names, space)?, start);
    let density = component.shape.as_ref().map(product).transpose()?;
    let formula = component.formula.as_deref().map(Formula::parse).transpose();
    let formula = formula.map_err(|error| error.within("the yield"))?;
    let used = formula.iter().flat_map(|formula| &formula.names);
    let variables = used.map(|name| variable(name, component, names)).collect::<Result<_>>()?;
    Ok(Process { name: component.name.clone(), formula, variables, density })
}

fn variable(name: &str, component: &Component, names: &[String]) -> Result<YieldInput> {
    match (name, names.iter().position(|known| known == name), &component.shape) {
        ("rate", Some(_), Some(_)) => Err(Error::input(
            "`rate` is both a parameter and the model's rate; rename the parameter",
        )),
        (_, Some(index), _) => Ok(YieldInput::Parameter(index)),
        ("rate", None, Some(shape)) => {
            let density = shape.density();
            let mut theta = vec![0.0; density.inputs().len()];
            density.expected_events(&theta.clone(), &mut theta).map(|_| YieldInput::Rate)
        }
        ("rate", None, None) => Err(Error::input("`rate` in the yield needs a `model`")),
        (_, None, _) => Err(Error::unknown("parameter", name, names).within("the yield")),
    }
}

/// The component's own `shape`, then its variations.
fn factors(
    shape: &Shape,
    component: &Component,
    names: &[String],
    space: Space<'_>,
) -> Result<Vec<Factor>> {
    let mut factors = vec![factor(shape, names, space)?];
    for (variation, reference) in &component.variations {
        let factor =
            factor(variation, names, space).map_err(|error| error.within("a variation"))?;
        let whole = variation.fixed.iter().chain(reference.iter()).collect();
        let theta = Point::complete(&whole, &variation.inputs());
        let theta = theta.map_err(|error| error.within("a variation's `reference`"))?;
        factors.push(Factor { reference: Some(theta), ..factor });
    }
    Ok(factors)
}

fn factor(shape: &Shape, names: &[String], space: Space<'_>) -> Result<Factor> {
    let inputs = shape.inputs();
    shape.fixed.align(&inputs).map_err(|error| error.within("`fix`"))?;
    for name in shape.renamed.keys() {
        position("parameter", name, &inputs).map_err(|error| error.within("`rename`"))?;
        require!(shape.fixed.get(name).is_none(), "`{name}` is both renamed and fixed");
    }
    let slot = |role: Role<'_>| match role {
        Role::Named(name) => {
            Slot::Parameter(names.iter().position(|known| known == name).unwrap_or_default())
        }
        Role::Fixed(value) => Slot::Fixed(value),
    };
    let slots = shape.roles().into_iter().map(slot).collect();
    let density = shape.density();
    let columns = matching_columns(&density.domains(), space)?;
    Ok(Factor { density, columns, slots, reference: None })
}

/// Densities can be added only over the same space. Their order of observables may differ.
fn matching_columns(domains: &[&Domain], (leader, observables): Space<'_>) -> Result<Vec<usize>> {
    let observables: Vec<&Domain> = observables.iter().collect();
    let column = |domain: &&Domain| observables.iter().position(|other| other.name == domain.name);
    let columns: Vec<usize> = domains.iter().filter_map(column).collect();
    let names = |domains: &[&Domain]| quoted(domains.iter().map(|domain| &domain.name));
    require!(
        columns.len() == domains.len() && domains.len() == observables.len(),
        "its observables are {}, but those of `{leader}` are {}",
        names(domains),
        names(&observables)
    );
    for (index, &column) in columns.iter().enumerate() {
        let (here, there) = (describe(domains, index), describe(&observables, column));
        require!(
            here == there,
            "`{}` is {here}, but in `{leader}` it is {there}; train both with the same",
            domains[index].name
        );
    }
    Ok(columns)
}

fn describe(domains: &[&Domain], index: usize) -> String {
    let domain = domains[index];
    let (lower, upper) = domain.range();
    let kind = if domain.integer { "an integer" } else { "continuous" };
    let links = [("at least", domain.at_least), ("at most", domain.at_most)].into_iter();
    let links =
        links.filter_map(|(word, link)| Some(format!(", {word} `{}`", domains[link?].name)));
    format!("{kind} with the range [{}, {}]{}", lower + 0.0, upper + 0.0, links.collect::<String>())
}
