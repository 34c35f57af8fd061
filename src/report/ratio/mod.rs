//! Ratio scans and ROC curves as text and plots.

mod plots;
mod text;
