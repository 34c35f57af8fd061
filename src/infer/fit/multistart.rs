//! Multistart: descents from spread starts, for as long as they keep finding new local minima.

use crate::error::Result;
use crate::infer::minimise::{CLEAR_DIFFERENCE, Minimiser, Minimum, NOISE, nll};
use crate::likelihood::Likelihood;
use crate::math::random;
use crate::runtime::in_batches;

/// The search ends once the unseen basins of attraction are expected to draw less than this share
/// of all starts. A lower share misses fewer minima, and the starts grow as its inverse root.
const UNSEEN_SHARE: f64 = 0.04;

/// No further round of starts begins past either of these.
const MOST_STARTS: usize = 200;
const MOST_EVALUATIONS: usize = 1000;
/// Minima within this many errors are one without a look for a barrier, which saves evaluations.
const NEAR: f64 = 0.1;
/// Minima within this nll of the lowest are equally good, as far as converged fits can tell.
const EQUAL_NLL: f64 = 1e-4;

#[derive(Clone, Copy)]
pub(super) enum Starts {
    Exactly(usize),
    AtLeast(usize),
}

/// What the starts led to.
pub(super) struct Multistart {
    /// One unconfirmed minimum for each basin, the best first.
    pub minima: Vec<Minimum>,
    pub evaluations: usize,
    /// Whether the starts were enough for that many local minima.
    pub is_thorough: bool,
}

impl Multistart {
    /// `first` is a start at which the likelihood is defined.
    pub fn run(
        likelihood: &dyn Likelihood,
        minimiser: &Minimiser,
        first: &[f64],
        (starts, seed): (Starts, u64),
    ) -> Result<Self> {
        let (Starts::Exactly(count) | Starts::AtLeast(count)) = starts;
        let has_free = minimiser.free().next().is_some();
        let mut points = vec![first.to_vec()];
        points.extend(minimiser.spread(first, if has_free { count - 1 } else { 0 }, seed));
        let local = minimiser.clone().local();
        let (mut minima, mut done, mut evaluations) = (Vec::new(), 0, 0);
        loop {
            let found = in_batches("fit", points.len(), |index| {
                local.explore(likelihood, &towards_valid(likelihood, &points[index], first)?)
            })?;
            done += found.len();
            evaluations += found.iter().map(|minimum| minimum.evaluations).sum::<usize>();
            minima = distinct(likelihood, minima, found, minimiser.unit())?;
            let missing = starts_needed(minima.len()).saturating_sub(done);
            let is_thorough = missing == 0 || !has_free;
            let is_spent = done >= MOST_STARTS || evaluations >= MOST_EVALUATIONS;
            if is_thorough || is_spent || matches!(starts, Starts::Exactly(_)) {
                return Ok(Self { minima, evaluations, is_thorough });
            }
            let seed = random::derive_seed(seed, "more starts", &[done as u64]);
            points = minimiser.spread(first, missing.min(done), seed);
        }
    }
}

/// After `n` starts that found `w` local minima, the unseen share is expected to be
/// `w (w + 1) / (n (n - 1))`: Boender and Rinnooy Kan, Math. Programming 37 (1987) 59.
fn starts_needed(minima: usize) -> usize {
    let product = (minima * (minima + 1)) as f64 / UNSEEN_SHARE;
    (0.5 + (0.25 + product).sqrt()).ceil() as usize
}

/// `start`, moved towards `valid` until the likelihood is defined.
pub(super) fn towards_valid(
    likelihood: &dyn Likelihood,
    start: &[f64],
    valid: &[f64],
) -> Result<Vec<f64>> {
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

/// One result for each basin, the best first. A failed one is kept only if it is the lowest. The
/// `known` minima are separate already, so only pairs with a `new` one cost evaluations.
pub(super) fn distinct(
    likelihood: &dyn Likelihood,
    known: Vec<Minimum>,
    new: Vec<Minimum>,
    unit: f64,
) -> Result<Vec<Minimum>> {
    let first_new = known.len();
    let all = known.into_iter().chain(new).enumerate();
    let mut minima: Vec<_> = all.filter(|(_, minimum)| minimum.nll.is_finite()).collect();
    // Among equals the earliest start wins, so that a symmetric fit ends on the side it began.
    let lowest = minima.iter().map(|(_, minimum)| minimum.nll).fold(f64::INFINITY, f64::min);
    let rank = |minimum: &Minimum| {
        let penalty = if minimum.is_valid() { 0.0 } else { NOISE };
        ((minimum.nll - lowest) / unit + penalty).max(EQUAL_NLL)
    };
    minima.sort_by(|a, b| rank(&a.1).total_cmp(&rank(&b.1)));
    let mut kept: Vec<(usize, Minimum)> = Vec::new();
    'candidates: for (index, candidate) in minima {
        let untested = || kept.iter().filter(|(other, _)| index.max(*other) >= first_new);
        let is_dropped = !candidate.is_valid() && !kept.is_empty();
        if is_dropped || untested().any(|(_, other)| are_near(other, &candidate)) {
            continue;
        }
        for (_, other) in untested() {
            if !has_barrier(likelihood, other, &candidate, unit)? {
                continue 'candidates;
            }
        }
        kept.push((index, candidate));
    }
    Ok(kept.into_iter().map(|(_, minimum)| minimum).collect())
}

pub(super) fn are_near(first: &Minimum, second: &Minimum) -> bool {
    let is_near =
        |i: usize| (first.point[i] - second.point[i]).abs() < NEAR * first.metric.width(i);
    (0..first.point.len()).all(is_near)
}

/// Whether the straight line between two minima rises above both.
pub(super) fn has_barrier(
    likelihood: &dyn Likelihood,
    first: &Minimum,
    second: &Minimum,
    unit: f64,
) -> Result<bool> {
    let barrier = first.nll.max(second.nll) + CLEAR_DIFFERENCE * unit;
    for share in [0.5, 0.75, 0.9, 0.97, 0.25] {
        if nll(likelihood, &between(&first.point, &second.point, share))? > barrier {
            return Ok(true);
        }
    }
    Ok(false)
}
