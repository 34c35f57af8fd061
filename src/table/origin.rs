//! The file and the line that each row of a table came from.

use std::sync::Arc;

/// Rows of one file whose numbers there rise evenly.
#[derive(Clone, Debug)]
struct RowRange {
    file: Arc<str>,
    unit: &'static str,
    first_row: usize,
    first_number: u64,
    step: u64,
}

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
        let (file, mut ranges) = (Arc::<str>::from(file), Vec::<RowRange>::new());
        for (first_row, first_number) in numbers.into_iter().enumerate() {
            match ranges.last_mut() {
                Some(range) if first_row == range.first_row + 1 => {
                    range.step = first_number - range.first_number
                }
                Some(range) if range.number(first_row) == first_number => {}
                _ => ranges.push(RowRange {
                    file: file.clone(),
                    unit,
                    first_row,
                    first_number,
                    step: 1,
                }),
            }
        }
        Self { name: Some(file), ranges }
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
        let started = self.ranges.partition_point(|range| range.first_row <= row);
        match self.ranges[..started].last() {
            Some(range) => format!("{}, {} {}", range.file, range.unit, range.number(row)),
            None => format!("row {}", row + 1),
        }
    }
}
