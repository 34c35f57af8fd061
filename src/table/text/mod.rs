//! Text tables, as programs and spreadsheets write them.

mod cells;
mod column_names;
mod delimiter;
mod layout;
mod lines;
mod number;
mod reader;
mod writer;

pub(super) use reader::open;
pub(super) use writer::TextSink;
