//! A component with its names resolved, and its yield.

use super::{Factor, Normaliser, Slot};
use crate::density::Columns;
use crate::error::Result;
use crate::kernel::resized;
use crate::math::formula::{Formula, TapeEntry};

/// What a name in a yield stands for.
#[derive(PartialEq)]
pub(super) enum YieldInput {
    Parameter(usize),
    Rate,
}

pub(super) struct Process {
    pub name: String,
    /// Absent where only the shape counts.
    pub formula: Option<Formula>,
    pub variables: Vec<YieldInput>,
    pub density: Option<ProductDensity>,
}

/// A nominal density, times the ratios of its variations.
pub(super) struct ProductDensity {
    /// The nominal model first.
    pub factors: Vec<Factor>,
    /// Only a product of several factors needs one.
    pub normaliser: Option<Normaliser>,
}

impl ProductDensity {
    pub fn new(factors: Vec<Factor>, start: &[f64]) -> Result<Self> {
        let normaliser =
            (factors.len() > 1).then(|| Normaliser::new(&factors, start)).transpose()?;
        Ok(Self { factors, normaliser })
    }

    /// Draws events, in the channel's order of columns.
    pub fn sample(&self, point: &[f64], count: usize, seed: u64) -> Result<Columns> {
        let nominal = &self.factors[0];
        match &self.normaliser {
            Some(normaliser) => normaliser.sample(&self.factors, point, count, seed),
            None => nominal.sample(&nominal.theta(point).collect::<Vec<_>>(), count, seed),
        }
    }
}

/// A process's yield at a point, with room to compute it.
#[derive(Default)]
pub(super) struct Yield {
    pub value: f64,
    /// Parameters with a slope. One may appear more than once.
    pub slopes: Vec<(usize, f64)>,
    nodes: Vec<TapeEntry>,
    theta: Vec<f64>,
    rate_gradient: Vec<f64>,
}

impl Yield {
    pub fn is_valid(&self) -> bool {
        self.value.is_finite() && self.value >= 0.0
    }

    pub fn add_gradient(&self, factor: f64, gradient: &mut [f64]) {
        self.slopes.iter().for_each(|&(index, slope)| gradient[index] += factor * slope);
    }
}

impl Process {
    pub fn uses(&self, parameter: usize) -> bool {
        let factors = self.density.iter().flat_map(|density| &density.factors);
        let mut slots = factors.flat_map(|factor| &factor.slots);
        self.variables.contains(&YieldInput::Parameter(parameter))
            || slots.any(|slot| *slot == Slot::Parameter(parameter))
    }

    /// Without a formula the yield is 1.
    pub fn evaluate_yield(&self, point: &[f64], result: &mut Yield) {
        let Yield { value, slopes, nodes, theta, rate_gradient } = result;
        slopes.clear();
        let Some(formula) = &self.formula else {
            *value = 1.0;
            return;
        };
        let (mut rate, mut slots) = (0.0, &[][..]);
        for variable in &self.variables {
            if let (YieldInput::Rate, Some(density)) = (variable, &self.density) {
                let nominal = &density.factors[0];
                theta.clear();
                theta.extend(nominal.theta(point));
                let gradient = resized(rate_gradient, theta.len());
                rate = nominal.density.expected_events(theta, gradient).unwrap_or(f64::NAN);
                slots = &nominal.slots;
            }
        }
        let variable = |name: usize| match self.variables[name] {
            YieldInput::Parameter(index) => point[index],
            YieldInput::Rate => rate,
        };
        *value = formula.evaluate(variable, nodes, |name, slope| match self.variables[name] {
            YieldInput::Parameter(index) => slopes.push((index, slope)),
            YieldInput::Rate => {
                let inputs = slots.iter().zip(rate_gradient.iter());
                slopes.extend(inputs.filter_map(|(slot, by)| Some((slot.index()?, slope * by))));
            }
        });
    }

    pub fn yield_at(&self, point: &[f64]) -> Yield {
        let mut result = Yield::default();
        self.evaluate_yield(point, &mut result);
        result
    }
}
