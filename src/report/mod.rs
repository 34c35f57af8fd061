//! Results as text, plots and HTML.

mod contour_plot;
mod directions;
mod figure;
mod fit_text;
mod histograms_plot;
mod impacts_plot;
mod intervals_plot;
mod intervals_text;
mod model_text;
mod posterior;
mod ratio;
mod rounding;
mod scan_plot;
mod scan_text;
mod text_table;
mod toys;
mod validation;

pub use contour_plot::ContourPlot;
pub use figure::Figure;
pub use validation::ValidationReport;

use contour_plot::{best_fit_mark, filled_regions, level_label, outlined_regions, shaded};
use histograms_plot::{columns_for, over_ratios};
use rounding::{Rounding, percent, with_error};
use scan_plot::{cell_edges, interval_bands};
use scan_text::{intervals_text, spans_text};
use text_table::TextTable;
