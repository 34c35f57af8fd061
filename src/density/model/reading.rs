//! Reading events as a model's training did: through its formulas and its cut.

use std::path::Path;
use std::sync::Arc;

use super::trained::Model;
use crate::error::{Error, Result};
use crate::table::{Extracted, Table, WantedColumns};

/// The column in which outputs give each event's row in their input.
pub(crate) const ROW_COLUMN: &str = "row";

impl Model {
    /// Reads the observables of the events that pass the model's cut, and the `other` columns.
    ///
    /// An observable is the column of its name, or else its formula. [`Table::warnings`] counts
    /// the events that fail. `path` is as for [`Table::read`].
    pub fn read_events(&self, path: impl AsRef<Path>, other: &[&str]) -> Result<Table> {
        if self.extraction().is_empty() {
            return Table::read_columns(path, &[&self.observables(), other].concat());
        }
        self.extracted(other, |wanted| self.extraction().read(path.as_ref(), wanted))
    }

    /// As [`Model::read_events`], for events in memory. Analyses and validations do it themselves.
    pub fn extract_events(&self, events: &Table, other: &[&str]) -> Result<Table> {
        self.extracted(other, |wanted| self.extraction().apply(events, wanted))
    }

    /// As [`Model::extract_events`], without a copy of events that need nothing more.
    pub(crate) fn prepared(&self, events: &Arc<Table>, other: &[&str]) -> Result<Arc<Table>> {
        match self.extraction().is_applied_to(events) {
            true => Ok(events.clone()),
            false => self.extract_events(events, other).map(Arc::new),
        }
    }

    /// Of several models that see the same events, the one that reads them. A model without
    /// formulas and cut was trained on selected events, and leaves it to the others.
    pub(crate) fn reader<'a>(
        models: impl IntoIterator<Item = (&'a str, &'a Self)>,
    ) -> Result<Option<&'a Self>> {
        let (reading, plain): (Vec<_>, Vec<_>) =
            models.into_iter().partition(|(_, model)| !model.extraction().is_empty());
        let Some(&(leader, first)) = reading.first().or(plain.first()) else { return Ok(None) };
        for (name, model) in reading {
            if let Some([what, here, there]) = model.extraction().difference(first.extraction()) {
                return Err(Error::input(format!(
                    "{what} is {here} in `{name}`, but {there} in `{leader}`; models of the same \
                     events need the same formulas and cut"
                )));
            }
        }
        Ok(Some(first))
    }

    fn extracted(
        &self,
        other: &[&str],
        extract: impl FnOnce(WantedColumns<'_>) -> Result<Extracted>,
    ) -> Result<Table> {
        let names = self.observables();
        let observables: Vec<String> = names.iter().map(|&name| name.to_owned()).collect();
        let others = other.iter().filter(|name| !names.contains(name));
        let others: Vec<String> = others.map(|&name| name.to_owned()).collect();
        let wanted =
            WantedColumns { observables: &observables, others: &others, normalisation: None };
        let is_expected = |name: &str| name == ROW_COLUMN || self.parameters().contains(&name);
        Ok(self.extraction().selected(extract(wanted)?, is_expected))
    }
}
