//! Shares the threads between networks, which train independently of each other.

use std::time::{Duration, Instant};

use super::job::NetworkJob;
use crate::error::Result;
use crate::runtime;
use crate::train::backend::objective::device_failure;

/// Jobs run side by side for this long. The clock decides when a step is taken, never what it does.
const SLICE: Duration = Duration::from_millis(250);

/// Runs every job to its end. `after_epoch` is called between slices in which any epoch ended.
pub(crate) fn run<'a>(
    stage: &str,
    jobs: &mut [NetworkJob<'a>],
    mut after_epoch: impl FnMut(&mut [NetworkJob<'a>]) -> Result<()>,
) -> Result<()> {
    let epochs = |jobs: &[NetworkJob<'_>]| {
        jobs.iter().map(|job| job.history.step / job.recipe.steps_per_epoch()).sum::<usize>()
    };
    let size = |job: &NetworkJob<'_>| job.problem.network.weight_count() as f64;
    let total: f64 = jobs.iter().map(size).sum();
    loop {
        let share = |job: &NetworkJob<'_>| {
            if job.history.finished {
                1.0
            } else {
                job.history.step as f64 / job.recipe.steps() as f64
            }
        };
        let done: f64 = jobs.iter().map(|job| size(job) * share(job)).sum();
        runtime::report(stage, (1000.0 * done / total).round() as u64, 1000)?;
        let before = epochs(jobs);
        // Giving the threads to the longest jobs makes them all end together.
        let mut waiting: Vec<_> =
            jobs.iter_mut().filter(|job| !job.history.finished).map(|job| (job, Ok(()))).collect();
        if waiting.is_empty() {
            return Ok(());
        }
        waiting.sort_by(|a, b| b.0.remaining_seconds().total_cmp(&a.0.remaining_seconds()));
        waiting.truncate(runtime::threads());
        let deadline = Instant::now() + SLICE;
        runtime::for_each(&mut waiting, |_, (job, outcome)| *outcome = job.advance(deadline));
        waiting.into_iter().try_for_each(|(_, outcome)| outcome).map_err(device_failure)?;
        if epochs(jobs) > before {
            after_epoch(jobs)?;
        }
    }
}
