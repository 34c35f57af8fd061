//! The file and the line that each row of a table came from.

use std::sync::Arc;

/// Rows of one file whose numbers there rise evenly.
#[derive(Clone, Debug)]
struct Run {
    file: Arc<str>,
    unit: &'static str,
    first_row: usize,
    first_number: u64,
    step: u64,
}

impl Run {
    fn number(&self, row: usize) -> u64 {
        self.first_number + (row - self.first_row) as u64 * self.step
    }
}

/// Maps rows to places, with one entry per irregularity rather than one per row.
#[derive(Clone, Debug, Default)]
pub(super) struct Origin {
    name: Option<Arc<str>>,
    runs: Vec<Run>,
}

impl Origin {
    /// No rows yet, from the file or pattern of this name.
    pub(super) fn named(name: &str) -> Self {
        Self { name: Some(name.into()), runs: Vec::new() }
    }

    /// The rows of a binary file that follow the first `skipped`.
    pub(super) fn rows(file: &str, skipped: u64) -> Self {
        let mut origin = Self::named(file);
        origin.runs.push(Run {
            file: file.into(),
            unit: "row",
            first_row: 0,
            first_number: skipped + 1,
            step: 1,
        });
        origin
    }

    /// Rows from these rising lines of a text file.
    pub(super) fn lines(file: &str, lines: impl Iterator<Item = u64>) -> Self {
        let mut origin = Self::named(file);
        let file: Arc<str> = file.into();
        for (row, line) in lines.enumerate() {
            match origin.runs.last_mut() {
                Some(run) if row == run.first_row + 1 => run.step = line - run.first_number,
                Some(run) if run.number(row) == line => {}
                _ => origin.runs.push(Run {
                    file: file.clone(),
                    unit: "line",
                    first_row: row,
                    first_number: line,
                    step: 1,
                }),
            }
        }
        origin
    }

    pub(super) fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Places the rows of `other` after the first `rows`.
    pub(super) fn extend(&mut self, other: Self, rows: usize) {
        self.runs.extend(
            other.runs.into_iter().map(|run| Run { first_row: run.first_row + rows, ..run }),
        );
    }

    pub(super) fn locate(&self, row: usize) -> String {
        let started = self.runs.partition_point(|run| run.first_row <= row);
        match self.runs[..started].last() {
            Some(run) => format!("{}, {} {}", run.file, run.unit, run.number(row)),
            None => format!("row {}", row + 1),
        }
    }
}
