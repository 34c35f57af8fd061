//! The error for a damaged file, also where another crate's decoder panics.

use std::fmt::Display;

use crate::error::{Error, Result};
use crate::runtime::panics;

/// Runs `decode`, whose errors and panics both mean that the file is damaged.
pub(super) fn decode<T, E: Display>(
    decode: impl FnOnce() -> std::result::Result<T, E>,
) -> Result<T> {
    panics::catch(decode).map_err(|_| damaged("its contents cannot be decoded"))?.map_err(damaged)
}

/// The error for a file that breaks the rules of its format.
pub(super) fn damaged(cause: impl Display) -> Error {
    const LONGEST: usize = 200;
    let cause = cause.to_string();
    let first_line = cause.lines().next().unwrap_or_default();
    let cause: String = first_line.chars().take(LONGEST).collect();
    Error::input(format!("the file is damaged or cut off ({cause})"))
}
