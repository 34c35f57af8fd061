//! Les Houches event files (hep-ph/0609017; version 3 in arXiv:1405.1067).

mod card;
mod cross_section;
mod event;
mod header;
mod points;
mod reader;
mod stream;
mod syntax;
#[cfg(test)]
mod tests;

pub(super) use cross_section::FileCrossSection;
pub(crate) use points::WeightPoints;
pub(super) use points::weight_points;
pub(super) use reader::LheSource;
