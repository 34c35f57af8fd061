//! The validation report: one self-contained page, with the verdict first.

use std::fmt;
use std::path::Path;

use super::html::Html;
use super::{plots, tables};
use crate::error::Result;
use crate::infer::RatioScanResult;
use crate::io::output;
use crate::validate::{
    Closure, GoodnessOfFitResult, InterpolationResult, ModelErrors, ValidationResult,
};

/// A validation, and whatever else is known about the model, as one HTML page or as text.
#[derive(Clone, Debug)]
pub struct ValidationReport<'a> {
    validation: &'a ValidationResult,
    /// Says so where the model was trained for the check alone.
    preface: Option<String>,
    interpolations: Vec<&'a InterpolationResult>,
    ratios: Vec<&'a RatioScanResult>,
    goodness: Option<&'a GoodnessOfFitResult>,
    model_errors: Option<&'a ModelErrors>,
}

impl<'a> ValidationReport<'a> {
    /// The report of a validation.
    pub fn new(validation: &'a ValidationResult) -> Self {
        Self {
            validation,
            preface: None,
            interpolations: Vec::new(),
            ratios: Vec::new(),
            goodness: None,
            model_errors: None,
        }
    }

    /// The report of an interpolation check by itself.
    pub fn of_interpolation(check: &'a InterpolationResult) -> Self {
        Self { preface: Some(check.headline()), ..Self::new(&check.validation) }
    }

    /// Adds an interpolation check.
    pub fn interpolation(mut self, check: &'a InterpolationResult) -> Self {
        self.interpolations.push(check);
        self
    }

    /// Adds a ratio scan.
    pub fn ratios(mut self, scan: &'a RatioScanResult) -> Self {
        self.ratios.push(scan);
        self
    }

    /// Adds the goodness of fit of observed data.
    pub fn goodness_of_fit(self, goodness: &'a GoodnessOfFitResult) -> Self {
        Self { goodness: Some(goodness), ..self }
    }

    /// Adds an ensemble's model errors.
    pub fn model_errors(self, errors: &'a ModelErrors) -> Self {
        Self { model_errors: Some(errors), ..self }
    }

    /// Writes the page to a file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write(path.as_ref(), self.to_html().as_bytes())
    }

    /// The page, which has no scripts and loads nothing.
    pub fn to_html(&self) -> String {
        let result = self.validation;
        let mut html = Html::new(&format!("densfit: {}", result.headline()));
        self.verdict(&mut html);
        if result.closure.dataset_limit.is_some() {
            html.section("Closure", CLOSURE);
            closure(&mut html, &result.closure);
        }
        self.additions(&mut html);
        histograms(&mut html, result);
        // A quadratic model is no product of conditionals, and has one more network.
        let is_quadratic = result.conditionals.is_empty();
        if !is_quadratic {
            html.section("Conditionals", TRANSFORMS);
            html.figure(&plots::transforms(result));
        }
        if let Some(figure) = plots::latent_mixtures(result) {
            html.section("Latent mixtures", LATENT);
            html.figure(&figure);
        }
        html.section("Training", &[TRAINING, if is_quadratic { MATRIX } else { "" }].concat());
        html.figure(&plots::curves(result));
        let version = env!("CARGO_PKG_VERSION");
        html.text("footer", &format!("densfit {version}, model {}", result.checksum));
        html.finish()
    }

    pub(crate) fn passed(&self) -> bool {
        self.validation.passed
    }

    /// The warnings of all parts.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = self.validation.warnings.clone();
        let mut add = |part: &str, more: &[String]| {
            warnings.extend(more.iter().map(|text| format!("{part}: {text}")))
        };
        for check in &self.interpolations {
            add("interpolation", &check.validation.warnings);
            if !check.validation.passed {
                let name = &check.parameter;
                let failure =
                    format!("a model fails at the value of `{name}` that it has not seen");
                add("interpolation", &[format!("{failure}; simulate more values")]);
            }
        }
        self.ratios.iter().for_each(|scan| add("ratios", &scan.warnings));
        self.goodness.iter().for_each(|test| add("observed data", &test.warnings));
        self.model_errors.iter().for_each(|errors| add("observed data", &errors.warnings));
        warnings
    }

    fn verdict(&self, html: &mut Html) {
        let result = self.validation;
        html.within(if result.passed { "header" } else { "header class=\"failed\"" }, |html| {
            html.text("h1", &result.headline());
            let limit =
                result.closure.dataset_limit.iter().map(|limit| format!("Closure: {limit}"));
            let lines =
                self.preface.clone().into_iter().chain(limit).chain([result.pull_summary()]);
            for line in lines.chain(self.goodness.map(GoodnessOfFitResult::headline)) {
                html.text("p", &format!("{line}."));
            }
        });
        let warnings = self.warnings();
        if !warnings.is_empty() {
            html.within("ul class=\"warnings\"", |html| {
                warnings.iter().for_each(|text| html.text("li", text))
            });
        }
        let size = result.dataset_size;
        let explanation = format!("{CHECKS} Closure is judged for a dataset of {size} events.");
        html.section("Checks", &explanation);
        html.table(&tables::worst_checks(result));
        html.folded("All checks", |html| html.table(&tables::checks(&result.checks)));
    }

    fn additions(&self, html: &mut Html) {
        for check in &self.interpolations {
            let result = &check.validation;
            html.section("Interpolation", &format!("{}. {}.", check.headline(), result.headline()));
            html.table(&tables::worst_checks(result));
            closure(html, &result.closure);
        }
        if let Some(goodness) = self.goodness {
            let summary = format!("{}. {}.", goodness.headline(), goodness.best_fit());
            html.section("Observed data", &summary);
            html.table(&tables::goodness(goodness));
            html.figure(&goodness.figure());
        }
        if let Some(errors) = self.model_errors {
            html.section("Ensemble", &format!("{}.", errors.headline()));
            html.table(&tables::model_errors(errors));
        }
        for scan in &self.ratios {
            html.section("Ratios", RATIOS);
            match scan.figures_by_observable() {
                Ok(figures) => figures.iter().for_each(|figure| html.figure(figure)),
                Err(error) => html.text("p", &format!("Not drawn: {error}.")),
            }
        }
    }
}

fn closure(html: &mut Html, closure: &Closure) {
    let Some(limit) = &closure.dataset_limit else {
        return;
    };
    html.text("p", &format!("Result: {limit}."));
    html.figure(&plots::closure(closure));
    html.folded("All biases", |html| html.table(&tables::biases(closure, usize::MAX)));
}

fn histograms(html: &mut Html, result: &ValidationResult) {
    html.section("Marginals", MARGINALS);
    html.figure(&plots::marginals(result));
    html.section("Pulls", &format!("{PULLS} {}.", result.pull_summary()));
    html.table(&tables::frequencies(&result.pulls));
    if !result.maps.is_empty() {
        html.figure(&plots::pull_maps(result));
        html.section("Events where the simulation has none", STRAYS);
        html.table(&tables::strays(result));
    }
}

impl fmt::Display for ValidationReport<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = vec![self.validation.to_string()];
        parts.splice(..0, self.preface.clone());
        parts.extend(self.interpolations.iter().map(ToString::to_string));
        parts.extend(self.goodness.map(ToString::to_string));
        parts.extend(self.model_errors.map(ToString::to_string));
        parts.extend(self.ratios.iter().map(ToString::to_string));
        formatter.write_str(&parts.join("\n\n"))
    }
}

const CHECKS: &str = "The worst check of each kind. A deviation is a root mean square, with the \
    simulation's noise taken out. A check fails if its deviation is past the tolerance beyond \
    doubt, and is unconfirmed if its 95 % upper limit is past it.";
const CLOSURE: &str = "The fitted minus the simulated value at each point, with its error. The \
    points are in rising order, with the last parameter changing fastest.";
const RATIOS: &str =
    "Each histogram over that at the reference, from one sample that is reweighted to each point.";
const MARGINALS: &str = "The model draws its events at the simulation's own parameter values. The \
    end bins include what lies beyond them.";
const PULLS: &str = "Model minus simulation, in standard deviations, in bins that expect at least \
    20 effective events. Look for patches of one colour. In black bins the model has events and \
    the simulation has none.";
const STRAYS: &str = "The pairs with the largest excess. Even a perfect model fills some bins that \
    a finite simulation leaves empty.";
const TRANSFORMS: &str = "The model's cumulative probability of each simulated value, given the \
    earlier observables. It is uniform for a good model. A slope means a shift, and a bowl a model \
    that is too narrow.";
const LATENT: &str =
    "Each observable after its projection, with the Gaussians averaged over the events.";
const TRAINING: &str =
    "The mean of -ln p after each epoch. The weights of the marked epoch were kept.";
const MATRIX: &str = " The observables' networks take no parameters. M(x) holds all dependence on \
    them, and its loss is what that changes in -ln p.";
