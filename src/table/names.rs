//! Finding columns by name.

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
pub(super) fn find_all<S: AsRef<str>>(names: &[S], wanted: &[String]) -> Result<Vec<usize>> {
    let mut positions = Vec::new();
    for name in wanted {
        let position = find(names, name)?;
        if let Some(rival) = positions.iter().position(|&taken| taken == position) {
            return Err(Error::input(format!(
                "`{}` and `{name}` need a column each, and there is only `{}`",
                wanted[rival],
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
