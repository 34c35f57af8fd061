//! The events that pass a cut, as a table that remembers what was left out.

use std::sync::Arc;

use super::definition::Extraction;
use super::evaluation::Extracted;
use crate::table::columns::Table;

/// How a table came from an [`Extraction`], so that it goes through that only once.
#[derive(Debug, Default)]
pub(in crate::table) struct CutRecord {
    extraction: Extraction,
    /// Each row's place in the input, if there is a cut.
    rows: Option<Vec<usize>>,
    failures: usize,
    warnings: Vec<String>,
}

impl CutRecord {
    fn attach(self, mut events: Table) -> Table {
        events.cut = (!self.extraction.is_empty()).then(|| Arc::new(self));
        events
    }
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

    /// The events of the input that failed the cut.
    pub(crate) fn failures(&self) -> usize {
        self.cut.as_ref().map_or(0, |cut| cut.failures)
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
        CutRecord { extraction: self.clone(), rows, failures, warnings }.attach(passed)
    }

    /// Events that need no cut, as those that a model drew.
    pub fn exempt(&self, events: Table) -> Table {
        CutRecord { extraction: self.clone(), ..CutRecord::default() }.attach(events)
    }

    /// Whether the events need nothing more.
    pub fn is_applied_to(&self, events: &Table) -> bool {
        self.is_empty()
            || events.cut.as_ref().is_some_and(|cut| self.difference(&cut.extraction).is_none())
    }
}
