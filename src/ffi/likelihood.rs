//! Likelihoods: building, evaluating and redrawing them.

use std::ffi::{c_char, c_void};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;

use super::analysis;
use super::callbacks::{Function, FunctionCallback, UserData};
use super::options::{Options, Threads};
use super::pointers::{
    array, buffer, create, destroy, file_path, handle, put, require_length, string, strings,
};
use super::result::ResultHandle;
use super::status::guard;
use super::table::TableHandle;
use super::term::{WithTerm, with_scratch};
use crate::error::{Error, Result, quoted, require};
use crate::{AnalysisLikelihood, Likelihood, Parameter, Point};

/// A negative log likelihood, with its data. It never changes. A point holds its parameters,
/// fixed ones too, in the order that densfit_likelihood_info() gives.
pub struct LikelihoodHandle {
    pub(super) inner: Arc<dyn Likelihood>,
    /// The same likelihood, unless it has a term of the caller's.
    pub(super) analysis: Option<Arc<AnalysisLikelihood>>,
    pub(super) threads: Threads,
    pub(super) asimov: Option<Point>,
}

#[derive(Serialize)]
struct Description<'a> {
    parameters: IndexMap<&'a str, Setting>,
    channels: Vec<&'a str>,
    warnings: Vec<String>,
}

#[derive(Serialize)]
struct Setting {
    start: f64,
    lower: f64,
    upper: f64,
    step: f64,
    fixed: bool,
}

impl LikelihoodHandle {
    fn of(analysis: AnalysisLikelihood, threads: Threads) -> Self {
        let (asimov, analysis) = (analysis.asimov.clone(), Arc::new(analysis));
        Self { inner: analysis.clone(), analysis: Some(analysis), threads, asimov }
    }

    fn build(options: &Options) -> Result<Self> {
        let threads = Threads { count: options.get("threads")?, is_serial: false };
        let mut analysis = analysis::describe(options)?.build()?;
        if options.has("asimov") {
            analysis = analysis.asimov_at(&options.point("asimov")?)?;
        }
        Ok(Self::of(analysis, threads))
    }

    pub(super) fn analysis(&self) -> Result<&Arc<AnalysisLikelihood>> {
        self.analysis.as_ref().ok_or_else(|| {
            Error::input("this needs a likelihood without a term of your own; use its base")
        })
    }

    fn describe(&self, at: &Point) -> Result<ResultHandle> {
        let parameters = self.inner.parameters();
        let names: Vec<&str> = parameters.iter().map(Parameter::name).collect();
        let given = at.align(&names)?.into_iter().zip(parameters);
        let point: Vec<f64> = given.map(|(x, own)| x.unwrap_or(own.initial())).collect();
        let setting = |parameter: &Parameter| Setting {
            start: parameter.initial(),
            lower: parameter.bounds().0,
            upper: parameter.bounds().1,
            step: parameter.scale(),
            fixed: parameter.is_fixed(),
        };
        let settings = parameters.iter().map(setting);
        let description = Description {
            parameters: names.iter().copied().zip(settings).collect(),
            channels: self.analysis.iter().flat_map(|own| own.channels()).collect(),
            warnings: self.inner.warnings(&point),
        };
        ResultHandle::new(&description, format!("a likelihood of {}", quoted(&names)))
    }

    fn evaluate(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        for (parameter, value) in self.inner.parameters().iter().zip(point) {
            let name = parameter.name();
            require!(!value.is_nan(), "parameter `{name}` is NaN");
        }
        let runtime = self.threads.runtime(1);
        runtime.run(|| self.inner.nll_and_gradient(point, gradient))
    }
}

/// Builds a likelihood from the options `model` and `data`, from an analysis `file`, or from the
/// sections `parameter`, `constraint` and `channel`. With `asimov` its data are those expected.
/// Its `threads` hold for densfit_likelihood_nll(), and for calculations that set none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_new(
    options: *const Options,
    likelihood: *mut *mut LikelihoodHandle,
) -> i32 {
    unsafe {
        create(likelihood, || {
            let options = Options::from_pointer(options);
            options.run(Threads::default(), || LikelihoodHandle::build(options))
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
    options: *const Options,
    likelihood: *mut *mut LikelihoodHandle,
) -> i32 {
    unsafe {
        create(likelihood, || {
            let (base, options) = (base.as_ref(), Options::from_pointer(options));
            options.accept("a term", "parameter constant")?;
            let inner = WithTerm::new(
                base.map(|base| base.inner.clone()),
                options.sections("parameter", "name range start step fix", analysis::parameter)?,
                &strings(names, count, "names")?,
                Function::new(callback, UserData(user_data), f64::INFINITY)?,
                options.get("constant")?.unwrap_or(false),
            )?;
            let inherited = base.map(|base| base.threads).unwrap_or_default();
            Ok(LikelihoodHandle {
                inner: Arc::new(inner),
                analysis: None,
                threads: Threads {
                    count: options.get("threads")?.or(inherited.count),
                    is_serial: inherited.is_serial || thread_safe == 0,
                },
                asimov: base.and_then(|base| base.asimov.clone()),
            })
        })
    }
}

/// Makes the same likelihood on a toy dataset, drawn with the options `at` and `seed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_toy(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    toy: *mut *mut LikelihoodHandle,
) -> i32 {
    unsafe {
        create(toy, || {
            let (own, options) =
                (handle(likelihood, "likelihood")?, Options::from_pointer(options));
            options.accept("a toy", "at")?;
            let (analysis, at) = (own.analysis()?, options.point("at")?);
            let toy = options.run(own.threads, || analysis.toy_at(&at, options.seed()?))?;
            Ok(LikelihoodHandle::of(toy, own.threads))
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
        let parameters = handle(likelihood, "likelihood")?.inner.parameters();
        put(count, "count", parameters.len())
    })
}

/// Describes a likelihood: "parameters.NAME" has `start`, `lower`, `upper`, `step` and `fixed`.
/// Its `warnings` are those at the option `at`; read them after a fit of your own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_likelihood_info(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe {
        calculate(likelihood, options, result, |own, options| {
            options.accept("a likelihood's description", "at")?;
            own.describe(&options.point("at")?)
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
        let own = handle(likelihood, "likelihood")?;
        require_length("count", count, own.inner.parameters().len())?;
        with_scratch(count, |slopes| {
            let value = own.evaluate(array(point, count, "point")?, slopes)?;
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
            let analysis = handle(likelihood, "likelihood")?.analysis()?;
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
        let (own, folder) = (handle(likelihood, "likelihood")?, file_path(path)?);
        own.threads.runtime(1).run(|| own.analysis()?.save(folder))
    })
}

/// The whole body of a function that makes a result from a likelihood.
pub(super) unsafe fn calculate(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
    work: impl FnOnce(&LikelihoodHandle, &Options) -> Result<ResultHandle>,
) -> i32 {
    unsafe {
        create(result, || {
            let (own, options) =
                (handle(likelihood, "likelihood")?, Options::from_pointer(options));
            let result = options.run(own.threads, || work(own, options))?;
            match &own.asimov {
                Some(point) => Ok(result
                    .with("asimov", point)?
                    .headed(format_args!("Asimov dataset at {point}"))),
                None => Ok(result),
            }
        })
    }
}
