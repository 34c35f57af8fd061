//! `neyman`, `limit`, `coverage`, `merge` and `draw`.

mod draw;
mod options;

use std::path::PathBuf;

use self::options::{Common, SimulationOptions};
use super::outcome::Outcome;
use super::target::{Levels, Plot};
use crate::cli::target::count;
use crate::error::{Result, require};
use crate::{Axis, Coverage, Limit, Neyman, Point, merge};

#[derive(clap::Subcommand)]
pub(super) enum Command {
    Neyman(Box<NeymanCommand>),
    Limit(Box<LimitCommand>),
    Coverage(Box<CoverageCommand>),
    Merge(MergeCommand),
    Draw(Box<draw::Draw>),
}

impl Command {
    pub fn run(self) -> Result<Outcome> {
        match self {
            Self::Neyman(command) => command.run(),
            Self::Limit(command) => command.run(),
            Self::Coverage(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Draw(command) => command.run(),
        }
    }
}

/// Find Feldman-Cousins regions, whose thresholds come from toys
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit neyman model.safetensors observed.csv --over c_x --over c_y --toys 1000 \\\n      --adaptive --plot region.svg"
)]
pub(super) struct NeymanCommand {
    #[command(flatten)]
    common: Common,
    /// A tested parameter; the others are profiled
    #[arg(long, value_name = "AXIS", required = true, num_args = 1.., value_delimiter = ',')]
    over: Vec<Axis>,
    /// Toys at each node
    #[arg(long, value_name = "N", value_parser = count)]
    toys: usize,
    /// Stop early at nodes that are clearly inside or outside
    #[arg(long, conflicts_with = "simulation")]
    adaptive: bool,
    #[command(flatten)]
    levels: Levels,
    #[command(flatten)]
    simulation: SimulationOptions,
}

impl NeymanCommand {
    fn run(self) -> Result<Outcome> {
        let common = &self.common;
        require!(
            self.over.len() <= 2 || !common.plot.is_wanted(),
            "--plot draws a region in one or two parameters"
        );
        let loaded = common.load(self.simulation.file())?;
        let neyman = Neyman::new(self.over, common.toys(self.toys))
            .fit(common.fit())
            .adaptive(self.adaptive);
        let neyman = self.levels.apply(neyman, Neyman::levels);
        let neyman = self.simulation.read()?.into_iter().fold(neyman, Neyman::simulation);
        common.run(&loaded, || neyman.job(&loaded.likelihood))
    }
}

/// Find a CLs upper limit with its expected bands, and the significance of an excess
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit limit analysis.toml --poi mu --plot limit.svg")]
pub(super) struct LimitCommand {
    #[command(flatten)]
    common: Common,
    /// The parameter of interest; NAME=LOW:HIGH:NODES also gives the tested values
    #[arg(long, value_name = "NAME")]
    poi: Axis,
    /// Toys at each tested value [default: the asymptotic formulas]
    #[arg(long, value_name = "N", value_parser = count)]
    toys: Option<usize>,
    /// The confidence level
    #[arg(long, value_name = "LEVEL", default_value_t = 0.95)]
    cl: f64,
    /// The parameter's value without a signal
    #[arg(long, value_name = "VALUE", default_value_t = 0.0, allow_negative_numbers = true)]
    null: f64,
}

impl LimitCommand {
    fn run(self) -> Result<Outcome> {
        let common = &self.common;
        require!(
            self.toys.is_some() || !common.asks_for_toys(),
            "--shard, --output and --toy-starts need --toys"
        );
        let loaded = common.load(None)?;
        let limit = Limit::new(self.poi).level(self.cl).null(self.null).fit(common.fit());
        if let Some(toys) = self.toys {
            return common.run(&loaded, || limit.toys(common.toys(toys)).job(&loaded.likelihood));
        }
        let result = limit.run(&loaded.likelihood)?;
        common.plot.draw(|| Ok(result.figure()))?;
        Ok(loaded.label(Outcome::of(&result)?))
    }
}

/// Measure how often Wilks and Neyman regions hold the true point; needs no DATA
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit coverage model.safetensors --at c_x=0,c_y=0 --events 400 --toys 4000 \\\n      --simulation held_out.parquet"
)]
pub(super) struct CoverageCommand {
    #[command(flatten)]
    common: Common,
    /// The true point; parameters that it does not name are at their starts, and profiled
    #[arg(long, value_name = "POINT", required_unless_present = "over")]
    at: Option<Point>,
    /// Repeat the study along NAME=LOW:HIGH:NODES
    #[arg(long, value_name = "AXIS", num_args = 1.., value_delimiter = ',')]
    over: Vec<Axis>,
    /// The parameters of the regions [default: those in --at and --over]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    poi: Vec<String>,
    /// Datasets to test at each point; each kind of threshold gets as many again
    #[arg(long, value_name = "N", value_parser = count)]
    toys: usize,
    #[command(flatten)]
    levels: Levels,
    #[command(flatten)]
    simulation: SimulationOptions,
}

impl CoverageCommand {
    fn run(self) -> Result<Outcome> {
        let common = &self.common;
        let loaded = common.load(self.simulation.file())?;
        let coverage = Coverage::new(self.at.unwrap_or_default(), common.toys(self.toys))
            .over(self.over)
            .tested(self.poi)
            .fit(common.fit());
        let coverage = self.levels.apply(coverage, Coverage::levels);
        let coverage = self.simulation.read()?.into_iter().fold(coverage, Coverage::simulation);
        common.run(&loaded, || coverage.job(&loaded.likelihood))
    }
}

/// Give the result of a run from the files of its shards
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit merge shard_*.toys --plot region.svg")]
pub(super) struct MergeCommand {
    /// What `neyman`, `limit` or `coverage` wrote with --output
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    #[command(flatten)]
    plot: Plot,
}

impl MergeCommand {
    fn run(self) -> Result<Outcome> {
        self.plot.check(&self.files)?;
        let files = self.files.iter().map(|pattern| crate::io::paths::expand(pattern));
        let result = merge(files.collect::<Result<Vec<_>>>()?.concat())?;
        self.plot.draw(|| result.figure())?;
        Outcome::of(&result)
    }
}
