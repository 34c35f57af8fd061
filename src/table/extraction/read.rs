//! Reads files and tables through an [`Extraction`].

use std::path::Path;

use super::definition::Extraction;
use super::evaluation::Extracted;
use super::inputs::ExtractionInputs;
use crate::error::{Error, Result};
use crate::io::paths;
use crate::table::columns::Table;
use crate::table::format;
use crate::table::read::{distinct, read_source, without_rows};
use crate::table::runs::Normalisation;
use crate::table::source::TableSource;

/// What to take from each event.
#[derive(Clone, Copy, Default)]
pub(crate) struct WantedColumns<'a> {
    /// Each is the column of its name, or else its formula. Only passing events need them.
    pub observables: &'a [String],
    /// Columns that failing events need too, such as weights and parameters.
    pub others: &'a [String],
    /// Scales the weights of Les Houches files, so that each column of them adds up to its cross
    /// section in picobarns over all the files.
    pub normalisation: Option<&'a Normalisation>,
}

impl WantedColumns<'_> {
    fn names(&self) -> Vec<String> {
        distinct(&[self.observables, self.others].concat())
    }
}

impl Extraction {
    /// Reads a file or a pattern in bounded memory. No batch spans two files, and all the events
    /// of one may fail the cut.
    pub fn read_batches(
        &self,
        path: &Path,
        wanted: WantedColumns<'_>,
        mut each: impl FnMut(Extracted) -> Result<()>,
    ) -> Result<()> {
        let names = wanted.names();
        let inputs = self.formulas.values().chain(&self.cut).flat_map(|formula| &formula.names);
        let header_names = distinct(&names.iter().chain(inputs).collect::<Vec<_>>());
        for file in paths::expand(path)? {
            let mut source = format::open(&file, &header_names)?;
            if let Some(normalisation) = wanted.normalisation {
                source.scale_weights(normalisation.factors(&file)?);
            }
            match source.is_positional() {
                true => read_source(source.as_mut(), &file, &names, &mut |batch| {
                    each(self.apply(&batch, wanted)?)
                })?,
                false => self.read_source(
                    source.as_mut(),
                    Some(&paths::label(&file)),
                    wanted,
                    &mut each,
                )?,
            }
        }
        Ok(())
    }

    /// Reads a file or a pattern whole.
    pub fn read(&self, path: &Path, wanted: WantedColumns<'_>) -> Result<Extracted> {
        let names = wanted.names();
        let others: Vec<String> =
            names.iter().filter(|name| wanted.others.contains(name)).cloned().collect();
        let (passed, failed) = (without_rows(path, &names), without_rows(path, &others));
        let mut all = Extracted { passed, failed, ..Extracted::default() };
        self.read_batches(path, wanted, |batch| {
            all.passes.extend(batch.passes);
            if all.unread.len() < batch.unread.len() {
                all.unread = batch.unread;
            }
            all.skipped_cut = all.skipped_cut.take().or(batch.skipped_cut);
            all.passed.extend(batch.passed)?;
            all.failed.extend(batch.failed)
        })?;
        Ok(Extracted { passed: all.passed.shrunk(), failed: all.failed.shrunk(), ..all })
    }

    /// The same for a table in memory, whose wanted columns it copies.
    pub fn apply(&self, table: &Table, wanted: WantedColumns<'_>) -> Result<Extracted> {
        let mut all = Extracted::default();
        self.read_source(&mut table.as_source(), table.file(), wanted, &mut |batch| {
            all = batch;
            Ok(())
        })?;
        Ok(all)
    }

    fn read_source(
        &self,
        source: &mut dyn TableSource,
        file: Option<&str>,
        wanted: WantedColumns<'_>,
        each: &mut dyn FnMut(Extracted) -> Result<()>,
    ) -> Result<()> {
        let inputs = ExtractionInputs::new(self, source, wanted.observables, wanted.others);
        let mut inputs = inputs.map_err(|error| file.into_iter().fold(error, Error::within))?;
        if let (Some(reason), Some(file)) = (&mut inputs.skipped_cut, file) {
            *reason = format!("{file}: {reason}");
        }
        let picked: Vec<usize> = inputs.columns.keys().copied().collect();
        if picked.is_empty() {
            return Ok(());
        }
        source.read(&picked, &mut |columns, origin| {
            each(inputs.extract(columns, &origin, wanted.others)?)
        })
    }
}
