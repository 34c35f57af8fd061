//! Regions, limits and coverage from toys.
//!
//! Each calculation first makes a `Plan`: the sets of toys to draw, and all that it needs from
//! the observed data. A `Job` works the plan off in blocks, which a file can keep. The result is
//! a function of the plan and the blocks alone, so threads, shards and ranks cannot change it.

mod coverage;
mod distribution;
mod file;
mod fitter;
mod job;
mod limit;
mod merge;
mod neyman;
mod options;
mod plan;
mod pool;
mod run;
mod simulation;
mod team;
mod urn;
mod worker;

pub use coverage::{Coverage, CoverageLevel, CoveragePoint, CoverageResult, CoverageSummary};
pub use limit::{Limit, LimitResult};
pub use merge::{Merged, merge};
pub use neyman::{Extent, Neyman, NeymanRegion, NeymanResult};
pub use options::{Shard, ShardResult, Toys};
pub use plan::ToySource;
pub use run::ToySet;
pub use simulation::Simulation;

pub(crate) use coverage::PULL_EDGES;
pub(crate) use job::Job;
pub(crate) use team::{Team, with_team};
pub(crate) use worker::unless_no_result;
