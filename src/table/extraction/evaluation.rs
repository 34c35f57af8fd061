//! Applies the cut and the formulas to a batch of rows.

use std::ops::Range;

use super::definition::label;
use super::inputs::{ExtractionInputs, InputColumn, Operand};
use crate::error::{Error, Result};
use crate::table::columns::Table;
use crate::table::origin::Origin;

/// Events, divided by a cut. Every value is finite, and each row knows its place in its file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Extracted {
    /// The observables and the other columns, of the events that pass.
    pub passed: Table,
    /// The other columns alone, of the events that fail.
    pub failed: Table,
    /// Whether each event passes, in the order of the input.
    pub passes: Vec<bool>,
    /// Why the cut was not applied to a table that has every observable as a column. For events
    /// that a model drew this is as it should be; elsewhere it may be a misspelt column.
    pub skipped_cut: Option<String>,
    /// Where the cut was not applied, the names of the columns that were not wanted.
    pub unread: Vec<String>,
}

/// Why a formula has no value, from the mildest cause to the gravest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Undefined {
    /// A particle of the quantity in this column does not exist.
    AbsentParticle(usize),
    /// The formula at this position took the root of a negative number, or the like.
    NotANumber(usize),
    /// This column holds no finite number.
    MissingValue(usize),
}

type Evaluated = std::result::Result<f64, Undefined>;

/// Evaluates formulas for one row after another.
struct RowEvaluator<'a> {
    inputs: &'a ExtractionInputs<'a>,
    columns: &'a [Vec<f64>],
    /// Those of the formulas, for the current row.
    values: Vec<Evaluated>,
    scratch: Vec<Evaluated>,
}

impl RowEvaluator<'_> {
    fn evaluate(&mut self, formulas: Range<usize>, row: usize) {
        for index in formulas {
            let (formula, operands) = &self.inputs.formulas[index];
            let variable = |name: usize| match operands[name] {
                Operand::Formula(earlier) => self.values[earlier],
                Operand::Column(column) => {
                    let value = self.columns[column][row];
                    // A particle along the beam has an infinite rapidity, which a cut can compare.
                    match self.inputs.columns[column].quantity {
                        Some(_) if value.is_nan() => Err(Undefined::AbsentParticle(column)),
                        None if !value.is_finite() => Err(Undefined::MissingValue(column)),
                        _ => Ok(value),
                    }
                }
            };
            self.values[index] =
                formula.value(variable, Undefined::NotANumber(index), &mut self.scratch);
        }
    }

    /// Tells whether the row passes. If it does, its observables are added to `computed`.
    fn take(
        &mut self,
        row: usize,
        cut: Option<usize>,
        computed: &mut [(usize, Vec<f64>)],
    ) -> Result<bool> {
        let after_cut = cut.map_or(0, |cut| cut + 1);
        self.evaluate(0..after_cut, row);
        match cut.map(|cut| (cut, self.values[cut])) {
            Some((_, Ok(0.0) | Err(Undefined::AbsentParticle(_)))) => return Ok(false),
            Some((cut, Err(cause))) => return Err(self.explain(cut, cause)),
            _ => {}
        }
        self.evaluate(after_cut..self.values.len(), row);
        for (index, column) in computed {
            match self.values[*index] {
                Ok(value) if value.is_finite() => column.push(value),
                Ok(_) => return Err(self.explain(*index, Undefined::NotANumber(*index))),
                Err(cause) => return Err(self.explain(*index, cause)),
            }
        }
        Ok(true)
    }

    fn explain(&self, formula: usize, cause: Undefined) -> Error {
        let name = |index| label(self.inputs.formulas.get_index(index).and_then(|(name, _)| *name));
        Error::input(match cause {
            Undefined::AbsentParticle(column) => {
                let InputColumn { name: text, quantity } = self.inputs.columns[column];
                format!(
                    "{} needs `{text}`, and the event lacks a particle for it; add `{}` to the cut",
                    name(formula),
                    quantity.map(|quantity| quantity.condition()).unwrap_or_default()
                )
            }
            Undefined::NotANumber(index) => {
                format!("{} gives no finite number; a cut can leave such events out", name(index))
            }
            Undefined::MissingValue(column) => format!(
                "{} needs column `{}`, which is empty, null, NaN or infinite",
                name(formula),
                self.inputs.columns[column].name
            ),
        })
    }
}

impl ExtractionInputs<'_> {
    /// `columns` are those of [`Self::columns`], and `others` are wanted for failing rows too.
    pub(super) fn extract(
        &self,
        mut columns: Vec<Vec<f64>>,
        origin: &Origin,
        others: &[String],
    ) -> Result<Extracted> {
        let (passes, computed) = self.evaluate(&columns, origin)?;
        let rows_that = |pass| (0..passes.len()).filter(|&row| passes[row] == pass).collect();
        let (passing, failing): (Vec<usize>, Vec<usize>) = (rows_that(true), rows_that(false));
        let take = |column: &[f64], rows: &[usize]| rows.iter().map(|&row| column[row]).collect();
        let others: indexmap::IndexSet<&str> = others.iter().map(String::as_str).collect();
        let mut computed = computed.into_iter();
        let (mut passed, mut failed): ((Vec<_>, Vec<_>), (Vec<_>, Vec<_>)) = Default::default();
        for (&name, &operand) in &self.outputs {
            let values = match operand {
                Operand::Formula(_) => computed.next().unwrap_or_default(),
                Operand::Column(index) => {
                    let all = std::mem::take(&mut columns[index]);
                    failed.extend(
                        others.contains(name).then(|| (name.to_owned(), take(&all, &failing))),
                    );
                    if failing.is_empty() { all } else { take(&all, &passing) }
                }
            };
            passed.extend([(name.to_owned(), values)]);
        }
        let passed = Table::from_file(passed.0, passed.1, origin.subset(&passing));
        let failed = Table::from_file(failed.0, failed.1, origin.subset(&failing));
        passed.require_finite()?;
        failed.require_finite()?;
        let (skipped_cut, unread) = (self.skipped_cut.clone(), self.unread.clone());
        Ok(Extracted { passed, failed, passes, skipped_cut, unread })
    }

    /// Whether each row passes, and for those that do, each output that is a formula.
    fn evaluate(
        &self,
        columns: &[Vec<f64>],
        origin: &Origin,
    ) -> Result<(Vec<bool>, Vec<Vec<f64>>)> {
        let values = vec![Ok(0.0); self.formulas.len()];
        let mut evaluator = RowEvaluator { inputs: self, columns, values, scratch: Vec::new() };
        let computed = self.outputs.values().filter_map(|operand| match operand {
            Operand::Formula(index) => Some((*index, Vec::new())),
            Operand::Column(_) => None,
        });
        let (mut computed, cut) = (computed.collect::<Vec<_>>(), self.formulas.get_index_of(&None));
        let take = |row| {
            evaluator
                .take(row, cut, &mut computed)
                .map_err(|error| error.within(origin.locate(row)))
        };
        let passes = (0..columns[0].len()).map(take).collect::<Result<_>>()?;
        Ok((passes, computed.into_iter().map(|(_, values)| values).collect()))
    }
}
