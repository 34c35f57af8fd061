//! The file and the line that each row of a table came from.

use std::sync::Arc;

/// Rows of one file whose numbers there rise evenly.
#[derive(Clone, Debug)]
struct RowRange {
    /// `None` for rows that were never in a file.
    file: Option<Arc<str>>,
    unit: &'static str,
    first_row: usize,
    first_number: u64,
    step: u64,
}

const IN_MEMORY: RowRange =
    RowRange { file: None, unit: "row", first_row: 0, first_number: 1, step: 1 };

impl RowRange {
    fn number(&self, row: usize) -> u64 {
        self.first_number + (row - self.first_row) as u64 * self.step
    }
}

/// Maps rows to places, with one entry per irregularity rather than one per row.
#[derive(Clone, Debug, Default)]
pub(super) struct Origin {
    name: Option<Arc<str>>,
    ranges: Vec<RowRange>,
}

impl Origin {
    /// No rows yet, from the file or pattern of this name.
    pub(super) fn named(name: &str) -> Self {
        Self { name: Some(name.into()), ranges: Vec::new() }
    }

    /// The rows of a binary file that follow the first `skipped`.
    pub(super) fn rows(file: &str, skipped: u64) -> Self {
        Self::numbered(file, "row", [skipped + 1])
    }

    /// Rows with these rising numbers in a file, such as those of its lines. Further rows go on
    /// in the last step, or in steps of 1.
    pub(super) fn numbered(
        file: &str,
        unit: &'static str,
        numbers: impl IntoIterator<Item = u64>,
    ) -> Self {
        let mut origin = Self::named(file);
        let kind = RowRange { file: origin.name.clone(), unit, ..IN_MEMORY };
        for (row, number) in numbers.into_iter().enumerate() {
            origin.push(row, &kind, number);
        }
        origin
    }

    /// The places of these rising rows.
    pub(super) fn subset(&self, rows: &[usize]) -> Self {
        let mut subset = Self { name: self.name.clone(), ranges: Vec::new() };
        let in_memory = IN_MEMORY;
        for (new_row, &row) in rows.iter().enumerate() {
            let range = self.range(row).unwrap_or(&in_memory);
            subset.push(new_row, range, range.number(row));
        }
        subset
    }

    /// Places the next row at this number, in the file and the unit of `kind`.
    fn push(&mut self, row: usize, kind: &RowRange, number: u64) {
        let continues = |last: &&mut RowRange| last.file == kind.file && last.first_number < number;
        match self.ranges.last_mut().filter(continues) {
            Some(last) if row == last.first_row + 1 => last.step = number - last.first_number,
            Some(last) if last.number(row) == number => {}
            _ => self.ranges.push(RowRange {
                first_row: row,
                first_number: number,
                step: 1,
                ..kind.clone()
            }),
        }
    }

    fn range(&self, row: usize) -> Option<&RowRange> {
        self.ranges[..self.ranges.partition_point(|range| range.first_row <= row)].last()
    }

    pub(super) fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Places the rows of `other` after the first `rows`.
    pub(super) fn extend(&mut self, other: Self, rows: usize) {
        self.ranges.extend(
            other
                .ranges
                .into_iter()
                .map(|range| RowRange { first_row: range.first_row + rows, ..range }),
        );
    }

    pub(super) fn locate(&self, row: usize) -> String {
        let range = self.range(row).cloned().unwrap_or(IN_MEMORY);
        let place = format!("{} {}", range.unit, range.number(row));
        range.file.map_or(place.clone(), |file| format!("{file}, {place}"))
    }
}
