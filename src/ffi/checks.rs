//! Ratios between points, and how far to trust a model.

use std::sync::Arc;

use super::calculations::best_fit;
use super::likelihood::{LikelihoodHandle, calculate};
use super::model::{ModelHandle, examine};
use super::options::{Options, Threads, missing};
use super::pointers::create;
use super::result::ResultHandle;
use super::training;
use crate::error::{Error, Result};
use crate::{
    GoodnessOfFit, Interpolation, LikelihoodRatio, Model, RatioScan, SimulatedEvents, Table,
    Validation, ValidationReport,
};

const VERDICT: &str = "tolerance dataset_size";

fn verdict(options: &Options) -> Result<Validation> {
    let validation = Validation::new().seed(options.seed()?);
    let validation = options.apply(validation, "tolerance", Validation::tolerance)?;
    options.apply(validation, "dataset_size", Validation::dataset_size)
}

fn simulation(model: &Model, options: &Options) -> Result<Option<SimulatedEvents>> {
    let (at, mut columns) = (options.point("at")?, model.observables());
    at.align(&model.parameters())?;
    columns.extend((model.parameters().iter()).filter(|name| at.get(name).is_none()));
    columns.extend(options.text("weight"));
    let events = options.table("simulation", &columns)?;
    let weighted = |events| {
        let simulation = SimulatedEvents::new(events).at(at);
        options.apply::<_, String>(simulation, "weight", SimulatedEvents::weight)
    };
    events.map(weighted).transpose()
}

fn events(
    model: &Model,
    options: &Options,
    name: &str,
    weight: Option<&str>,
) -> Result<Arc<Table>> {
    let columns: Vec<&str> = model.observables().into_iter().chain(weight).collect();
    options.table(name, &columns)?.ok_or_else(|| missing(name))
}

/// Shows how each observable's histogram changes with the parameters. Options: `reference`,
/// `over`, `events`, `bins`, `show`, and a `simulation` with its `weight`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_ratio(
    model: *const ModelHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |model: &Model, options: &Options| {
        let weight = if options.has("simulation") { "weight" } else { "" };
        let accepted = format!("reference over events bins show simulation {weight}");
        options.accept("a ratio scan", &accepted)?;
        let mut scan = RatioScan::new(options.point("reference")?, options.list("over")?);
        scan = options.apply(scan.seed(options.seed()?), "events", RatioScan::events)?;
        scan = options.apply(scan, "bins", RatioScan::bins)?;
        scan = (options.entries("show").into_iter()).fold(scan, RatioScan::observable);
        scan = (simulation(model, options)?.into_iter()).fold(scan, RatioScan::simulation);
        let found = scan.run(model)?;
        Ok(ResultHandle::drawn(found.clone(), |found| found.figure())?
            .file("double_ratio", move |path| found.double_ratio_figure()?.save(path)))
    };
    unsafe { examine(model, options, result, work) }
}

/// Tells the point `at` from the point `against`, perhaps of an `against_model`. The ROC curve
/// comes from so many `events`, or from the tables `numerator` and `denominator` with their
/// `weight`. With `data`, the field `log_ratios` has one value for each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_classify(
    model: *const ModelHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |model: &Model, options: &Options| {
        let has_samples = options.has("numerator") || options.has("denominator");
        let source = if has_samples { "weight" } else { "events" };
        let accepted = format!("at against against_model data numerator denominator {source}");
        options.accept("a classification", &accepted)?;
        let other = options.model("against_model")?;
        let ratio = LikelihoodRatio::of_models(
            (model, options.point("at")?),
            (other.as_ref().unwrap_or(model), options.point("against")?),
        )?;
        let weight = options.text("weight");
        let sample = |name| events(model, options, name, weight);
        let roc = match has_samples {
            true => ratio.roc_of(&*sample("numerator")?, &*sample("denominator")?, weight)?,
            false => ratio.roc(options.get("events")?.unwrap_or(100_000), options.seed()?)?,
        };
        let data = options.table("data", &model.observables())?;
        let result = ResultHandle::drawn(roc, |roc| Ok(roc.figure()))?
            .with("warnings", &ratio.warnings(data.as_deref())?)?;
        match data {
            Some(data) => result.with("log_ratios", &ratio.log_ratios(&data)?),
            None => Ok(result),
        }
    };
    unsafe { examine(model, options, result, work) }
}

/// Finds the `weights` that move the events in `data`, with their own `weight`, `from` one point
/// `to` another. They change the shape only; densfit_model_rate() gives the rest.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_reweight(
    model: *const ModelHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |model: &Model, options: &Options| {
        options.accept("reweighting", "data weight from to")?;
        let ratio = LikelihoodRatio::new(model, options.point("to")?, options.point("from")?)?;
        let weight = options.text("weight");
        let found = ratio.reweight(&*events(model, options, "data", weight)?, weight)?;
        ResultHandle::of(&found)?.with("weights", &found.weights)
    };
    unsafe { examine(model, options, result, work) }
}

/// Judges a model on a `simulation` that it was not trained on; read the field `passed`.
/// Further options: `at`, `weight`, `tolerance`, `dataset_size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_validate(
    model: *const ModelHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |model: &Model, options: &Options| {
        options.accept("a validation", &format!("simulation at weight {VERDICT}"))?;
        let simulation = simulation(model, options)?.ok_or_else(|| missing("simulation"))?;
        let found = verdict(options)?.run(model, &simulation)?;
        let report = ValidationReport::new(&found);
        let result = ResultHandle::new(&found, &report)?.with("warnings", &report.warnings())?;
        let (closure, model) = (found.closure.clone(), model.clone());
        Ok(result
            .file("report", move |path| ValidationReport::new(&found).save(path))
            .file("model", move |path| closure.store_in(&model)?.save(path)))
    };
    unsafe { examine(model, options, result, work) }
}

/// Trains without one inner parameter value, and measures the bias there. Options: those of
/// densfit_model_train(), `leave_out` as "NAME" or "NAME=VALUE", `tolerance`, `dataset_size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_interpolation(
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let options = unsafe { Options::from_pointer(options) };
    let work = || {
        let training = training::describe(options, &format!("leave_out {VERDICT}"))?;
        let check = Interpolation::parse(&options.needed::<String>("leave_out")?)?;
        let found = check.validation(verdict(options)?).run(&training)?;
        let warnings = ValidationReport::of_interpolation(&found).warnings();
        let result = ResultHandle::of(&found)?.with("warnings", &warnings)?;
        Ok::<_, Error>(
            result
                .file("report", move |path| ValidationReport::of_interpolation(&found).save(path)),
        )
    };
    unsafe { create(result, || options.run(Threads::default(), work)) }
}

/// Tests how well the best fit describes each observable. Option: `toys`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_goodness(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |own: &LikelihoodHandle, options: &Options| {
        let test = GoodnessOfFit::new().fit(best_fit(options, "a goodness of fit", "toys")?);
        let test = options.apply(test.seed(options.seed()?), "toys", GoodnessOfFit::toys)?;
        ResultHandle::drawn(test.run(own.analysis()?)?, |found| Ok(found.figure()))
    };
    unsafe { calculate(likelihood, options, result, work) }
}
