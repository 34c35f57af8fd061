//! Validations and goodness of fit as text, plots and one HTML page.

mod html;
mod page;
mod plots;
mod tables;
mod text;

pub use page::ValidationReport;
