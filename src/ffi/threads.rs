//! The threads of a call.

use crate::Runtime;

/// What a handle says about threads.
#[derive(Clone, Copy, Default)]
pub(super) struct Threads {
    pub count: Option<usize>,
    /// A callback must stay on the caller's thread.
    pub is_serial: bool,
}

impl Threads {
    pub fn runtime(self, default: usize) -> Runtime {
        Runtime::new().threads(if self.is_serial { 1 } else { self.count.unwrap_or(default) })
    }
}

/// For a function without options, which starts no thread.
pub(super) fn on_this_thread<T>(work: impl FnOnce() -> T) -> T {
    Runtime::new().threads(1).run(work)
}
