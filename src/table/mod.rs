//! Event tables, in memory and in files.

mod columns;
mod damage;
mod extraction;
mod format;
mod handle;
mod lhe;
mod names;
mod numpy;
mod origin;
mod parquet;
mod read;
mod runs;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod write;

pub use columns::Table;
pub(crate) use extraction::{Extracted, Extraction, WantedColumns};
pub(crate) use read::{column_names, list_length};
pub(crate) use runs::{GeneratorRuns, Normalisation};
pub(crate) use source::ParticleLists;
pub(crate) use text::spell_name;
pub(crate) use write::TableWriter;
