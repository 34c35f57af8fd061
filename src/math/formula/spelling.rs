//! A formula's text: its checks, and the spelling that exmex needs.

use exmex::MatchLiteral;

use crate::error::{Error, Result, require};

const DEEPEST_NESTING: usize = 64;
const FUNCTIONS: [&str; 8] = ["exp", "log", "ln", "sqrt", "abs", "sin", "cos", "tanh"];

/// Rewrites a formula so that exmex reads it as mathematics does, and lists its names.
///
/// Left alone, exmex takes `-x^2` for `(-x)^2`, and names such as `e` for its own. So a leading
/// minus becomes the operator `~`, which binds less than a power, and names become numbered.
pub(super) fn respell(text: &str) -> Result<(String, Vec<String>)> {
    let (mut spelled, mut names) = (String::new(), Vec::<String>::new());
    // Per open parenthesis, whether the current operand is an exponent.
    let mut in_exponent = vec![false];
    let (mut rest, mut after_operand) = (text.trim_start(), false);
    while let Some(first) = rest.chars().next() {
        let (symbol, length) = next_token(first, rest)?;
        let token = &rest[..length];
        rest = rest[length..].trim_start();
        let depth = in_exponent.len();
        let (is_call, is_sign) =
            (symbol == 'a' && rest.starts_with('('), matches!(symbol, '+' | '-') && !after_operand);
        let opens_operand = matches!(symbol, '0' | 'a' | '{' | '(') || is_sign;
        require!(
            opens_operand || "+-*/^)".contains(symbol),
            "`{token}` has no meaning in a formula"
        );
        require!(
            opens_operand != after_operand,
            "{} is missing before `{token}`",
            if after_operand { "an operator" } else { "a value" }
        );
        after_operand = matches!(symbol, '0' | 'a' | '{' | ')') && !is_call;
        match symbol {
            'a' if is_call && !FUNCTIONS.contains(&token) => {
                return Err(Error::unknown("function", token, FUNCTIONS));
            }
            'a' | '{' if !is_call => {
                let name = token.trim_matches(['{', '}']);
                let index = names.iter().position(|known| known == name).unwrap_or(names.len());
                names.extend((index == names.len()).then(|| name.to_owned()));
                spelled.push_str(&format!("{{{index}}}"));
                continue;
            }
            '-' if is_sign && !in_exponent[depth - 1] => {
                // Two signs in a row cancel.
                spelled = spelled.strip_suffix("0~").map_or(format!("{spelled}0~"), str::to_owned);
                continue;
            }
            '^' => {
                require!(!in_exponent[depth - 1], "a^b^c is ambiguous; add parentheses");
                in_exponent[depth - 1] = true;
            }
            '+' | '-' | '*' | '/' if !is_sign => in_exponent[depth - 1] = false,
            '(' => in_exponent.push(false),
            ')' => _ = in_exponent.pop(),
            _ => {}
        }
        require!(
            (1..=1 + DEEPEST_NESTING).contains(&in_exponent.len()),
            "the parentheses do not match, or are nested over {DEEPEST_NESTING} deep"
        );
        spelled.push_str(match symbol {
            '^' => "^",
            '+' if is_sign => "",
            _ => token,
        });
    }
    require!(after_operand, "a value is missing at the end");
    Ok((spelled, names))
}

/// The kind and the length of the token that `rest` starts with. The kind is `0` for a number, `a`
/// for a name, `{` for a name in braces, and otherwise the operator or the character itself.
fn next_token(first: char, rest: &str) -> Result<(char, usize)> {
    let name_length = rest.find(|c: char| !(c.is_alphanumeric() || c == '_')).unwrap_or(rest.len());
    Ok(match first {
        '*' if rest.starts_with("**") => ('^', 2),
        '0'..='9' | '.' => ('0', Literal::is_literal(rest).map_or(1, str::len)),
        '{' => ('{', rest.find('}').ok_or_else(|| Error::input("a `{` is not closed"))? + 1),
        _ if name_length > 0 => ('a', name_length),
        _ => (first, first.len_utf8()),
    })
}

/// Numbers as Rust and Python write them, with an exponent.
#[derive(Clone, Debug)]
pub(super) struct Literal;

impl MatchLiteral for Literal {
    fn is_literal(text: &str) -> Option<&str> {
        let digits = |from: usize| {
            text[from..]
                .find(|c: char| !(c.is_ascii_digit() || c == '.'))
                .map_or(text.len(), |length| from + length)
        };
        let mantissa = digits(0);
        let marker = ["e-", "e+", "E-", "E+", "e", "E"]
            .into_iter()
            .find(|marker| text[mantissa..].starts_with(marker));
        let ends =
            marker.map(|marker| digits(mantissa + marker.len())).into_iter().chain([mantissa]);
        ends.map(|end| &text[..end]).find(|number| number.parse::<f64>().is_ok())
    }
}
