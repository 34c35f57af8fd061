//! Ratio scans and ROC curves as text and plots.

mod plots;
mod text;

pub(super) use text::with_error;
