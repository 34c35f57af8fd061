//! Splits a line into cells, and spells column names in them.

use std::borrow::Cow;

use encoding_rs::WINDOWS_1252;

/// The delimiter that stands for any run of spaces and tabs.
pub(super) const SPACES: u8 = b' ';

/// Replaces `cells` with those of `line`, without their outer spaces and with their quotes.
pub(super) fn split_into<'a>(line: &'a [u8], delimiter: u8, cells: &mut Vec<&'a [u8]>) {
    cells.clear();
    let mut rest = line;
    if delimiter == SPACES {
        rest = rest.trim_ascii();
    }
    loop {
        let spaces = rest.iter().take_while(|&&byte| byte == b' ').count();
        rest = &rest[spaces..];
        let quoted = quoted_length(rest, delimiter).unwrap_or(0);
        let end = match delimiter {
            SPACES => memchr::memchr2(b' ', b'\t', &rest[quoted..]),
            _ => memchr::memchr(delimiter, &rest[quoted..]),
        };
        let Some(end) = end else {
            return cells.push(rest.trim_ascii());
        };
        cells.push(rest[..quoted + end].trim_ascii());
        rest = &rest[quoted + end + 1..];
        if delimiter == SPACES {
            rest = rest.trim_ascii_start();
        }
    }
}

pub(super) fn split(line: &[u8], delimiter: u8) -> Vec<&[u8]> {
    let mut cells = Vec::new();
    split_into(line, delimiter, &mut cells);
    cells
}

/// The length of the quoted cell that `text` starts with. Stray quotes protect no delimiter.
fn quoted_length(text: &[u8], delimiter: u8) -> Option<usize> {
    let mut rest = text.strip_prefix(b"\"")?;
    loop {
        rest = &rest[memchr::memchr(b'"', rest)? + 1..];
        match rest.strip_prefix(b"\"") {
            Some(after_doubled_quote) => rest = after_doubled_quote,
            None => break,
        }
    }
    let next = rest.iter().find(|byte| !byte.is_ascii_whitespace() || **byte == delimiter);
    let ends_cell = next.is_none_or(|&byte| byte == delimiter || delimiter == SPACES);
    ends_cell.then_some(text.len() - rest.len())
}

pub(super) fn has_stray_quote(cell: &[u8]) -> bool {
    cell.contains(&b'"') && quoted_length(cell, SPACES) != Some(cell.len())
}

/// A cell without the quotes around it.
pub(super) fn unquote(cell: &[u8]) -> &[u8] {
    match cell {
        [b'"', inner @ .., b'"'] => inner,
        _ => cell,
    }
}

/// The number of cells up to the last one that holds something.
pub(super) fn filled_width(cells: &[&[u8]]) -> usize {
    let last = cells.iter().rposition(|cell| !unquote(cell).is_empty());
    last.map_or(0, |last| last + 1)
}

/// Whether a row is only delimiters. A lone `""` is how pandas writes a missing value.
pub(super) fn is_blank(cells: &[&[u8]]) -> bool {
    cells.len() > 1 && filled_width(cells) == 0
}

/// UTF-8 where that is valid, and else Latin-1 as Windows extends it.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}
