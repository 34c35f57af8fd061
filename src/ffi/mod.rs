//! The C interface. Its doc comments become those of `include/densfit.h`, so they speak C.
//!
//! Every `unsafe` here rests on one contract, which the header states: a pointer is null or
//! valid, and an array is as long as its caller says.
#![allow(unsafe_code, reason = "C hands over raw pointers")]

mod options;
mod pointers;
mod rows;
mod term;
mod threads;
mod tree;

// The header follows the order of the modules below.
mod status;

mod callbacks;
mod setters;
mod table;

mod model;

mod likelihood;

mod calculations;
mod result;

use callbacks::{
    Function, FunctionCallback, Monitor, ProgressCallback, SimulatorCallback, UserData,
};
use likelihood::LikelihoodHandle;
use model::ModelHandle;
use options::OptionsHandle;
use result::ResultHandle;
use rows::{from_rows, to_rows};
use status::{c_text, guard};
use table::TableHandle;
use term::{TERM, WithTerm, with_scratch};
use threads::{Threads, on_this_thread};
use tree::Node;
