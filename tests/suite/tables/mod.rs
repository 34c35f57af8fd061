//! Event files in and out.

mod formats;
mod les_houches;
mod properties;
mod text;

use std::path::{Path, PathBuf};

use densfit::{Result, Table};

/// The columns of every `events_*` and `plain_*` fixture.
const NAMES: [&str; 2] = ["mass", "jets"];
const EVENTS: [[f64; 3]; 2] = [[91.25, -0.5, 1024.0], [0.0, 2.0, 5.0]];

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/tables").join(name)
}

/// The fixtures whose names start with `prefix`.
fn fixtures(prefix: &str) -> Vec<PathBuf> {
    let pattern = fixture(&format!("{prefix}*"));
    let paths: Vec<PathBuf> = glob::glob(pattern.to_str().unwrap()).unwrap().flatten().collect();
    assert!(!paths.is_empty());
    paths
}

/// Hands `read` a temporary file with this name and contents.
fn with_file<T>(name: &str, bytes: impl AsRef<[u8]>, read: impl FnOnce(&Path) -> T) -> T {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    std::fs::write(&path, bytes).unwrap();
    read(&path)
}

fn values(table: &Table) -> Vec<&[f64]> {
    table.names().iter().map(|name| table.column(name).unwrap()).collect()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, expected: &str) {
    let message = outcome.expect_err(expected).to_string();
    assert!(message.contains(expected), "{message:?} lacks {expected:?}");
}
