//! A component with its names resolved, and its yield.

use super::density::{Density, Slot};
use crate::density::rate::Rate;
use crate::kernel::resized;
use crate::math::formula::{Formula, Node};

/// What a name in a yield stands for.
pub(super) enum Variable {
    Parameter(usize),
    Rate(Rate),
}

pub(super) struct Process {
    pub name: String,
    /// Absent where only the shape counts.
    pub formula: Option<Formula>,
    pub variables: Vec<Variable>,
    pub density: Option<Density>,
}

/// A process's yield at a point, with room to compute it.
#[derive(Default)]
pub(super) struct Yield {
    pub value: f64,
    /// Parameters with a slope. One may appear more than once.
    pub slopes: Vec<(usize, f64)>,
    nodes: Vec<Node>,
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
        self.variables
            .iter()
            .any(|variable| matches!(variable, Variable::Parameter(index) if *index == parameter))
            || factors
                .flat_map(|factor| &factor.slots)
                .any(|slot| *slot == Slot::Parameter(parameter))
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
            if let (Variable::Rate(learned), Some(density)) = (variable, &self.density) {
                let nominal = &density.factors[0];
                theta.clear();
                theta.extend(nominal.theta(point));
                rate = learned.evaluate(
                    nominal.model.trained_parameters(),
                    theta,
                    resized(rate_gradient, theta.len()),
                );
                slots = &nominal.slots;
            }
        }
        let variable = |name: usize| match self.variables[name] {
            Variable::Parameter(index) => point[index],
            Variable::Rate(_) => rate,
        };
        *value = formula.evaluate(variable, nodes, |name, slope| match self.variables[name] {
            Variable::Parameter(index) => slopes.push((index, slope)),
            Variable::Rate(_) => {
                let free = slots
                    .iter()
                    .zip(rate_gradient.iter())
                    .filter_map(|(slot, inner)| Some((slot.index()?, slope * inner)));
                slopes.extend(free);
            }
        });
    }

    pub fn yield_at(&self, point: &[f64]) -> Yield {
        let mut result = Yield::default();
        self.evaluate_yield(point, &mut result);
        result
    }
}
