//! Event tables, in memory and in files.

mod columns;
mod damage;
mod format;
mod handle;
mod names;
mod numpy;
mod origin;
mod parquet;
mod read;
mod source;
#[cfg(test)]
mod tests;
mod text;
mod write;

pub use columns::Table;
pub(crate) use read::read_batches;
pub(crate) use write::TableWriter;
