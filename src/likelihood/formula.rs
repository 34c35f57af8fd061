//! Yields as formulas. exmex parses one into a postfix program, whose gradient is exact.

use std::str::FromStr;

use exmex::{BinOp, Express, FlatEx, MakeOperators, MatchLiteral, Operator};

use crate::error::{Error, Result, require};
use crate::kernel::resized;

const LONGEST: usize = 20_000;
const DEEPEST: usize = 64;
const FUNCTIONS: [&str; 8] = ["exp", "log", "ln", "sqrt", "abs", "sin", "cos", "tanh"];

#[derive(Clone, Copy, Debug)]
enum Step {
    Number(f64),
    Variable(usize),
    /// Gives the value and the slope.
    Unary(fn(f64) -> (f64, f64)),
    /// Gives the value and both slopes. The left operand ends this many steps back.
    Binary(fn(f64, f64) -> (f64, f64, f64), usize),
}

#[derive(Clone, Debug, Default)]
struct Program(Vec<Step>);

#[derive(Clone, Debug)]
pub(super) struct Formula {
    /// The names in the formula, in the order in which `evaluate` asks for them.
    pub names: Vec<String>,
    steps: Vec<Step>,
}

/// One step's value, its slopes by its operands, and the result's slope by it.
#[derive(Clone, Copy, Default)]
pub(super) struct Node {
    value: f64,
    by_left: f64,
    by_right: f64,
    influence: f64,
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        require!(text.len() <= LONGEST, "a formula may have up to {LONGEST} characters");
        let (spelled, names) = respell(text).map_err(|error| error.within(format!("`{text}`")))?;
        let malformed = |_| {
            Error::input(format!("`{text}` is not a formula; check its operators and parentheses"))
        };
        let expression =
            FlatEx::<Program, Operators, Literal>::parse_wo_compile(&spelled).map_err(malformed)?;
        let variable =
            |index: &String| Program(index.parse().map(Step::Variable).into_iter().collect());
        let variables: Vec<Program> = expression.var_names().iter().map(variable).collect();
        Ok(Self { names, steps: expression.eval(&variables).map_err(malformed)?.0 })
    }

    /// The value. `derivative` is called with a name's index and a slope, once per use of the name.
    pub fn evaluate(
        &self,
        variable: impl Fn(usize) -> f64,
        nodes: &mut Vec<Node>,
        mut derivative: impl FnMut(usize, f64),
    ) -> f64 {
        let nodes = resized(nodes, self.steps.len());
        for (index, step) in self.steps.iter().enumerate() {
            let (value, by_left, by_right) = match *step {
                Step::Number(value) => (value, 0.0, 0.0),
                Step::Variable(name) => (variable(name), 0.0, 0.0),
                Step::Unary(function) => {
                    let (value, slope) = function(nodes[index - 1].value);
                    (value, 0.0, slope)
                }
                Step::Binary(function, back) => {
                    function(nodes[index - back].value, nodes[index - 1].value)
                }
            };
            nodes[index] = Node { value, by_left, by_right, influence: 1.0 };
        }
        for (index, step) in self.steps.iter().enumerate().rev() {
            let Node { by_left, by_right, influence, .. } = nodes[index];
            match *step {
                Step::Number(_) => {}
                Step::Variable(name) => derivative(name, influence),
                Step::Unary(_) => nodes[index - 1].influence = influence * by_right,
                Step::Binary(_, back) => {
                    nodes[index - back].influence = influence * by_left;
                    nodes[index - 1].influence = influence * by_right;
                }
            }
        }
        nodes[nodes.len() - 1].value
    }
}

/// Rewrites a formula so that exmex reads it as mathematics does, and lists its names.
///
/// Left alone, exmex takes `-x^2` for `(-x)^2`, and names such as `e` for its own. So a leading
/// minus becomes the operator `~`, which binds less than a power, and names become numbered.
fn respell(text: &str) -> Result<(String, Vec<String>)> {
    let (mut spelled, mut names) = (String::new(), Vec::<String>::new());
    // Per open parenthesis, whether the current operand is an exponent.
    let mut in_exponent = vec![false];
    let (mut rest, mut after_operand) = (text.trim_start(), false);
    while let Some(first) = rest.chars().next() {
        let name_length =
            rest.find(|c: char| !(c.is_alphanumeric() || c == '_')).unwrap_or(rest.len());
        let (symbol, length) = match first {
            '*' if rest.starts_with("**") => ('^', 2),
            '0'..='9' | '.' => ('0', Literal::is_literal(rest).map_or(1, str::len)),
            '{' => ('{', rest.find('}').ok_or_else(|| Error::input("a `{` is not closed"))? + 1),
            _ if name_length > 0 => ('a', name_length),
            _ => (first, first.len_utf8()),
        };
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
            '^' => require_single_power(std::mem::replace(&mut in_exponent[depth - 1], true))?,
            '+' | '-' | '*' | '/' if !is_sign => in_exponent[depth - 1] = false,
            '(' => in_exponent.push(false),
            ')' => _ = in_exponent.pop(),
            _ => {}
        }
        require!(
            (1..=DEEPEST).contains(&in_exponent.len()),
            "the parentheses do not match, or are nested over {DEEPEST} deep"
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

fn require_single_power(in_exponent: bool) -> Result<()> {
    require!(!in_exponent, "a^b^c is ambiguous; add parentheses");
    Ok(())
}

impl FromStr for Program {
    type Err = std::num::ParseFloatError;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        Ok(Self(vec![Step::Number(text.parse()?)]))
    }
}

/// Numbers as Rust and Python write them, with an exponent.
#[derive(Clone, Debug)]
struct Literal;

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

#[derive(Clone, Debug)]
struct Operators;

impl MakeOperators<Program> for Operators {
    fn make<'a>() -> Vec<Operator<'a, Program>> {
        // exmex takes plain function pointers, so each operator needs a closure of its own.
        macro_rules! binary {
            ($priority:expr, $function:expr) => {
                BinOp {
                    apply: |left: Program, right| left.join(right, $function),
                    prio: $priority,
                    is_commutative: false,
                }
            };
        }
        macro_rules! unary {
            ($function:expr) => {
                |operand: Program| Program([operand.0, vec![Step::Unary($function)]].concat())
            };
        }
        vec![
            Operator::make_bin("+", binary!(0, |a, b| (a + b, 1.0, 1.0))),
            Operator::make_bin_unary(
                "-",
                binary!(0, |a, b| (a - b, 1.0, -1.0)),
                unary!(|x| (-x, -1.0)),
            ),
            Operator::make_bin("*", binary!(1, |a, b| (a * b, b, a))),
            Operator::make_bin("/", binary!(1, |a, b| (a / b, 1.0 / b, -a / (b * b)))),
            Operator::make_bin("~", binary!(2, |_, b| (-b, 0.0, -1.0))),
            Operator::make_bin("^", binary!(3, power)),
            Operator::make_unary("exp", unary!(|x| (x.exp(), x.exp()))),
            Operator::make_unary("log", unary!(|x| (x.ln(), 1.0 / x))),
            Operator::make_unary("ln", unary!(|x| (x.ln(), 1.0 / x))),
            Operator::make_unary("sqrt", unary!(|x| (x.sqrt(), 0.5 / x.sqrt().max(1e-50)))),
            Operator::make_unary(
                "abs",
                unary!(|x| (x.abs(), if x == 0.0 { 0.0 } else { x.signum() })),
            ),
            Operator::make_unary("sin", unary!(|x| (x.sin(), x.cos()))),
            Operator::make_unary("cos", unary!(|x| (x.cos(), -x.sin()))),
            Operator::make_unary("tanh", unary!(|x| (x.tanh(), 1.0 - x.tanh().powi(2)))),
        ]
    }
}

impl Program {
    fn join(mut self, right: Self, function: fn(f64, f64) -> (f64, f64, f64)) -> Self {
        let back = right.0.len() + 1;
        self.0.extend(right.0);
        self.0.push(Step::Binary(function, back));
        self
    }
}

/// The slopes stay finite at a base of zero, where a fit may well end, and at a negative one,
/// where the exponent can only be a fixed whole number.
fn power(base: f64, exponent: f64) -> (f64, f64, f64) {
    let value = base.powf(exponent);
    let by_base = if exponent == 0.0 {
        0.0
    } else {
        (exponent * base.powf(exponent - 1.0)).clamp(-1e50, 1e50)
    };
    (value, by_base, if base > 0.0 { value * base.ln() } else { 0.0 })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand::seq::IndexedRandom;

    use super::*;

    fn evaluate(formula: &Formula, [x, y]: [f64; 2]) -> (f64, [f64; 2]) {
        let (mut gradient, is_y) =
            ([0.0; 2], |name: usize| usize::from(formula.names[name] != "x"));
        let value = formula.evaluate(
            |name| [x, y][is_y(name)],
            &mut Vec::new(),
            |name, slope| gradient[is_y(name)] += slope,
        );
        (value, gradient)
    }

    #[test]
    fn formulas_read_as_mathematics_and_have_their_gradient() {
        type Exact = fn(f64, f64) -> f64;
        let cases: [(&str, Exact); 12] = [
            ("-x^2", |x, _| -x * x),
            ("exp(-x**2 / 2) * 1.5e-1", |x, _| (-x * x / 2.0).exp() * 0.15),
            ("8 - x - y + 2 - 1", |x, y| 9.0 - x - y),
            ("8 / x / y * 2 / 4", |x, y| 4.0 / (x * y)),
            ("y / -x^2 * 3", |x, y| -3.0 * y / (x * x)),
            ("2^-x * y", |x, y| y / x.exp2()),
            ("x - -y - --x + +1", |_, y| y + 1.0),
            ("(-x)^2 + x^(y^2)", |x, y| x * x + x.powf(y * y)),
            ("e * max_x * {a b}", |_, y| y * y * y),
            ("sqrt(abs(y - x)) * log(x) - ln(y)", |x, y| (y - x).abs().sqrt() * x.ln() - y.ln()),
            ("sin(x)^2 + cos(x)^2 - tanh(y)", |_, y| 1.0 - y.tanh()),
            ("-(x + 1)^2 - exp(y)^-2", |x, y| -(x + 1.0).powi(2) - (-2.0 * y).exp()),
        ];
        for (text, exact) in cases {
            let (value, gradient) = evaluate(&Formula::parse(text).unwrap(), [1.7, 0.6]);
            assert!((value - exact(1.7, 0.6)).abs() < 1e-12, "{text}: {value}");
            let by_x = (exact(1.7 + 1e-6, 0.6) - exact(1.7 - 1e-6, 0.6)) / 2e-6;
            let by_y = (exact(1.7, 0.6 + 1e-6) - exact(1.7, 0.6 - 1e-6)) / 2e-6;
            assert!(
                (gradient[0] - by_x).abs() + (gradient[1] - by_y).abs() < 1e-7,
                "{text}: {gradient:?}"
            );
        }
    }

    #[test]
    fn faults_are_named() {
        let deep = "(".repeat(1000);
        let cases = [
            ("2 x", "operator"),
            ("x +", "end"),
            ("x^2^3", "ambiguous"),
            ("epx(x)", "`exp`"),
            ("x % 2", "`%`"),
            (&deep, "deep"),
        ];
        for (text, cause) in cases {
            assert!(Formula::parse(text).unwrap_err().to_string().contains(cause), "{text}");
        }
    }

    #[test]
    fn no_sequence_of_tokens_panics() {
        let tokens = [
            "x", "y", "2", "1e3", ".", "-", "-", "+", "*", "/", "^", "(", ")", "exp(", "{", "}",
            "é", "~",
        ];
        let mut random = crate::random::stream(3, "test", &[]);
        let mut valid = 0;
        for _ in 0..50_000 {
            let text: String = (0..random.random_range(0..9))
                .map(|_| *tokens.choose(&mut random).unwrap())
                .collect();
            valid +=
                Formula::parse(&text).map(|formula| evaluate(&formula, [1.0, 2.0])).iter().count();
        }
        assert!(valid > 1000);
    }
}
