//! Which parameters are coefficients, and which are nuisance parameters.

use crate::error::{Result, require};
use crate::infer::grid::free_parameter;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::point::Point;

pub(super) struct Coefficients {
    /// Those that are reported.
    pub chosen: Vec<usize>,
    /// The chosen ones, and the other free, unconstrained parameters of quadratic models.
    pub all: Vec<usize>,
}

impl Coefficients {
    /// Without `names`, the free, unconstrained parameters of quadratic models are chosen, or else
    /// all the free, unconstrained ones.
    pub fn new(
        likelihood: &dyn Likelihood,
        parameters: &[Parameter],
        names: &[String],
    ) -> Result<Self> {
        let open = (0..parameters.len())
            .filter(|&i| !parameters[i].is_fixed() && likelihood.constraint(i).is_none());
        let mut all: Vec<usize> = open.clone().filter(|&i| likelihood.is_coefficient(i)).collect();
        let mut chosen = Vec::new();
        for name in names {
            let index = free_parameter(name, parameters)?;
            require!(!chosen.contains(&index), "`{name}` is given twice");
            chosen.push(index);
        }
        if chosen.is_empty() {
            chosen = if all.is_empty() { open.collect() } else { all.clone() };
        }
        require!(
            !chosen.is_empty(),
            "every parameter is fixed or constrained; name the parameters of interest (--poi)"
        );
        all.retain(|index| !chosen.contains(index));
        all.extend(&chosen);
        Ok(Self { chosen, all })
    }
}

/// The values of some parameters in `at`, where one that it leaves out is 0.
pub(super) fn reference(parameters: &[Parameter], indices: &[usize], at: &Point) -> Result<Point> {
    let value = |&i: &usize| {
        let (name, (lower, upper)) = (parameters[i].name(), parameters[i].bounds());
        let value = at.get(name).unwrap_or(0.0);
        require!(
            (lower..=upper).contains(&value),
            "`{name}` would be held at {value}, outside its range [{lower}, {upper}]; give it a \
             value inside (--at)"
        );
        Ok((name, value))
    };
    indices.iter().map(value).collect()
}
