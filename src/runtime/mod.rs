//! Threads, progress and cancelling, set once around a piece of work.

pub(crate) mod limits;
pub(crate) mod panics;

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use rayon::ThreadPool;
use rayon::prelude::*;

use crate::error::{Error, ErrorKind, Result};

/// How far a long calculation has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is being done, in a word or two.
    pub stage: &'a str,
    /// Units of work finished.
    pub done: u64,
    /// Units of work expected. An adaptive calculation may revise it.
    pub total: u64,
}

type ProgressHandler = Rc<dyn Fn(Progress<'_>) -> ControlFlow<()>>;

/// The threads and the progress callback that densfit uses inside [`Runtime::run`].
///
/// Outside any runtime densfit uses every core and reports nothing. No result depends on the
/// number of threads.
///
/// ```
/// # use std::ops::ControlFlow;
/// let answer = densfit::Runtime::new()
///     .threads(1)
///     .on_progress(|progress| {
///         eprintln!("{}: {} of {}", progress.stage, progress.done, progress.total);
///         ControlFlow::Continue(())
///     })
///     .run(|| 6 * 7);
/// assert_eq!(answer, 42);
/// ```
#[derive(Clone, Default)]
pub struct Runtime {
    threads: usize,
    monitor: Option<ProgressHandler>,
}

thread_local! {
    static CURRENT: RefCell<Runtime> = const { RefCell::new(Runtime { threads: 0, monitor: None }) };
}

impl Runtime {
    /// Every core, and no progress callback.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this many threads; 0 means one per core. With 1, no thread is started.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads;
        self
    }

    /// Calls `monitor` on the thread that called [`Runtime::run`]. `Break` ends the calculation
    /// with [`ErrorKind::Cancelled`].
    pub fn on_progress(
        mut self,
        monitor: impl Fn(Progress<'_>) -> ControlFlow<()> + 'static,
    ) -> Self {
        self.monitor = Some(Rc::new(monitor));
        self
    }

    /// Runs `work` on this thread with these settings.
    pub fn run<T>(&self, work: impl FnOnce() -> T) -> T {
        struct RestoreRuntime(Runtime);
        impl Drop for RestoreRuntime {
            fn drop(&mut self) {
                CURRENT.with_borrow_mut(|current| std::mem::swap(current, &mut self.0));
            }
        }
        let _restore = RestoreRuntime(CURRENT.replace(self.clone()));
        work()
    }
}

/// Tells the caller's monitor how far the work is. Silent inside [`map`] and [`for_each`].
pub(crate) fn report(stage: &str, done: u64, total: u64) -> Result<()> {
    let monitor = CURRENT.with_borrow(|current| current.monitor.clone());
    match monitor.map(|monitor| monitor(Progress { stage, done, total })) {
        Some(ControlFlow::Break(())) => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
        _ => Ok(()),
    }
}

/// The threads that parallel work may use here: 1 inside other parallel work.
pub(crate) fn threads() -> usize {
    static CORES: LazyLock<usize> =
        LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
    match CURRENT.with_borrow(|current| current.threads) {
        0 => *CORES,
        threads => threads,
    }
}

/// `work(0)` to `work(count - 1)`, in order, computed in parallel.
pub(crate) fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    for_each(&mut results, |index, slot| *slot = Some(work(index)));
    results.into_iter().flatten().collect()
}

/// `work(0)` to `work(count - 1)` in parallel, with progress reported between batches.
pub(crate) fn in_batches<T: Send>(
    stage: &str,
    count: usize,
    work: impl Fn(usize) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let mut results = Vec::with_capacity(count);
    while results.len() < count {
        let done = results.len();
        report(stage, done as u64, count as u64)?;
        let batch = (4 * threads()).min(count - done);
        for result in map(batch, |index| work(done + index)) {
            results.push(result?);
        }
    }
    if count > 0 {
        report(stage, count as u64, count as u64)?;
    }
    Ok(results)
}

/// Works on every item in parallel. A lone item keeps the threads for its own inner work.
pub(crate) fn for_each<T: Send>(items: &mut [T], work: impl Fn(usize, &mut T) + Sync) {
    for_each_chunk(items, 1, |index, item| work(index, &mut item[0]));
}

/// As [`for_each`], on runs of `length` items.
pub(crate) fn for_each_chunk<T: Send>(
    items: &mut [T],
    length: usize,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let run = |threads: usize, (index, chunk): (usize, &mut [T])| {
        Runtime::new().threads(threads).run(|| work(index, chunk));
    };
    let (threads, is_caught) = (threads(), panics::are_caught());
    match (threads > 1 && items.len() > length).then(|| pool(threads)).flatten() {
        Some(pool) => pool.install(|| {
            let chunks = items.par_chunks_mut(length).enumerate().with_max_len(1);
            chunks.for_each(|chunk| panics::with_caught(is_caught, || run(1, chunk)));
        }),
        None => items.chunks_mut(length).enumerate().for_each(|chunk| run(threads, chunk)),
    }
}

/// The shared pool of this size, or none where the system refuses the threads.
fn pool(threads: usize) -> Option<Arc<ThreadPool>> {
    type Pools = HashMap<(u32, usize), Option<Arc<ThreadPool>>>;
    static POOLS: LazyLock<Mutex<Pools>> = LazyLock::new(Mutex::default);
    // A forked child inherits the pools without their threads, so each process makes its own.
    let key = (std::process::id(), threads);
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(pool) = pools.get(&key) {
        return pool.clone();
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.ok().map(Arc::new);
    pools.insert(key, pool.clone());
    pool
}
