//! A design with the toys that are done, and the choice of those that come next.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize};
use statrs::distribution::{Binomial, DiscreteCDF};

use super::{
    Distribution, EarlyStop, SetDesign, Shard, ShardResult, Statistic, ToyDesign, ToySource,
    is_audited,
};
use crate::infer::Warnings;
use crate::math::Point;

/// Toys are shared out and stored in runs of this many. The stored format depends on it.
pub(super) const BLOCK: usize = 25;

/// The chance, at each look, that a set on the very boundary is taken to be clear of it.
const WRONG_STOP: f64 = 5e-4;

/// The indices of failed toys that a result lists for each set.
const LISTED_FAILURES: usize = 100;

/// The results of consecutive toys of one set.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ToyBlock {
    pub set: usize,
    /// The index of the first toy.
    pub first: usize,
    /// Audited toys in which more starts found a lower minimum.
    pub missed: usize,
    /// Toy by toy. In a file, NaN is `null`.
    #[serde(deserialize_with = "nulls_as_nan")]
    pub values: Vec<f64>,
}

fn nulls_as_nan<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
    let values = Vec::<Option<f64>>::deserialize(deserializer)?;
    Ok(values.into_iter().map(|value| value.unwrap_or(f64::NAN)).collect())
}

/// The toys that were drawn at one point, with all that is needed to draw one of them again.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ToySet {
    /// Every parameter's value, nuisance parameters included.
    pub drawn_at: Point,
    /// Toy `i`, counted from 0, is [`draw_toy`](crate::Likelihood::draw_toy) with `seed + i`.
    pub seed: u64,
    /// Where the events came from.
    pub source: ToySource,
    /// The number of toys.
    pub toys: usize,
    /// The number whose fit failed after every retry.
    pub failed: usize,
    /// The indices of the first hundred of those.
    pub failed_toys: Vec<usize>,
}

/// A whole run or one shard, finished or not.
pub(crate) struct ToyRun {
    pub(super) design: ToyDesign,
    pub(super) shard: Shard,
    /// For each set, by their first toys.
    pub(super) blocks: Vec<BTreeMap<usize, ToyBlock>>,
}

impl ToyRun {
    pub(super) fn new(design: ToyDesign, shard: Shard) -> Self {
        let blocks = vec![BTreeMap::new(); design.sets.len()];
        Self { design, shard, blocks }
    }

    /// The first toys of the blocks that this shard can do now in one set.
    pub(super) fn pending(&self, set: usize) -> impl Iterator<Item = usize> {
        let (next, toys) = (self.next_toy(set), self.design.toys);
        // Only the shard that has all of a set's toys can tell when to stop.
        let (end, is_shared) = match &self.design.sets[set].stop {
            None => (toys, true),
            Some(_) if !self.shard.owns(set) => (0, false),
            Some(stop) if next_look(next.max(1) - 1) == next && self.is_clear(set, stop) => {
                (0, false)
            }
            Some(_) => (next_look(next).min(toys), false),
        };
        let offset = set * toys.div_ceil(BLOCK);
        let is_ours = move |first: &usize| !is_shared || self.shard.owns(offset + first / BLOCK);
        (next..end).step_by(BLOCK).filter(is_ours)
    }

    pub(super) fn is_open(&self, set: usize) -> bool {
        self.pending(set).next().is_some()
    }

    fn next_toy(&self, set: usize) -> usize {
        self.blocks[set].last_key_value().map_or(0, |(first, _)| first + BLOCK)
    }

    pub(super) fn block_length(&self, first: usize) -> usize {
        BLOCK.min(self.design.toys - first)
    }

    /// Takes a block if it is the next one of its set.
    pub(super) fn accept(&mut self, block: ToyBlock) -> bool {
        let Some(set) = self.design.sets.get(block.set) else {
            return false;
        };
        let fits = self.pending(block.set).next() == Some(block.first)
            && block.values.len() == self.block_length(block.first) * set.statistic.width();
        if fits {
            self.blocks[block.set].insert(block.first, block);
        }
        fits
    }

    fn is_clear(&self, set: usize, stop: &EarlyStop) -> bool {
        let toys = self.distribution(set, 0);
        let (most, fewest) = (toys.high.reaching(stop.q[0]), toys.low.reaching(stop.q[1]));
        self.design.levels.iter().all(|level| {
            Binomial::new(1.0 - level, toys.toys() as u64).is_ok_and(|law| {
                law.cdf(most as u64) < WRONG_STOP
                    || (fewest > 0 && law.sf(fewest as u64 - 1) < WRONG_STOP)
            })
        })
    }

    /// The work that is done, and roughly what is left of the `open` sets, in fits.
    pub(super) fn work(&self, open: &[usize]) -> [u64; 2] {
        let fits = |set: usize| match &self.design.sets[set].statistic {
            Statistic::Background(values) => 2 + values.len(),
            _ => 2,
        };
        let left = |&set: &usize| {
            let (next, toys) = (self.next_toy(set), self.design.toys);
            let left = match &self.design.sets[set].stop {
                Some(stop) if next < stop.guess => stop.guess - next,
                Some(_) => toys.saturating_sub(next),
                None => toys.saturating_sub(next) / self.shard.count,
            };
            left.max(BLOCK) * fits(set)
        };
        let done = |set: usize| BLOCK * self.blocks[set].len() * fits(set);
        [(0..self.blocks.len()).map(done).sum::<usize>(), open.iter().map(left).sum()]
            .map(|work| work as u64)
    }

    /// One of the stored values of every toy in a set.
    pub(super) fn column(&self, set: usize, column: usize) -> Vec<f64> {
        let values = self.blocks[set].values().flat_map(|block| &block.values);
        values.skip(column).step_by(self.design.sets[set].statistic.width()).copied().collect()
    }

    pub(super) fn distribution(&self, set: usize, column: usize) -> Distribution {
        Distribution::new(&self.column(set, column), self.design.sets[set].pool_variance)
    }

    pub(super) fn sets(&self) -> Vec<ToySet> {
        let describe = |(index, set): (usize, &SetDesign)| {
            let q = self.column(index, 0);
            let failed = || (0..q.len()).filter(|&toy| q[toy].is_nan());
            ToySet {
                drawn_at: self.design.named(&set.drawn_at),
                seed: set.seed,
                source: set.source,
                toys: q.len(),
                failed: failed().count(),
                failed_toys: failed().take(LISTED_FAILURES).collect(),
            }
        };
        self.design.sets.iter().enumerate().map(describe).collect()
    }

    pub fn shard_result(&self) -> ShardResult {
        let sets = self.sets();
        ShardResult {
            shard: self.shard,
            toys: sets.iter().map(|set| set.toys).sum(),
            failed: sets.iter().map(|set| set.failed).sum(),
            warnings: self.design.warnings.clone(),
        }
    }

    /// The design's warnings and the toys', and whether most fits succeeded in every set.
    pub(super) fn assess(&self, sets: &[ToySet]) -> (Warnings, bool) {
        let mut warnings = Warnings::new(&self.design.warnings);
        warnings.extend(failure_warning(sets));
        warnings.extend(self.audit_warning(sets));
        warnings.extend(self.scarcity_warning());
        (warnings, sets.iter().all(|set| 2 * set.failed <= set.toys))
    }

    fn audit_warning(&self, sets: &[ToySet]) -> Option<String> {
        let blocks = self.blocks.iter().flat_map(BTreeMap::values);
        let missed: usize = blocks.map(|block| block.missed).sum();
        let audited: usize =
            sets.iter().map(|set| (0..set.toys).filter(|&toy| is_audited(toy)).count()).sum();
        // Fewer misses move no p-value by more than half a percent.
        (200 * missed > audited).then(|| {
            format!(
                "more starts found a lower minimum in {missed} of {audited} toys that were \
                 checked, so q is wrong for a like share of the rest; give toys more starts \
                 (--toy-starts)"
            )
        })
    }

    fn scarcity_warning(&self) -> Option<String> {
        let (toys, highest) =
            (self.design.toys, self.design.levels.iter().copied().fold(0.0, f64::max));
        let needed = (10.0 / (1.0 - highest)).round();
        ((toys as f64) < needed).then(|| {
            format!(
                "{toys} toys leave fewer than ten beyond the threshold at level {highest}; use at \
                 least {needed}"
            )
        })
    }
}

/// Counts the failed toys, and says how to draw the first of them again.
fn failure_warning(sets: &[ToySet]) -> Option<String> {
    let (set, index) = sets.iter().find_map(|set| Some((set, set.failed_toys.first()?)))?;
    let toys: usize = sets.iter().map(|set| set.toys).sum();
    let failed: usize = sets.iter().map(|set| set.failed).sum();
    let source = match set.source {
        ToySource::Model => "",
        ToySource::Simulation => " --source simulation",
        ToySource::FirstHalf => " --source first_half",
        ToySource::SecondHalf => " --source second_half",
    };
    Some(format!(
        "the fit failed for {failed} of {toys} toys, which count on the cautious side; \
         the first is `densfit draw` with --at {} --seed {} --index {index}{source}",
        set.drawn_at, set.seed
    ))
}

/// The next number of toys at which a set may stop: 50, 100, 150, 200, 300, 400, 600 and so on.
fn next_look(done: usize) -> usize {
    let later = (0..25).flat_map(|doublings| [100 << doublings, 150 << doublings]);
    [50].into_iter().chain(later).find(|&look| look > done).unwrap_or(usize::MAX)
}
