//! Sizes past which input is refused at once, before it can exhaust memory or time.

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
pub(crate) const EPOCHS: usize = 100_000;
pub(crate) const TRAINING_EVENTS: usize = 2_000_000_000;
/// Bytes in a model file or a checkpoint.
pub(crate) const CONTAINER_BYTES: u64 = 8 << 30;
/// Values in a table that is drawn in memory.
const DRAWN_VALUES: usize = 1_000_000_000;

pub(crate) fn require_in_memory(events: usize, columns: usize) -> Result<()> {
    require!(
        events.saturating_mul(columns) <= DRAWN_VALUES,
        "{events} events of {columns} values each are too many to hold; the limit is {DRAWN_VALUES} values"
    );
    Ok(())
}
