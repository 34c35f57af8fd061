//! Results as text, plots and HTML.

mod contour_plot;
mod figure;
mod fit_text;
mod impacts_plot;
mod rounding;
mod scan_plot;
mod scan_text;
mod text_table;

pub use contour_plot::ContourPlot;
pub use figure::Figure;
