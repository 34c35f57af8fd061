//! `toy` and `toy-eft`: events from the built-in simulators.

use super::events::{OUTPUT, STREAMED, counted, only_warnings, wrote};
use super::prelude::*;
use crate::table::TableWriter;
use crate::{EftModel, Point, ToyModel, runtime};

pub(super) const TOY: Calculation = Calculation {
    name: "toy",
    about: "Simulate events from the paper's exact toy model",
    example: "densfit toy --grid dense -n 50000 -o simulation.parquet",
    options: &[TOY_POINTS, &[STREAMED.help("The table to write"), SEED]],
    work: Work::Options(toy),
};
pub(crate) const TOY_POINTS: &[Declaration] = &[
    AT.help("One point, as in c_x=0.8,c_y=0").excludes(&["grid"]),
    option("grid", Kind::Choice(&["dense", "sparse"]))
        .help("One of the paper's grids: 81 or 49 points"),
    EVENTS.help("Events at each point").required(),
];

pub(crate) fn toy_points(options: &Options) -> Result<Vec<Point>> {
    let [at, grid] = ["at", "grid"].map(|name| options.spell(name));
    require!(options.has("at") || options.has("grid"), "give {at} or {grid}");
    Ok(match options.text("grid") {
        Some("dense") => ToyModel::dense_grid(),
        Some(_) => ToyModel::sparse_grid(),
        None => vec![options.point("at")?],
    })
}

fn toy(options: &Options) -> Result<Outcome> {
    let (points, path) = (toy_points(options)?, options.needed_path("output")?);
    let (count, seed) = (options.needed("events")?, options.seed()?);
    let mut writer = TableWriter::create(&path, ToyModel::simulate(&points, 0, seed)?.names())?;
    for (index, point) in points.chunks(1).enumerate() {
        runtime::report("simulating", index as u64, points.len() as u64)?;
        writer.append(&ToyModel::simulate(point, count, seed)?)?;
    }
    writer.finish()?;
    Ok(wrote(only_warnings(Vec::new())?, count * points.len(), &path))
}

pub(super) const TOY_EFT: Calculation = Calculation {
    name: "toy-eft",
    about: "Simulate events from an exact toy of an effective field theory",
    example: "densfit toy-eft --coefficients 3 --weighted -n 50000 -o simulation.parquet",
    options: &[&[
        option("operators", Kind::Whole)
            .help("The number of coefficients, which are called c1, c2 and so on")
            .flag("coefficients")
            .required(),
        option("weighted", Kind::Flag)
            .help("Give each event the coefficients of its weight, as coefficients[0] and so on")
            .excludes(&["at"]),
        AT.help("Draw unweighted events at this point; what it leaves out is 0"),
        EVENTS.help("The number of events [default with a point: its rate, rounded]"),
        OUTPUT,
        SEED,
    ]],
    work: Work::Options(toy_eft),
};

fn toy_eft(options: &Options) -> Result<Outcome> {
    let (simulator, seed) = (EftModel::new(options.needed("operators")?, 0)?, options.seed()?);
    let [weighted, at, count] = ["weighted", "at", "events"].map(|name| options.spell(name));
    let events = if options.flag("weighted") {
        require!(options.has("events"), "{weighted} needs {count}");
        simulator.simulate_weighted(options.needed("events")?, seed)?
    } else {
        require!(options.has("at"), "give {weighted} or {at}");
        let point = options.point("at")?;
        let rate = simulator.rate(&point).map_err(|error| error.within(at))?;
        simulator.simulate(&point, options.get("events")?.unwrap_or(rate.round() as usize), seed)?
    };
    Ok(counted(only_warnings(Vec::new())?, events.rows(), options).columns("events", events))
}
