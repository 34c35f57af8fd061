//! The likelihood that an inference works on: a model and its data, a file, or sections.

use std::path::PathBuf;
use std::sync::Arc;

use super::declaration::{Arity, Declaration, library_option, option, positional, sections};
use super::kind::{Kind, key_and_value};
use super::options::{Options, missing};
use super::outcome::Outcome;
use super::shared::WEIGHT;
use crate::error::{Error, Result, require};
use crate::io::paths;
use crate::likelihood::analysis_file;
use crate::{
    Analysis, AnalysisLikelihood, Channel, Component, Constraint, Likelihood, Model, Parameter,
    Point, Shape,
};

/// The command has these on every inference, and the library where it builds a likelihood.
pub(crate) const TARGET: &[Declaration] = &[
    positional("model", Kind::Model)
        .help("A model, or an analysis file (.toml)")
        .shown_as("MODEL|ANALYSIS")
        .excludes(&["file"]),
    positional("data", Kind::Table)
        .help("The observed events, after a model")
        .shown_as("DATA")
        .optional(),
    WEIGHT.help("The column of DATA that holds event weights"),
    option("drop_outside", Kind::Flag).help("Drop and count observed events that are out of range"),
    option("linear", Kind::Flag).help("Drop the terms of second order from quadratic models"),
    option("asimov", Kind::Point)
        .help("Use the data expected at this point in place of observed ones")
        .arity(Arity::AtMostOne),
    option("events", Kind::Whole)
        .help("Events per toy or Asimov dataset, after a model [default: as many as in DATA]"),
    option("feature_memory", Kind::Whole)
        .help("MiB of memory for cached features; past it they are recomputed")
        .default("1024")
        .shown_as("MIB"),
    library_option("file", Kind::File).help("An analysis file, which sections add to"),
    sections("parameter", CONSTRAINED_PARAMETER).help("A parameter's settings"),
    sections("constraint", CONSTRAINT).help("A correlated normal constraint"),
    sections("channel", CHANNEL).help("A set of observed events, or a count").excludes(&["model"]),
];

const NAME: Declaration = option("name", Kind::Text).help("Its name").required();
const CONSTRAINED_PARAMETER: &[Declaration] = &[
    NAME,
    option("range", Kind::Range).help("Its lower and upper limit"),
    option("start", Kind::Number).help("Its value when a fit starts"),
    option("step", Kind::Number).help("The size of a fit's first steps"),
    option("fix", Kind::Number).help("Hold it at this value"),
    option("normal", Kind::Pair).help("The mean and σ of a constraint"),
    option("log_normal", Kind::Pair).help("The median and σ of a constraint"),
    option("poisson", Kind::Pair).help("The count and scale of a constraint"),
];
/// The same without the three constraints.
pub(crate) const PARAMETER: &[Declaration] =
    CONSTRAINED_PARAMETER.split_at(CONSTRAINED_PARAMETER.len() - 3).0;
const CONSTRAINT: &[Declaration] = &[
    option("parameters", Kind::Names).help("The constrained parameters"),
    option("mean", Kind::Numbers).help("Their measured values"),
    option("covariance", Kind::Numbers).help("The matrix, row by row"),
];
const CHANNEL: &[Declaration] = &[
    NAME,
    option("data", Kind::Table).help("The observed events"),
    WEIGHT,
    option("count", Kind::Number).help("The observed count, in place of events"),
    option("size", Kind::Whole).help("Events per toy or Asimov dataset, where there are no yields"),
    sections("component", COMPONENT).help("A process that contributes"),
];
const SHAPE: Declaration = option("model", Kind::Model).help("The model of its shape");
const RENAME: Declaration =
    option("rename", Kind::Renames).help("The model's parameters, as OLD=NEW");
const FIX: Declaration =
    option("fix", Kind::Point).help("Hold the model's parameters at these values");
const COMPONENT: &[Declaration] = &[
    NAME,
    SHAPE,
    option("yield", Kind::Text).help("A formula for its expected number of events"),
    RENAME,
    FIX,
    sections("variation", VARIATION).help("A model whose ratio to a reference changes the shape"),
];
const VARIATION: &[Declaration] =
    &[SHAPE, option("reference", Kind::Point).help("Where it changes nothing"), RENAME, FIX];

#[derive(Clone)]
pub(crate) struct Target {
    pub likelihood: Arc<dyn Likelihood>,
    /// The same likelihood, unless it has a term of the caller's.
    pub analysis: Option<Arc<AnalysisLikelihood>>,
    pub asimov: Option<Point>,
}

impl Target {
    pub fn of(analysis: AnalysisLikelihood) -> Self {
        let (asimov, analysis) = (analysis.asimov.clone(), Arc::new(analysis));
        Self { likelihood: analysis.clone(), analysis: Some(analysis), asimov }
    }

    /// Also gives the files that an analysis file named.
    pub fn load(options: &Options) -> Result<(Self, Vec<PathBuf>)> {
        let in_place_of_model =
            options.path("model").filter(|path| paths::extension(path) == "toml");
        let file = in_place_of_model.or(options.path("file"));
        let has_model = options.has("model") && file.is_none();
        check_form(options, has_model)?;
        let (analysis, inputs) = match &file {
            Some(file) => analysis_file::read(file)?,
            None if has_model => (of_model(options)?, Vec::new()),
            None => Default::default(),
        };
        let mut analysis = with_sections(analysis, options)?;
        analysis = options.apply(analysis, "drop_outside", Analysis::drop_outside)?;
        analysis = options.apply(analysis, "linear", Analysis::linear)?;
        analysis = options.apply(analysis, "feature_memory", Analysis::feature_memory)?;
        let in_file = |error| file.iter().map(|file| file.display()).fold(error, Error::within);
        let mut likelihood = analysis.build().map_err(in_file)?;
        if options.has("asimov") {
            let point = options.point("asimov")?;
            likelihood.values(&point).map_err(|error| error.within(options.spell("asimov")))?;
            likelihood = likelihood.asimov_at(&point)?;
        }
        Ok((Self::of(likelihood), inputs))
    }

    pub fn analysis(&self) -> Result<&Arc<AnalysisLikelihood>> {
        self.analysis.as_ref().ok_or_else(|| {
            Error::input("this needs a likelihood without a term of your own; use its base")
        })
    }

    /// Says so where the result is an expected one.
    pub fn label(&self, outcome: Outcome) -> Outcome {
        match &self.asimov {
            Some(point) if !outcome.fields.is_null() => {
                outcome.with("asimov", point).headed(format_args!("Asimov dataset at {point}"))
            }
            _ => outcome,
        }
    }
}

fn check_form(options: &Options, has_model: bool) -> Result<()> {
    let [data, weight, events] = ["data", "weight", "events"].map(|name| options.spell(name));
    require!(
        !options.has("weight") || options.has("data") || has_model && !options.is_command_line(),
        "{weight} names a column of {data}; a channel takes `weight`, and --simulation takes \
         --simulation-weight"
    );
    require!(
        has_model || !options.has("data"),
        "an analysis file names its own data, so it takes no {data}"
    );
    require!(
        has_model || !options.has("events"),
        "{events} goes with a model; in an analysis file the yields, or a channel's `size`, decide"
    );
    require!(options.get("events")? != Some(0_usize), "{events} must be at least 1");
    Ok(())
}

fn of_model(options: &Options) -> Result<Analysis> {
    let model = options.model("model")?.ok_or_else(|| missing("model"))?;
    let channel = options.apply(Channel::of_shape(&model), "events", Channel::size)?;
    Ok(Analysis::new().channel(with_data(channel, options)?))
}

fn with_sections(mut analysis: Analysis, options: &Options) -> Result<Analysis> {
    let constrained = |section: &Options| Ok((parameter(section)?, constraints(section)?));
    for (parameter, constraints) in options.sections("parameter", constrained)? {
        analysis =
            constraints.into_iter().fold(analysis.parameter(parameter), Analysis::constraint);
    }
    let constraints = options.sections("constraint", correlated)?;
    analysis = constraints.into_iter().fold(analysis, Analysis::constraint);
    Ok(options.sections("channel", channel)?.into_iter().fold(analysis, Analysis::channel))
}

pub(crate) fn parameter(options: &Options) -> Result<Parameter> {
    let mut parameter = Parameter::new(options.needed::<String>("name")?);
    parameter = options.apply_list(parameter, "range", |it, ends| it.range(ends[0], ends[1]))?;
    parameter = options.apply(parameter, "start", Parameter::start)?;
    parameter = options.apply(parameter, "step", Parameter::step)?;
    options.apply(parameter, "fix", Parameter::fix)
}

fn constraints(options: &Options) -> Result<Vec<Constraint>> {
    let make = |form: &str, constructor: fn(String, f64, f64) -> Constraint| -> Result<_> {
        let name = options.needed("name")?;
        Ok(options.pair(form)?.map(|[measured, width]| constructor(name, measured, width)))
    };
    let all = [
        make("normal", Constraint::normal)?,
        make("log_normal", Constraint::log_normal)?,
        make("poisson", Constraint::poisson)?,
    ];
    Ok(all.into_iter().flatten().collect())
}

fn correlated(options: &Options) -> Result<Constraint> {
    let (mean, covariance) = (options.list("mean")?, options.list("covariance")?);
    Ok(Constraint::correlated_normal(&options.entries("parameters"), &mean, &covariance))
}

/// Of a file, only the model's observables and the weights are read.
fn with_data(channel: Channel, options: &Options) -> Result<Channel> {
    let weight = options.text("weight");
    let events = match channel.reader()?.filter(|_| options.has("data")) {
        Some(model) => Some(options.events("data", model, weight.as_slice())?),
        None => options.table("data")?,
    };
    Ok(weight.into_iter().fold(events.into_iter().fold(channel, Channel::data), Channel::weight))
}

fn channel(options: &Options) -> Result<Channel> {
    let components = options.sections("component", component)?;
    let mut channel = Channel::new(options.needed::<String>("name")?);
    channel = components.into_iter().fold(channel, Channel::component);
    channel = options.apply(channel, "count", Channel::count)?;
    channel = options.apply(channel, "size", Channel::size)?;
    with_data(channel, options)
}

fn component(options: &Options) -> Result<Component> {
    let (name, model) = (options.needed::<String>("name")?, options.model("model")?);
    let mut component =
        options.apply::<_, String>(Component::new(name), "yield", Component::yields)?;
    if model.is_some() || options.has("rename") || options.has("fix") {
        component = component.model(shape(options, model.as_ref())?);
    }
    let variation = |section: &Options| {
        Ok((shape(section, section.model("model")?.as_ref())?, section.point("reference")?))
    };
    for (shape, reference) in options.sections("variation", variation)? {
        component = component.variation(shape, reference);
    }
    Ok(component)
}

fn shape(options: &Options, model: Option<&Model>) -> Result<Shape> {
    let mut shape = Shape::new(model.ok_or_else(|| missing("model"))?);
    for entry in options.entries("rename") {
        let (old, new) = key_and_value(entry)?;
        shape = shape.rename(old, new);
    }
    Ok(options.point("fix")?.iter().fold(shape, |shape, (name, value)| shape.fix(name, value)))
}
