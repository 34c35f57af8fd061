//! `fit`, `scan`, `contour` and `impacts`.

use super::prelude::*;
use crate::{Contour, FitResult, Impacts, ModelErrors, Scan};

pub(super) const FIT: Calculation = Calculation {
    name: "fit",
    about: "Find the best fit, with errors and profile intervals; --plot shows the data over it",
    example: "densfit fit model.safetensors observed.csv --fix c_y=0 --plot fit.svg",
    options: &[
        BEST_FIT,
        &[
            PLOT,
            step("intervals").help("the profile intervals"),
            step("model_errors")
                .help("the fits with each member of an ensemble, whose spread is the model error"),
        ],
    ],
    work: Work::Likelihood(fit),
};

fn fit(target: &Target, options: &Options) -> Result<Outcome> {
    let analysis = target.analysis().cloned();
    let wants_errors = options.flag("model_errors");
    if wants_errors && options.has("model_errors") {
        analysis.clone().map_err(|error| error.within("option `model_errors`"))?;
    }
    let fit = best_fit(options)?.intervals(options.flag("intervals"));
    let result = fit.run(&*target.likelihood)?;
    let errors = match &analysis {
        Ok(analysis) if wants_errors && result.valid => fit.model_errors(analysis, &result)?,
        _ => None,
    };
    let point = result.point();
    let outcome = match errors {
        Some(errors) => with_model_errors(result, &errors)?,
        None => Outcome::of(&result)?,
    };
    Ok(outcome.file("plot", move |path| analysis.clone()?.histograms(&point)?.figure().save(path)))
}

/// Puts each model error beside the statistical one.
fn with_model_errors(mut result: FitResult, errors: &ModelErrors) -> Result<Outcome> {
    result.warnings.extend(errors.warnings.iter().cloned());
    let mut outcome = Outcome::new(&result, format_args!("{result}\n\n{errors}"))?;
    for parameter in &errors.parameters {
        let place = ["parameters", &parameter.name];
        outcome = outcome.with_inside(&place, "model_error", parameter.model_error);
        outcome = outcome.with_inside(&place, "member_values", &parameter.member_values);
    }
    Ok(outcome.with("members", errors.members))
}

pub(super) const SCAN: Calculation = Calculation {
    name: "scan",
    about: "Evaluate the profile likelihood on a grid",
    example: "densfit scan model.safetensors observed.csv --over c_x=-1:1:41 --plot scan.svg",
    options: &[BEST_FIT, &[PLOT, OVER, LEVELS]],
    work: Work::Likelihood(scan),
};

fn scan(target: &Target, options: &Options) -> Result<Outcome> {
    let scan = Scan::new(plotted_axes(options, "a scan over")?).fit(best_fit(options)?);
    let result = options.apply_list(scan, "cl", Scan::levels)?.run(&*target.likelihood)?;
    Outcome::drawn(result, |result| result.figure())
}

pub(super) const CONTOUR: Calculation = Calculation {
    name: "contour",
    about: "Find the confidence regions of two parameters by Wilks' theorem",
    example: "densfit contour model.safetensors observed.csv --over c_x --over c_y --plot contour.svg",
    options: &[
        BEST_FIT,
        &[PLOT, OVER.help("One of the two parameters; the others are profiled"), LEVELS],
    ],
    work: Work::Likelihood(contour),
};

fn contour(target: &Target, options: &Options) -> Result<Outcome> {
    let with_hint = |error| Error::input(format!("{error}; `scan` takes any number"));
    let [x, y] = options.exactly("over").map_err(with_hint)?;
    let contour = Contour::new(x, y).fit(best_fit(options)?);
    let result = options.apply_list(contour, "cl", Contour::levels)?.run(&*target.likelihood)?;
    Outcome::drawn(result, |result| Ok(result.figure()))
}

pub(super) const IMPACTS: Calculation = Calculation {
    name: "impacts",
    about: "Rank the other parameters by how far they move the parameter of interest",
    example: "densfit impacts analysis.toml --poi mu --plot impacts.svg",
    options: &[
        BEST_FIT,
        &[
            PLOT,
            option("poi", Kind::Axes).help("The parameter of interest").shown_as("NAME").required(),
        ],
    ],
    work: Work::Likelihood(impacts),
};

fn impacts(target: &Target, options: &Options) -> Result<Outcome> {
    let [poi]: [String; 1] = options.exactly("poi")?;
    let result = Impacts::new(poi).fit(best_fit(options)?).run(&*target.likelihood)?;
    Outcome::drawn(result, |result| Ok(result.figure()))
}
