//! What a posterior reports.

use std::path::Path;

use serde::{Serialize, Serializer};

use super::{Draws, INDICES, STATISTICS};
use crate::error::{Result, position};
use crate::infer::IntervalSet;
use crate::math::Point;
use crate::table::{Table, TableWriter};

/// The result of a [`Posterior`](crate::Posterior). In JSON, an infinite number is `null`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PosteriorResult {
    /// Whether the chains agree, within the modes and on their weights. If not, `warnings` says why.
    pub valid: bool,
    /// The free parameters, in the likelihood's order. In JSON they are keyed by name.
    #[serde(serialize_with = "by_name")]
    pub parameters: Vec<Marginal>,
    /// The parameters that were held, and their values.
    pub fixed: Point,
    /// The modes that hold draws, the heaviest first.
    pub modes: Vec<Mode>,
    /// How the modes were found and weighted, in words.
    pub method: String,
    /// How often a chain went from one mode to another.
    pub mode_changes: usize,
    /// The number of chains.
    pub chains: usize,
    /// The draws of each chain.
    pub draws: usize,
    /// Trajectories that diverged, those in `undefined_steps` included.
    pub divergences: usize,
    /// Trajectories that ended with a rejected step to where the posterior is not defined.
    pub undefined_steps: usize,
    /// The mean number of times that a trajectory doubled.
    pub mean_tree_depth: f64,
    /// Trajectories that the largest tree depth cut short.
    pub tree_depth_hits: usize,
    /// Each chain's estimated Bayesian fraction of missing information. Below 0.3 is poor.
    pub e_bfmi: Vec<f64>,
    /// Whether the likelihood was rescaled for weighted data.
    pub weighted: bool,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(super) sample: Draws,
    #[serde(skip)]
    pub(super) levels: Vec<f64>,
}

/// The posterior of one parameter, over all modes.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Marginal {
    /// The parameter's name.
    #[serde(skip)]
    pub name: String,
    /// The mean.
    pub mean: f64,
    /// The standard deviation.
    pub sd: f64,
    /// The median.
    pub median: f64,
    /// The Monte Carlo error of the mean.
    pub mcse_mean: f64,
    /// The Monte Carlo error of the standard deviation.
    pub mcse_sd: f64,
    /// The rank-normalised split R-hat, which should be below 1.01.
    pub r_hat: f64,
    /// The same, with each draw measured from its mode's mean in units of that mode's width.
    pub r_hat_within_modes: f64,
    /// The effective number of draws for the centre of the distribution.
    pub ess_bulk: f64,
    /// The effective number of draws for the 5 % and 95 % quantiles.
    pub ess_tail: f64,
    /// For each level, the one interval with equal tails. `threshold` is the mass of a tail.
    pub equal_tailed: Vec<IntervalSet>,
    /// For each level, the intervals of highest density. `threshold` is the density at their ends.
    pub highest_density: Vec<IntervalSet>,
    /// The prior, in words.
    pub prior: String,
}

/// One peak of a posterior, with the draws around it.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mode {
    /// Its posterior probability, which is its share of the draws.
    pub weight: f64,
    /// The Monte Carlo error of the weight.
    pub weight_error: f64,
    /// The split R-hat of lying in this mode, which tells whether the chains agree on the weight.
    pub r_hat: f64,
    /// The mean of its draws.
    pub mean: Point,
    /// The standard deviation of its draws.
    pub sd: Point,
}

fn by_name<S: Serializer>(all: &[Marginal], output: S) -> std::result::Result<S::Ok, S::Error> {
    output.collect_map(all.iter().map(|marginal| (&marginal.name, marginal)))
}

impl PosteriorResult {
    /// The summary of one free parameter.
    pub fn parameter(&self, name: &str) -> Result<&Marginal> {
        Ok(&self.parameters[self.index(name)?])
    }

    /// One free parameter's draws, chain after chain. All have the same weight.
    pub fn values(&self, name: &str) -> Result<&[f64]> {
        Ok(&self.sample.values[self.index(name)?])
    }

    /// The columns `chain` and `draw`, the free parameters, and the sampler's statistics, whose
    /// names end in two underscores.
    pub fn table(&self) -> Result<Table> {
        self.sample.table(self.names())
    }

    /// Writes [`Self::table`] as [`Table::write`] does, with counts stored as integers.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let table = self.table()?;
        let counts = STATISTICS.iter().filter(|column| column.1).map(|column| column.0);
        let integers: Vec<String> = counts.chain(INDICES).map(str::to_owned).collect();
        let mut writer =
            TableWriter::create_with_integers(path.as_ref(), table.names(), &integers)?;
        writer.append(&table)?;
        writer.finish()
    }

    /// Every parameter's value in one row of the draws.
    pub(super) fn point(&self, row: usize) -> Point {
        let values = self.sample.values.iter().map(|column| column[row]);
        self.names().zip(values).chain(self.fixed.iter()).collect()
    }

    /// The rows of the draws whose trajectories diverged, other than at undefined points.
    pub(crate) fn divergent_rows(&self) -> Vec<usize> {
        let rows = self.sample.transitions.iter().enumerate();
        let divergent = rows.filter(|(_, draw)| draw.is_divergent && !draw.is_undefined);
        divergent.map(|(row, _)| row).collect()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(|marginal| marginal.name.as_str())
    }

    pub(super) fn index(&self, name: &str) -> Result<usize> {
        position("free parameter", name, self.names())
    }
}
