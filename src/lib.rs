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
mod validate;
mod weights;

pub use cli::run_command;
pub use density::{
    DatasetLimit, Model, ModelInfo, ObservableInfo, ParameterInfo, SimulatedEvents, TrainingCurve,
    TrainingRecord,
};
pub use error::{Error, ErrorKind, Result};
pub use infer::*;
pub use kernel::vector_instructions;
pub use likelihood::*;
pub use point::Point;
pub use report::*;
pub use runtime::{Progress, Runtime};
pub use table::*;
pub use toy::ToyModel;
pub use train::{
    Interpolation, InterpolationResult, Observable, Sample, SimulatedParameter, Training,
};
pub use validate::*;
