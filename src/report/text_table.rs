//! Aligned columns of text.

use std::fmt;

/// A table whose first column is aligned left and the others right. Each row starts on a new
/// line, so the table follows a heading, and the text does not end in a line break.
pub(crate) struct TextTable {
    /// The cells and the remark of each row, the header first.
    pub rows: Vec<(Vec<String>, String)>,
}

impl TextTable {
    pub fn new(header: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut table = Self { rows: Vec::new() };
        table.row(header);
        table
    }

    pub fn of<const N: usize>(
        header: [&str; N],
        rows: impl IntoIterator<Item = [String; N]>,
    ) -> Self {
        let mut table = Self::new(header);
        rows.into_iter().for_each(|row| table.row(row));
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        self.row_with_remark(cells, "");
    }

    /// A row with free text after its last column.
    pub fn row_with_remark(
        &mut self,
        cells: impl IntoIterator<Item = impl Into<String>>,
        remark: impl Into<String>,
    ) {
        self.rows.push((cells.into_iter().map(Into::into).collect(), remark.into()));
    }

    fn width(&self, column: usize) -> usize {
        let cells = self.rows.iter().filter_map(|(cells, _)| cells.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    }
}

impl fmt::Display for TextTable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = self.rows.iter().map(|(cells, _)| cells.len()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..columns).map(|column| self.width(column)).collect();
        for (cells, remark) in &self.rows {
            let mut line = String::new();
            for (column, &width) in widths.iter().enumerate() {
                let cell = cells.get(column).map_or("", String::as_str);
                line += &match column {
                    0 => format!("{cell:<width$}  "),
                    _ => format!("{cell:>width$}  "),
                };
            }
            write!(formatter, "\n{}", (line + remark).trim_end())?;
        }
        Ok(())
    }
}
