//! A training from options.

use super::catalogue::with_setting;
use super::options::Options;
use crate::error::{Error, Result, require};
use crate::{Observable, Sample, SimulatedParameter, Training};

/// `own` are the caller's other options.
pub(super) fn describe(options: &Options, own: &str) -> Result<Training> {
    let accepted = "file toml observable parameter sample projection network training";
    options.accept("a training", &format!("{accepted} {own}"))?;
    let mut training = match (options.text("file"), options.text("toml")) {
        (Some(_), Some(_)) => return Err(Error::input("give `file` or `toml`, not both")),
        (Some(path), None) => Training::from_file(path)?,
        (None, text) => Training::from_toml(text.unwrap_or_default())?,
    };
    let accepted = "name kind range depends_on at_least at_most f";
    for observable in options.sections("observable", accepted, observable)? {
        training = training.observable(observable);
    }
    for parameter in options.sections("parameter", "name range kinks", parameter)? {
        training = training.parameter(parameter);
    }
    for sample in options.sections("sample", "file data at weight rate", sample)? {
        training = training.sample(sample);
    }
    for table in ["projection", "network", "training"] {
        for entry in options.entries(table) {
            training = with_setting(training, table, entry)?;
        }
    }
    if let Some(seed) = options.text("seed") {
        training = training.set("training.seed", seed)?;
    }
    training = options.apply::<_, String>(training, "checkpoint", Training::checkpoint)?;
    options.apply(training, "resume", Training::resume)
}

fn observable(options: &Options) -> Result<Observable> {
    let mut observable = Observable::new(options.needed::<String>("name")?);
    match options.text("kind") {
        None | Some("continuous") => {}
        Some("integer") => observable = observable.integer(),
        Some(other) => return Err(Error::unknown("kind", other, ["continuous", "integer"])),
    }
    if let Some([lower, upper]) = options.pair("range")? {
        observable = observable.range(lower, upper);
    }
    if options.has("depends_on") {
        observable = observable.depends_on(&options.entries("depends_on"));
    }
    observable = options.apply::<_, String>(observable, "at_least", Observable::at_least)?;
    observable = options.apply::<_, String>(observable, "at_most", Observable::at_most)?;
    options.apply(observable, "f", Observable::linear_share)
}

fn parameter(options: &Options) -> Result<SimulatedParameter> {
    let mut parameter = SimulatedParameter::new(options.needed::<String>("name")?);
    if let Some([lower, upper]) = options.pair("range")? {
        parameter = parameter.range(lower, upper);
    }
    if options.has("kinks") {
        parameter = parameter.kinks(&options.list("kinks")?);
    }
    Ok(parameter)
}

fn sample(options: &Options) -> Result<Sample> {
    require!(options.has("file") != options.has("data"), "give either `file` or `data`");
    let sample = match options.text("file").or(options.text("data")) {
        Some(path) => Sample::file(path),
        None => Sample::table(options.table("data", &[])?.unwrap_or_default()),
    };
    let sample = options.apply::<_, String>(sample, "weight", Sample::weight)?;
    options.apply(sample.at(options.point("at")?), "rate", Sample::rate)
}
