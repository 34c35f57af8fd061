//! Models: training, files, densities and sampling.

use std::ffi::c_char;

use super::pointers::{array, buffer, create, destroy, file_path, handle, put, require_length};
use super::{OptionsHandle, Threads, from_rows, guard, on_this_thread, to_rows};
use crate::commands::{Options, TRAIN, train};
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
    options: *const OptionsHandle,
    model: *mut *mut ModelHandle,
) -> i32 {
    unsafe {
        create(model, || {
            let handle = OptionsHandle::from_pointer(options);
            let options = handle.options.checked(TRAIN.name, TRAIN.declarations())?;
            let model = handle.run(Threads::default(), || train(&options))?;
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
            let model = on_this_thread(|| Model::load(path))?;
            Ok(ModelHandle { model })
        })
    }
}

/// Makes a copy of a quadratic model without its squared and mixed terms, in shape and rate.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_linear(
    model: *const ModelHandle,
    linear: *mut *mut ModelHandle,
) -> i32 {
    unsafe { create(linear, || Ok(ModelHandle { model: handle(model, "model")?.model.linear()? })) }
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
    options: *const OptionsHandle,
    log_densities: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let ((model, point), options) =
            (model_at(model, point, count)?, OptionsHandle::from_pointer(options));
        require_length("columns", columns, model.observables().len())?;
        let events = array(events, rows.saturating_mul(columns), "events")?;
        let events = from_rows(&model.observables(), events)?;
        let output = buffer(log_densities, rows, "log_densities")?;
        let evaluate = |_: &Options| model.log_density(&events, &point);
        let values = options.run_checked(("a log density", &[]), Threads::default(), evaluate)?;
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
    options: *const OptionsHandle,
    events: *mut f64,
    rows: usize,
    columns: usize,
) -> i32 {
    guard(|| unsafe {
        let ((model, point), options) =
            (model_at(model, point, count)?, OptionsHandle::from_pointer(options));
        require_length("columns", columns, model.observables().len())?;
        require!(rows == 0 || !events.is_null(), "`events` is NULL");
        let draw = |options: &Options| model.sample(&point, rows, options.seed()?);
        let table = options.run_checked(("sampling", &[]), Threads::default(), draw)?;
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
        let value = on_this_thread(|| model.probability(&point, lower, upper))?;
        put(probability, "probability", value)
    })
}
