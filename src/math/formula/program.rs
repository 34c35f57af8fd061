//! A formula's postfix program, and the operators from which exmex assembles it.

use std::str::FromStr;

use exmex::{BinOp, MakeOperators, Operator};

/// These keep the slopes of powers and roots finite at zero.
const STEEPEST: f64 = 1e50;
const NEAR_ZERO: f64 = 1e-50;

#[derive(Clone, Copy, Debug)]
pub(super) enum Operation {
    Number(f64),
    Variable(usize),
    /// Gives the value and the slope.
    Unary(fn(f64) -> (f64, f64)),
    /// Gives the value and both slopes. The left operand ends this many steps back.
    Binary(fn(f64, f64) -> (f64, f64, f64), usize),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Program(pub Vec<Operation>);

impl FromStr for Program {
    type Err = std::num::ParseFloatError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(Self(vec![Operation::Number(text.parse()?)]))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Operators;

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
                |operand: Program| Program([operand.0, vec![Operation::Unary($function)]].concat())
            };
        }
        let subtract = binary!(0, |a, b| (a - b, 1.0, -1.0));
        vec![
            Operator::make_bin("+", binary!(0, |a, b| (a + b, 1.0, 1.0))),
            Operator::make_bin_unary("-", subtract, unary!(|x| (-x, -1.0))),
            Operator::make_bin("*", binary!(1, |a, b| (a * b, b, a))),
            Operator::make_bin("/", binary!(1, |a, b| (a / b, 1.0 / b, -a / (b * b)))),
            Operator::make_bin("~", binary!(2, |_, b| (-b, 0.0, -1.0))),
            Operator::make_bin("^", binary!(3, power)),
            Operator::make_unary("exp", unary!(|x| (x.exp(), x.exp()))),
            Operator::make_unary("log", unary!(|x| (x.ln(), 1.0 / x))),
            Operator::make_unary("ln", unary!(|x| (x.ln(), 1.0 / x))),
            Operator::make_unary("sqrt", unary!(|x| (x.sqrt(), 0.5 / x.sqrt().max(NEAR_ZERO)))),
            Operator::make_unary("abs", unary!(|x| (x.abs(), x.signum() * f64::from(x != 0.0)))),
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
        self.0.push(Operation::Binary(function, back));
        self
    }
}

/// The slopes stay finite at a base of zero, where a fit may well end, and at a negative one,
/// where the exponent can only be a fixed whole number.
fn power(base: f64, exponent: f64) -> (f64, f64, f64) {
    let value = base.powf(exponent);
    let by_base = (exponent * base.powf(exponent - 1.0)).clamp(-STEEPEST, STEEPEST);
    let by_exponent = if base > 0.0 { value * base.ln() } else { 0.0 };
    (value, if exponent == 0.0 { 0.0 } else { by_base }, by_exponent)
}
