//! `info` and `probability`.

use serde_json::json;

use super::prelude::*;
use crate::{Model, Table};

pub(super) const INFO: Calculation = Calculation {
    name: "info",
    about: "Describe a model and its training",
    example: "densfit info model.safetensors",
    options: &[&[
        AT.help("Warn if this point is outside the trained range; the command also gives its rate")
            .arity(Arity::AtMostOne),
        library_option("data", Kind::Table)
            .help("Warn of events unlike those that it was trained on"),
    ]],
    work: Work::Model(info),
};

pub(super) fn description(model: &Model) -> Result<Outcome> {
    Ok(Outcome::of(&model.info())?.with("warnings", &model.record().warnings))
}

fn info(model: &Model, options: &Options) -> Result<Outcome> {
    let (mut outcome, at) = (description(model)?, options.point("at")?);
    // The library has a function for the rate, and takes `at` for models without one too.
    if options.has("at") && options.is_command_line() {
        let rate = model.rate(&at)?;
        let place = if at.is_empty() { String::new() } else { format!(" at {at}") };
        outcome = outcome.with("rate", rate).headed(format_args!("rate{place}: {rate}\n"));
    }
    if options.has("at") || options.has("data") {
        let events = options.has("data").then(|| options.events("data", model, &[])).transpose()?;
        let cut = events.as_deref().map_or(&[][..], Table::warnings);
        let warnings = [&model.record().warnings, cut, &model.warnings(&at, events.as_deref())?];
        outcome = outcome.with("warnings", warnings.concat());
    }
    Ok(outcome)
}

pub(super) const PROBABILITY: Calculation = Calculation {
    name: "probability",
    about: "Give the exact probability of an interval, for a model of one observable",
    example: "densfit probability mass.safetensors --at m_z=91.2 --between 89:93",
    options: &[&[
        AT,
        option("between", Kind::Range)
            .help("The closed interval; an end may be inf or -inf")
            .required(),
    ]],
    work: Work::Model(probability),
};

fn probability(model: &Model, options: &Options) -> Result<Outcome> {
    let (at, [lower, upper]) = (options.point("at")?, options.exactly("between")?);
    let probability = model.probability(&at, lower, upper)?;
    let fields = json!({ "probability": probability, "warnings": model.warnings(&at, None)? });
    Outcome::new(&fields, probability)
}
