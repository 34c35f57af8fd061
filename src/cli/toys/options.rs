//! The arguments that the commands with toys share, and the run that they set up.

use std::path::{Path, PathBuf};

use crate::cli::outcome::Outcome;
use crate::cli::target::{FitOptions, Loaded, Plot, Target};
use crate::error::{Result, require};
use crate::infer::{Job, Ranks, with_ranks};
use crate::io::output;
use crate::table::TableWriter;
use crate::{Fit, Runtime, Shard, Simulation, Table, Toys, runtime};

#[derive(clap::Args)]
pub(super) struct Common {
    #[command(flatten)]
    target: Target,
    #[command(flatten)]
    options: FitOptions,
    /// Fit each toy from this many more starts [default: 0, or 16 where there are many minima]
    #[arg(long, value_name = "N")]
    toy_starts: Option<usize>,
    /// Do only part I of N, for `merge`; count from 1 or from 0
    #[arg(long, value_name = "I/N", requires = "output", conflicts_with = "plot")]
    shard: Option<Shard>,
    /// Keep the toys in this file as JSON lines, and resume from it
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    pub plot: Plot,
}

impl Common {
    pub fn load(&self, simulation: Option<&Path>) -> Result<Loaded> {
        let mut loaded = self.target.load()?;
        loaded.inputs.extend(simulation.map(Path::to_owned));
        if let Some(path) = &self.output {
            require!(
                TableWriter::check_path(path).is_err(),
                "{}: toys are kept as JSON lines, not as a table; use a name such as run.toys",
                path.display()
            );
            output::check(path, &loaded.inputs)?;
        }
        self.plot.check(&[&loaded.inputs[..], self.output.as_slice()].concat())?;
        Ok(loaded)
    }

    pub fn asks_for_toys(&self) -> bool {
        self.output.is_some() || self.toy_starts.is_some()
    }

    pub fn fit(&self) -> Fit {
        self.options.fit()
    }

    pub fn toys(&self, count: usize) -> Toys {
        let toys = self
            .toy_starts
            .into_iter()
            .fold(Toys::new(count).seed(self.options.seed), Toys::starts);
        self.output.iter().fold(toys, Toys::file)
    }

    /// Runs a job, or a shard of it. Under MPI only the first rank returns.
    pub fn run<'a>(
        &self,
        loaded: &Loaded,
        job: impl FnOnce() -> Result<Job<'a>>,
    ) -> Result<Outcome> {
        let run = with_ranks(self.shard.is_some(), |ranks: &dyn Ranks| {
            let work = || job()?.run(self.shard.unwrap_or(Shard::WHOLE), ranks);
            match ranks.rank() {
                0 => work().map(Some),
                _ => Runtime::new().threads(runtime::threads()).run(work).map(|_| None),
            }
        })?;
        let Some(run) = run else { std::process::exit(0) };
        if self.shard.is_some() {
            return Outcome::of(&run.shard_result());
        }
        let result = run.result();
        self.plot.draw(|| result.figure())?;
        Ok(loaded.label(Outcome::of(&result)?))
    }
}

#[derive(clap::Args)]
pub(super) struct SimulationOptions {
    /// Draw toys from these simulated events, which the model was not trained on
    #[arg(long, value_name = "FILE")]
    simulation: Option<PathBuf>,
    /// The column of the simulation that holds event weights
    #[arg(long, value_name = "COLUMN", requires = "simulation")]
    simulation_weight: Option<String>,
}

impl SimulationOptions {
    pub fn file(&self) -> Option<&Path> {
        self.simulation.as_deref()
    }

    pub fn read(&self) -> Result<Option<Simulation>> {
        let events = self.simulation.as_ref().map(Table::read).transpose()?;
        Ok(events.map(|events| match &self.simulation_weight {
            Some(column) => Simulation::from_weighted_events(events, column),
            None => Simulation::from_events(events),
        }))
    }
}
