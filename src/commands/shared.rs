//! The options that many calculations have, and how to read them.

use super::declaration::{Arity, Declaration, option};
use super::kind::{Kind, OutputFormat};
use super::options::Options;
use crate::error::{Result, require};
use crate::{Axis, Fit, Model, Point, SimulatedEvents};

pub(super) const SEED: Declaration = option("seed", Kind::Whole)
    .help("The seed of all random numbers")
    .default("0")
    .shown_as("SEED");
pub(super) const AT: Declaration = option("at", Kind::Point).help("The parameters' values");
pub(super) const EVENTS: Declaration =
    option("events", Kind::Whole).help("The number of events").short('n');
pub(super) const WEIGHT: Declaration =
    option("weight", Kind::Text).help("The column of event weights").shown_as("COLUMN");
pub(super) const LEVELS: Declaration =
    option("cl", Kind::Levels).help("Confidence levels [default: 0.6827,0.95]");
pub(super) const OVER: Declaration = option("over", Kind::Axes)
    .help("A parameter to scan; the others are profiled")
    .arity(Arity::AtLeastOne)
    .required();
pub(super) const PLOT: Declaration = option("plot", Kind::Output(OutputFormat::Figure))
    .help("Draw the result to an .svg or .png file")
    .saves("plot");
pub(super) const FIX: Declaration =
    option("fix", Kind::Point).help("Hold parameters at these values");

/// The options of every inference. Those that change the likelihood itself are in `TARGET`.
pub(super) const BEST_FIT: &[Declaration] = &[
    FIX,
    option("start", Kind::Point).help("Start from these values"),
    option("starts", Kind::Whole)
        .help("Starting points to try [default: as many as keep finding new minima]"),
    SEED,
];

/// The fit that every inference starts from.
pub(super) fn best_fit(options: &Options) -> Result<Fit> {
    let fit = Fit::new().fix(options.point("fix")?).start(options.point("start")?);
    options.apply(fit.seed(options.seed()?), "starts", Fit::starts)
}

/// The axes in `over`, which must be few enough for the plot of `what`.
pub(super) fn plotted_axes(options: &Options, what: &str) -> Result<Vec<Axis>> {
    let (axes, plot) = (options.list("over")?, options.spell("plot"));
    require!(axes.len() <= 2 || !options.has("plot"), "{plot} draws {what} one or two parameters");
    Ok(axes)
}

/// A point that gives each parameter of the model.
pub(super) fn model_point(model: &Model, options: &Options, name: &str) -> Result<Point> {
    let point = options.point(name)?;
    model.theta(&point).map_err(|error| error.within(options.spell(name)))?;
    Ok(point)
}

/// The observables in `simulation`, the parameters that `at` leaves open, and the `weight`.
pub(super) fn simulated_events(
    model: &Model,
    options: &Options,
    at: Point,
) -> Result<SimulatedEvents> {
    let open = model.parameters().into_iter().filter(|name| at.get(name).is_none());
    let weight = options.text("weight");
    let events = options.events("simulation", model, &Vec::from_iter(open.chain(weight)))?;
    Ok(weight.into_iter().fold(SimulatedEvents::new(events).at(at), SimulatedEvents::weight))
}
