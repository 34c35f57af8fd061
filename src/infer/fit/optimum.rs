//! The global minimum, chosen and confirmed among those that a search found.

use super::covariance::{Covariance, first_unit, information};
use super::multistart::{Multistart, Starts, are_near, distinct, has_barrier};
use crate::error::{Error, Result};
use crate::infer::minimise::{Minimiser, Minimum, REMOTE_NLL, nll};
use crate::likelihood::Likelihood;
use crate::runtime::in_batches;

/// The distance to the minimum that the reported best fit aims at.
const FINAL_TOLERANCE: f64 = 1e-8;

/// Confirming a minimum costs a Hessian, so remote ones are kept only up to this many in all.
const MOST_WITH_REMOTE: usize = 8;

/// How many points are tried when the likelihood is not defined at the start.
const FALLBACK_STARTS: usize = 200;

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
    /// Whether the starts were enough for the number of local minima that they found.
    pub is_thorough: bool,
}

impl Optimum {
    pub(super) fn find(
        likelihood: &dyn Likelihood,
        minimiser: Minimiser,
        starts: Starts,
        seed: u64,
    ) -> Result<Self> {
        let first = valid_start(likelihood, &minimiser, seed)?;
        let unit = first_unit(likelihood, &minimiser, &first)?;
        let minimiser = minimiser.with_unit(unit);
        let search = Multistart::run(likelihood, &minimiser, &first, (starts, seed))?;
        Self::choose(likelihood, minimiser, search)
    }

    /// The optimum once a lower point has turned up.
    pub fn refit(self, likelihood: &dyn Likelihood, lower: &[f64]) -> Result<Self> {
        let found = self.minimiser.explore(likelihood, lower)?;
        let evaluations = self.evaluations + found.evaluations;
        let known = [vec![self.best], self.others].concat();
        let minima = distinct(likelihood, known, vec![found], self.minimiser.unit())?;
        let search = Multistart { minima, evaluations, is_thorough: self.is_thorough };
        Self::choose(likelihood, self.minimiser, search)
    }

    /// `q = -2 ln λ = 2 (nll - nll_best)` (Cowan et al., arXiv:1007.1727, eqs. 7 and 8) when
    /// `parameters` are tested, rescaled for weighted data. It is negative below the best fit.
    pub fn q(&self, parameters: &[usize], point: &[f64], nll: f64) -> f64 {
        let offset: Vec<f64> = parameters.iter().map(|&i| point[i] - self.best.point[i]).collect();
        2.0 * (nll - self.best.nll) / self.covariance.scale(parameters, &offset)
    }

    /// The q of another minimum, in the typical scale of weighted data.
    pub fn q_of(&self, other: &Minimum) -> f64 {
        (2.0 * (other.nll - self.best.nll) / self.minimiser.unit()).max(0.0)
    }

    /// Confirms each local minimum, and refines the lowest.
    fn choose(
        likelihood: &dyn Likelihood,
        mut minimiser: Minimiser,
        search: Multistart,
    ) -> Result<Self> {
        let Multistart { minima: mut rough, mut evaluations, is_thorough } = search;
        if let Some(lowest) = rough.first().filter(|_| minimiser.unit() != 1.0) {
            let (minimum, curvature) = minimiser.refine(likelihood, lowest.clone())?;
            let covariance = Covariance::new(likelihood, &minimiser, &minimum.point, &curvature)?;
            minimiser = minimiser.with_unit(covariance.typical_scale());
        }
        let ceiling =
            rough.first().map_or(0.0, |lowest| lowest.nll) + REMOTE_NLL * minimiser.unit();
        let near = rough.iter().take_while(|minimum| minimum.nll < ceiling).count();
        rough.truncate(near.max(MOST_WITH_REMOTE));
        rough.iter_mut().for_each(|minimum| minimum.evaluations = 0);
        let mut minima = rough.clone();
        if rough.len() > 1 {
            let local = minimiser.clone().local();
            let refine = |index: usize| Ok(local.refine(likelihood, rough[index].clone())?.0);
            minima = in_batches("minima", rough.len(), refine)?;
            evaluations += minima.iter().map(|minimum| minimum.evaluations).sum::<usize>();
            minima = distinct(likelihood, Vec::new(), minima, minimiser.unit())?;
        }
        let lowest = minima.first().ok_or_else(|| nowhere_defined(likelihood, &minimiser))?;
        let lowest = Minimum { evaluations: 0, ..lowest.clone() };
        let lowest = minimiser.perturb(likelihood, &lowest)?.unwrap_or(lowest);
        let precise = minimiser.clone().with_tolerance(FINAL_TOLERANCE);
        let (best, mut curvature) = precise.refine(likelihood, lowest)?;
        if curvature.has_doubtful_direction()
            && let Some(information) = information(likelihood, &best.point)?
        {
            curvature.flatten(&(information / minimiser.unit()));
        }

        let mut others = Vec::new();
        for other in minima.into_iter().filter(Minimum::is_valid) {
            if !are_near(&best, &other) && has_barrier(likelihood, &best, &other, minimiser.unit())?
            {
                others.push(other);
            }
        }
        Ok(Self {
            covariance: Covariance::new(likelihood, &minimiser, &best.point, &curvature)?,
            evaluations: evaluations + best.evaluations,
            minimiser,
            best,
            others,
            is_thorough,
        })
    }
}

/// The parameters' own start if the likelihood is defined there, or else some other such point.
fn valid_start(likelihood: &dyn Likelihood, minimiser: &Minimiser, seed: u64) -> Result<Vec<f64>> {
    let initial = minimiser.initial();
    if nll(likelihood, &initial)?.is_finite() {
        return Ok(initial);
    }
    if minimiser.free().next().is_some() {
        for point in minimiser.spread(&initial, FALLBACK_STARTS, seed) {
            if nll(likelihood, &point)?.is_finite() {
                return Ok(point);
            }
        }
    }
    Err(nowhere_defined(likelihood, minimiser))
}

fn nowhere_defined(likelihood: &dyn Likelihood, minimiser: &Minimiser) -> Error {
    let start = minimiser.named(&minimiser.initial());
    let mut message = format!(
        "the likelihood or its gradient is not defined at the start ({start}), \
         nor at any other point that was tried"
    );
    for reason in likelihood.warnings(&minimiser.initial()) {
        message = format!("{message}; {reason}");
    }
    Error::no_result(message)
}
