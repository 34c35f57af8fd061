//! An analysis from options.

use super::catalogue::key_and_value;
use super::options::{Options, missing};
use crate::error::{Result, require};
use crate::{Analysis, Channel, Component, Constraint, Model, Parameter, Shape};

const COMMON: &str = "parameter constraint drop_outside feature_memory asimov";

pub(super) fn describe(options: &Options) -> Result<Analysis> {
    let mut analysis = match options.model("model")? {
        Some(model) => {
            let accepted = format!("model data weight events {COMMON}");
            options.accept("the likelihood of a model", &accepted)?;
            require!(options.get("events")? != Some(0_usize), "`events` must be at least 1");
            let channel = options.apply(Channel::of_shape(&model), "events", Channel::size)?;
            Analysis::new().channel(with_data(channel, options, Some(&model))?)
        }
        None => {
            options.accept("an analysis", &format!("model file channel {COMMON}"))?;
            let file = options.text("file").map(Analysis::from_file);
            file.transpose()?.unwrap_or_default()
        }
    };
    let accepted = "name range start step fix normal log_normal poisson";
    let constrained = |options: &Options| Ok((parameter(options)?, constraints(options)?));
    for (parameter, constraints) in options.sections("parameter", accepted, constrained)? {
        analysis =
            (constraints.into_iter()).fold(analysis.parameter(parameter), Analysis::constraint);
    }
    for constraint in options.sections("constraint", "parameters mean covariance", correlated)? {
        analysis = analysis.constraint(constraint);
    }
    for channel in options.sections("channel", "name data weight count size component", channel)? {
        analysis = analysis.channel(channel);
    }
    analysis = options.apply(analysis, "drop_outside", Analysis::drop_outside)?;
    options.apply(analysis, "feature_memory", Analysis::feature_memory)
}

pub(super) fn parameter(options: &Options) -> Result<Parameter> {
    let mut parameter = Parameter::new(options.needed::<String>("name")?);
    if let Some([lower, upper]) = options.pair("range")? {
        parameter = parameter.range(lower, upper);
    }
    parameter = options.apply(parameter, "start", Parameter::start)?;
    parameter = options.apply(parameter, "step", Parameter::step)?;
    options.apply(parameter, "fix", Parameter::fix)
}

fn constraints(options: &Options) -> Result<Vec<Constraint>> {
    let make = |form: &str, constructor: fn(String, f64, f64) -> Constraint| -> Result<_> {
        let name = options.needed("name")?;
        let pair = options.pair(form)?;
        Ok(pair.map(|[measured, width]| constructor(name, measured, width)))
    };
    let all = [
        make("normal", Constraint::normal)?,
        make("log_normal", Constraint::log_normal)?,
        make("poisson", Constraint::poisson)?,
    ];
    Ok(all.into_iter().flatten().collect())
}

fn correlated(options: &Options) -> Result<Constraint> {
    Ok(Constraint::correlated_normal(
        &options.entries("parameters"),
        &options.list("mean")?,
        &options.list("covariance")?,
    ))
}

/// Of a file, only the model's observables and the weights are read.
fn with_data(channel: Channel, options: &Options, model: Option<&Model>) -> Result<Channel> {
    let mut columns = model.map(Model::observables).unwrap_or_default();
    columns.extend(options.text("weight"));
    let events = options.table("data", &columns)?;
    let channel = events.into_iter().fold(channel, Channel::data);
    options.apply::<_, String>(channel, "weight", Channel::weight)
}

fn channel(options: &Options) -> Result<Channel> {
    let accepted = "name model yield rename fix variation";
    let (components, models): (Vec<_>, Vec<_>) =
        options.sections("component", accepted, component)?.into_iter().unzip();
    let mut channel = Channel::new(options.needed::<String>("name")?);
    channel = components.into_iter().fold(channel, Channel::component);
    channel = options.apply(channel, "count", Channel::count)?;
    channel = options.apply(channel, "size", Channel::size)?;
    with_data(channel, options, models.iter().flatten().next())
}

fn component(options: &Options) -> Result<(Component, Option<Model>)> {
    let (mut component, model) =
        (Component::new(options.needed::<String>("name")?), options.model("model")?);
    component = options.apply::<_, String>(component, "yield", Component::yields)?;
    if model.is_some() || options.has("rename") || options.has("fix") {
        component = component.model(shape(options, model.as_ref())?);
    }
    let variation = |options: &Options| {
        let shape = shape(options, options.model("model")?.as_ref())?;
        Ok((shape, options.point("reference")?))
    };
    let accepted = "model reference rename fix";
    for (shape, reference) in options.sections("variation", accepted, variation)? {
        component = component.variation(shape, reference);
    }
    Ok((component, model))
}

fn shape(options: &Options, model: Option<&Model>) -> Result<Shape> {
    let mut shape = Shape::new(model.ok_or_else(|| missing("model"))?);
    for entry in options.entries("rename") {
        let (own, name) = key_and_value(entry)?;
        shape = shape.rename(own, name);
    }
    let fixed = options.point("fix")?;
    Ok((fixed.iter()).fold(shape, |shape, (name, value)| shape.fix(name, value)))
}
