//! `validate`, `interpolation` and `goodness`.

use super::prelude::*;
use super::training::{TRAINING, training};
use crate::{
    Analysis, Fit, GoodnessOfFit, GoodnessOfFitResult, Interpolation, InterpolationResult, Model,
    ModelErrors, RatioScan, RatioScanResult, Training, Validation, ValidationReport,
    ValidationResult,
};

const OUTPUT: Kind = Kind::Output(OutputFormat::Any);
/// What a verdict rests on, and where it goes.
const VERDICT: &[Declaration] = &[
    option("report", OUTPUT)
        .help("Write everything to one self-contained page")
        .shown_as("FILE.html")
        .saves("report"),
    option("tolerance", Kind::Number)
        .help("The relative deviation allowed in histograms; twice that for pairs [default: 0.05]")
        .shown_as("SHARE"),
    option("dataset_size", Kind::Number)
        .help("How many events the model must fit with a bias below 0.3σ [default: 100]")
        .shown_as("N"),
    option("strict", Kind::Flag)
        .help("Exit with 1 if the model fails: its result is then not `valid`"),
    SEED.help("The seed of the checks; a training keeps its file's"),
];
const LEAVE_OUT: Declaration = option("leave_out", Kind::Text)
    .help("The parameter value to leave out; by default the middle one")
    .shown_as("NAME[=VALUE]")
    .check(|text| Interpolation::parse(text.trim()).map(drop));

fn validation(options: &Options) -> Result<Validation> {
    let validation = Validation::new().seed(options.seed()?);
    let validation = options.apply(validation, "tolerance", Validation::tolerance)?;
    options.apply(validation, "dataset_size", Validation::dataset_size)
}

fn with_verdict(outcome: Outcome, report: &ValidationReport<'_>, options: &Options) -> Outcome {
    let outcome = outcome.with("warnings", report.warnings());
    if options.flag("strict") { outcome.with("valid", report.passed()) } else { outcome }
}

fn leave_out(training: &Training, options: &Options) -> Result<InterpolationResult> {
    let check = Interpolation::parse(&options.needed::<String>("leave_out")?)?;
    check.validation(validation(options)?).run(training)
}

pub(super) const VALIDATE: Calculation = Calculation {
    name: "validate",
    about: "Judge a model on simulated events that it was not trained on",
    example: "densfit validate model.safetensors held_out.parquet --report report.html",
    options: &[SIMULATION, VERDICT, FURTHER_CHECKS],
    work: Work::Model(validate),
};
const SIMULATION: &[Declaration] = &[
    positional("simulation", Kind::Table)
        .help("The simulated events, with columns for the parameters")
        .shown_as("SIMULATION")
        .required(),
    AT.help("Parameter values that hold for every event, in place of columns"),
    WEIGHT.help("The simulation's column of event weights"),
];
const FURTHER_CHECKS: &[Declaration] = &[
    option("save_model", OUTPUT)
        .help("Write a copy of the model that warns by this validation's dataset size")
        .saves("model"),
    option("data", Kind::Table)
        .help("Add the goodness of fit of these observed events, and an ensemble's model errors"),
    option("toys", Kind::Whole)
        .help("Toys for the goodness of fit [default: 500]")
        .needs(&["data"]),
    option("training_file", Kind::File)
        .help("Add an interpolation check, which trains again from this file")
        .flag("training")
        .shown_as("TRAINING.toml")
        .needs(&["leave_out"]),
    LEAVE_OUT
        .help("The parameter value that it leaves out; by default the middle one")
        .needs(&["training_file"]),
    option("reference", Kind::Point).help("Add a ratio scan from this point").needs(&["over"]),
    option("over", Kind::Axes).help("A parameter of the ratio scan").needs(&["reference"]),
];

/// A validation, and the further checks that its report joins.
struct Findings {
    validation: ValidationResult,
    ratios: Option<RatioScanResult>,
    goodness: Option<GoodnessOfFitResult>,
    errors: Option<ModelErrors>,
    interpolation: Option<InterpolationResult>,
}

impl Findings {
    fn new(model: &Model, options: &Options) -> Result<Self> {
        let training = options.path("training_file").map(Training::from_file).transpose()?;
        training.iter().try_for_each(|training| check_outputs(options, &training.input_files()))?;
        let (at, seed) = (options.point("at")?, options.seed()?);
        at.align(&model.parameters()).map_err(|error| error.within(options.spell("at")))?;
        let simulation = simulated_events(model, options, at)?;
        let bind = || Analysis::of_shape(model, options.events("data", model, &[])?).build();
        let likelihood = options.has("data").then(bind).transpose()?;

        let scan = || {
            let scan = RatioScan::new(options.point("reference")?, options.list("over")?);
            scan.simulation(simulation.clone()).seed(seed).run(model)
        };
        let ratios = options.has("reference").then(scan).transpose()?;
        let validation = validation(options)?.run(model, &simulation)?;
        let (mut goodness, mut errors) = (None, None);
        if let Some(likelihood) = &likelihood {
            let test =
                options.apply(GoodnessOfFit::new().seed(seed), "toys", GoodnessOfFit::toys)?;
            let found = goodness.insert(test.run(likelihood)?);
            errors = Fit::new().model_errors(likelihood, &found.fit)?;
        }
        let interpolation = training.map(|training| leave_out(&training, options)).transpose()?;
        Ok(Self { validation, ratios, goodness, errors, interpolation })
    }

    fn report(&self) -> ValidationReport<'_> {
        let mut report = ValidationReport::new(&self.validation);
        report = self.ratios.iter().fold(report, ValidationReport::ratios);
        report = self.goodness.iter().fold(report, ValidationReport::goodness_of_fit);
        report = self.errors.iter().fold(report, ValidationReport::model_errors);
        self.interpolation.iter().fold(report, ValidationReport::interpolation)
    }
}

fn validate(model: &Model, options: &Options) -> Result<Outcome> {
    require!(
        !options.has("save_model") || !model.parameters().is_empty(),
        "{} stores a dataset size, which a model without parameters does not have",
        options.spell("save_model")
    );
    let found = Findings::new(model, options)?;
    let outcome = Outcome::new(&found.validation, found.report())?
        .with("ratios", &found.ratios)
        .with("goodness_of_fit", &found.goodness)
        .with("model_errors", &found.errors)
        .with("interpolation", &found.interpolation);
    let (closure, model) = (found.validation.closure.clone(), model.clone());
    Ok(with_verdict(outcome, &found.report(), options)
        .file("report", move |path| found.report().save(path))
        .file("model", move |path| closure.store_in(&model)?.save(path)))
}

pub(super) const INTERPOLATION: Calculation = Calculation {
    name: "interpolation",
    about: "Train again without one inner parameter value, and measure the bias there",
    example: "densfit interpolation training.toml --leave-out m_z=91",
    options: &[TRAINING, &[LEAVE_OUT.required()], VERDICT],
    work: Work::Options(interpolation),
};

fn interpolation(options: &Options) -> Result<Outcome> {
    let mut training = training(options)?;
    check_outputs(options, &training.input_files())?;
    // In the library, `seed` is the seed of whatever is trained.
    if options.has("seed") && !options.is_command_line() {
        training = training.set("training.seed", options.seed()?)?;
    }
    let result = leave_out(&training, options)?;
    let report = ValidationReport::of_interpolation(&result);
    let outcome = with_verdict(Outcome::of(&result)?, &report, options);
    Ok(outcome.file("report", move |path| ValidationReport::of_interpolation(&result).save(path)))
}

pub(super) const GOODNESS: Calculation = Calculation {
    name: "goodness",
    about: "Test how well the best fit describes each observable, with p-values from refitted toys",
    example: "densfit goodness model.safetensors observed.csv --plot goodness.svg",
    options: &[
        &[option("toys", Kind::Whole).help("The number of toys").default("500")],
        BEST_FIT,
        &[PLOT],
    ],
    work: Work::Likelihood(goodness),
};

fn goodness(target: &Target, options: &Options) -> Result<Outcome> {
    let test = GoodnessOfFit::new().toys(options.needed("toys")?).seed(options.seed()?);
    let result = test.fit(best_fit(options)?).run(target.analysis()?)?;
    Outcome::drawn(result, |result| Ok(result.figure()))
}
