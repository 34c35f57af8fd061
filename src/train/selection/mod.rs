//! Model selection from short pilot runs: kinks, dependences, the basis and the architecture.

pub(crate) mod basis_search;
mod cells;
mod coarseness;
mod kinks;
pub(crate) mod pilot;
mod scores;
mod trial;
