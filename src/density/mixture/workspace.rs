//! Buffers that each thread keeps between evaluations, so that only the first one allocates.

use std::cell::Cell;
use std::thread::LocalKey;

use super::autoregressive::AutoregressiveMixture;
use super::conditional::{Collapsed, Conditional, Scratch};
use crate::kernel::{AffineGradient, Row, resized};

#[derive(Default)]
pub(crate) struct Workspace {
    pub event: Scratch,
    pub trunk: Scratch,
    pub gradient: AffineGradient,
    pub rows: Vec<Row>,
    pub events: Vec<f64>,
    pub member: Vec<f64>,
}

thread_local! {
    static WORKSPACE: Cell<Workspace> = Cell::default();
    static COLLAPSED: Cell<Vec<Collapsed>> = Cell::default();
    static SUMS: Cell<Vec<f64>> = Cell::default();
}

/// The buffer is taken out while in use, so a nested call finds an empty one and no clash.
fn lend<B: Default, T>(key: &'static LocalKey<Cell<B>>, work: impl FnOnce(&mut B) -> T) -> T {
    let mut buffer = key.take();
    let result = work(&mut buffer);
    key.set(buffer);
    result
}

pub(crate) fn with_workspace<T>(work: impl FnOnce(&mut Workspace) -> T) -> T {
    lend(&WORKSPACE, work)
}

/// Lends `length` zeros.
pub(crate) fn with_sums<T>(length: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
    lend(&SUMS, |sums| {
        let sums = resized(sums, length);
        sums.fill(0.0);
        work(sums)
    })
}

/// Collapses the `wanted` conditionals at `theta`, and lends one entry per conditional.
pub(crate) fn with_collapsed<T>(
    model: &AutoregressiveMixture,
    theta: &[f64],
    wanted: impl Fn(&Conditional) -> bool,
    work: impl FnOnce(&[Collapsed]) -> T,
) -> T {
    lend(&COLLAPSED, |collapsed| {
        let collapsed = resized(collapsed, model.conditionals.len());
        for (conditional, collapsed) in model.conditionals.iter().zip(collapsed.iter_mut()) {
            if wanted(conditional) {
                conditional.collapse(&model.parameters, theta, collapsed);
            }
        }
        work(collapsed)
    })
}
