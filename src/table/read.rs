//! Reading tables, whole or in batches.

use std::path::Path;

use indexmap::IndexSet;

use super::columns::Table;
use super::origin::Origin;
use super::source::{TableSource, add_list_entries};
use super::{format, names};
use crate::error::{Error, Result, quoted, require};
use crate::io::paths;

impl Table {
    /// Reads every named, numeric column of a text, Parquet, NumPy or Les Houches file.
    ///
    /// `path` may be `-` for standard input, or a pattern such as `run_*.csv`, whose first file
    /// decides the columns. A missing value becomes NaN, which fits and training refuse.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let files = paths::expand(path)?;
        let mut first = format::open(&files[0], &[])?;
        let names = numeric_names(first.as_ref());
        let names = names.map_err(|error| error.within(paths::label(&files[0])))?;
        let mut table = without_rows(path, &names);
        let mut keep = |batch| table.extend(batch);
        read_source(first.as_mut(), &files[0], &names, &mut keep)?;
        for file in &files[1..] {
            read_source(format::open(file, &names)?.as_mut(), file, &names, &mut keep)?;
        }
        Ok(table.shrunk())
    }

    /// Reads these columns alone, under these names and in this order.
    ///
    /// They must hold finite numbers throughout; the other columns may hold anything. A NumPy
    /// array without names must have exactly these columns. `name[3]` is an entry of a column of
    /// lists. `path` is as for [`Table::read`].
    pub fn read_columns(path: impl AsRef<Path>, columns: &[impl AsRef<str>]) -> Result<Self> {
        let names = distinct(columns);
        let mut table = without_rows(path.as_ref(), &names);
        read_batches(path.as_ref(), &names, |batch| table.extend(batch))?;
        Ok(table.shrunk())
    }
}

/// As [`Table::read_columns`], in bounded memory. No batch is empty or spans two files.
pub(super) fn read_batches(
    path: &Path,
    columns: &[String],
    mut each: impl FnMut(Table) -> Result<()>,
) -> Result<()> {
    let names = distinct(columns);
    for file in paths::expand(path)? {
        let mut source = format::open(&file, &names)?;
        read_source(source.as_mut(), &file, &names, &mut |batch| {
            batch.require_finite()?;
            each(batch)
        })?;
    }
    Ok(())
}

/// The columns that [`Table::read`] would read.
pub(crate) fn column_names(path: &Path) -> Result<Vec<String>> {
    let file = &paths::expand(path)?[0];
    numeric_names(format::open(file, &[])?.as_ref())
        .map_err(|error| error.within(paths::label(file)))
}

/// The entries in each row of a column of lists, which are read as the columns `name[0]`,
/// `name[1]` and so on, or the number of such columns. The files of a pattern must agree.
pub(crate) fn list_length(path: &Path, name: &str) -> Result<usize> {
    let mut first = None;
    for file in paths::expand(path)? {
        let (source, file) = (format::open(&file, &[])?, paths::label(&file));
        let has_entry = |i: &usize| names::find(source.columns(), &format!("{name}[{i}]")).is_ok();
        let length = match (0..).take_while(has_entry).count() {
            0 => names::find(source.columns(), name).and_then(|list| source.list_length(list)),
            entries => Ok(Some(entries)),
        };
        if let Some(length) = length.map_err(|error| error.within(&file))? {
            let (expected, first_file) = first.get_or_insert_with(|| (length, file.clone()));
            require!(
                length == *expected,
                "{file}: column `{name}` has lists of {length} entries, and of {expected} in {first_file}"
            );
        }
    }
    let no_rows = || Error::input(format!("{}: there are no rows", paths::label(path)));
    first.map(|(length, _)| length).ok_or_else(no_rows)
}

fn numeric_names(source: &dyn TableSource) -> Result<Vec<String>> {
    require!(
        !source.is_positional(),
        "the array has no column names; name the columns to read, or save a structured array"
    );
    let numeric =
        source.columns().iter().filter(|column| column.numeric && !column.name.is_empty());
    let names: Vec<String> = numeric.map(|column| column.name.clone()).collect();
    require!(!names.is_empty(), "no column holds numbers");
    Ok(names)
}

pub(super) fn distinct(names: &[impl AsRef<str>]) -> Vec<String> {
    let names: IndexSet<&str> = names.iter().map(AsRef::as_ref).collect();
    names.into_iter().map(str::to_owned).collect()
}

pub(super) fn without_rows(path: &Path, names: &[String]) -> Table {
    let origin = Origin::named(&paths::label(path));
    Table::from_file(names.to_vec(), vec![Vec::new(); names.len()], origin)
}

pub(super) fn read_source(
    source: &mut dyn TableSource,
    file: &Path,
    names: &[String],
    each: &mut dyn FnMut(Table) -> Result<()>,
) -> Result<()> {
    if names.is_empty() {
        return Ok(());
    }
    let picked = pick(source, names).map_err(|error| error.within(paths::label(file)))?;
    source.read(&picked, &mut |columns, origin| {
        each(Table::from_file(names.to_vec(), columns, origin))
    })
}

fn pick(source: &mut dyn TableSource, names: &[String]) -> Result<Vec<usize>> {
    let count = source.columns().len();
    match source.is_positional() {
        false => {
            add_list_entries(source, names).and_then(|()| names::find_all(source.columns(), names))
        }
        true if count == names.len() => Ok((0..count).collect()),
        true => Err(Error::input(format!(
            "the array has {count} columns without names, and {} are needed: {}; save exactly \
             these in this order, or name them with numpy.savez",
            names.len(),
            quoted(names)
        ))),
    }
}
