//! Models: training, files, densities and sampling.

use std::ffi::c_char;

use super::options::{Options, Threads};
use super::pointers::{array, buffer, create, destroy, file_path, handle, put, require_length};
use super::result::ResultHandle;
use super::status::guard;
use super::table::{from_rows, to_rows};
use super::training;
use crate::error::{Result, require};
use crate::{Model, Point};

/// A learned density p(x | theta). It never changes. A point holds its parameters, and an event
/// its observables, in the order that densfit_model_info() gives.
pub struct ModelHandle {
    pub(super) model: Model,
}

unsafe fn model_at<'a>(
    model: *const ModelHandle,
    point: *const f64,
    count: usize,
) -> Result<(&'a Model, Point)> {
    let model = &unsafe { handle(model, "model") }?.model;
    require_length("count", count, model.parameters().len())?;
    Ok((model, model.point(unsafe { array(point, count, "point") }?)))
}

/// Trains a model. The options are a training `file`, its text as `toml`, or the sections
/// `observable`, `parameter` and `sample`, whose `data` may be a table. They can be mixed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_train(
    options: *const Options,
    model: *mut *mut ModelHandle,
) -> i32 {
    unsafe {
        create(model, || {
            let options = Options::from_pointer(options);
            let model = options.run(Threads::default(), || {
                training::describe(options, "checkpoint resume")?.run()
            })?;
            Ok(ModelHandle { model })
        })
    }
}

/// Reads a model file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_load(
    path: *const c_char,
    model: *mut *mut ModelHandle,
) -> i32 {
    unsafe {
        create(model, || {
            let path = file_path(path)?;
            let model = Threads::default().runtime(1).run(|| Model::load(path))?;
            Ok(ModelHandle { model })
        })
    }
}

/// Frees a model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_free(model: *mut ModelHandle) {
    unsafe { destroy(model) }
}

/// Writes a model file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_save(model: *const ModelHandle, path: *const c_char) -> i32 {
    guard(|| unsafe { handle(model, "model")?.model.save(file_path(path)?) })
}

/// The numbers of observables and of parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_size(
    model: *const ModelHandle,
    observables: *mut usize,
    parameters: *mut usize,
) -> i32 {
    guard(|| unsafe {
        let model = &handle(model, "model")?.model;
        put(observables, "observables", model.observables().len())?;
        put(parameters, "parameters", model.parameters().len())
    })
}

/// Describes a model, as in "observables.0.name". With the option `at`, and perhaps `data`, its
/// `warnings` say where these lie outside what the model was trained on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_info(
    model: *const ModelHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |model: &Model, options: &Options| {
        options.accept("a model's description", "at data")?;
        let mut warnings = model.record().warnings.clone();
        if options.has("at") || options.has("data") {
            let events = options.table("data", &model.observables())?;
            warnings.extend(model.warnings(&options.point("at")?, events.as_deref())?);
        }
        ResultHandle::of(&model.info())?.with("warnings", &warnings)
    };
    unsafe { examine(model, options, result, work) }
}

/// Writes the log density of each of `rows` events, in the data's own units. An event outside
/// the observables' ranges is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_log_density(
    model: *const ModelHandle,
    point: *const f64,
    count: usize,
    events: *const f64,
    rows: usize,
    columns: usize,
    options: *const Options,
    log_densities: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let ((model, point), options) =
            (model_at(model, point, count)?, Options::from_pointer(options));
        options.accept("a log density", "")?;
        require_length("columns", columns, model.observables().len())?;
        let events = array(events, rows.saturating_mul(columns), "events")?;
        let events = from_rows(&model.observables(), events)?;
        let output = buffer(log_densities, rows, "log_densities")?;
        let values = options.run(Threads::default(), || model.log_density(&events, &point))?;
        output.copy_from_slice(&values);
        Ok(())
    })
}

/// Draws `rows` events into `events`. The option `seed` is 0 unless it is set.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_sample(
    model: *const ModelHandle,
    point: *const f64,
    count: usize,
    options: *const Options,
    events: *mut f64,
    rows: usize,
    columns: usize,
) -> i32 {
    guard(|| unsafe {
        let ((model, point), options) =
            (model_at(model, point, count)?, Options::from_pointer(options));
        options.accept("sampling", "")?;
        require_length("columns", columns, model.observables().len())?;
        require!(rows == 0 || !events.is_null(), "`events` is NULL");
        let draw = || model.sample(&point, rows, options.seed()?);
        let table = options.run(Threads::default(), draw)?;
        let output = buffer(events, rows * columns, "events")?;
        to_rows(&table, &model.observables(), output)
    })
}

/// The expected number of events at a point, for a model that has learned it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_rate(
    model: *const ModelHandle,
    point: *const f64,
    count: usize,
    rate: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let (model, point) = model_at(model, point, count)?;
        put(rate, "rate", model.rate(&point)?)
    })
}

/// The exact probability of `lower <= x <= upper`, for a model of one observable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_probability(
    model: *const ModelHandle,
    point: *const f64,
    count: usize,
    lower: f64,
    upper: f64,
    probability: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let (model, point) = model_at(model, point, count)?;
        let integrate = || model.probability(&point, lower, upper);
        let value = Threads::default().runtime(1).run(integrate)?;
        put(probability, "probability", value)
    })
}

/// The whole body of a function that makes a result from a model.
pub(super) unsafe fn examine(
    model: *const ModelHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
    work: impl FnOnce(&Model, &Options) -> Result<ResultHandle>,
) -> i32 {
    unsafe {
        create(result, || {
            let model = &handle(model, "model")?.model;
            let options = Options::from_pointer(options);
            options.run(Threads::default(), || work(model, options))
        })
    }
}
