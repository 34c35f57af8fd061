//! What follows a first attempt: confirming it, trying again, or looking for a lower minimum.

use super::{CONVERGED, Curvature, Descent, Minimiser, Minimum, NOISE, Objective, attempt};
use crate::error::Result;
use crate::likelihood::Likelihood;
use crate::math::difference;

const MOST_ROUNDS: usize = 5;
const SPREAD_RETRIES: usize = 6;
/// A step that lands less than half an error from a known minimum leads back to it.
const SAME_BASIN: f64 = 0.125;
/// Perturbed starts lie this many errors aside: past a small kink, but in the same basin.
const PERTURBATION: f64 = 0.7;

impl Minimiser {
    /// Minimises again with the measured Hessian until nothing moves, leaving any saddle point.
    pub fn refine(
        &self,
        likelihood: &dyn Likelihood,
        rough: Minimum,
    ) -> Result<(Minimum, Curvature)> {
        let (earlier, objective) = (rough.evaluations, Objective::new(self, likelihood));
        let (minimum, curvature) = refine(&objective, rough)?;
        Ok((Minimum { evaluations: earlier + objective.evaluations(), ..minimum }, curvature))
    }

    /// A clearly lower minimum close to `found`, if a start on either side leads to one. Small
    /// kinks leave shallow local minima, in which a descent can end.
    pub fn perturb(&self, likelihood: &dyn Likelihood, found: &Minimum) -> Result<Option<Minimum>> {
        let objective = &Objective::new(self, likelihood);
        if !found.is_valid() || self.free().next().is_none() {
            return Ok(None);
        }
        let (mut lowest, mut ceiling) = (None, found.nll - 0.1 * NOISE * self.unit);
        for side in [-PERTURBATION, PERTURBATION] {
            let mut start = found.point.clone();
            self.free().for_each(|i| start[i] += side * found.metric.width(i));
            let other = attempt(objective, &start, Some(&found.metric))?;
            if other.is_valid() && other.nll < ceiling {
                ceiling = other.nll;
                lowest = Some(other);
            }
        }
        Ok(lowest)
    }

    /// The minimum near `start`, if it is lower than `best`. A start that lies far too high, or
    /// that leads straight back, costs one evaluation.
    pub fn lower_minimum_from(
        &self,
        likelihood: &dyn Likelihood,
        best: &Minimum,
        start: &[f64],
    ) -> Result<Option<Minimum>> {
        let objective = Objective::new(self, likelihood);
        let (sample, piece) = self.enter(&objective, start)?;
        let ceiling = best.nll / self.unit - CONVERGED;
        let Some(step) = best.metric.step(&sample, &piece) else {
            return Ok(None);
        };
        let landing = piece.advance(&sample.point, &step.direction, 1.0);
        let is_too_high = sample.value - 3.0 * step.gain - 1.0 > ceiling;
        let leads_back = piece == self.piece_at(&best.point)
            && best.metric.rise(&difference(&landing, &best.point)) < SAME_BASIN;
        if is_too_high || (leads_back && sample.value >= ceiling) {
            return Ok(None);
        }
        let descent = Descent::new(sample, piece, &best.metric);
        let found = descent.only_below(ceiling, true).run(&objective)?;
        (found.here.value < ceiling)
            .then(|| self.minimise(likelihood, &found.here.point, &best.metric))
            .transpose()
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

/// Measures the Hessian and descends with it, until the minimum stays where it was measured.
fn refine(objective: &Objective, mut minimum: Minimum) -> Result<(Minimum, Curvature)> {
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
