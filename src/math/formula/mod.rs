//! Yields as formulas. exmex parses one into a postfix program, whose gradient is exact.

mod program;
mod spelling;
#[cfg(test)]
mod tests;

use exmex::{Express, FlatEx};

use self::program::{Operation, Operators, Program};
use self::spelling::{Literal, respell};
use crate::error::{Error, Result, require};
use crate::kernel::resized;

const LONGEST_FORMULA: usize = 20_000;

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// The names in the formula, in the order in which `evaluate` asks for them.
    pub names: Vec<String>,
    steps: Vec<Operation>,
}

/// One step's value, its slopes by its operands, and the result's slope by it.
#[derive(Clone, Copy, Default)]
pub(crate) struct TapeEntry {
    value: f64,
    by_left: f64,
    by_right: f64,
    adjoint: f64,
}

impl Formula {
    pub fn parse(text: &str) -> Result<Self> {
        require!(
            text.len() <= LONGEST_FORMULA,
            "a formula may have up to {LONGEST_FORMULA} characters"
        );
        let (spelled, names) = respell(text).map_err(|error| error.within(format!("`{text}`")))?;
        let malformed = |_| {
            Error::input(format!("`{text}` is not a formula; check its operators and parentheses"))
        };
        let expression =
            FlatEx::<Program, Operators, Literal>::parse_wo_compile(&spelled).map_err(malformed)?;
        let variable =
            |index: &String| Program(index.parse().map(Operation::Variable).into_iter().collect());
        let variables: Vec<Program> = expression.var_names().iter().map(variable).collect();
        Ok(Self { names, steps: expression.eval(&variables).map_err(malformed)?.0 })
    }

    /// The value. `derivative` is called with a name's index and a slope, once per use of the name.
    pub fn evaluate(
        &self,
        variable: impl Fn(usize) -> f64,
        tape: &mut Vec<TapeEntry>,
        mut derivative: impl FnMut(usize, f64),
    ) -> f64 {
        let tape = resized(tape, self.steps.len());
        for (index, step) in self.steps.iter().enumerate() {
            let (value, by_left, by_right) = match *step {
                Operation::Number(value) => (value, 0.0, 0.0),
                Operation::Variable(name) => (variable(name), 0.0, 0.0),
                Operation::Unary(function) => {
                    let (value, slope) = function(tape[index - 1].value);
                    (value, 0.0, slope)
                }
                Operation::Binary(function, back) => {
                    function(tape[index - back].value, tape[index - 1].value)
                }
            };
            tape[index] = TapeEntry { value, by_left, by_right, adjoint: 1.0 };
        }
        for (index, step) in self.steps.iter().enumerate().rev() {
            let TapeEntry { by_left, by_right, adjoint, .. } = tape[index];
            match *step {
                Operation::Number(_) => {}
                Operation::Variable(name) => derivative(name, adjoint),
                Operation::Unary(_) => tape[index - 1].adjoint = adjoint * by_right,
                Operation::Binary(_, back) => {
                    tape[index - back].adjoint = adjoint * by_left;
                    tape[index - 1].adjoint = adjoint * by_right;
                }
            }
        }
        tape[tape.len() - 1].value
    }
}
