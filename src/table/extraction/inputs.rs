//! Decides for one file which columns are read, and which formulas are evaluated.

use indexmap::IndexMap;

use super::definition::{Extraction, label};
use crate::error::{Error, Result};
use crate::math::formula::{Formula, Quantity};
use crate::table::names;
use crate::table::source::{TableSource, add_list_entries};

/// Where a value comes from.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    /// A position in [`ExtractionInputs::columns`].
    Column(usize),
    /// A position in [`ExtractionInputs::formulas`].
    Formula(usize),
}

/// A column to read.
pub(super) struct InputColumn<'a> {
    pub name: &'a str,
    pub quantity: Option<&'a Quantity>,
}

pub(super) struct ExtractionInputs<'a> {
    extraction: &'a Extraction,
    /// By their positions in the file.
    pub columns: IndexMap<usize, InputColumn<'a>>,
    /// With their operands, by the observable's name, or `None` for the cut. Each follows those
    /// that it uses, and the cut precedes all that it does not use.
    pub formulas: IndexMap<Option<&'a str>, (&'a Formula, Vec<Operand>)>,
    /// The columns for the events that pass.
    pub outputs: IndexMap<&'a str, Operand>,
    /// Why the cut is not applied.
    pub skipped_cut: Option<String>,
    /// If it is not, the names of the columns that are not read.
    pub unread: Vec<String>,
}

impl<'a> ExtractionInputs<'a> {
    pub fn new(
        extraction: &'a Extraction,
        source: &mut dyn TableSource,
        observables: &'a [String],
        others: &'a [String],
    ) -> Result<Self> {
        let (columns, formulas, outputs, skipped_cut, unread) = Default::default();
        let mut inputs = Self { extraction, columns, formulas, outputs, skipped_cut, unread };
        let is_computed =
            |name: &&String| !others.contains(name) && inputs.formula_for(source, name).is_some();
        let computed: Vec<&String> = observables.iter().filter(is_computed).collect();
        inputs.add_plain(source, observables.iter().chain(others), &computed)?;
        if let Some(cut) = &extraction.cut {
            let plain = inputs.columns.len();
            match inputs.add_formula(source, None, cut) {
                // Events that a model drew have its observables and nothing else.
                Err(error) if computed.is_empty() && !observables.is_empty() => {
                    inputs.columns.truncate(plain);
                    inputs.formulas.clear();
                    inputs.skipped_cut = Some(error.to_string());
                    let all = source.columns().iter().enumerate();
                    let unread = all.filter(|(position, _)| !inputs.columns.contains_key(position));
                    inputs.unread = unread.map(|(_, column)| column.name.clone()).collect();
                }
                outcome => _ = outcome?,
            }
        }
        for name in computed {
            let operand = inputs.add_formula(source, Some(name), &extraction.formulas[name])?;
            inputs.outputs.insert(name, operand);
        }
        Ok(inputs)
    }

    /// Only a column of exactly its name replaces a formula, so that `PT` may be `log(pt)`.
    fn formula_for(&self, source: &dyn TableSource, name: &str) -> Option<&'a Formula> {
        let formula = self.extraction.formulas.get(name);
        formula.filter(|_| source.columns().iter().all(|column| column.name != name))
    }

    /// Puts all `wanted` in their order, and finds those that are not `computed`.
    fn add_plain(
        &mut self,
        source: &mut dyn TableSource,
        wanted: impl Iterator<Item = &'a String>,
        computed: &[&String],
    ) -> Result<()> {
        self.outputs = wanted.map(|name| (name.as_str(), Operand::Formula(0))).collect();
        let is_plain = |name: &&str| computed.iter().all(|known| known != name);
        let plain: Vec<&str> = self.outputs.keys().copied().filter(is_plain).collect();
        add_list_entries(source, &plain)?;
        for (name, position) in plain.iter().zip(names::find_all(source.columns(), &plain)?) {
            let operand = self.add_column(position, name, None);
            self.outputs.insert(name, operand);
        }
        Ok(())
    }

    fn add_column(
        &mut self,
        position: usize,
        name: &'a str,
        quantity: Option<&'a Quantity>,
    ) -> Operand {
        Operand::Column(self.columns.insert_full(position, InputColumn { name, quantity }).0)
    }

    fn add_formula(
        &mut self,
        source: &mut dyn TableSource,
        observable: Option<&'a str>,
        formula: &'a Formula,
    ) -> Result<Operand> {
        if let Some(index) = self.formulas.get_index_of(&observable) {
            return Ok(Operand::Formula(index));
        }
        let operands = formula.inputs().map(|(name, quantity)| match quantity {
            Some(quantity) => self.add_quantity(source, name, quantity),
            None => self.add_name(source, name),
        });
        let operands =
            operands.collect::<Result<_>>().map_err(|error| error.within(label(observable)))?;
        Ok(Operand::Formula(self.formulas.insert_full(observable, (formula, operands)).0))
    }

    fn add_name(&mut self, source: &mut dyn TableSource, name: &'a str) -> Result<Operand> {
        if let Some(formula) = self.formula_for(source, name) {
            return self.add_formula(source, Some(name), formula);
        }
        add_list_entries(source, &[name])?;
        Ok(self.add_column(names::find(source.columns(), name)?, name, None))
    }

    fn add_quantity(
        &mut self,
        source: &mut dyn TableSource,
        name: &'a str,
        quantity: &'a Quantity,
    ) -> Result<Operand> {
        let is_same = |column: &InputColumn<'_>| column.quantity.is_some() && column.name == name;
        if let Some(index) = self.columns.values().position(is_same) {
            return Ok(Operand::Column(index));
        }
        match source.add_quantity(quantity, self.extraction.particles()) {
            Some(position) => Ok(self.add_column(position, name, Some(quantity))),
            None => Err(Error::input(format!(
                "`{name}` needs the particles of a Les Houches file; any other table needs a \
                 column for each observable"
            ))),
        }
    }
}
