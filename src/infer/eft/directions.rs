//! The combinations of coefficients that the data can constrain, from the Fisher information.

use nalgebra::{DMatrix, DVector, SymmetricEigen};
use serde::Serialize;

use super::coefficients::{Coefficients, reference};
use crate::error::{Error, Result, require};
use crate::infer::fit::{Fit, information};
use crate::infer::minimise::nll;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::point::Point;

/// Information below this share of what its parameters have one at a time is rounding noise.
const RESOLUTION: f64 = 1e-9;
/// The step of the differences that stand in for a likelihood's own information, in first steps.
const DIFFERENCE_STEP: f64 = 1e-4;

/// Finds the eigenvectors of the expected Fisher information, with nuisance parameters profiled.
/// The observed data play no part.
///
/// ```
/// # fn directions(likelihood: &dyn densfit::Likelihood) -> densfit::Result<()> {
/// let result = densfit::Directions::new().run(likelihood)?;
/// println!("{} are flat", result.directions.iter().filter(|direction| direction.flat).count());
/// result.figure().save("directions.svg")
/// # }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Directions {
    names: Vec<String>,
    at: Point,
    fixed: Point,
}

/// The result of [`Directions`]. In JSON, an infinite error is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DirectionsResult {
    /// The value of every parameter where the information was taken.
    pub at: Point,
    /// The coefficients, in the order of each vector and of the matrix.
    pub coefficients: Vec<String>,
    /// The Fisher information, with the other free parameters profiled.
    pub information: Vec<Vec<f64>>,
    /// Its eigenvectors, the best constrained first.
    pub directions: Vec<Direction>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
}

/// A combination of coefficients, whose estimate is uncorrelated with those of the others.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Direction {
    /// A unit vector in the coefficients' own units. Its largest component is positive.
    pub vector: Vec<f64>,
    /// The expected error along it: one over the root of its eigenvalue.
    pub error: f64,
    /// Whether the error is infinite, or reaches from the middle of the ranges to their end.
    pub flat: bool,
}

impl Directions {
    /// At the Standard Model, for the coefficients of [`Intervals::new`](crate::Intervals::new).
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a coefficient, in place of the default ones. The other free parameters are profiled.
    pub fn poi(mut self, name: impl Into<String>) -> Self {
        self.names.push(name.into());
        self
    }

    /// Takes the information here. Coefficients that are not named are 0, and other parameters
    /// keep their starting values.
    pub fn at(self, point: impl Into<Point>) -> Self {
        Self { at: point.into(), ..self }
    }

    /// Holds these parameters at these values, so that they are neither reported nor profiled.
    pub fn fix(self, point: impl Into<Point>) -> Self {
        Self { fixed: point.into(), ..self }
    }

    /// Measures the information on the Asimov dataset of the point.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<DirectionsResult> {
        let fit = Fit::new().fix(self.fixed.clone()).start(self.at.clone());
        let parameters = fit.parameters(likelihood)?;
        let Coefficients { chosen, all } = Coefficients::new(likelihood, &parameters, &self.names)?;
        let parameters =
            fit.start(reference(&parameters, &all, &self.at)?).parameters(likelihood)?;
        parameters.iter().try_for_each(Parameter::check)?;
        let point: Vec<f64> = parameters.iter().map(Parameter::initial).collect();
        let asimov = likelihood.asimov(&point)?;
        let whole = match information(&*asimov, &point)? {
            Some(whole) => whole,
            None => hessian(&*asimov, &parameters, &point)?,
        };
        let is_nuisance = |i: &usize| !parameters[*i].is_fixed() && !chosen.contains(i);
        let nuisances: Vec<usize> = (0..point.len()).filter(is_nuisance).collect();
        let matrix = profiled(&whole, &chosen, &nuisances)?;
        let eigen = decomposed(matrix.clone())?;
        let modes = eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter());
        let noise = f64::EPSILON * chosen.len() as f64 * eigen.eigenvalues.amax();
        let direction = |(&value, vector): (&f64, nalgebra::DVectorView<'_, f64>)| {
            let parts = || chosen.iter().zip(vector.iter());
            let separate: f64 = parts().map(|(&i, part)| part * part * whole[(i, i)]).sum();
            let is_measured = value > noise.max(RESOLUTION * separate);
            let error = if is_measured { value.sqrt().recip() } else { f64::INFINITY };
            let leaves_range = |(&i, part): (&usize, &f64)| {
                let (lower, upper) = parameters[i].bounds();
                error * part.abs() > 0.5 * (upper - lower)
            };
            let sign = vector[vector.iamax()].signum();
            let flat = !is_measured || parts().any(leaves_range);
            Direction { vector: vector.iter().map(|part| sign * part + 0.0).collect(), error, flat }
        };
        let mut directions: Vec<Direction> = modes.map(direction).collect();
        directions.sort_by(|a, b| a.error.total_cmp(&b.error));
        Ok(DirectionsResult {
            at: parameters.iter().map(Parameter::name).zip(point.iter().copied()).collect(),
            coefficients: chosen.iter().map(|&i| parameters[i].name().to_owned()).collect(),
            information: matrix.row_iter().map(|row| row.iter().copied().collect()).collect(),
            directions,
            warnings: asimov.warnings(&point),
        })
    }
}

/// The Schur complement `I_cc - I_cn I_nn⁺ I_nc`, in which flat nuisance directions take nothing.
fn profiled(whole: &DMatrix<f64>, kept: &[usize], nuisances: &[usize]) -> Result<DMatrix<f64>> {
    let units = whole.diagonal().map(|entry| if entry > 0.0 { entry.sqrt().recip() } else { 0.0 });
    let units = DMatrix::from_diagonal(&units.select_rows(nuisances));
    let mut matrix = whole.select_rows(kept).select_columns(kept);
    if nuisances.is_empty() {
        return Ok(matrix);
    }
    let columns = whole.select_columns(nuisances) * &units;
    let eigen = decomposed(units * columns.select_rows(nuisances))?;
    let couplings = columns.select_rows(kept) * eigen.eigenvectors;
    for (&value, coupling) in eigen.eigenvalues.iter().zip(couplings.column_iter()) {
        if value > RESOLUTION {
            matrix.ger(-value.recip(), &coupling, &coupling, 1.0);
        }
    }
    Ok(matrix)
}

fn decomposed(matrix: DMatrix<f64>) -> Result<SymmetricEigen<f64, nalgebra::Dyn>> {
    let (most_steps, is_finite) = (1000 * matrix.nrows(), matrix.iter().all(|x| x.is_finite()));
    (is_finite.then(|| SymmetricEigen::try_new(matrix, f64::EPSILON, most_steps)).flatten())
        .ok_or_else(|| Error::no_result("the information is not finite at this point"))
}

/// From differences of the gradient. On the Asimov dataset it is the Fisher information.
fn hessian(
    asimov: &dyn Likelihood,
    parameters: &[Parameter],
    point: &[f64],
) -> Result<DMatrix<f64>> {
    let mut hessian = DMatrix::zeros(point.len(), point.len());
    for (i, parameter) in parameters.iter().enumerate().filter(|(_, it)| !it.is_fixed()) {
        let ((lower, upper), step) = (parameter.bounds(), DIFFERENCE_STEP * parameter.scale());
        let gradient_at = |value: f64| {
            let (mut moved, mut gradient) = (point.to_vec(), DVector::zeros(point.len()));
            moved[i] = value;
            require!(
                nll(asimov, &moved)?.is_finite(),
                "the likelihood is not defined on both sides of this point in `{}`",
                parameter.name()
            );
            asimov.nll_and_gradient(&moved, gradient.as_mut_slice()).map(|_| gradient)
        };
        let (low, high) = ((point[i] - step).max(lower), (point[i] + step).min(upper));
        hessian.set_column(i, &((gradient_at(high)? - gradient_at(low)?) / (high - low)));
    }
    Ok((&hessian + hessian.transpose()) * 0.5)
}
