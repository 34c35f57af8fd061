//! The calculations: any of them by name, and most under a name of their own.

use std::ffi::c_char;
use std::path::PathBuf;
use std::ptr::null;

use super::pointers::{create, handle, string, strings};
use super::{LikelihoodHandle, ModelHandle, OptionsHandle, ResultHandle};
use crate::commands::{self, CALCULATIONS, SHARD_FILES, Subject, Value};
use crate::error::Result;

fn calculate(
    name: &str,
    likelihood: Option<&LikelihoodHandle>,
    model: Option<&ModelHandle>,
    options: &OptionsHandle,
) -> Result<ResultHandle> {
    let subject = Subject {
        target: likelihood.map(|handle| &handle.target),
        model: model.map(|handle| &handle.model),
    };
    let threads = likelihood.map(|handle| handle.threads).unwrap_or_default();
    options.run(threads, || commands::find(name)?.run(subject, &options.options)).map(Into::into)
}

/// Runs the calculation that the command calls `name`. It works on the `likelihood` or on the
/// `model`, and the other is NULL. With both NULL, it reads what its options name, as the command.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_calculate(
    name: *const c_char,
    likelihood: *const LikelihoodHandle,
    model: *const ModelHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe {
        let options = OptionsHandle::from_pointer(options);
        create(result, || {
            calculate(string(name, "name")?, likelihood.as_ref(), model.as_ref(), options)
        })
    }
}

/// Describes the options of a calculation, or of building a "likelihood"; "" lists every
/// calculation. The summary is text to read, and "options.NAME" has `kind`, `default` and `help`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_help(name: *const c_char, result: *mut *mut ResultHandle) -> i32 {
    unsafe {
        create(result, || commands::describe(CALCULATIONS, string(name, "name")?).map(Into::into))
    }
}

unsafe fn on_likelihood(
    name: &str,
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe {
        let options = OptionsHandle::from_pointer(options);
        create(result, || calculate(name, Some(handle(likelihood, "likelihood")?), None, options))
    }
}

/// Finds the best fit, with errors and profile intervals.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_fit(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("fit", likelihood, options, result) }
}

/// Evaluates the profile likelihood on a grid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_scan(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("scan", likelihood, options, result) }
}

/// Finds the regions of two parameters by Wilks' theorem.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_contour(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("contour", likelihood, options, result) }
}

/// Ranks the other parameters by how far they move one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_impacts(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("impacts", likelihood, options, result) }
}

/// Draws from the Bayesian posterior.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_posterior(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("posterior", likelihood, options, result) }
}

/// Finds Feldman-Cousins regions. With `shard` it does a part only, for densfit_merge().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_neyman(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("neyman", likelihood, options, result) }
}

/// Finds a CLs upper limit and the significance of an excess.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_limit(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("limit", likelihood, options, result) }
}

/// Measures how often regions hold the true point. A likelihood with `events` needs no data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_coverage(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("coverage", likelihood, options, result) }
}

/// Tests how well the best fit describes each observable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_goodness(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_likelihood("goodness", likelihood, options, result) }
}

unsafe fn on_model(
    name: &str,
    model: *const ModelHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe {
        let options = OptionsHandle::from_pointer(options);
        create(result, || calculate(name, None, Some(handle(model, "model")?), options))
    }
}

/// Describes a model, as in "observables.0.name". With the option `at`, and perhaps `data`, its
/// `warnings` say where these lie outside what the model was trained on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_model_info(
    model: *const ModelHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_model("info", model, options, result) }
}

/// Shows how each observable's histogram changes with the parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_ratio(
    model: *const ModelHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_model("ratio", model, options, result) }
}

/// Tells two points apart. With `data`, the field `log_ratios` has one value for each event.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_classify(
    model: *const ModelHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_model("classify", model, options, result) }
}

/// Finds the `weights` that move events to another point: in shape, and with `rate` in number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_reweight(
    model: *const ModelHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_model("reweight", model, options, result) }
}

/// Judges a model on a `simulation` that it was not trained on; read the field `passed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_validate(
    model: *const ModelHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { on_model("validate", model, options, result) }
}

/// Trains without one inner parameter value, and measures the bias there.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_interpolation(
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { densfit_calculate(c"interpolation".as_ptr(), null(), null(), options, result) }
}

/// Gives the result of a whole run from its shards' files, or from patterns that match them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_merge(
    paths: *const *const c_char,
    count: usize,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe {
        create(result, || {
            let files = strings(paths, count, "paths")?.into_iter().map(PathBuf::from);
            let mut handle = OptionsHandle::from_pointer(options).clone();
            handle.options.set(&SHARD_FILES, Value::Paths(files.collect()));
            calculate("merge", None, None, &handle)
        })
    }
}
