//! What a path stands for: a file, a pattern of files or a standard stream.

use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};

use crate::error::{Error, Result};

/// Whether `path` is `-`: standard input for a reader, and standard output for a writer.
pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The files that match a pattern, sorted. Any other path stands for itself.
pub(crate) fn expand(path: &Path) -> Result<Vec<PathBuf>> {
    let Some(pattern) = pattern(path) else {
        return Ok(vec![path.to_owned()]);
    };
    // As in a shell, `*` leaves out hidden files, and with them any output in the making.
    let options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
    let matches = glob::glob_with(&pattern, options)
        .map_err(|cause| Error::io(path, format!("no such file, nor a pattern: {}", cause.msg)))?;
    let mut files = matches
        .collect::<std::result::Result<Vec<_>, _>>()
        .map_err(|cause| Error::io(cause.path(), cause.error()))?;
    files.retain(|file| !file.is_dir());
    files.sort();
    if files.is_empty() {
        return Err(Error::io(path, "no file matches this pattern"));
    }
    Ok(files)
}

/// The part of `path` that exists is literal, so a folder may be called `run [2]`.
fn pattern(path: &Path) -> Option<String> {
    let literal = path.ancestors().find(|folder| folder.exists());
    let literal = literal.unwrap_or(Path::new(""));
    let rest = path.strip_prefix(literal).ok()?.to_str()?;
    if !rest.contains(['*', '?', '[']) {
        return None;
    }
    let pattern = Path::new(&Pattern::escape(literal.to_str()?)).join(rest);
    pattern.to_str().map(str::to_owned)
}

/// The name of an input in messages.
pub(crate) fn label(path: &Path) -> String {
    match is_standard_stream(path) {
        true => "standard input".to_owned(),
        false => path.display().to_string(),
    }
}

/// The last extension in lower case, or nothing.
pub(crate) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_lowercase()
}
