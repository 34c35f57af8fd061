//! Output files that are whole or absent.

use std::path::Path;

use crate::error::{Error, Result};

/// Replaces the file at `path` with `bytes`.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    std::fs::write(path, bytes).map_err(|cause| Error::io(path, cause))
}
