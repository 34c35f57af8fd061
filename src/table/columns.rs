//! Named columns of numbers.

use std::sync::Arc;

use super::extraction::CutRecord;
use super::names;
use super::origin::Origin;
use super::source::{BatchConsumer, FileColumn, TableSource};
use crate::error::{Error, Result, require};

/// Events as named columns of equal length.
///
/// ```
/// let table = densfit::Table::from_columns([("mass", vec![91.2, 88.4]), ("jets", vec![0.0, 2.0])])?;
/// assert_eq!(table.rows(), 2);
/// assert_eq!(table.column("jets")?, [0.0, 2.0]);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
    origin: Origin,
    pub(super) cut: Option<Arc<CutRecord>>,
}

impl Table {
    /// A table without columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// A table of these columns, which need distinct names and equal lengths.
    pub fn from_columns(
        columns: impl IntoIterator<Item = (impl Into<String>, Vec<f64>)>,
    ) -> Result<Self> {
        let mut table = Self::new();
        for (name, values) in columns {
            table.push(name, values)?;
        }
        Ok(table)
    }

    /// Adds a column.
    pub fn push(&mut self, name: impl Into<String>, values: Vec<f64>) -> Result<()> {
        let name = name.into();
        require!(!self.names.contains(&name), "column `{name}` appears twice");
        require!(
            self.names.is_empty() || values.len() == self.rows(),
            "column `{name}` has {} rows, and the others have {}",
            values.len(),
            self.rows()
        );
        self.names.push(name);
        self.columns.push(values);
        Ok(())
    }

    /// A table in memory of these rows, in this order.
    pub(crate) fn take_rows(&self, rows: &[usize]) -> Self {
        let take = |column: &Vec<f64>| rows.iter().map(|&row| column[row]).collect();
        Self {
            names: self.names.clone(),
            columns: self.columns.iter().map(take).collect(),
            ..Self::default()
        }
    }

    /// The number of events.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    /// The columns' names, in order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One column's values. Another letter case will do where it leaves no doubt.
    pub fn column(&self, name: &str) -> Result<&[f64]> {
        let in_file = |error| self.file().into_iter().fold(error, Error::within);
        Ok(&self.columns[names::find(&self.names, name).map_err(in_file)?])
    }

    /// As [`Table::column`], where a value that is not finite is an error.
    pub(crate) fn finite_column(&self, name: &str) -> Result<&[f64]> {
        self.finite(name, self.column(name)?)
    }

    pub(super) fn require_finite(&self) -> Result<()> {
        self.names
            .iter()
            .zip(&self.columns)
            .try_for_each(|(name, values)| self.finite(name, values).map(drop))
    }

    fn finite<'a>(&self, name: &str, values: &'a [f64]) -> Result<&'a [f64]> {
        let Some(row) = values.iter().position(|value| !value.is_finite()) else {
            return Ok(values);
        };
        let found = if values[row].is_nan() { "empty, null or NaN" } else { "infinite" };
        let message = format!("column `{name}` is {found}; it needs a finite number");
        Err(Error::input(message).within(self.locate(row)))
    }

    /// Where the row with this index came from, such as "data.csv, line 12". Counts from 1.
    pub(crate) fn locate(&self, row: usize) -> String {
        self.origin.locate(row)
    }

    /// The file or the pattern that it was read from.
    pub(super) fn file(&self) -> Option<&str> {
        self.origin.name()
    }

    /// The table as if it were a file of one batch.
    pub(super) fn as_source(&self) -> impl TableSource {
        let column = |name: &String| FileColumn { name: name.clone(), numeric: true };
        MemorySource { table: self, columns: self.names.iter().map(column).collect() }
    }

    /// Columns that a reader has checked already.
    pub(super) fn from_file(names: Vec<String>, columns: Vec<Vec<f64>>, origin: Origin) -> Self {
        Self { names, columns, origin, cut: None }
    }

    /// Adds the rows of a table with the same columns.
    pub(super) fn extend(&mut self, batch: Self) -> Result<()> {
        let rows = self.rows();
        self.origin.extend(batch.origin, rows);
        for (column, values) in self.columns.iter_mut().zip(batch.columns) {
            require!(
                column.try_reserve(values.len()).is_ok(),
                "{}: the system refuses the memory for more than {rows} rows; read fewer, or allow \
                 more",
                self.origin.name().unwrap_or("the table")
            );
            column.extend(values);
        }
        Ok(())
    }

    /// Gives back the room that [`Table::extend`] kept for more rows.
    pub(super) fn shrunk(mut self) -> Self {
        self.columns.iter_mut().for_each(Vec::shrink_to_fit);
        self
    }
}

struct MemorySource<'a> {
    table: &'a Table,
    columns: Vec<FileColumn>,
}

impl TableSource for MemorySource<'_> {
    fn columns(&self) -> &[FileColumn] {
        &self.columns
    }

    fn read(&mut self, picked: &[usize], consume: BatchConsumer<'_>) -> Result<()> {
        let columns = picked.iter().map(|&index| self.table.columns[index].clone());
        consume(columns.collect(), self.table.origin.clone())
    }
}
