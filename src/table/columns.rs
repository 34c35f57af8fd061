//! Named columns of numbers.

use crate::error::{Error, Result, require};

/// Events as named columns of equal length.
#[derive(Clone, Debug, Default)]
pub struct Table {
    names: Vec<String>,
    columns: Vec<Vec<f64>>,
}

impl Table {
    /// A table without columns.
    pub fn new() -> Self {
        Self::default()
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

    /// The number of events.
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, Vec::len)
    }

    /// The columns' names, in order.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// One column's values.
    pub fn column(&self, name: &str) -> Result<&[f64]> {
        match self.names.iter().position(|known| known == name) {
            Some(index) => Ok(&self.columns[index]),
            None => Err(Error::unknown("column", name, &self.names)),
        }
    }
}
