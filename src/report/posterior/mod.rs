//! Posteriors as text and as plots.

mod plots;
mod text;
