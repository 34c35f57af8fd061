//! Sizes past which input is refused at once, before it can exhaust memory or time.

use std::fmt::Display;
use std::hint::black_box;

use crate::error::{Result, require};

pub(crate) const OBSERVABLES: usize = 256;
pub(crate) const MODEL_PARAMETERS: usize = 64;
/// Parameters in an analysis.
pub(crate) const PARAMETERS: usize = 2000;
pub(crate) const CATEGORIES: usize = 1024;
pub(crate) const MEMBERS: usize = 64;
pub(crate) const LAYER_WIDTH: usize = 16_384;
pub(crate) const LAYERS: usize = 64;
/// Weights in one observable's network.
pub(crate) const WEIGHTS: usize = 50_000_000;
/// Five copies in the training's state, and each twice more while a checkpoint is written.
pub(crate) const BYTES_PER_TRAINED_WEIGHT: usize = 15 * size_of::<f32>();
pub(crate) const EPOCHS: usize = 100_000;
pub(crate) const TRAINING_EVENTS: usize = 2_000_000_000;
/// Bytes in a model file or a checkpoint.
pub(crate) const CONTAINER_BYTES: u64 = 8 << 30;
/// Values in a table that is drawn in memory.
const DRAWN_VALUES: usize = 1_000_000_000;

/// Refuses to draw more events than the limit or the memory allows.
pub(crate) fn require_in_memory(events: usize, columns: usize) -> Result<()> {
    let values = events.saturating_mul(columns);
    require!(
        values <= DRAWN_VALUES,
        "{events} events of {columns} values each are too many to hold; the limit is \
         {DRAWN_VALUES} values"
    );
    // As much again is left for the work on the events.
    let bytes = values.saturating_mul(2 * size_of::<f64>());
    require_memory(bytes, format_args!("drawing {events} events"))
}

/// Asks the system for the memory of some `work` beforehand, as a failed allocation would end the
/// process. This touches no memory, and sees only limits on address space, such as `ulimit -v`.
pub(crate) fn require_memory(bytes: usize, work: impl Display) -> Result<()> {
    const WORTH_ASKING: usize = 64 << 20;
    if bytes < WORTH_ASKING {
        return Ok(());
    }
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes).is_ok();
    // An allocation that is never used could be optimised away.
    black_box(&mut trial);
    require!(
        is_granted,
        "{work} needs about {} MiB of memory, which the system refuses; ask for less, or allow more",
        bytes >> 20
    );
    Ok(())
}
