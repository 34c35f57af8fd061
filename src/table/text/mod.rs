//! Text tables, as programs and spreadsheets write them.

mod cells;
mod column_names;
mod delimiter;
mod layout;
mod lines;
mod number;
mod reader;
mod writer;

pub(crate) use column_names::spell_name;
pub(super) use lines::decoded;
pub(super) use number::parse_fortran;
pub(super) use reader::{excerpt, open};
pub(super) use writer::TextSink;
