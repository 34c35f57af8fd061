//! Toy-based regions, limits and coverage against exact sums and closed forms.

mod commands;
mod coverage;
mod limits;
mod minima;
mod models;
mod regions;
mod runs;
