//! The search for the global minimum from several starts.

use super::covariance::{Covariance, first_unit};
use super::in_batches;
use crate::error::{Error, Result};
use crate::infer::minimise::{Minimiser, Minimum, NOISE};
use crate::likelihood::Likelihood;
use crate::point::Point;

/// The distance to the minimum that the reported best fit aims at.
const POLISHED: f64 = 1e-8;

/// How many points are tried when the likelihood is not defined at the start.
const RESCUE_STARTS: usize = 200;

/// The global minimum of a likelihood, and the other minima that were found.
#[derive(Clone, Debug)]
pub(crate) struct Optimum {
    /// Set up with the fit's fixed parameters, and the unit that the metrics below are in.
    pub minimiser: Minimiser,
    /// Its metric is the measured Hessian.
    pub best: Minimum,
    /// Valid and distinct, the lowest first.
    pub others: Vec<Minimum>,
    pub covariance: Covariance,
    pub evaluations: usize,
}

impl Optimum {
    pub(super) fn find(
        likelihood: &dyn Likelihood,
        minimiser: Minimiser,
        starts: usize,
        seed: u64,
    ) -> Result<Self> {
        let first = valid_start(likelihood, &minimiser, seed)?;
        let unit = first_unit(likelihood, &minimiser, &first)?;
        let minimiser = minimiser.with_unit(unit);
        let spread = if minimiser.free().next().is_some() { starts - 1 } else { 0 };
        let mut points = vec![first.clone()];
        points.extend(minimiser.spread(&first, spread, seed));
        let local = minimiser.clone().local();
        let found = in_batches("fit", points.len(), |index| {
            local.explore(likelihood, &towards_valid(likelihood, &points[index], &first)?)
        })?;
        let evaluations = found.iter().map(|minimum| minimum.evaluations).sum();
        Self::choose(likelihood, minimiser, found, evaluations)
    }

    /// The optimum once a lower point has turned up.
    pub fn refit(self, likelihood: &dyn Likelihood, lower: &[f64]) -> Result<Self> {
        let found = self.minimiser.explore(likelihood, lower)?;
        let evaluations = self.evaluations + found.evaluations;
        let minima = [found, self.best].into_iter().chain(self.others).collect();
        Self::choose(likelihood, self.minimiser, minima, evaluations)
    }

    /// `values` by name.
    pub fn named(&self, values: &[f64]) -> Point {
        let names = self.minimiser.parameters().iter().map(|parameter| parameter.name());
        names.zip(values.iter().copied()).collect()
    }

    /// The test statistic of a point with this nll, when `parameters` are tested. It is negative
    /// below the best fit.
    pub fn q(&self, parameters: &[usize], point: &[f64], nll: f64) -> f64 {
        let offset: Vec<f64> = parameters.iter().map(|&i| point[i] - self.best.point[i]).collect();
        2.0 * (nll - self.best.nll) / self.covariance.scale(parameters, &offset)
    }

    /// Confirms each distinct minimum among `rough`, and polishes the lowest.
    fn choose(
        likelihood: &dyn Likelihood,
        mut minimiser: Minimiser,
        rough: Vec<Minimum>,
        mut evaluations: usize,
    ) -> Result<Self> {
        let mut rough = distinct(likelihood, rough, minimiser.unit())?;
        if let Some(lowest) = rough.first().filter(|_| minimiser.unit() != 1.0) {
            let (minimum, curvature) = minimiser.settle(likelihood, lowest.clone())?;
            let covariance = Covariance::new(likelihood, &minimiser, &minimum.point, &curvature)?;
            minimiser = minimiser.with_unit(covariance.typical_scale());
        }
        rough.iter_mut().for_each(|minimum| minimum.evaluations = 0);
        let mut minima = rough.clone();
        if rough.len() > 1 {
            let local = minimiser.clone().local();
            let settle = |index: usize| Ok(local.settle(likelihood, rough[index].clone())?.0);
            minima = in_batches("minima", rough.len(), settle)?;
            evaluations += minima.iter().map(|minimum| minimum.evaluations).sum::<usize>();
            minima = distinct(likelihood, minima, minimiser.unit())?;
        }
        let lowest = minima.first().ok_or_else(|| nowhere_defined(likelihood, &minimiser))?;
        let lowest = Minimum { evaluations: 0, ..lowest.clone() };
        let lowest = minimiser.shake(likelihood, &lowest)?.unwrap_or(lowest);
        let precise = minimiser.clone().with_tolerance(POLISHED);
        let (best, curvature) = precise.settle(likelihood, lowest)?;

        let mut others = Vec::new();
        for other in minima.into_iter().filter(Minimum::is_valid) {
            if are_separate(likelihood, &best, &other, minimiser.unit())? {
                others.push(other);
            }
        }
        Ok(Self {
            covariance: Covariance::new(likelihood, &minimiser, &best.point, &curvature)?,
            evaluations: evaluations + best.evaluations,
            minimiser,
            best,
            others,
        })
    }
}

fn nll(likelihood: &dyn Likelihood, point: &[f64]) -> Result<f64> {
    let nll = likelihood.nll_and_gradient(point, &mut vec![0.0; point.len()])?;
    Ok(if nll.is_finite() { nll } else { f64::INFINITY })
}

/// The parameters' own start if the likelihood is defined there, or else some other such point.
fn valid_start(likelihood: &dyn Likelihood, minimiser: &Minimiser, seed: u64) -> Result<Vec<f64>> {
    let initial = minimiser.initial();
    if nll(likelihood, &initial)?.is_finite() {
        return Ok(initial);
    }
    if minimiser.free().next().is_some() {
        for point in minimiser.spread(&initial, RESCUE_STARTS, seed) {
            if nll(likelihood, &point)?.is_finite() {
                return Ok(point);
            }
        }
    }
    Err(nowhere_defined(likelihood, minimiser))
}

fn nowhere_defined(likelihood: &dyn Likelihood, minimiser: &Minimiser) -> Error {
    let start: Point = minimiser.parameters().iter().map(|p| (p.name(), p.initial())).collect();
    let mut message = format!(
        "the likelihood or its gradient is not defined at the start ({start}), \
         nor at any other point that was tried"
    );
    for reason in likelihood.warnings(&minimiser.initial()) {
        message = format!("{message}; {reason}");
    }
    Error::no_result(message)
}

/// `start`, moved towards `valid` until the likelihood is defined.
fn towards_valid(likelihood: &dyn Likelihood, start: &[f64], valid: &[f64]) -> Result<Vec<f64>> {
    let mut point = start.to_vec();
    for _ in 0..10 {
        if point == valid || nll(likelihood, &point)?.is_finite() {
            break;
        }
        point = between(&point, valid, 0.5);
    }
    Ok(point)
}

fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(a, b)| a + share * (b - a)).collect()
}

/// One result for each valley, the best first. A failed one is kept only if it is the lowest.
fn distinct(
    likelihood: &dyn Likelihood,
    mut minima: Vec<Minimum>,
    unit: f64,
) -> Result<Vec<Minimum>> {
    minima.retain(|minimum| minimum.nll.is_finite());
    // Among equals the earliest start wins, so that a symmetric fit ends on the side it began.
    let lowest = minima.iter().map(|minimum| minimum.nll).fold(f64::INFINITY, f64::min);
    let rank = |minimum: &Minimum| {
        let handicap = if minimum.is_valid() { 0.0 } else { NOISE };
        ((minimum.nll - lowest) / unit + handicap).max(1e-4)
    };
    minima.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
    let mut kept: Vec<Minimum> = Vec::new();
    'candidates: for candidate in minima {
        for known in &kept {
            if !candidate.is_valid() || !are_separate(likelihood, known, &candidate, unit)? {
                continue 'candidates;
            }
        }
        kept.push(candidate);
    }
    Ok(kept)
}

/// Whether the straight line between two minima rises above both.
fn are_separate(
    likelihood: &dyn Likelihood,
    first: &Minimum,
    second: &Minimum,
    unit: f64,
) -> Result<bool> {
    let is_near = |i: usize| (first.point[i] - second.point[i]).abs() < 0.1 * first.metric.width(i);
    if (0..first.point.len()).all(is_near) {
        return Ok(false);
    }
    let barrier = first.nll.max(second.nll) + 0.3 * NOISE * unit;
    for share in [0.5, 0.75, 0.9, 0.97, 0.25] {
        if nll(likelihood, &between(&first.point, &second.point, share))? > barrier {
            return Ok(true);
        }
    }
    Ok(false)
}
