//! Parquet files.

mod pages;
mod reader;
mod values;
mod writer;

pub(super) use reader::open;
pub(super) use writer::ParquetSink;
