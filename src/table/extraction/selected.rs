//! The events that pass a cut, as a table that remembers what was left out.

use std::sync::Arc;

use super::definition::Extraction;
use super::evaluation::Extracted;
use crate::table::columns::Table;

/// How a table came from an [`Extraction`], so that it goes through that only once.
#[derive(Debug)]
pub(in crate::table) struct CutRecord {
    extraction: Extraction,
    /// Each row's place in the input, if there is a cut.
    rows: Option<Vec<usize>>,
    warnings: Vec<String>,
}

impl Table {
    /// What [`Model::read_events`](crate::Model::read_events) has to say of these events: how many
    /// failed the cut, or why the cut could not be applied. Results repeat it.
    pub fn warnings(&self) -> &[String] {
        self.cut.as_ref().map_or(&[], |cut| &cut.warnings)
    }

    /// For events that a model with a cut has read, each one's row in the input, counted from 0.
    pub fn input_rows(&self) -> Option<&[usize]> {
        self.cut.as_ref()?.rows.as_deref()
    }
}

impl Extraction {
    /// The events that pass. Without its inputs the cut is skipped, which gets a warning unless
    /// the input is what a model draws: it has no column but those that `is_expected` accepts.
    pub fn selected(&self, events: Extracted, is_expected: impl Fn(&str) -> bool) -> Table {
        let Extracted { passed, passes, skipped_cut, unread, .. } = events;
        let rows = self.cut().map(|_| (0..passes.len()).filter(|&row| passes[row]).collect());
        let (failures, mut warnings) = (passes.len() - passed.rows(), Vec::new());
        if let Some(cut) = self.cut().filter(|_| failures > 0) {
            let file = passed.file().map_or(String::new(), |file| format!("{file}: "));
            warnings.push(format!(
                "{file}{failures} of {} events fail the model's cut `{cut}` and were left out",
                passes.len()
            ));
        }
        let is_drawn = unread.iter().all(|name| is_expected(name));
        warnings.extend(skipped_cut.filter(|_| !is_drawn).map(|reason| {
            format!(
                "the model's cut was not applied, so every event is taken to pass it ({reason})"
            )
        }));
        self.recorded(passed, rows, warnings)
    }

    /// Events that need no cut, as those that a model drew.
    pub fn exempt(&self, events: Table) -> Table {
        self.recorded(events, None, Vec::new())
    }

    /// Whether the events need nothing more.
    pub fn is_applied_to(&self, events: &Table) -> bool {
        self.is_empty()
            || events.cut.as_ref().is_some_and(|cut| self.difference(&cut.extraction).is_none())
    }

    fn recorded(
        &self,
        mut events: Table,
        rows: Option<Vec<usize>>,
        warnings: Vec<String>,
    ) -> Table {
        if !self.is_empty() {
            events.cut = Some(Arc::new(CutRecord { extraction: self.clone(), rows, warnings }));
        }
        events
    }
}
