//! Likelihood inference from simulated events.

mod binning;
mod cli;
mod container;
mod density;
mod error;
mod ffi;
mod infer;
mod kernel;
mod likelihood;
mod limits;
mod normal;
mod output;
mod point;
mod random;
mod report;
mod runtime;
mod settings_file;
mod table;
mod toy;
mod train;

pub use cli::run_command;
pub use density::{Model, ModelInfo, ObservableInfo, ParameterInfo, TrainingCurve, TrainingRecord};
pub use error::{Error, ErrorKind, Result};
pub use infer::*;
pub use kernel::vector_instructions;
pub use likelihood::*;
pub use point::Point;
pub use report::*;
pub use runtime::{Progress, Runtime};
pub use table::*;
pub use toy::ToyModel;
pub use train::{Observable, Sample, SimulatedParameter, Training};
