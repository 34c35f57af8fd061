//! Fits, scans, contours, impacts and posteriors.

use std::sync::Arc;

use super::likelihood::{LikelihoodHandle, calculate};
use super::options::Options;
use super::result::ResultHandle;
use crate::error::{Error, Result};
use crate::{Contour, Fit, FitResult, Impacts, ModelErrors, Posterior, Scan};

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
    let (mut found, analysis) = (fit.run(&*own.inner)?, own.analysis().cloned());
    let wanted = found.valid && options.get("model_errors")?.unwrap_or(true);
    let errors = match &analysis {
        Ok(analysis) if wanted => fit.model_errors(analysis, &found)?,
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
    let mut named = shown.iter().chain(region.iter().flatten());
    if let Some(name) = named.find(|name| !free.contains(name)) {
        return Err(Error::unknown("free parameter", name, &free));
    }
    let predicts = options.has("predict") || options.has("datasets");
    let analysis = predicts.then(|| own.analysis()).transpose()?;

    let found = Arc::new(posterior.run(&*own.inner)?);
    let mut result = ResultHandle::of(&*found)?.table("draws", found.table()?);
    if let Some([x, y]) = region {
        let regions = found.regions(&x, &y)?;
        result = ResultHandle::new(&*found, format_args!("{found}\n\n{regions}"))?
            .table("draws", found.table()?)
            .with("over", &regions.over)?
            .with("regions", &regions.regions)?;
    }
    if let Some(analysis) = analysis {
        let channel = options.text("predict").unwrap_or(analysis.channels()[0]);
        let datasets = options.get("datasets")?.unwrap_or(100);
        let events = found.predictive(analysis, channel, datasets, options.seed()?)?;
        result = result.table("predictive", events);
    }
    for name in ["plot", "trace", "draws"] {
        let (found, shown) = (found.clone(), shown.clone());
        result = result.file(name, move |path| {
            let shown: Vec<&str> = shown.iter().map(String::as_str).collect();
            match name {
                "plot" => found.corner(&shown)?.save(path),
                "trace" => found.trace(&shown)?.save(path),
                _ => found.write(path),
            }
        });
    }
    Ok(result)
}
