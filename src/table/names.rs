//! Finding columns by name.

use std::collections::HashMap;

use crate::error::{Error, Result, quoted, require};

/// The position of `name`: as it is written, or else up to letter case and outer spaces.
pub(super) fn find<S: AsRef<str>>(names: &[S], name: &str) -> Result<usize> {
    let positions = |matches: &dyn Fn(&str) -> bool| -> Vec<usize> {
        (0..names.len()).filter(|&index| matches(names[index].as_ref())).collect()
    };
    let exact = positions(&|known| known == name);
    require!(exact.len() < 2, "column `{name}` appears {} times; rename all but one", exact.len());
    if let [index] = exact[..] {
        return Ok(index);
    }
    let folded = fold(name);
    match &positions(&|known| fold(known) == folded)[..] {
        [index] => Ok(*index),
        [] => {
            let named = names.iter().filter(|known| !known.as_ref().is_empty());
            Err(Error::unknown("column", name, named))
        }
        several => Err(Error::input(format!(
            "column `{name}` could be any of {}; give the exact name",
            quoted(several.iter().map(|&index| &names[index]))
        ))),
    }
}

/// The position of each of `wanted`, no two of which may settle for the same column.
pub(super) fn find_all<S: AsRef<str>>(
    names: &[S],
    wanted: &[impl AsRef<str>],
) -> Result<Vec<usize>> {
    // A search for each name would take minutes in the widest tables.
    let mut unique = HashMap::new();
    for (position, name) in names.iter().enumerate() {
        unique.entry(name.as_ref()).and_modify(|twice| *twice = None).or_insert(Some(position));
    }
    let (mut positions, mut taken_by) = (Vec::new(), HashMap::new());
    for name in wanted.iter().map(AsRef::as_ref) {
        let position = match unique.get(name) {
            Some(&Some(position)) => position,
            _ => find(names, name)?,
        };
        if let Some(earlier) = taken_by.insert(position, name) {
            return Err(Error::input(format!(
                "`{earlier}` and `{name}` need a column each, and there is only `{}`",
                names[position].as_ref()
            )));
        }
        positions.push(position);
    }
    Ok(positions)
}

/// What is left of a name without letter case and outer spaces.
pub(super) fn fold(name: &str) -> String {
    name.trim().to_lowercase()
}
