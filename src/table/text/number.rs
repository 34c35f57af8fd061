//! Numbers as cells spell them.

use self::DecimalMark::{Comma, Point};
use super::cells::{decode, unquote};

/// What stands between a number's whole part and its fraction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DecimalMark {
    Point,
    Comma,
}

/// What a cell holds.
pub(super) enum Reading {
    /// A number, with the decimal mark that it proves the file to use.
    Number(f64, Option<DecimalMark>),
    /// Such as `1,234`: this number if the mark is decimal, and a thousand times more if not.
    Ambiguous(f64, DecimalMark),
    /// A number with thousands separators, which is never read.
    Grouped,
    Missing,
    Text,
}

/// The value of a cell in a file with this decimal mark. NaN if the value is missing.
#[inline]
pub(super) fn parse(cell: &[u8], decimal: DecimalMark) -> Result<f64, &'static str> {
    if decimal == Point
        && let Some(value) = parse_plain(cell)
    {
        return Ok(value);
    }
    match read(cell) {
        Reading::Number(value, _) => Ok(value),
        Reading::Ambiguous(value, mark) if mark == decimal => Ok(value),
        Reading::Ambiguous(..) => Err(
            "may hold a decimal mark or a thousands separator; write numbers without thousands \
             separators, and with commas between cells and points in numbers",
        ),
        Reading::Missing => Ok(f64::NAN),
        Reading::Grouped => Err("is not a number; write it without thousands separators"),
        Reading::Text => Err("is not a number"),
    }
}

/// A number with a decimal point, as C or Fortran writes it.
#[inline]
pub(in crate::table) fn parse_fortran(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| match read_digits(text)? {
        Reading::Number(value, None | Some(Point)) => Some(value),
        _ => None,
    })
}

pub(super) fn is_number(cell: &[u8]) -> bool {
    matches!(read(cell), Reading::Number(..) | Reading::Ambiguous(..))
}

pub(super) fn read(cell: &[u8]) -> Reading {
    const MISSING: [&str; 7] = ["", "na", "n/a", "#n/a", "null", "none", "<na>"];
    let text = decode(unquote(cell));
    let text = text.trim();
    if let Some(reading) = read_digits(text) {
        return reading;
    }
    let is = |word: &str| text.eq_ignore_ascii_case(word);
    if is("true") || is("false") {
        Reading::Number(f64::from(is("true")), None)
    } else if MISSING.into_iter().any(is) {
        Reading::Missing
    } else if has_grouped_digits(text) {
        Reading::Grouped
    } else {
        Reading::Text
    }
}

fn parse_plain(cell: &[u8]) -> Option<f64> {
    std::str::from_utf8(cell).ok()?.parse().ok()
}

fn read_digits(text: &str) -> Option<Reading> {
    const LONGEST_NUMBER: usize = 128;
    let mut buffer = [0; LONGEST_NUMBER];
    let mut length = 0;
    let mut mark = None;
    for letter in text.chars() {
        *buffer.get_mut(length)? = match letter {
            '.' | ',' => {
                mark = Some((if letter == '.' { Point } else { Comma }, length));
                b'.'
            }
            'D' | 'd' => b'e',
            '\u{2212}' => b'-',
            _ => u8::try_from(letter).ok()?,
        };
        length += 1;
    }
    let plain = &buffer[..length];
    let value = parse_plain(plain).or_else(|| parse_long_exponent(plain))?;
    let Some((mark, at)) = mark else {
        return Some(Reading::Number(value, None));
    };
    let (whole, fraction) = (&plain[..at], &plain[at + 1..]);
    if mark == Comma && fraction.is_empty() {
        return None;
    }
    Some(match may_be_thousands(whole, fraction) {
        true => Reading::Ambiguous(value, mark),
        false => Reading::Number(value, Some(mark)),
    })
}

/// Fortran drops the letter from an exponent of three digits, as in `0.15-103`.
fn parse_long_exponent(text: &[u8]) -> Option<f64> {
    let (mantissa, exponent) = text.split_at(text.len().checked_sub(4)?);
    let fits = mantissa.contains(&b'.') && matches!(exponent, [b'+' | b'-', b'1'..=b'3', ..]);
    fits.then(|| parse_plain(&[mantissa, b"e", exponent].concat()))?
}

fn may_be_thousands(whole: &[u8], fraction: &[u8]) -> bool {
    let digits = match whole {
        [b'+' | b'-', digits @ ..] => digits,
        digits => digits,
    };
    matches!(digits, [b'1'..=b'9', rest @ ..] if rest.len() < 3)
        && fraction.len() == 3
        && fraction.iter().all(u8::is_ascii_digit)
}

/// Such as `1 234` or `1.234,5`, and unlike a date.
fn has_grouped_digits(text: &str) -> bool {
    let is_separator = |letter: char| letter.is_whitespace() || ",.'_".contains(letter);
    let mut groups = text.trim_start_matches(['+', '-']).split(is_separator);
    groups.clone().all(|group| group.bytes().all(|byte| byte.is_ascii_digit()))
        && matches!(
            (groups.next().map(str::len), groups.next().map(str::len)),
            (Some(1..=3), Some(3))
        )
}
