//! A likelihood plus a term that the caller computes.

use std::cell::RefCell;
use std::sync::Arc;

use super::Function;
use crate::commands::{Declaration, Kind, PARAMETER, option, sections};
use crate::error::{Error, Result, position, require};
use crate::{Likelihood, Parameter, Table};

pub(super) const TERM: &[Declaration] = &[
    sections("parameter", PARAMETER).help("A parameter that the term adds"),
    option("constant", Kind::Flag).help("The term holds no data, so toys may keep it"),
];

/// The step of a central difference, in units of a parameter's scale. Near ε^⅓, it balances the
/// error of rounding, ε/h, against that of truncation, h².
const DIFFERENCE_STEP: f64 = 1e-5;

/// The base's parameters come first, then the new ones.
#[derive(Clone)]
pub(super) struct WithTerm {
    base: Option<Arc<dyn Likelihood>>,
    shared: usize,
    parameters: Vec<Parameter>,
    /// The term's arguments, as indices of `parameters`.
    arguments: Vec<usize>,
    function: Function,
    /// The term holds no data, so toys may keep it as it is.
    is_constant: bool,
}

/// Lends `length` values that this thread keeps between calls. A nested call gets others.
pub(super) fn with_scratch<T>(length: usize, work: impl FnOnce(&mut [f64]) -> T) -> T {
    thread_local! {
    static SPARE: RefCell<Vec<Vec<f64>>> = RefCell::default();
    }
    let mut scratch = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
    scratch.resize(length, 0.0);
    let result = work(&mut scratch);
    SPARE.with_borrow_mut(|spare| spare.push(scratch));
    result
}

impl WithTerm {
    pub fn new(
        base: Option<Arc<dyn Likelihood>>,
        added: Vec<Parameter>,
        names: &[&str],
        function: Function,
        is_constant: bool,
    ) -> Result<Self> {
        let mut parameters: Vec<Parameter> =
            (base.iter()).flat_map(|base| base.parameters().to_vec()).collect();
        let shared = parameters.len();
        for parameter in added {
            let name = parameter.name();
            require!(
                parameters.iter().all(|known| known.name() != name),
                "there is a parameter `{name}` already"
            );
            require!(names.contains(&name), "the term does not use `{name}`");
            parameter.check()?;
            parameters.push(parameter);
        }
        require!(!names.is_empty(), "the term names no parameter");
        let index =
            |name: &&str| position("parameter", name, parameters.iter().map(Parameter::name));
        let arguments = names.iter().map(index).collect::<Result<_>>()?;
        Ok(Self { base, shared, parameters, arguments, function, is_constant })
    }

    /// The term's value. Its derivatives are added to `gradient`.
    fn add_term(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        with_scratch(2 * self.arguments.len(), |scratch| {
            let (values, slopes) = scratch.split_at_mut(self.arguments.len());
            for (value, &index) in values.iter_mut().zip(&self.arguments) {
                *value = point[index];
            }
            let value = self.function.call(values, slopes)?;
            for (slope, &index) in slopes.iter().zip(&self.arguments) {
                gradient[index] += slope;
            }
            Ok(value)
        })
    }

    /// The derivative of the term's gradient by one parameter, from differences within its range.
    fn curvature(&self, point: &[f64], index: usize) -> Result<Vec<f64>> {
        let parameter = &self.parameters[index];
        let ((lower, upper), step) = (parameter.bounds(), DIFFERENCE_STEP * parameter.scale());
        let slopes_at = |value: f64| {
            let (mut moved, mut slopes) = (point.to_vec(), vec![0.0; point.len()]);
            moved[index] = value;
            let undefined =
                "the term is not defined around the fit, so weighted errors are unknown";
            let is_defined = self.add_term(&moved, &mut slopes)?.is_finite();
            if is_defined { Ok(slopes) } else { Err(Error::no_result(undefined)) }
        };
        let low = (point[index] - step).max(lower);
        let high = (point[index] + step).min(upper);
        let pairs = slopes_at(high)?.into_iter().zip(slopes_at(low)?);
        Ok(pairs.map(|(up, down)| (up - down) / (high - low)).collect())
    }

    /// The same term beside the base on other data.
    fn redrawn(
        &self,
        draw: impl FnOnce(&dyn Likelihood) -> Result<Box<dyn Likelihood>>,
    ) -> Result<Box<dyn Likelihood>> {
        require!(
            self.is_constant,
            "the data behind a term of your own cannot be redrawn; if it holds none, give it the \
             option `constant`, and otherwise write it as a constraint or a channel"
        );
        let base = (self.base.as_deref())
            .ok_or_else(|| Error::input("a term alone has no data that could be drawn"))?;
        Ok(Box::new(Self { base: Some(draw(base)?.into()), ..self.clone() }))
    }

    fn base_with(&self, parameter: usize) -> Option<&dyn Likelihood> {
        self.base.as_deref().filter(|_| parameter < self.shared)
    }
}

impl Likelihood for WithTerm {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        gradient.fill(0.0);
        let (values, slopes) = (&point[..self.shared], &mut gradient[..self.shared]);
        let mut nll =
            self.base.as_ref().map_or(Ok(0.0), |base| base.nll_and_gradient(values, slopes))?;
        if nll.is_finite() {
            nll += self.add_term(point, gradient)?;
        }
        if !nll.is_finite() {
            gradient.fill(0.0);
        }
        Ok(nll)
    }

    fn kinks(&self, parameter: usize) -> Vec<f64> {
        (self.base_with(parameter)).map_or_else(Vec::new, |base| base.kinks(parameter))
    }

    fn constraint(&self, parameter: usize) -> Option<(f64, f64)> {
        self.base_with(parameter)?.constraint(parameter)
    }

    fn is_coefficient(&self, parameter: usize) -> bool {
        self.base_with(parameter).is_some_and(|base| base.is_coefficient(parameter))
    }

    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        self.redrawn(|base| base.draw_toy(&point[..self.shared], seed))
    }

    fn draw_toy_from(
        &self,
        point: &[f64],
        seed: u64,
        simulate: &mut dyn FnMut(usize) -> Result<Table>,
    ) -> Result<Box<dyn Likelihood>> {
        self.redrawn(|base| base.draw_toy_from(&point[..self.shared], seed, simulate))
    }

    fn rows_in_range(&self, events: &Table) -> Result<Vec<usize>> {
        let every_row = || Ok((0..events.rows()).collect());
        self.base.as_ref().map_or_else(every_row, |base| base.rows_in_range(events))
    }

    fn asimov(&self, point: &[f64]) -> Result<Box<dyn Likelihood>> {
        self.redrawn(|base| base.asimov(&point[..self.shared]))
    }

    fn gradient_variance(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        let of_base = |base: &Arc<dyn Likelihood>| base.gradient_variance(&point[..self.shared]);
        let Some(inner) = self.base.as_ref().map(of_base).transpose()?.flatten() else {
            return Ok(None);
        };
        let mut variance = Vec::new();
        for index in 0..point.len() {
            let mut row = match self.arguments.contains(&index) {
                true => self.curvature(point, index)?,
                false => vec![0.0; point.len()],
            };
            let base_row = inner.iter().skip(index * self.shared).take(self.shared);
            row.iter_mut().zip(base_row).for_each(|(sum, entry)| *sum += entry);
            variance.extend(row);
        }
        Ok(Some(variance))
    }

    fn warnings(&self, point: &[f64]) -> Vec<String> {
        let bases = self.base.iter();
        (bases.flat_map(|base| base.warnings(&point[..self.shared]))).collect()
    }

    /// Code has no digest, so the term's value and gradient at the start stand in for one.
    fn fingerprint(&self) -> Vec<(String, String)> {
        let start: Vec<f64> = self.parameters.iter().map(Parameter::initial).collect();
        let mut slopes = vec![0.0; start.len()];
        let value = self.add_term(&start, &mut slopes).ok();
        let mut digests: Vec<_> = self.base.iter().flat_map(|base| base.fingerprint()).collect();
        let label = format!("term {}", digests.len());
        digests.push((label, format!("{value:?} {slopes:?}")));
        digests
    }
}
