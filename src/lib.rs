//! Likelihood inference from simulated events.

mod error;
mod infer;
mod likelihood;
mod output;
mod point;
mod random;
mod report;
mod runtime;
mod settings_file;
mod table;

pub use error::{Error, ErrorKind, Result};
pub use infer::*;
pub use likelihood::*;
pub use point::Point;
pub use report::*;
pub use runtime::{Progress, Runtime};
pub use table::*;
