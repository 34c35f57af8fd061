//! NumPy's `.npy` arrays and `.npz` archives.

mod array;
mod reader;
mod writer;

pub(super) use reader::{open_npy, open_npz};
pub(super) use writer::NumpySink;
