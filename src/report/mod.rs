//! Results as text, plots and HTML.

mod figure;

pub use figure::*;
