//! What follows a first attempt: confirming it, or trying again.

use super::objective::{NOISE, Objective, difference};
use super::{CONVERGED, Curvature, Minimum, attempt};
use crate::error::Result;

const MOST_ROUNDS: usize = 5;
const SPREAD_RETRIES: usize = 6;

impl Minimum {
    /// Whether this result should replace `other`. A valid one wins unless it is clearly higher.
    pub fn beats(&self, other: &Self, unit: f64) -> bool {
        let margin = f64::from(self.is_valid()) - f64::from(other.is_valid());
        self.nll < other.nll + margin * NOISE * unit
    }
}

/// `first` if it is valid, or else the best of fresh attempts from ever more distant starts.
pub(super) fn retry(objective: &Objective, start: &[f64], first: Minimum) -> Result<Minimum> {
    let settings = objective.settings;
    if first.is_valid() || settings.free().next().is_none() {
        return Ok(first);
    }
    let mut default = start.to_vec();
    for i in settings.free() {
        default[i] = settings.parameters[i].initial();
    }
    let spread = settings.spread(&default, SPREAD_RETRIES, 0);
    let mut best = first;
    for start in [best.point.clone(), default].into_iter().chain(spread) {
        let rough = attempt(objective, &start, None)?;
        if rough.nll.is_finite() {
            let (found, _) = refine(objective, rough)?;
            if found.beats(&best, settings.unit) {
                best = found;
            }
        }
        if best.is_valid() {
            break;
        }
    }
    best.evaluations = objective.evaluations();
    Ok(best)
}

/// The lower result of two starts on either side of `found`, if it is clearly lower still.
pub(super) fn perturb(objective: &Objective, found: &Minimum) -> Result<Option<Minimum>> {
    let settings = objective.settings;
    if !found.is_valid() || settings.free().next().is_none() {
        return Ok(None);
    }
    let (mut lowest, mut ceiling) = (None, found.nll - 0.1 * NOISE * settings.unit);
    for side in [-0.7, 0.7] {
        let mut start = found.point.clone();
        settings.free().for_each(|i| start[i] += side * found.metric.width(i));
        let other = attempt(objective, &start, Some(&found.metric))?;
        if other.is_valid() && other.nll < ceiling {
            ceiling = other.nll;
            lowest = Some(other);
        }
    }
    Ok(lowest)
}

/// Measures the Hessian and descends with it, until the minimum stays where it was measured.
pub(super) fn refine(objective: &Objective, mut minimum: Minimum) -> Result<(Minimum, Curvature)> {
    let (settings, mut rounds) = (objective.settings, 1);
    loop {
        let (sample, piece) = settings.enter(objective, &minimum.point)?;
        let curvature = Curvature::measure(objective, &sample, &piece, &minimum.metric)?;
        let metric = curvature.metric();
        let mut next = attempt(objective, &minimum.point, Some(&metric))?;
        if let Some(direction) = curvature.falling_direction() {
            for length in [0.5, -0.5] {
                let aside = piece.advance(&minimum.point, &direction, length);
                let found = attempt(objective, &aside, Some(&metric))?;
                if found.nll < next.nll - CONVERGED * settings.unit {
                    next = found;
                }
            }
        }
        let moved = difference(&next.point, &minimum.point);
        let has_settled = metric.rise(&moved) < 0.01 * CONVERGED;
        minimum = Minimum { metric, ..next };
        if has_settled || rounds == MOST_ROUNDS {
            return Ok((minimum, curvature));
        }
        rounds += 1;
    }
}
