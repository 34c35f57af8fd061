//! Event tables, in memory and in files.

mod columns;

pub use columns::Table;
