//! Formulas: yields in parameters, with exact gradients, and observables and cuts in columns and
//! particles.

mod kinematics;
mod operations;
mod parser;
#[cfg(test)]
mod tests;
mod tokens;

pub(crate) use self::kinematics::{FourMomentum, Quantity};
use self::operations::Operation;
use self::tokens::Subject;
use crate::error::{Result, require};
use crate::kernel::resized;

const LONGEST_FORMULA: usize = 20_000;

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// The names in the formula, in the order in which `evaluate` asks for them. A function of
    /// particles, such as `pt(jet[0])`, is one name.
    pub names: Vec<String>,
    /// For each name, that function.
    quantities: Vec<Option<Quantity>>,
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
    /// A formula in parameters.
    pub fn parse(text: &str) -> Result<Self> {
        Self::about(Subject::Parameters, text)
    }

    /// A formula that may also hold conditions, `min`, `max`, indices and functions of particles.
    pub fn parse_for_events(text: &str) -> Result<Self> {
        Self::about(Subject::Events, text)
    }

    fn about(subject: Subject, text: &str) -> Result<Self> {
        require!(
            text.len() <= LONGEST_FORMULA,
            "a formula may have up to {LONGEST_FORMULA} characters"
        );
        let (steps, names) =
            parser::parse(text, subject).map_err(|error| error.within(format!("`{text}`")))?;
        let (names, quantities) = names.into_iter().unzip();
        Ok(Self { names, quantities, steps })
    }

    /// Each name, with its meaning if it is a function of particles.
    pub fn inputs(&self) -> impl Iterator<Item = (&str, Option<&Quantity>)> {
        self.names.iter().map(String::as_str).zip(self.quantities.iter().map(Option::as_ref))
    }

    /// The value, where a name may have a cause `E` for having none, and a step that gives NaN has
    /// the cause `not_a_number`. The greatest cause spreads to the result, except through a `&&`
    /// or `||` that its other operand settles (Kleene's three-valued logic).
    pub fn value<E: Copy + Ord>(
        &self,
        variable: impl Fn(usize) -> std::result::Result<f64, E>,
        not_a_number: E,
        values: &mut Vec<std::result::Result<f64, E>>,
    ) -> std::result::Result<f64, E> {
        values.clear();
        for (index, step) in self.steps.iter().enumerate() {
            let value = match *step {
                Operation::Number(value) => Ok(value),
                Operation::Variable(name) => variable(name),
                Operation::Unary(function) => values[index - 1].map(|x| function(x).0),
                Operation::Binary { function, back, decisive } => {
                    match (values[index - back], values[index - 1]) {
                        (Ok(left), Ok(right)) => Ok(function(left, right).0),
                        (Err(left), Err(right)) => Err(left.max(right)),
                        (Ok(known), Err(cause)) | (Err(cause), Ok(known)) => decisive
                            .filter(|&truth| truth == (known != 0.0))
                            .map(f64::from)
                            .ok_or(cause),
                    }
                }
            };
            values.push(if value.is_ok_and(f64::is_nan) { Err(not_a_number) } else { value });
        }
        values[values.len() - 1]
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
                Operation::Binary { function, back, .. } => {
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
                Operation::Binary { back, .. } => {
                    tape[index - back].adjoint = adjoint * by_left;
                    tape[index - 1].adjoint = adjoint * by_right;
                }
            }
        }
        tape[tape.len() - 1].value
    }
}
