//! What the readers and the writers of all formats have in common.

use std::collections::{HashMap, HashSet};
use std::io;

use indexmap::IndexMap;

use super::names;
use super::origin::Origin;
use crate::error::{Error, Result, require};
use crate::io::output::AtomicFile;
use crate::math::formula::Quantity;

/// The most columns that a file may have.
pub(super) const MOST_COLUMNS: usize = 100_000;

/// The rows in a batch, unless they are very wide. More take memory, and fewer starve the threads.
pub(super) const BATCH_ROWS: usize = 1 << 15;

/// The values in a batch of wide rows: 16 MiB.
const BATCH_VALUES: usize = 1 << 21;

/// The rows in a batch, if each has this many values.
pub(super) fn batch_rows(width: usize) -> usize {
    (BATCH_VALUES / width.max(1)).clamp(1, BATCH_ROWS)
}

/// The PDG numbers of each named list of particles.
pub(crate) type ParticleLists = IndexMap<String, Vec<i32>>;

/// What the weights of a generator's file are multiplied by, for each process or for all.
#[derive(Clone, Debug, Default)]
pub(super) struct WeightFactors(pub HashMap<Option<i32>, f64>);

impl WeightFactors {
    /// NaN for a process that the file did not have when it was counted.
    pub(super) fn of(&self, process: i32) -> f64 {
        self.0.get(&None).or_else(|| self.0.get(&Some(process))).copied().unwrap_or(f64::NAN)
    }
}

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

    /// The entries in each row of a column of lists. `None` if there is no row to tell.
    fn list_length(&self, column: usize) -> Result<Option<usize>> {
        Err(not_a_list(&self.columns()[column]))
    }

    /// Adds a column with this name, of one entry from each row of a column of lists.
    fn add_entry(&mut self, column: usize, _entry: usize, _name: &str) -> Result<()> {
        Err(not_a_list(&self.columns()[column]))
    }

    /// Adds a column, and gives its position, if the format has particles. Its value is NaN where
    /// a particle is absent, and infinite where it is otherwise undefined.
    fn add_quantity(&mut self, _quantity: &Quantity, _particles: &ParticleLists) -> Option<usize> {
        None
    }

    /// Applies to the columns that the format knows to be weights.
    fn scale_weights(&mut self, _factors: &WeightFactors) {}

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

pub(super) fn not_a_list(column: &FileColumn) -> Error {
    Error::input(format!("column `{}` does not hold a list of numbers in each row", column.name))
}

pub(super) fn check_entry(list: &FileColumn, entry: usize, length: usize) -> Result<()> {
    let name = &list.name;
    require!(
        entry < length,
        "there is no `{name}[{entry}]`; the lists have {length} entries, counted from 0"
    );
    Ok(())
}

/// Adds a column for each wanted name such as `coefficients[3]`, if the file has such a list.
pub(super) fn add_list_entries(
    source: &mut dyn TableSource,
    wanted: &[impl AsRef<str>],
) -> Result<()> {
    let known: HashSet<String> =
        source.columns().iter().map(|column| names::fold(&column.name)).collect();
    for name in wanted.iter().map(AsRef::as_ref) {
        if let Some((list, entry)) = name.strip_suffix(']').and_then(|name| name.rsplit_once('['))
            && let Ok(entry) = entry.parse()
            && !known.contains(&names::fold(name))
            && known.contains(&names::fold(list))
        {
            source.add_entry(names::find(source.columns(), list)?, entry, name)?;
        }
    }
    Ok(())
}
