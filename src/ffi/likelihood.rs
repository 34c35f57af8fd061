//! Likelihoods: building, evaluating and redrawing them.

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::pointers::*;
use super::{
    Function, FunctionCallback, OptionsHandle, ResultHandle, TERM, TableHandle, Threads, UserData,
    WithTerm, guard, with_scratch,
};
use crate::commands::{Declaration, Kind, Options, Outcome, TARGET, Target, option, parameter};
use crate::error::{Error, Result, quoted, require};
use crate::{Parameter, Point};

/// A negative log likelihood, with its data. It never changes. A point holds its parameters,
/// fixed ones too, in the order that densfit_likelihood_info() gives.
pub struct LikelihoodHandle {
    pub(super) target: Target,
    pub(super) threads: Threads,
}

const AT: &[Declaration] = &[option("at", Kind::Point).help("The parameters' values")];

#[derive(Serialize)]
struct LikelihoodInfo<'a> {
    parameters: IndexMap<&'a str, ParameterSettings>,
    channels: Vec<&'a str>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct ParameterSettings {
    start: f64,
    lower: f64,
    upper: f64,
    step: f64,
    fixed: bool,
}

impl LikelihoodHandle {
    fn describe(&self, at: &Point) -> Result<Outcome> {
        let parameters = self.target.likelihood.parameters();
        let names: Vec<&str> = parameters.iter().map(Parameter::name).collect();
        let given = at.align(&names)?.into_iter().zip(parameters);
        let point: Vec<f64> =
            given.map(|(x, parameter)| x.unwrap_or(parameter.initial())).collect();
        let setting = |parameter: &Parameter| ParameterSettings {
            start: parameter.initial(),
            lower: parameter.bounds().0,
            upper: parameter.bounds().1,
            step: parameter.scale(),
            fixed: parameter.is_fixed(),
        };
        let analysis = self.target.analysis.iter();
        let description = LikelihoodInfo {
            parameters: names.iter().copied().zip(parameters.iter().map(setting)).collect(),
            channels: analysis.flat_map(|analysis| analysis.channels()).collect(),
            warnings: self.target.likelihood.warnings(&point),
        };
        let text = format!("a likelihood of {}", quoted(&names));
        Ok(self.target.label(Outcome::new(&description, text)?))
    }

    fn evaluate(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        for (parameter, value) in self.target.likelihood.parameters().iter().zip(point) {
            let name = parameter.name();
            require!(!value.is_nan(), "parameter `{name}` is NaN");
        }
        let runtime = self.threads.runtime(1);
        runtime.run(|| self.target.likelihood.nll_and_gradient(point, gradient))
    }
}

/// Builds a likelihood from the options `model` and `data`, from an analysis `file`, or from the
/// sections `parameter`, `constraint` and `channel`. With `asimov` its data are those expected.
/// Its `threads` hold for densfit_likelihood_nll(), and for calculations that set none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_new(
    options: *const OptionsHandle,
    likelihood: *mut *mut LikelihoodHandle,
) -> i32 {
    unsafe {
        create(likelihood, || {
            let options = OptionsHandle::from_pointer(options);
            let threads = Threads { count: options.options.threads(), is_serial: false };
            let (target, _) =
                options.run_checked(("a likelihood", TARGET), threads, Target::load)?;
            Ok(LikelihoodHandle { target, threads })
        })
    }
}

/// Makes the likelihood whose nll is that of `base` plus a term of your own in the named
/// parameters. `base` may be NULL. New parameters come from `parameter` sections of the options,
/// and follow those of `base`. `user_data` must outlive the new likelihood. Toys and Asimov
/// datasets are refused unless the option `constant` says that the term holds no data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_with_term(
    base: *const LikelihoodHandle,
    names: *const *const c_char,
    count: usize,
    callback: FunctionCallback,
    user_data: *mut c_void,
    thread_safe: i32,
    options: *const OptionsHandle,
    likelihood: *mut *mut LikelihoodHandle,
) -> i32 {
    unsafe {
        create(likelihood, || {
            let options = OptionsHandle::from_pointer(options).options.checked("a term", TERM)?;
            let base = base.as_ref();
            let sum = WithTerm::new(
                base.map(|base| base.target.likelihood.clone()),
                options.sections("parameter", parameter)?,
                &strings(names, count, "names")?,
                Function::new(callback, UserData(user_data), f64::INFINITY)?,
                options.flag("constant"),
            )?;
            let asimov = base.and_then(|base| base.target.asimov.clone());
            let inherited = base.map(|base| base.threads).unwrap_or_default();
            Ok(LikelihoodHandle {
                target: Target { likelihood: Arc::new(sum), analysis: None, asimov },
                threads: Threads {
                    count: options.threads().or(inherited.count),
                    is_serial: inherited.is_serial || thread_safe == 0,
                },
            })
        })
    }
}

/// Makes the same likelihood on a toy dataset, drawn with the options `at` and `seed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_toy(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    toy: *mut *mut LikelihoodHandle,
) -> i32 {
    unsafe {
        create(toy, || {
            let LikelihoodHandle { target, threads } = handle(likelihood, "likelihood")?;
            let draw = |options: &Options| {
                target.analysis()?.toy_at(&options.point("at")?, options.seed()?)
            };
            let toy =
                OptionsHandle::from_pointer(options).run_checked(("a toy", AT), *threads, draw)?;
            Ok(LikelihoodHandle { target: Target::of(toy), threads: *threads })
        })
    }
}

/// Frees a likelihood.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_free(likelihood: *mut LikelihoodHandle) {
    unsafe { destroy(likelihood) }
}

/// The number of parameters, fixed ones included.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_size(
    likelihood: *const LikelihoodHandle,
    count: *mut usize,
) -> i32 {
    guard(|| unsafe {
        let parameters = handle(likelihood, "likelihood")?.target.likelihood.parameters();
        put(count, "count", parameters.len())
    })
}

/// Describes a likelihood: "parameters.NAME" has `start`, `lower`, `upper`, `step` and `fixed`.
/// Its `warnings` are those at the option `at`; read them after a fit of your own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_info(
    likelihood: *const LikelihoodHandle,
    options: *const OptionsHandle,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe {
        create(result, || {
            let likelihood = handle(likelihood, "likelihood")?;
            let describe = |options: &Options| likelihood.describe(&options.point("at")?);
            let (options, user) =
                (OptionsHandle::from_pointer(options), "a likelihood's description");
            options.run_checked((user, AT), likelihood.threads, describe).map(Into::into)
        })
    }
}

/// Writes -ln L at `point`, and its `count` derivatives unless `gradient` is NULL. Where the
/// likelihood is not defined, the status is DENSFIT_OK and `nll` is +infinity.
///
/// It uses one thread unless the likelihood was built with `threads`. On one thread it allocates
/// nothing after that thread's first call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_nll(
    likelihood: *const LikelihoodHandle,
    point: *const f64,
    count: usize,
    nll: *mut f64,
    gradient: *mut f64,
) -> i32 {
    guard(|| unsafe {
        let likelihood = handle(likelihood, "likelihood")?;
        require_length("count", count, likelihood.target.likelihood.parameters().len())?;
        with_scratch(count, |slopes| {
            let value = likelihood.evaluate(array(point, count, "point")?, slopes)?;
            if !gradient.is_null() {
                buffer(gradient, count, "gradient")?.copy_from_slice(slopes);
            }
            put(nll, "nll", value)
        })
    })
}

/// Makes a table of a channel's events. The one channel of `model` and `data` is "data".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_events(
    likelihood: *const LikelihoodHandle,
    channel: *const c_char,
    table: *mut *mut TableHandle,
) -> i32 {
    unsafe {
        create(table, || {
            let analysis = handle(likelihood, "likelihood")?.target.analysis()?;
            let (name, channels) = (string(channel, "channel")?, analysis.channels_with_events());
            let events = analysis.events(name).cloned().map(TableHandle::new);
            events.ok_or_else(|| Error::unknown("channel of events", name, channels))
        })
    }
}

/// Writes `analysis.toml`, the models and the data into a new folder, for the command to read.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_save(
    likelihood: *const LikelihoodHandle,
    path: *const c_char,
) -> i32 {
    guard(|| unsafe {
        let (likelihood, folder) = (handle(likelihood, "likelihood")?, file_path(path)?);
        likelihood.threads.runtime(1).run(|| likelihood.target.analysis()?.save(folder))
    })
}
