//! `intervals`, `directions` and `scores`.

use std::path::Path;

use super::events::{DATA, DROP_OUTSIDE, OUTPUT, Selected, only_warnings};
use super::prelude::*;
use crate::io::{output, paths};
use crate::{Directions, Intervals, Model, Point};

const COEFFICIENTS: Declaration = option("poi", Kind::Axes)
    .help(
        "A coefficient to report [default: the free, unconstrained parameters of quadratic \
         models, or else all such]",
    )
    .shown_as("NAME");

pub(super) const INTERVALS: Calculation = Calculation {
    name: "intervals",
    about: "Find each coefficient's intervals, with the others at zero and with them profiled",
    example: "densfit intervals model.safetensors observed.csv --plot limits.svg -o limits.csv",
    options: &[
        BEST_FIT,
        &[
            PLOT,
            COEFFICIENTS,
            LEVELS,
            AT.help("Where the other coefficients are held [default: 0]"),
            option("linear_too", Kind::Flag)
                .help("Also find the intervals without the terms of second order"),
            option("output", Kind::Output(OutputFormat::Any))
                .help("Write a line for each interval to a .csv file")
                .short('o')
                .saves("intervals"),
        ],
    ],
    work: Work::Likelihood(intervals),
};

fn intervals(target: &Target, options: &Options) -> Result<Outcome> {
    options.path("output").as_deref().map(require_csv).transpose()?;
    let intervals = Intervals::new().fit(best_fit(options)?).at(options.point("at")?);
    let intervals = options.entries("poi").into_iter().fold(intervals, Intervals::poi);
    let intervals = options.apply_list(intervals, "cl", Intervals::levels)?;
    let result = match options.flag("linear_too") {
        true => intervals.run_with_linear(target.analysis()?)?,
        false => intervals.run(&*target.likelihood)?,
    };
    let csv = result.csv();
    let write =
        move |path: &Path| require_csv(path).and_then(|()| output::write(path, csv.as_bytes()));
    Ok(Outcome::drawn(result, |result| Ok(result.figure()))?.file("intervals", write))
}

/// The other formats of tables hold no text.
fn require_csv(path: &Path) -> Result<()> {
    let is_csv = paths::extension(path) == "csv" || paths::is_standard_stream(path);
    require!(is_csv, "{}: the intervals are written as .csv", path.display());
    Ok(())
}

pub(super) const DIRECTIONS: Calculation = Calculation {
    name: "directions",
    about: "Find the combinations of coefficients that the data can constrain, and the flat ones",
    example: "densfit directions model.safetensors --events 1000 --plot directions.svg",
    options: &[&[
        PLOT,
        COEFFICIENTS,
        AT.help("Where the information is taken [default: coefficients at 0]"),
        FIX,
    ]],
    work: Work::Likelihood(directions),
};

fn directions(target: &Target, options: &Options) -> Result<Outcome> {
    let at = match &target.asimov {
        Some(point) if !options.has("at") => point.clone(),
        _ => options.point("at")?,
    };
    let directions = Directions::new().at(at).fix(options.point("fix")?);
    let directions = options.entries("poi").into_iter().fold(directions, Directions::poi);
    Outcome::drawn(directions.run(&*target.likelihood)?, |result| Ok(result.figure()))
}

pub(super) const SCORES: Calculation = Calculation {
    name: "scores",
    about: "Write each event's optimal observables: the score of each parameter",
    example: "densfit scores model.safetensors observed.csv --terms -o scores.csv",
    options: &[&[
        DATA,
        AT.help("The parameters' values [default: 0]"),
        option("terms", Kind::Flag)
            .help("Also write each term of a quadratic model over its value at the origin"),
        OUTPUT,
        DROP_OUTSIDE,
    ]],
    work: Work::Model(scores),
};

fn scores(model: &Model, options: &Options) -> Result<Outcome> {
    let given = options.point("at")?;
    let at: Point =
        model.parameters().into_iter().map(|name| (name, 0.0)).chain(given.iter()).collect();
    model.theta(&at).map_err(|error| error.within(options.spell("at")))?;
    let data = Selected::read(model, options, "data", None)?;
    let mut tables = vec![model.scores(&data.events, &at)?];
    if options.flag("terms") {
        tables.push(
            model
                .term_ratios(&data.events)
                .map_err(|error| error.within(options.spell("terms")))?,
        );
    }
    let warnings = data.warnings.iter().cloned().chain(model.warnings(&at, Some(&data.events))?);
    let outcome = only_warnings(warnings.collect())?.with("at", &at);
    data.attach_tables(outcome, options, &tables)
}
