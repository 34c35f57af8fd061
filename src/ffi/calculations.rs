//! Fits, scans, contours, impacts and posteriors.

use std::sync::Arc;

use super::likelihood::{LikelihoodHandle, calculate};
use super::options::Options;
use super::result::ResultHandle;
use crate::error::Result;
use crate::{Contour, Fit, FitResult, Impacts, ModelErrors, Posterior, PosteriorResult, Scan};

/// The best fit that every calculation starts from. `own` are the calculation's other options.
pub(super) fn best_fit(options: &Options, calculation: &str, own: &str) -> Result<Fit> {
    options.accept(calculation, &format!("{own} fix start starts"))?;
    let fit =
        Fit::new().fix(options.point("fix")?).start(options.point("start")?).seed(options.seed()?);
    options.apply(fit, "starts", Fit::starts)
}

/// Finds the best fit, with errors and profile intervals. Options: `intervals`, `model_errors`,
/// and, as for every calculation on a likelihood, `fix`, `start` and `starts`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_fit(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { calculate(likelihood, options, result, fit) }
}

fn fit(own: &LikelihoodHandle, options: &Options) -> Result<ResultHandle> {
    let fit = best_fit(options, "a fit", "intervals model_errors")?;
    let fit = options.apply(fit, "intervals", Fit::intervals)?;
    let wanted: Option<bool> = options.get("model_errors")?;
    if wanted == Some(true) {
        own.analysis().map_err(|error| error.within("option `model_errors`"))?;
    }
    let (mut found, analysis) = (fit.run(&*own.inner)?, own.analysis().cloned());
    let errors = match &analysis {
        Ok(analysis) if found.valid && wanted != Some(false) => {
            fit.model_errors(analysis, &found)?
        }
        _ => None,
    };
    let result = match errors {
        Some(errors) => {
            found.warnings.extend(errors.warnings.iter().cloned());
            with_model_errors(&found, &errors)?
        }
        None => ResultHandle::of(&found)?,
    };
    Ok(result.file("plot", move |path| {
        let histograms = analysis.clone()?.histograms(&found.point())?;
        histograms.figure().save(path)
    }))
}

fn with_model_errors(found: &FitResult, errors: &ModelErrors) -> Result<ResultHandle> {
    let mut result = ResultHandle::new(found, format_args!("{found}\n\n{errors}"))?;
    for own in &errors.parameters {
        let place = ["parameters", &own.name];
        result = result.with_inside(&place, "model_error", &own.model_error)?.with_inside(
            &place,
            "member_values",
            &own.member_values,
        )?;
    }
    result.with("members", &errors.members)
}

/// Evaluates the profile likelihood on a grid. Options: `over`, `cl`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_scan(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |own: &LikelihoodHandle, options: &Options| {
        let scan = Scan::new(options.list("over")?).fit(best_fit(options, "a scan", "over cl")?);
        let found = options.with_levels(scan, Scan::levels)?.run(&*own.inner)?;
        ResultHandle::drawn(found, |found| found.figure())
    };
    unsafe { calculate(likelihood, options, result, work) }
}

/// Finds the regions of two parameters by Wilks' theorem. Options: `over` twice, `cl`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_contour(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |own: &LikelihoodHandle, options: &Options| {
        let fit = best_fit(options, "a contour", "over cl")?;
        let [x, y] = options.exactly("over")?;
        let contour = options.with_levels(Contour::new(x, y).fit(fit), Contour::levels)?;
        ResultHandle::drawn(contour.run(&*own.inner)?, |found| Ok(found.figure()))
    };
    unsafe { calculate(likelihood, options, result, work) }
}

/// Ranks the other parameters by how far they move one. Option: `poi`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_impacts(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |own: &LikelihoodHandle, options: &Options| {
        let fit = best_fit(options, "impacts", "poi")?;
        let [poi]: [String; 1] = options.exactly("poi")?;
        let found = Impacts::new(poi).fit(fit).run(&*own.inner)?;
        ResultHandle::drawn(found, |found| Ok(found.figure()))
    };
    unsafe { calculate(likelihood, options, result, work) }
}

/// Draws from the Bayesian posterior. Options: `prior`, `chains`, `draws`, `warmup`,
/// `target_acceptance`, `max_tree_depth`, `cl`, `region`, `show`, `predict`, `datasets`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_posterior(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe { calculate(likelihood, options, result, posterior) }
}

fn sampler(options: &Options) -> Result<Posterior> {
    let own = "prior chains draws warmup target_acceptance max_tree_depth cl region show predict \
               datasets";
    let mut posterior =
        Posterior::new().fit(best_fit(options, "a posterior", own)?).seed(options.seed()?);
    let priors = [options.list("prior")?, options.priors.clone()].concat();
    posterior = priors.into_iter().fold(posterior, Posterior::prior);
    posterior = options.apply(posterior, "chains", Posterior::chains)?;
    posterior = options.apply(posterior, "draws", Posterior::draws)?;
    posterior = options.apply(posterior, "warmup", Posterior::warmup)?;
    posterior = options.apply(posterior, "target_acceptance", Posterior::target_acceptance)?;
    posterior = options.apply(posterior, "max_tree_depth", Posterior::max_tree_depth)?;
    options.with_levels(posterior, Posterior::levels)
}

fn posterior(own: &LikelihoodHandle, options: &Options) -> Result<ResultHandle> {
    let posterior = sampler(options)?;
    let free = posterior.free_names(&*own.inner)?;
    let shown: Vec<String> = options.list("show")?;
    let region = options.has("region").then(|| options.exactly("region"));
    let region: Option<[String; 2]> = region.transpose()?;
    PosteriorResult::check_plotted(&shown, &free)?;
    region.iter().try_for_each(|pair| PosteriorResult::check_plotted(pair, &free))?;
    let mut predicted = None;
    if options.has("predict") || options.has("datasets") {
        let analysis = own.analysis()?;
        predicted = Some((analysis, analysis.predicted_channel(options.text("predict"))?));
    }

    let found = posterior.run(&*own.inner)?;
    let mut result = match region.map(|[x, y]| found.regions(&x, &y)).transpose()? {
        Some(regions) => ResultHandle::new(&found, format_args!("{found}\n\n{regions}"))?
            .with("over", &regions.over)?
            .with("regions", &regions.regions)?,
        None => ResultHandle::of(&found)?,
    };
    result = result.table("draws", found.table()?);
    if let Some((analysis, channel)) = predicted {
        let datasets = options.get("datasets")?.unwrap_or(100);
        let events = found.predictive(analysis, channel, datasets, options.seed()?)?;
        result = result.table("predictive", events);
    }
    Ok(with_posterior_files(result, found, &shown))
}

fn with_posterior_files(
    mut result: ResultHandle,
    found: PosteriorResult,
    shown: &[String],
) -> ResultHandle {
    let found = Arc::new(found);
    for name in ["plot", "trace", "draws"] {
        let (found, shown) = (found.clone(), shown.to_vec());
        result = result.file(name, move |path| {
            let shown: Vec<&str> = shown.iter().map(String::as_str).collect();
            match name {
                "plot" => found.corner_figure(&shown)?.save(path),
                "trace" => found.trace_figure(&shown)?.save(path),
                _ => found.write(path),
            }
        });
    }
    result
}
