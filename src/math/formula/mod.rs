//! Yields as formulas. exmex parses one into a postfix program, whose gradient is exact.

mod program;
mod spelling;
#[cfg(test)]
mod tests;

use exmex::{Express, FlatEx};

use self::program::{Operators, Program, Step};
use self::spelling::{Literal, respell};
use crate::error::{Error, Result, require};
use crate::kernel::resized;

const LONGEST: usize = 20_000;

#[derive(Clone, Debug)]
pub(crate) struct Formula {
    /// The names in the formula, in the order in which `evaluate` asks for them.
    pub names: Vec<String>,
    steps: Vec<Step>,
}

/// One step's value, its slopes by its operands, and the result's slope by it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Node {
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
