//! Turns tokens into a postfix program, by recursive descent.

use indexmap::IndexMap;

use super::kinematics::{KINEMATIC_FUNCTIONS, KinematicFunction, Particle, Quantity};
use super::operations::{
    AND, BinaryFunction, COMPARISONS, EXTREMES, FUNCTIONS, NEGATE, NOT, OR, Operation, POWERS,
    PRODUCTS, SUMS, look_up,
};
use super::tokens::{self, Subject};
use crate::error::{Error, Result, require};

/// Bounds the recursion.
const DEEPEST_NESTING: usize = 64;

/// Each name, with its meaning if it is a function of particles.
pub(super) type FormulaNames = IndexMap<String, Option<Quantity>>;

pub(super) fn parse(text: &str, subject: Subject) -> Result<(Vec<Operation>, FormulaNames)> {
    let tokens = tokens::split(text, subject)?;
    let (steps, names) = Default::default();
    let mut parser = FormulaParser { rest: &tokens, subject, depth: 0, steps, names };
    parser.alternatives()?;
    parser.close("")?;
    Ok((parser.steps, parser.names))
}

struct FormulaParser<'a> {
    rest: &'a [&'a str],
    subject: Subject,
    depth: usize,
    steps: Vec<Operation>,
    names: FormulaNames,
}

type Rule<'a> = fn(&mut FormulaParser<'a>) -> Result<()>;

/// The rules, from the operators that bind least to those that bind most.
impl<'a> FormulaParser<'a> {
    fn alternatives(&mut self) -> Result<()> {
        self.chain(&OR, Some(true), |parser| parser.chain(&AND, Some(false), Self::condition))
    }

    fn condition(&mut self) -> Result<()> {
        if self.skip("!") {
            self.operand()?;
            self.steps.push(Operation::Unary(NOT));
            // C and Python disagree on what `!a > b` negates.
            let next = self.peek();
            let is_whole = matches!(next, "" | "&&" | "||" | ")" | ",");
            require!(is_whole, "`!a {next} b` is ambiguous; add parentheses");
            return Ok(());
        }
        self.sum()?;
        self.join(&COMPARISONS, None, Self::sum)?;
        let is_chained = look_up(&COMPARISONS, self.peek()).is_some();
        require!(!is_chained, "a < b < c is ambiguous; write a < b && b < c");
        Ok(())
    }

    fn sum(&mut self) -> Result<()> {
        self.chain(&SUMS, None, |parser| {
            parser.chain(&PRODUCTS, None, |parser| parser.signed(Self::power))
        })
    }

    fn signed(&mut self, unsigned: Rule<'a>) -> Result<()> {
        let mut is_negative = false;
        while matches!(self.peek(), "+" | "-") {
            is_negative ^= self.next() == "-";
        }
        unsigned(self)?;
        self.steps.extend(is_negative.then_some(Operation::Unary(NEGATE)));
        Ok(())
    }

    fn power(&mut self) -> Result<()> {
        self.operand()?;
        self.join(&POWERS, None, |parser| parser.signed(Self::operand))?;
        require!(look_up(&POWERS, self.peek()).is_none(), "a^b^c is ambiguous; add parentheses");
        Ok(())
    }

    fn operand(&mut self) -> Result<()> {
        let token = self.next();
        match (tokens::name(token), token.parse()) {
            (Some(name), _) if name == token && self.skip("(") => self.call(name)?,
            (Some(name), _) => match self.index()? {
                Some(index) => self.variable(format!("{name}[{index}]"), None),
                None => self.variable(name.to_owned(), None),
            },
            (None, Ok(number)) => self.steps.push(Operation::Number(number)),
            _ if token == "(" => self.nested(Self::alternatives)?,
            _ => return Err(missing("a value", token)),
        }
        Ok(())
    }

    /// The arguments of a function, and the parenthesis after them.
    fn call(&mut self, name: &str) -> Result<()> {
        let for_events = self.subject == Subject::Events;
        if let Some(function) = look_up(&FUNCTIONS, name) {
            self.nested(Self::alternatives)?;
            self.steps.push(Operation::Unary(function));
        } else if let Some(function) = look_up(&EXTREMES, name).filter(|_| for_events) {
            self.nested(|parser| {
                parser.alternatives()?;
                require!(parser.peek() == ",", "`{name}` needs two or more values");
                while parser.join(&[(",", function)], None, Self::alternatives)? {}
                Ok(())
            })?;
        } else if let Some(function) = look_up(&KINEMATIC_FUNCTIONS, name).filter(|_| for_events) {
            let quantity = self.quantity(name, function)?;
            self.variable(quantity.to_string(), Some(quantity));
        } else {
            let more = EXTREMES.map(|(name, _)| name).into_iter();
            let more = more.chain(KINEMATIC_FUNCTIONS.map(|(name, _)| name)).filter(|_| for_events);
            let known = FUNCTIONS.map(|(name, _)| name).into_iter().chain(more);
            return Err(Error::unknown("function", name, known));
        }
        Ok(())
    }

    fn quantity(&mut self, name: &str, function: KinematicFunction) -> Result<Quantity> {
        let mut arguments = vec![vec![self.particle()?]];
        while matches!(self.peek(), "+" | ",") {
            let starts_argument = self.next() == ",";
            arguments.extend(starts_argument.then(Vec::new));
            let last = arguments.len() - 1;
            arguments[last].push(self.particle()?);
        }
        let is_closed = self.skip(")");
        require!(is_closed, "`{name}` takes particles and their sums, and ends with `)`");
        Quantity::new(name, function, arguments)
    }

    fn particle(&mut self) -> Result<Particle> {
        let token = self.next();
        let list = tokens::name(token).ok_or_else(|| missing("a particle", token))?;
        Ok(Particle { list: list.to_owned(), index: self.index()? })
    }

    fn index(&mut self) -> Result<Option<usize>> {
        if !self.skip("[") {
            return Ok(None);
        }
        let index = self.next().parse().ok();
        require!(index.is_some() && self.skip("]"), "an index is a whole number, as in `jet[0]`");
        Ok(index)
    }
}

/// What the rules share.
impl<'a> FormulaParser<'a> {
    /// The next token, which is empty at the end.
    fn peek(&self) -> &'a str {
        self.rest.first().copied().unwrap_or_default()
    }

    fn next(&mut self) -> &'a str {
        self.rest.split_off_first().copied().unwrap_or_default()
    }

    fn skip(&mut self, token: &str) -> bool {
        self.peek() == token && self.next() == token
    }

    fn variable(&mut self, name: String, quantity: Option<Quantity>) {
        self.steps.push(Operation::Variable(self.names.insert_full(name, quantity).0));
    }

    /// Operands with any number of these operators between them, from left to right.
    fn chain(
        &mut self,
        operators: &[(&str, BinaryFunction)],
        decisive: Option<bool>,
        operand: Rule<'a>,
    ) -> Result<()> {
        operand(self)?;
        while self.join(operators, decisive, operand)? {}
        Ok(())
    }

    /// Takes one of these operators and its right operand, and tells whether there was one.
    fn join(
        &mut self,
        operators: &[(&str, BinaryFunction)],
        decisive: Option<bool>,
        operand: Rule<'a>,
    ) -> Result<bool> {
        let Some(function) = look_up(operators, self.peek()) else {
            return Ok(false);
        };
        self.next();
        let start = self.steps.len();
        operand(self)?;
        let back = self.steps.len() - start + 1;
        self.steps.push(Operation::Binary { function, back, decisive });
        Ok(true)
    }

    /// What follows an opening parenthesis.
    fn nested(&mut self, inside: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.depth += 1;
        require!(
            self.depth <= DEEPEST_NESTING,
            "parentheses are nested over {DEEPEST_NESTING} deep"
        );
        inside(self)?;
        self.depth -= 1;
        self.close(")")
    }

    fn close(&mut self, end: &str) -> Result<()> {
        match self.next() {
            token if token == end => Ok(()),
            "" | ")" => Err(Error::input("the parentheses do not match")),
            token @ ("," | "[" | "]") => Err(Error::input(format!("`{token}` is out of place"))),
            token => Err(missing("an operator", token)),
        }
    }
}

fn missing(what: &str, before: &str) -> Error {
    Error::input(match before {
        "" => format!("{what} is missing at the end"),
        _ => format!("{what} is missing before `{before}`"),
    })
}
