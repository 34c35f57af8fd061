//! Column names as header cells spell them.

use super::cells::{decode, unquote};
use super::number;

/// The column name in a header cell. Undoes [`spell_name`].
pub(super) fn read_name(cell: &[u8]) -> String {
    let name = match unquote(cell) {
        inner if inner.len() < cell.len() => decode(inner).replace("\"\"", "\""),
        plain => decode(plain).trim().to_owned(),
    };
    match name.strip_prefix('\'') {
        Some(rest) if needs_apostrophe(rest) => rest.to_owned(),
        _ => name,
    }
}

/// The header cell for a column name.
pub(crate) fn spell_name(name: &str) -> String {
    let apostrophe = if needs_apostrophe(name) { "'" } else { "" };
    match name.contains(|letter: char| letter.is_whitespace() || ",;|\"\u{feff}".contains(letter)) {
        true => format!("\"{apostrophe}{}\"", name.replace('"', "\"\"")),
        false => format!("{apostrophe}{name}"),
    }
}

/// A leading apostrophe keeps a name from being taken for a formula, a comment or a number.
fn needs_apostrophe(name: &str) -> bool {
    let name = name.trim_start_matches('\'').trim();
    name.starts_with(['=', '+', '-', '@', '#']) || number::is_number(name.as_bytes())
}
