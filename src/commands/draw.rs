//! `draw`: one toy of a run, written out.

use serde_json::json;

use super::prelude::*;
use super::toys::{SIMULATION, simulation};
use crate::table::TableWriter;
use crate::{AnalysisLikelihood, Likelihood, Simulation, Table, ToySource};

pub(super) const DRAW: Calculation = Calculation {
    name: "draw",
    about: "Write out one toy, to refit or look at; a result's `sets` hold the arguments",
    example: "densfit draw analysis.toml --at mu=1,k=0.98 --seed 3141592653589 --index 17 -o toy\n  \
              densfit fit toy/analysis.toml",
    options: &[OPTIONS, SIMULATION],
    work: Work::Likelihood(draw),
};
const OPTIONS: &[Declaration] = &[
    AT.help("The set's `drawn_at`").required(),
    SEED.help("The set's `seed`"),
    option("index", Kind::Whole)
        .help("The toy's index in its set, from 0")
        .default("0")
        .shown_as("I"),
    option("source", SOURCES)
        .help("The set's `source`, for toys from a simulation [default: simulation]")
        .needs(&["simulation"]),
    option("output", OUTPUT)
        .help("A new folder for the whole analysis, or a table for the events alone")
        .short('o')
        .shown_as("FOLDER|FILE")
        .required(),
];
const SOURCES: Kind = Kind::Choice(&["simulation", "first_half", "second_half"]);
const OUTPUT: Kind = Kind::Output(OutputFormat::FolderOrTable);

fn draw(target: &Target, options: &Options) -> Result<Outcome> {
    let (likelihood, path) = (&**target.analysis()?, options.needed_path("output")?);
    let (at, seed, index) = (options.point("at")?, options.seed()?, options.needed("index")?);
    let model_toy = || likelihood.toy_at(&at, seed.wrapping_add(index));
    let (simulation, mut warnings) = (simulation(target, options)?, Vec::new());
    if TableWriter::check_path(&path).is_ok() {
        let events = match simulation {
            Some(simulation) => Some(simulated(likelihood, &simulation, options)?),
            None => model_toy()?.events(likelihood.channels()[0]).cloned(),
        };
        let is_constrained =
            (0..likelihood.parameters().len()).any(|i| likelihood.constraint(i).is_some());
        if is_constrained || likelihood.channels().len() > 1 {
            warnings.push(
                "the table lacks the toy's auxiliary measurements and other channels, so a \
                 refit will differ",
            );
        }
        let fault = "the first channel only counts events; name a folder to write the whole toy";
        events.ok_or_else(|| Error::input(fault))?.write(&path)?;
    } else {
        require!(
            simulation.is_none(),
            "a toy from a simulation is written as a table; name a file such as toy.csv"
        );
        model_toy()?.save(&path)?;
    }
    let fields = json!({ "file": path.to_string_lossy(), "warnings": warnings });
    Outcome::new(&fields, format_args!("wrote toy {index} to {}", path.display()))
}

fn simulated(
    likelihood: &AnalysisLikelihood,
    simulation: &Simulation,
    options: &Options,
) -> Result<Table> {
    let source = match options.text("source") {
        Some("first_half") => ToySource::FirstHalf,
        Some("second_half") => ToySource::SecondHalf,
        _ => ToySource::Simulation,
    };
    let (simulator, mut events) = (simulation.open(likelihood)?, Table::new());
    let toys = simulator.toys_at(likelihood, &likelihood.values(&options.point("at")?)?, source)?;
    toys.toy(options.seed()?, options.needed("index")?, |drawn| events = drawn.clone())?;
    Ok(events)
}
