//! Regions, limits and coverage from toys.
//!
//! Each calculation first makes a `ToyDesign`: the sets of toys to draw, and all that it needs from
//! the observed data. A `Job` works the design off in blocks, which a file can keep. The result is
//! a function of the design and the blocks alone, so threads, shards and ranks cannot change it.

mod coverage;
mod design;
mod distribution;
mod file;
mod fitter;
mod job;
mod limit;
mod merge;
mod neyman;
mod options;
mod pool;
mod ranks;
mod resampler;
mod run;
mod simulation;
mod worker;

pub use coverage::{Coverage, CoverageLevel, CoveragePoint, CoverageResult, CoverageSummary};
pub use design::ToySource;
pub use limit::{Limit, LimitResult};
pub use merge::{Merged, merge};
pub use neyman::{Extent, Neyman, NeymanRegion, NeymanResult};
pub use options::{Shard, ShardResult, Toys};
pub use run::ToySet;
pub use simulation::Simulation;

pub(crate) use coverage::PULL_EDGES;
pub(crate) use job::Job;
pub(crate) use pool::looks_like_weight;
pub(crate) use ranks::with_ranks;
pub(crate) use worker::unless_no_result;

use coverage::CoverageStudy;
use design::{EarlyStop, SetDesign, Statistic, Study, ToyDesign, require_unweighted, set_seed};
use distribution::{Distribution, TIE};
use file::{RunFile, block_lines};
use fitter::{Fitter, PILOTS, ToyFit, is_audited};
use limit::LimitStudy;
use merge::wrong_kind;
use neyman::NeymanStudy;
use pool::{Pool, is_same};
use ranks::{Ranks, SingleRank};
use resampler::Resampler;
use run::{ToyBlock, ToyRun};
use simulation::{Simulator, SimulatorToys};
use worker::Worker;
