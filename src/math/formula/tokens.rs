//! Cuts a formula's text into numbers, names and operators.

use crate::error::{Error, Result};

/// Those of two characters come first.
const ARITHMETIC: [&str; 8] = ["**", "+", "-", "*", "/", "^", "(", ")"];
const FOR_EVENTS: [&str; 12] = ["&&", "||", "<=", ">=", "==", "!=", "<", ">", "!", ",", "[", "]"];

/// What a formula is about, which decides what it may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// A fit needs a gradient, so there are neither steps nor kinks but that of `abs`.
    Parameters,
    Events,
}

/// The tokens, as they are written.
pub(super) fn split(text: &str, subject: Subject) -> Result<Vec<&str>> {
    let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
    while let Some(first) = rest.chars().next() {
        let (token, after) = rest.split_at(token_length(first, rest, subject)?);
        tokens.push(token);
        rest = after.trim_start();
    }
    Ok(tokens)
}

pub(super) fn is_number(token: &str) -> bool {
    token.starts_with(|first: char| first.is_ascii_digit() || first == '.')
}

/// The name that a token spells, bare or in braces.
pub(super) fn name(token: &str) -> Option<&str> {
    let is_name = !is_number(token) && token.starts_with(|first| is_in_name(first) || first == '{');
    is_name.then(|| token.trim_matches(['{', '}']))
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn token_length(first: char, rest: &str, subject: Subject) -> Result<usize> {
    let for_events = FOR_EVENTS.iter().filter(|_| subject == Subject::Events);
    if let Some(operator) = ARITHMETIC.iter().chain(for_events).find(|o| rest.starts_with(**o)) {
        return Ok(operator.len());
    }
    let length = match first {
        '0'..='9' | '.' => number_length(rest),
        '{' => Some(rest.find('}').ok_or_else(|| Error::input("a `{` is not closed"))? + 1),
        _ if is_in_name(first) => rest.find(|letter| !is_in_name(letter)).or(Some(rest.len())),
        _ => None,
    };
    length.ok_or_else(|| match (first, subject) {
        ('=' | '&' | '|', Subject::Events) => {
            Error::input(format!("`{first}` has no meaning in a formula; write `{first}{first}`"))
        }
        ('0'..='9', _) => Error::input("a number has more than one point"),
        _ => Error::input(format!("`{first}` has no meaning in a formula")),
    })
}

/// Numbers as Rust and Python write them, with an exponent.
fn number_length(text: &str) -> Option<usize> {
    let digits = |from: usize| {
        let length = text[from..].find(|c: char| !(c.is_ascii_digit() || c == '.'));
        length.map_or(text.len(), |length| from + length)
    };
    let mantissa = digits(0);
    let marker = ["e-", "e+", "E-", "E+", "e", "E"]
        .into_iter()
        .find(|marker| text[mantissa..].starts_with(marker));
    let mut ends =
        marker.map(|marker| digits(mantissa + marker.len())).into_iter().chain([mantissa]);
    ends.find(|&end| text[..end].parse::<f64>().is_ok())
}
