//! Posteriors as text and plots.
