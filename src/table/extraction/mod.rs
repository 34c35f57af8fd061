//! Observables that are formulas of particles or of columns, and a cut.

mod definition;
mod evaluation;
mod inputs;
mod read;
mod selected;
#[cfg(test)]
mod tests;

pub(crate) use definition::Extraction;
pub(crate) use evaluation::Extracted;
pub(crate) use read::WantedColumns;
pub(super) use selected::CutRecord;
