//! Between a table's columns and C's arrays, in which one event is contiguous.

use crate::Table;
use crate::error::{Result, require};

pub(super) fn from_rows(names: &[impl AsRef<str>], values: &[f64]) -> Result<Table> {
    require!(!names.is_empty(), "a table needs at least one column");
    let column = |index| values.iter().skip(index).step_by(names.len());
    let columns = names.iter().enumerate();
    Table::from_columns(columns.map(|(i, name)| (name.as_ref(), column(i).copied().collect())))
}

/// `output` has room for exactly these columns.
pub(super) fn to_rows(table: &Table, names: &[&str], output: &mut [f64]) -> Result<()> {
    for (index, name) in names.iter().enumerate() {
        let slots = output.iter_mut().skip(index).step_by(names.len());
        slots.zip(table.column(name)?).for_each(|(to, from)| *to = *from);
    }
    Ok(())
}
