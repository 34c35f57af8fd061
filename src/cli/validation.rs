//! `validate`, `interpolation` and `goodness`.

use std::path::{Path, PathBuf};

use super::outcome::Outcome;
use super::target::{FitOptions, Plot, Target, count, read_events};
use crate::error::{Result, require};
use crate::io::output;
use crate::{
    Analysis, Axis, Fit, GoodnessOfFit, Interpolation, Model, Point, RatioScan, SimulatedEvents,
    Table, Training, Validation, ValidationReport,
};

/// Reads the observables, the parameters that `at` leaves open, and the weights.
pub(super) fn read_simulation(
    model: &Model,
    path: &Path,
    at: Point,
    weight: Option<&str>,
) -> Result<SimulatedEvents> {
    let parameters = model.parameters();
    at.align(&parameters).map_err(|error| error.within("--at"))?;
    let open = parameters.into_iter().filter(|name| at.get(name).is_none());
    let columns: Vec<&str> = model.observables().into_iter().chain(open).chain(weight).collect();
    let simulation = SimulatedEvents::new(Table::read_columns(path, &columns)?).at(at);
    Ok(weight.into_iter().fold(simulation, SimulatedEvents::weight))
}

/// What a verdict rests on, and where it goes.
#[derive(clap::Args)]
struct Verdict {
    /// Write everything to one self-contained page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// The relative deviation that histograms may have; pairs may have twice that [default: 0.05]
    #[arg(long, value_name = "SHARE")]
    tolerance: Option<f64>,
    /// The number of events that the model must fit with a bias below 0.3σ [default: 100]
    #[arg(long, value_name = "N")]
    dataset_size: Option<f64>,
    /// Exit with 1 if the model fails
    #[arg(long)]
    strict: bool,
    /// The seed of the checks; a training keeps its file's
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Verdict {
    fn validation(&self, inputs: &[PathBuf]) -> Result<Validation> {
        (self.report.iter()).try_for_each(|path| output::check(path, inputs))?;
        let validation = self.tolerance.into_iter().fold(Validation::new(), Validation::tolerance);
        Ok(self.dataset_size.into_iter().fold(validation, Validation::dataset_size).seed(self.seed))
    }

    fn conclude(&self, mut outcome: Outcome, report: &ValidationReport<'_>) -> Result<Outcome> {
        if let Some(path) = &self.report {
            report.save(path)?;
            outcome = outcome.wrote(path);
        }
        outcome = outcome.with("warnings", report.warnings());
        Ok(if self.strict { outcome.with("valid", report.passed()) } else { outcome })
    }
}

/// Judge a model on simulated events that it was not trained on
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit validate model.safetensors held_out.parquet --report report.html"
)]
pub(super) struct Validate {
    /// The model file
    model: PathBuf,
    /// The simulated events, with columns for the parameters
    simulation: PathBuf,
    /// Parameter values that hold for every event, in place of columns
    #[arg(long, value_name = "POINT")]
    at: Option<Point>,
    /// The simulation's column of event weights
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    #[command(flatten)]
    verdict: Verdict,
    /// Write a copy of the model that warns by this validation's dataset size
    #[arg(long, value_name = "FILE")]
    save_model: Option<PathBuf>,
    /// Add the goodness of fit of these observed events, and an ensemble's model errors
    #[arg(long, value_name = "FILE")]
    data: Option<PathBuf>,
    /// Toys for the goodness of fit [default: 500]
    #[arg(long, value_name = "N", requires = "data", value_parser = count)]
    toys: Option<usize>,
    /// Add an interpolation check, which trains again from this file
    #[arg(long, value_name = "TRAINING.toml", requires = "leave_out")]
    training: Option<PathBuf>,
    /// The parameter value that it leaves out; by default the middle one
    #[arg(long, value_name = "NAME[=VALUE]", requires = "training", value_parser = Interpolation::parse)]
    leave_out: Option<Interpolation>,
    /// Add a ratio scan from this point
    #[arg(long, value_name = "POINT", requires = "over")]
    reference: Option<Point>,
    /// A parameter of the ratio scan
    #[arg(long, value_name = "AXIS", requires = "reference", value_delimiter = ',')]
    over: Vec<Axis>,
}

impl Validate {
    pub fn run(self) -> Result<Outcome> {
        let training = self.training.as_ref().map(Training::from_file).transpose()?;
        let named =
            [&self.model, &self.simulation].into_iter().chain(&self.data).chain(&self.training);
        let inputs: Vec<PathBuf> =
            named.cloned().chain(training.iter().flat_map(Training::input_files)).collect();
        let (validation, seed) = (self.verdict.validation(&inputs)?, self.verdict.seed);
        self.save_model.iter().try_for_each(|path| output::check(path, &inputs))?;
        let model = Model::load(&self.model)?;
        require!(
            self.save_model.is_none() || !model.parameters().is_empty(),
            "--save-model stores a dataset size, which a model without parameters does not have"
        );
        let at = self.at.unwrap_or_default();
        let simulation = read_simulation(&model, &self.simulation, at, self.weight.as_deref())?;
        let bind = |path| Analysis::of_shape(&model, read_events(&model, path, None)?).build();
        let likelihood = self.data.as_deref().map(bind).transpose()?;

        let scan = |reference| {
            RatioScan::new(reference, self.over).simulation(simulation.clone()).seed(seed)
        };
        let ratios = self.reference.map(|reference| scan(reference).run(&model)).transpose()?;
        let result = validation.run(&model, &simulation)?;
        let (mut goodness, mut errors) = (None, None);
        if let Some(likelihood) = &likelihood {
            let test = self.toys.into_iter().fold(GoodnessOfFit::new(), GoodnessOfFit::toys);
            let found = goodness.insert(test.seed(seed).run(likelihood)?);
            errors = Fit::new().model_errors(likelihood, &found.fit)?;
        }
        let interpolation = (self.leave_out.zip(training))
            .map(|(check, training)| check.validation(validation).run(&training))
            .transpose()?;

        let mut report = ValidationReport::new(&result);
        report = ratios.iter().fold(report, ValidationReport::ratios);
        report = goodness.iter().fold(report, ValidationReport::goodness_of_fit);
        report = errors.iter().fold(report, ValidationReport::model_errors);
        report = interpolation.iter().fold(report, ValidationReport::interpolation);
        let mut outcome = Outcome::new(&result, &report)?
            .with("ratios", &ratios)
            .with("goodness_of_fit", &goodness)
            .with("model_errors", &errors)
            .with("interpolation", &interpolation);
        if let Some(path) = &self.save_model {
            result.closure.store_in(&model)?.save(path)?;
            outcome = outcome.wrote(path);
        }
        self.verdict.conclude(outcome, &report)
    }
}

/// Train again without one inner parameter value, and measure the bias there
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit interpolation training.toml --leave-out m_z=91")]
pub(super) struct InterpolationCommand {
    /// The training file
    #[arg(value_name = "TRAINING.toml")]
    training: PathBuf,
    /// The parameter value to leave out; by default the middle one
    #[arg(long, value_name = "NAME[=VALUE]", value_parser = Interpolation::parse)]
    leave_out: Interpolation,
    #[command(flatten)]
    verdict: Verdict,
}

impl InterpolationCommand {
    pub fn run(self) -> Result<Outcome> {
        let training = Training::from_file(&self.training)?;
        let inputs = [training.input_files(), vec![self.training]].concat();
        let check = self.leave_out.validation(self.verdict.validation(&inputs)?);
        let result = check.run(&training)?;
        let report = ValidationReport::of_interpolation(&result);
        self.verdict.conclude(Outcome::of(&result)?, &report)
    }
}

/// Test how well the best fit describes each observable, with p-values from refitted toys
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit goodness model.safetensors observed.csv --plot goodness.svg"
)]
pub(super) struct Goodness {
    #[command(flatten)]
    target: Target,
    /// The number of toys
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = count)]
    toys: usize,
    #[command(flatten)]
    options: FitOptions,
    #[command(flatten)]
    plot: Plot,
}

impl Goodness {
    pub fn run(self) -> Result<Outcome> {
        let loaded = self.target.load()?;
        self.plot.check(&loaded.inputs)?;
        let test = GoodnessOfFit::new().toys(self.toys).seed(self.options.seed);
        let result = test.fit(self.options.fit()).run(&loaded.likelihood)?;
        self.plot.draw(|| Ok(result.figure()))?;
        Outcome::of(&result)
    }
}
