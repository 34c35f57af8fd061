//! `draw`: one toy of a run, written out.

use std::path::PathBuf;

use serde_json::json;

use super::options::SimulationOptions;
use crate::cli::outcome::Outcome;
use crate::cli::target::Target;
use crate::error::{Result, require};
use crate::io::output;
use crate::table::TableWriter;
use crate::{AnalysisLikelihood, Likelihood, Point, Simulation, Table, ToySource};

#[derive(Clone, Copy, clap::ValueEnum)]
#[value(rename_all = "snake_case")]
enum Source {
    Simulation,
    FirstHalf,
    SecondHalf,
}

/// Write out one toy, to refit or look at; a result's `sets` hold the arguments
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit draw analysis.toml --at mu=1,k=0.98 --seed 3141592653589 --index 17 -o toy\n  densfit fit toy/analysis.toml"
)]
pub(in crate::cli) struct Draw {
    #[command(flatten)]
    target: Target,
    /// The set's `drawn_at`
    #[arg(long, value_name = "POINT")]
    at: Point,
    /// The set's `seed`
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The toy's index in its set, from 0
    #[arg(long, value_name = "I", default_value_t = 0)]
    index: usize,
    #[command(flatten)]
    simulation: SimulationOptions,
    /// The set's `source`, for toys from a simulation [default: simulation]
    #[arg(long = "source", value_name = "SOURCE", requires = "simulation")]
    part: Option<Source>,
    /// A new folder for the whole analysis, or a table for the events alone
    #[arg(short, long, value_name = "FOLDER|FILE")]
    output: PathBuf,
}

impl Draw {
    pub fn run(self) -> Result<Outcome> {
        let mut loaded = self.target.load()?;
        loaded.inputs.extend(self.simulation.file().map(PathBuf::from));
        let (likelihood, path) = (&loaded.likelihood, &self.output);
        let model_toy = || likelihood.toy_at(&self.at, self.seed.wrapping_add(self.index as u64));
        let mut warnings = Vec::new();
        if TableWriter::check_path(path).is_ok() {
            output::check(path, &loaded.inputs)?;
            let events = match self.simulation.read()? {
                Some(simulation) => Some(self.simulated(likelihood, &simulation)?),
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
            require!(
                events.is_some(),
                "the first channel only counts events; name a folder to write the whole toy"
            );
            events.unwrap_or_default().write(path)?;
        } else {
            require!(
                self.simulation.file().is_none(),
                "a toy from a simulation is written as a table; name a file such as toy.csv"
            );
            model_toy()?.save(path)?;
        }
        let fields = json!({ "file": path.to_string_lossy(), "warnings": warnings });
        Ok(Outcome::new(&fields, format_args!("wrote toy {} to {}", self.index, path.display()))?
            .wrote(path))
    }

    fn simulated(&self, likelihood: &AnalysisLikelihood, simulation: &Simulation) -> Result<Table> {
        let source = match self.part.unwrap_or(Source::Simulation) {
            Source::Simulation => ToySource::Simulation,
            Source::FirstHalf => ToySource::FirstHalf,
            Source::SecondHalf => ToySource::SecondHalf,
        };
        let (simulator, mut events) = (simulation.open(likelihood)?, Table::new());
        let toys = simulator.toys_at(likelihood, &likelihood.values(&self.at)?, source)?;
        toys.toy(self.seed, self.index, |drawn| events = drawn.clone())?;
        Ok(events)
    }
}
