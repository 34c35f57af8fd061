//! `ratio`, `classify` and `reweight`.

use super::events::{DATA, DROP_OUTSIDE, OUTPUT, Selected};
use super::prelude::*;
use crate::{LikelihoodRatio, Model, Point, RatioScan};

pub(super) const RATIO: Calculation = Calculation {
    name: "ratio",
    about: "Show how each observable's histogram changes with the parameters",
    example: "densfit ratio model.safetensors --reference c_x=0,c_y=0 --over c_x=-0.5:0.5:5 \\\n      \
              --plot ratios.svg",
    options: &[&[
        option("reference", Kind::Point)
            .help("The point that events are drawn at, and that the ratios are to")
            .required_on_command_line(),
        OVER.help(
            "A parameter to scan; without a range it takes the simulated values, or five steps",
        ),
        option("simulation", Kind::Table)
            .help("Simulated events, with columns for the parameters, to compare with"),
        WEIGHT.help("The simulation's column of event weights").needs(&["simulation"]),
        option("show", Kind::Names)
            .help("Keep to this observable [default: all]")
            .flag("observable"),
        EVENTS.help("The number of events to draw").default("100000"),
        option("bins", Kind::Whole).help("The number of bins").default("20"),
        PLOT,
        option("double_ratio", Kind::Flag)
            .help("Plot the model's ratios over the simulation's")
            .needs(&["simulation", "plot"]),
        SEED,
    ]],
    work: Work::Model(ratio),
};

fn ratio(model: &Model, options: &Options) -> Result<Outcome> {
    let mut scan =
        RatioScan::new(options.point("reference")?, plotted_axes(options, "ratios over")?);
    scan = scan.events(options.needed("events")?).bins(options.needed("bins")?);
    scan = options.entries("show").into_iter().fold(scan, RatioScan::observable);
    if options.has("simulation") {
        scan = scan.simulation(simulated_events(model, options, Point::new())?);
    }
    let (result, is_double) =
        (scan.seed(options.seed()?).run(model)?, options.flag("double_ratio"));
    let outcome = Outcome::drawn(result.clone(), move |result| match is_double {
        true => result.double_ratio_figure(),
        false => result.figure(),
    })?;
    Ok(outcome.file("double_ratio", move |path| result.double_ratio_figure()?.save(path)))
}

pub(super) const CLASSIFY: Calculation = Calculation {
    name: "classify",
    about: "Tell two points or two models apart by their log likelihood ratio; --plot draws the ROC curve",
    example: "densfit classify model.safetensors observed.csv --at c_x=1,c_y=0 --against c_x=0,c_y=0 \\\n      \
              -o ratios.csv",
    options: &[CLASSIFY_OPTIONS],
    work: Work::Model(classify),
};
const CLASSIFY_OPTIONS: &[Declaration] = &[
    DATA.help("Events whose log ratios are written, in a column `log_ratio`")
        .optional()
        .needs(&["output"]),
    AT.help("The numerator's point"),
    option("against", Kind::Point).help("The denominator's point"),
    option("against_model", Kind::Model).help("The model of the denominator [default: MODEL]"),
    OUTPUT.optional().needs(&["data"]),
    DROP_OUTSIDE,
    option("numerator", Kind::Table)
        .help("Take the ROC curve on your own events of each side, in place of the models'")
        .flag("samples")
        .followed_by("denominator")
        .needs(&["denominator"]),
    library_option("denominator", Kind::Table)
        .help("The events of the other side")
        .needs(&["numerator"]),
    WEIGHT.help("The samples' column of event weights").needs(&["numerator"]),
    EVENTS
        .help("Events to draw from each side for the ROC curve")
        .default("100000")
        .excludes(&["numerator"]),
    PLOT,
    SEED,
];

fn classify(model: &Model, options: &Options) -> Result<Outcome> {
    let other = options.model("against_model")?;
    let ratio = LikelihoodRatio::of_models(
        (model, options.point("at")?),
        (other.as_ref().unwrap_or(model), options.point("against")?),
    )?;
    let (weight, mut warnings) = (options.text("weight"), Vec::new());
    let models = other.iter().map(|other| ("against_model", other));
    let reader = Model::reader([("model", model)].into_iter().chain(models))?.unwrap_or(model);
    let mut read = |name, weight| {
        let selected = Selected::read(reader, options, name, weight);
        selected.inspect(|selected| warnings.extend(selected.warnings.clone()))
    };
    let roc = if options.has("numerator") {
        let (first, second) = (read("numerator", weight)?, read("denominator", weight)?);
        ratio.roc_of(&first.events, &second.events, weight)?
    } else {
        ratio.roc(options.needed("events")?, options.seed()?)?
    };
    let data = options.has("data").then(|| read("data", None)).transpose()?;
    warnings.extend(ratio.warnings(data.as_ref().map(|data| &*data.events))?);
    let outcome = Outcome::drawn(roc, |roc| Ok(roc.figure()))?.with("warnings", warnings);
    let Some(data) = data else { return Ok(outcome) };
    let values = ratio.log_ratios(&data.events)?;
    data.attach(outcome, options, ["log_ratio", "log_ratios"], values)
}

pub(super) const REWEIGHT: Calculation = Calculation {
    name: "reweight",
    about: "Write the weights that move your own events from one point to another",
    example: "densfit reweight model.safetensors events.csv --from c_x=0,c_y=0 --to c_x=0.5,c_y=0 \\\n      \
              -o weights.csv",
    options: &[&[
        DATA,
        option("from", Kind::Point)
            .help("The point that they were simulated at")
            .required_on_command_line(),
        option("to", Kind::Point).help("The point to move them to").required_on_command_line(),
        WEIGHT.help("The column of the weights that they already have"),
        option("rate", Kind::Flag).help("Also multiply by the ratio of the learned rates"),
        OUTPUT.help("The table to write, with a column `weight`; - is standard output"),
        DROP_OUTSIDE,
    ]],
    work: Work::Model(reweight),
};

fn reweight(model: &Model, options: &Options) -> Result<Outcome> {
    let (from, to) = (model_point(model, options, "from")?, model_point(model, options, "to")?);
    let factor = if options.flag("rate") { model.rate(&to)? / model.rate(&from)? } else { 1.0 };
    require!(
        factor.is_finite() && factor >= 0.0,
        "the ratio of the learned rates is {factor}; a point is too far from the trained range"
    );
    let weight = options.text("weight");
    let data = Selected::read(model, options, "data", weight)?;
    let mut result = LikelihoodRatio::new(model, to, from)?.reweight(&data.events, weight)?;
    result.warnings.extend(data.warnings.clone());
    let weights = result.weights.iter().map(|weight| weight * factor).collect();
    data.attach(Outcome::of(&result)?, options, ["weight", "weights"], weights)
}
