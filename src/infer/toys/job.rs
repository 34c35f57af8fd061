//! Works off a design in rounds. After each, the new blocks are shared, stored and reported.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{
    Merged, Ranks, RunFile, Shard, ShardResult, Simulator, SingleRank, ToyBlock, ToyDesign, ToyRun,
    Worker, block_lines,
};
use crate::error::{Error, Result, require};
use crate::infer::Minimiser;
use crate::likelihood::Likelihood;
use crate::runtime;

/// Rounds grow until they take this long. Their size changes no result.
const ROUND: Duration = Duration::from_millis(300);
const MOST_BLOCKS_IN_ROUND: usize = 4096;

/// A block to do: its set and its first toy.
type Task = (usize, usize);

/// A design, with what it takes to draw and fit its toys.
pub(crate) struct Job<'a> {
    pub(super) likelihood: &'a dyn Likelihood,
    pub(super) minimiser: Minimiser,
    pub(super) simulator: Option<Simulator>,
    pub(super) design: ToyDesign,
    pub(super) file: Option<PathBuf>,
}

impl Job<'_> {
    pub fn whole(self) -> Result<Merged> {
        Ok(self.run(Shard::WHOLE, &SingleRank)?.result())
    }

    pub fn shard(self, shard: Shard) -> Result<ShardResult> {
        require!(self.file.is_some(), "a shard needs a file for its toys");
        Ok(self.run(shard, &SingleRank)?.shard_result())
    }

    /// Does all the toys of a shard that its file does not have yet.
    pub fn run(self, shard: Shard, ranks: &dyn Ranks) -> Result<ToyRun> {
        let mut run = ToyRun::new(self.design.clone(), shard);
        let path = self.file.as_ref().filter(|_| ranks.rank() == 0);
        let mut file = path.map(|path| RunFile::open(path, &mut run)).transpose()?;
        if ranks.size() > 1 {
            run = leading_run(&run, ranks)?;
        }
        let mut open: Vec<usize> = (0..run.design.sets.len()).collect();
        let (mut workers, mut blocks_each) = (HashMap::new(), 1);
        loop {
            open.retain(|&set| run.is_open(set));
            let [done, left] = run.work(&open);
            runtime::report("toys", done, done + left)?;
            if open.is_empty() {
                file.map(RunFile::finish).transpose()?;
                return Ok(run);
            }
            let pending =
                open.iter().flat_map(|&set| run.pending(set).map(move |first| (set, first)));
            let tasks: Vec<Task> = pending.take(blocks_each * ranks.size()).collect();
            let share = tasks.chunks(tasks.len().div_ceil(ranks.size())).nth(ranks.rank());
            workers.retain(|set, _| open.binary_search(set).is_ok());

            let began = Instant::now();
            let lines =
                block_lines(&self.blocks(&run, share.unwrap_or_default(), &mut workers)?)?;
            let is_quick = began.elapsed() < ROUND;
            let is_slow = began.elapsed() > 4 * ROUND;
            let pace = 1 + u8::from(is_quick) - u8::from(is_slow);
            let mut slowest = pace;
            for message in ranks.exchange([&[pace][..], &lines].concat())? {
                let (pace, lines) = message.split_first().ok_or_else(out_of_step)?;
                if run.read_blocks(lines)? != lines.len() as u64 {
                    return Err(out_of_step());
                }
                file.as_mut().map(|file| file.append(lines)).transpose()?;
                slowest = slowest.min(*pace);
            }
            blocks_each = ((blocks_each << slowest) / 2).clamp(1, MOST_BLOCKS_IN_ROUND);
        }
    }

    fn blocks<'a>(
        &'a self,
        run: &ToyRun,
        tasks: &[Task],
        workers: &mut HashMap<usize, Worker<'a>>,
    ) -> Result<Vec<ToyBlock>> {
        let mut new: Vec<usize> = tasks.iter().map(|task| task.0).collect();
        new.dedup();
        new.retain(|set| !workers.contains_key(set));
        let simulator = self.simulator.as_ref();
        let worker =
            |set| Worker::new(self.likelihood, &self.minimiser, simulator, &run.design, set);
        let made = runtime::map(new.len(), |index| worker(new[index]));
        for (set, worker) in new.into_iter().zip(made) {
            workers.insert(set, worker?);
        }
        let indices = |&(set, first): &Task| {
            (first..first + run.block_length(first)).map(move |toy| (set, toy))
        };
        let toys: Vec<(usize, usize)> = tasks.iter().flat_map(indices).collect();
        let workers = &*workers;
        let record = |index: usize| workers[&toys[index].0].toy(toys[index].1);
        let mut records = runtime::map(toys.len(), record).into_iter();
        let gather = |&(set, first): &Task| {
            let mut block = ToyBlock { set, first, missed: 0, values: Vec::new() };
            for record in records.by_ref().take(run.block_length(first)) {
                let record = record?;
                block.values.extend(record.values);
                block.missed += usize::from(record.was_missed);
            }
            Ok(block)
        };
        tasks.iter().map(gather).collect()
    }
}

/// The first rank's run. All must follow one design, and only that rank has read the file.
fn leading_run(local: &ToyRun, ranks: &dyn Ranks) -> Result<ToyRun> {
    let message = if ranks.rank() == 0 { local.to_lines()? } else { Vec::new() };
    let (leading, _) = ToyRun::read(&ranks.exchange(message)?[0][..])?.ok_or_else(out_of_step)?;
    let agreement = local.design.require_same(&leading.design);
    agreement.map_err(|error| error.within("the first rank runs something else"))?;
    Ok(leading)
}

fn out_of_step() -> Error {
    Error::no_result("the ranks disagree about the toys; start the same densfit on all of them")
}
