//! `train`, and a training from a file or from sections.

use std::path::Path;

use indexmap::IndexMap;

use super::kind::{assign, key_and_value, parse};
use super::models::description;
use super::prelude::*;
use crate::io::output;
use crate::{Model, Observable, Point, Sample, SimulatedParameter, Training};

pub(super) const TRAINING: &[Declaration] = &[
    positional("file", Kind::File).help("The training file").shown_as("TRAINING.toml"),
    library_option("toml", Kind::Text).help("The text of a training file").excludes(&["file"]),
    sections("observable", OBSERVABLE).help("An observable, after those of the file"),
    sections("parameter", PARAMETER).help("A parameter, after those of the file"),
    sections("sample", SAMPLE).help("Simulated events, beside those of the file"),
    library_option("cut", Kind::Text).help("A formula that events must pass"),
    library_option("particles", Kind::Assignments).help("Lists of PDG numbers, as in jet=1,2,21"),
    library_option("luminosity", Kind::Number).help("For Les Houches files, in inverse femtobarns"),
    library_option("projection", Kind::Settings).help("Keys of the file's [projection]"),
    library_option("network", Kind::Settings).help("Keys of the file's [network]"),
    library_option("training", Kind::Settings).help("Keys of the file's [training]"),
];
const NAME: Declaration = option("name", Kind::Text).help("Its column").required();
const RANGE: Declaration = option("range", Kind::Range).help("Its lowest and highest value");
const OBSERVABLE: &[Declaration] = &[
    NAME,
    option("formula", Kind::Text).help("Its value, from particles or from other columns"),
    option("kind", Kind::Choice(&["continuous", "integer"])).help("The values that it takes"),
    RANGE,
    option("depends_on", Kind::Names).help("What its density may depend on"),
    option("at_least", Kind::Text).help("An earlier observable that it is never below"),
    option("at_most", Kind::Text).help("An earlier observable that it is never above"),
    option("f", Kind::Number).help("The linear share of its projection"),
];
const PARAMETER: &[Declaration] = &[
    NAME,
    RANGE,
    option("kinks", Kind::Numbers).help("Values at which the density has a kink"),
    option("square_root", Kind::Flag).help("Make the model quadratic in its square root"),
];
const SAMPLE: &[Declaration] = &[
    option("file", Kind::File).help("The events' file, or a pattern"),
    option("data", Kind::Table).help("The events, in place of a file"),
    AT.help("Parameter values that hold for every event, in place of columns"),
    WEIGHT,
    option("rate", Kind::Number).help("The expected number of events at its point"),
    option("weights", Kind::Assignments)
        .help("Columns of weights at points, as in w=a=1,b=2 or w.a=1"),
    option("coefficients", Kind::Names)
        .help("The columns of the weights' coefficients, or their list"),
    option("coefficient_order", Kind::Names).help("The parameters that these were stored for"),
    option("only", Kind::Text).help("The parameter whose squared term alone gives these events"),
];

pub(crate) const TRAIN: Calculation = Calculation {
    name: "train",
    about: "Learn a model from simulated events",
    example: "densfit train training.toml -o model.safetensors",
    options: &[TRAINING, TRAIN_OPTIONS],
    work: Work::Options(|options| {
        let path = options.needed_path("output")?;
        Ok(description(&train(options)?)?.with("model", path.to_string_lossy()))
    }),
};
const TRAIN_OPTIONS: &[Declaration] = &[
    option("output", Kind::Output(OutputFormat::Any))
        .help("Where the model goes; until it is done, MODEL.checkpoint holds the state")
        .short('o')
        .shown_as("MODEL")
        .required_on_command_line(),
    option("seed", Kind::Whole)
        .help("The seed of all random numbers [default: the file's, or 0]")
        .shown_as("SEED"),
    option("device", Kind::Text).help("cpu, cuda, cuda:N or metal [default: the file's, or cpu]"),
    option("members", Kind::Whole)
        .help("Train an ensemble of this many members on resampled events"),
    option("set", Kind::Assignments)
        .help("Change an option of the training file, as in network.components=24"),
    option("resume", Kind::Flag).help("Go on from MODEL.checkpoint if there is one"),
    library_option("checkpoint", Kind::Text)
        .help("A file for the state, in place of MODEL.checkpoint"),
];

/// Trains with the options of [`TRAIN`], and writes the model if they name an output.
pub(crate) fn train(options: &Options) -> Result<Model> {
    let mut training = options.entries("set").into_iter().try_fold(training(options)?, assign)?;
    for key in ["seed", "device", "members"] {
        if let Some(value) = options.text(key) {
            training = training.set(&format!("training.{key}"), value)?;
        }
    }
    let inputs = [training.input_files(), options.paths("file")].concat();
    check_outputs(options, &inputs)?;
    let (destination, resume) = (options.path("output"), options.flag("resume"));
    let beside =
        destination.as_ref().filter(|path| !output::is_stream(path) && !options.has("checkpoint"));
    let temporary = beside.map(|path| path.with_added_extension("checkpoint"));
    if let Some(path) = &temporary {
        output::check(path, &inputs)?;
        remark_on_checkpoint(options, path, resume);
    }
    if let Some(path) = temporary.clone().or(options.path("checkpoint")) {
        training = training.checkpoint(path).resume(resume);
    } else if destination.is_none() {
        training = training.resume(resume);
    }
    let model = training.run()?;
    destination.iter().try_for_each(|path| model.save(path))?;
    // The model is safe by now, and a checkpoint that stays behind does no harm.
    temporary.into_iter().for_each(|path| _ = std::fs::remove_file(path));
    Ok(model)
}

fn remark_on_checkpoint(options: &Options, path: &Path, resume: bool) {
    let name = path.display();
    options.remark(match (resume, path.exists()) {
        (true, true) => format!("resuming from {name}"),
        (true, false) => format!("there is no {name}, so training starts afresh"),
        (false, true) => {
            format!("training starts afresh and will replace {name}; --resume goes on from it")
        }
        (false, false) => return,
    });
}

/// The training that the options in [`TRAINING`] describe.
pub(super) fn training(options: &Options) -> Result<Training> {
    let mut training = match options.path("file") {
        Some(path) => Training::from_file(path)?,
        None => Training::from_toml(options.text("toml").unwrap_or_default())?,
    };
    training = options
        .sections("observable", observable)?
        .into_iter()
        .fold(training, Training::observable);
    training =
        options.sections("parameter", parameter)?.into_iter().fold(training, Training::parameter);
    training = options.sections("sample", sample)?.into_iter().fold(training, Training::sample);
    training = options.apply::<_, String>(training, "cut", Training::cut)?;
    training = options.apply(training, "luminosity", Training::luminosity)?;
    training = options.entries("particles").into_iter().try_fold(training, with_particles)?;
    for table in ["projection", "network", "training"] {
        for entry in options.entries(table) {
            training = assign(training, &format!("{table}.{}", entry.trim()))?;
        }
    }
    Ok(training)
}

fn with_particles(training: Training, entry: &str) -> Result<Training> {
    let (name, list) = key_and_value(entry)?;
    let numbers = Kind::Numbers.split(list.trim_matches(['[', ']']))?.into_iter();
    let numbers = numbers.map(|number| parse(number, "a PDG number")).collect::<Result<Vec<_>>>();
    let numbers = numbers.map_err(|error| error.within(format_args!("particles `{name}`")))?;
    Ok(training.particles(name, &numbers))
}

fn observable(options: &Options) -> Result<Observable> {
    let mut observable = Observable::new(options.needed::<String>("name")?);
    observable = options.apply::<_, String>(observable, "formula", Observable::formula)?;
    if options.text("kind") == Some("integer") {
        observable = observable.integer();
    }
    observable = options.apply_list(observable, "range", |it, ends| it.range(ends[0], ends[1]))?;
    if options.has("depends_on") {
        observable = observable.depends_on(&options.entries("depends_on"));
    }
    observable = options.apply::<_, String>(observable, "at_least", Observable::at_least)?;
    observable = options.apply::<_, String>(observable, "at_most", Observable::at_most)?;
    options.apply(observable, "f", Observable::linear_share)
}

fn parameter(options: &Options) -> Result<SimulatedParameter> {
    let mut parameter = SimulatedParameter::new(options.needed::<String>("name")?);
    parameter = options.apply_list(parameter, "range", |it, ends| it.range(ends[0], ends[1]))?;
    if options.flag("square_root") {
        parameter = parameter.square_root();
    }
    options.apply_list(parameter, "kinks", |parameter, kinks| parameter.kinks(&kinks))
}

fn sample(options: &Options) -> Result<Sample> {
    require!(options.has("file") != options.has("data"), "give either `file` or `data`");
    let mut sample = match options.path("file").or(options.path("data")) {
        Some(path) => Sample::file(path),
        None => Sample::table(options.table("data")?.unwrap_or_default()),
    };
    sample = options.apply::<_, String>(sample, "weight", Sample::weight)?;
    for (column, point) in weight_points(options)? {
        sample = sample.weight_at(column, point);
    }
    if options.has("coefficients") {
        sample = sample.coefficients(&options.entries("coefficients"));
    }
    if options.has("coefficient_order") {
        sample = sample.coefficient_order(&options.entries("coefficient_order"));
    }
    sample = options.apply::<_, String>(sample, "only", Sample::only)?;
    options.apply(sample.at(options.point("at")?), "rate", Sample::rate)
}

/// An entry is `COLUMN=POINT`, or one value of that point as `COLUMN.PARAMETER=VALUE`.
fn weight_points(options: &Options) -> Result<IndexMap<&str, Point>> {
    let mut points = IndexMap::<&str, Point>::new();
    for entry in options.entries("weights") {
        let (key, value) = key_and_value(entry)?;
        let (column, point) = match key.rsplit_once('.').filter(|_| value.parse::<f64>().is_ok()) {
            Some((column, parameter)) => (column, format!("{parameter}={value}").parse::<Point>()),
            None => (key, value.parse()),
        };
        let point = point.map_err(|error| error.within(format_args!("weight `{column}`")))?;
        let known = points.entry(column).or_default();
        *known = known.iter().chain(point.iter()).collect();
    }
    Ok(points)
}
