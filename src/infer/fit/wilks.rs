//! Where Wilks' theorem fails for the coefficients of a quadratic model (Bernlochner, Fry, Menary
//! and Persson, arXiv:2207.01350).
//!
//! The theorem needs an expectation that is linear in the parameters over the region that the data
//! allow. Then a step `d` from the best fit raises q by `dᵀ I d`, with the information `I`.

use nalgebra::{DMatrix, DVector};

use super::covariance::information;
use super::optimum::Optimum;
use crate::error::{Result, quoted};
use crate::infer::minimise::{CLEAR_DIFFERENCE, nll};
use crate::likelihood::Likelihood;
use crate::math::numbers::dot;

/// The length of the step, in errors. A second minimum counts within as many.
const REACH: f64 = 2.0;
/// The departure of √q from its first order that is tolerated there. For a single count it is
/// reached once the turning point of the yield lies within 2σ.
const MOST_DEPARTURE: f64 = 0.5;

/// The warning for those of the `tested` parameters whose intervals may not cover.
pub(crate) fn check(
    likelihood: &dyn Likelihood,
    optimum: &Optimum,
    tested: &[usize],
) -> Result<Option<String>> {
    Ok(warning(likelihood, &doubted(likelihood, optimum, tested)?))
}

pub(crate) fn warning(likelihood: &dyn Likelihood, doubted: &[usize]) -> Option<String> {
    let parameters = likelihood.parameters().iter().enumerate();
    let named = parameters.filter(|(i, _)| doubted.contains(i));
    let names = quoted(named.map(|(_, parameter)| parameter.name()));
    (!doubted.is_empty()).then(|| {
        format!(
            "Wilks' theorem may not hold for {names}: within 2σ of the best fit the likelihood is \
             far from normal, as where squared terms matter, so the confidence levels may be \
             wrong; `densfit neyman` finds them from toys"
        )
    })
}

/// The `tested` coefficients with a large second order, or with a second minimum within reach.
pub(crate) fn doubted(
    likelihood: &dyn Likelihood,
    optimum: &Optimum,
    tested: &[usize],
) -> Result<Vec<usize>> {
    let tested: Vec<usize> =
        tested.iter().copied().filter(|&i| likelihood.is_coefficient(i)).collect();
    if tested.is_empty() || !optimum.best.is_valid() {
        return Ok(Vec::new());
    }
    let Some(information) = information(likelihood, &optimum.best.point)? else {
        return Ok(Vec::new());
    };
    let information = information / optimum.minimiser.unit();
    let Some(covariance) = covariance_in_ranges(optimum, &information) else {
        return Ok(Vec::new());
    };
    let mut doubted = Vec::new();
    for i in tested {
        let step = covariance.column(i) * (REACH / covariance[(i, i)].sqrt());
        let [down, up] =
            [-&step, step].map(|step| departure(likelihood, optimum, &information, step));
        if down?.max(up?) > MOST_DEPARTURE || has_second_minimum(optimum, i) {
            doubted.push(i);
        }
    }
    Ok(doubted)
}

/// The inverse information, where a range counts as a measurement to a quarter of its length. That
/// keeps a flat direction from taking over the steps of the other parameters.
fn covariance_in_ranges(optimum: &Optimum, information: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (minimiser, size) = (&optimum.minimiser, information.nrows());
    let entry = |i: usize, j: usize| {
        if !minimiser.is_free(i) || !minimiser.is_free(j) {
            return f64::from(i == j);
        }
        let (parameter, (lower, upper)) =
            (&minimiser.parameters()[i], minimiser.parameters()[i].bounds());
        let width = (0.25 * (upper - lower)).min(1e3 * parameter.scale());
        information[(i, j)]
            + if i == j { width.powi(-2) + 1e-10 * information[(i, i)] } else { 0.0 }
    };
    Some(DMatrix::from_fn(size, size, entry).cholesky()?.inverse())
}

/// How far √q lies from its first order after a step, which is kept within the ranges.
fn departure(
    likelihood: &dyn Likelihood,
    optimum: &Optimum,
    information: &DMatrix<f64>,
    mut step: DVector<f64>,
) -> Result<f64> {
    let (best, mut point) = (&optimum.best, optimum.best.point.clone());
    for i in optimum.minimiser.free() {
        let (lower, upper) = optimum.minimiser.parameters()[i].bounds();
        point[i] = (point[i] + step[i]).clamp(lower, upper);
        step[i] = point[i] - best.point[i];
    }
    // A best fit on a bound has a slope, which is of first order too.
    let rise = nll(likelihood, &point)? - best.nll - dot(&best.gradient, step.as_slice());
    let q = 2.0 * rise / optimum.minimiser.unit();
    let expected = (information * &step).dot(&step).max(0.0);
    Ok(if q.is_finite() { (q.abs().sqrt().copysign(q) - expected.sqrt()).abs() } else { 0.0 })
}

/// A minimum of the very same height is a symmetry, which gives the same expectation.
fn has_second_minimum(optimum: &Optimum, parameter: usize) -> bool {
    optimum.others.iter().any(|other| {
        let distance = (other.point[parameter] - optimum.best.point[parameter]).abs();
        (CLEAR_DIFFERENCE..REACH * REACH).contains(&optimum.q_of(other))
            && distance > optimum.covariance.error(parameter)
    })
}
