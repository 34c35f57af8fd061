//! What the readers and the writers of all formats have in common.

use std::io;

use super::origin::Origin;
use crate::error::{Result, require};
use crate::io::output::AtomicFile;

/// The most columns that a file may have.
pub(super) const MOST_COLUMNS: usize = 100_000;

/// The rows in a batch, unless they are very wide. More take memory, and fewer starve the threads.
pub(super) const BATCH_ROWS: usize = 1 << 15;

/// A column of a file. Its name is empty if it has none.
pub(super) struct FileColumn {
    pub(super) name: String,
    pub(super) numeric: bool,
}

impl AsRef<str> for FileColumn {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

/// Takes the values of a batch, column by column, with NaN where one is missing.
pub(super) type BatchConsumer<'a> = &'a mut dyn FnMut(Vec<Vec<f64>>, Origin) -> Result<()>;

/// An open file whose header has been read.
pub(super) trait TableSource {
    fn columns(&self) -> &[FileColumn];

    /// Whether the format has no names at all, so that columns go by position.
    fn is_positional(&self) -> bool {
        false
    }

    /// Streams the columns at these positions, of which there is at least one.
    fn read(&mut self, picked: &[usize], consume: BatchConsumer<'_>) -> Result<()>;
}

/// Encodes rows in one format.
pub(super) trait Sink {
    /// Takes at least one column, and at most [`BATCH_ROWS`] rows.
    fn append(&mut self, columns: &[&[f64]]) -> io::Result<()>;

    fn finish(self: Box<Self>) -> io::Result<AtomicFile>;
}
pub(super) fn check_column_count(count: u64) -> Result<()> {
    require!(
        count <= MOST_COLUMNS as u64,
        "there are {count} columns, and the limit is {MOST_COLUMNS}; each event should be a row"
    );
    Ok(())
}

/// For binary formats, which give each column one type.
pub(super) fn check_numeric(columns: &[FileColumn], picked: &[usize]) -> Result<()> {
    for &index in picked {
        let FileColumn { name, numeric } = &columns[index];
        require!(
            *numeric,
            "column `{name}` does not hold one number per row; its type is text, a date, a list \
             or the like"
        );
    }
    Ok(())
}
