//! Minima on the boundary of the likelihood's domain, as where no events meet a yield that may go
//! negative. One parameter is solved for on the boundary, and the others are minimised along it.

use std::sync::atomic::{AtomicUsize, Ordering};

use super::{Metric, Minimiser, Minimum, Objective, attempt, descend, nll};
use crate::error::Result;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::RootFinder;

/// Each further boundary that meets in a corner costs some hundred times more.
const MOST_BOUNDARIES: usize = 2;
const MOST_ROUNDS: usize = 3;

/// Distances, in errors: of a boundary that may have stopped a descent, of the differences that
/// give its tilt, and of the last valid point from it.
const TOUCHING: f64 = 0.02;
const TILT_STEP: f64 = 1e-4;
const PRECISION: f64 = 1e-9;

/// The likelihood with one parameter moved to the last value at which it is defined.
struct DomainBoundary<'a> {
    likelihood: &'a dyn Likelihood,
    settings: &'a Minimiser,
    metric: &'a Metric,
    dependent: usize,
    /// The sign of the dependent parameter's way into the boundary.
    outwards: f64,
    evaluations: AtomicUsize,
}

/// `stopped`, or else the minimum along the boundary that stopped it.
pub(super) fn follow(objective: &Objective, mut stopped: Minimum) -> Result<Minimum> {
    for _ in 0..MOST_ROUNDS {
        let may_follow = objective.settings.boundaries < MOST_BOUNDARIES;
        if stopped.is_valid() || stopped.nll.is_infinite() || !may_follow {
            break;
        }
        let Some(boundary) = DomainBoundary::beside(objective, &stopped)? else {
            break;
        };
        let found = boundary.minimum(&stopped.point)?;
        objective.add_evaluations(boundary.evaluations.load(Ordering::Relaxed));
        if !found.beats(&stopped, objective.settings.unit) {
            break;
        }
        let is_active = found.gradient[boundary.dependent] * boundary.outwards <= 0.0;
        stopped = match is_active {
            true => found,
            false => descend(objective, &found.point, Some(&found.metric))?,
        };
    }
    stopped.evaluations = objective.evaluations();
    Ok(stopped)
}

impl<'a> DomainBoundary<'a> {
    /// The boundary in the steepest parameter whose way downhill it cuts off.
    fn beside(objective: &Objective<'a>, stopped: &'a Minimum) -> Result<Option<Self>> {
        let steepness = |i: usize| (stopped.gradient[i] * stopped.metric.width(i)).abs();
        let mut candidates: Vec<usize> = objective.settings.free().collect();
        candidates.sort_by(|&a, &b| steepness(b).total_cmp(&steepness(a)));
        for dependent in candidates {
            let boundary = Self {
                likelihood: objective.likelihood,
                settings: objective.settings,
                metric: &stopped.metric,
                dependent,
                outwards: -stopped.gradient[dependent].signum(),
                evaluations: AtomicUsize::new(0),
            };
            let ahead = boundary.moved(stopped.point[dependent], TOUCHING);
            if !boundary.is_defined(&stopped.point, ahead)? {
                return Ok(Some(boundary));
            }
        }
        Ok(None)
    }

    /// The lowest point on the boundary, with the likelihood's own gradient.
    fn minimum(&self, start: &[f64]) -> Result<Minimum> {
        let mut along = self.settings.holding(&[self.dependent]);
        along.boundaries += 1;
        let mut found = attempt(&Objective::new(&along, self), start, Some(self.metric))?;
        if let Some(edge) = self.edge(&found.point)? {
            found.point[self.dependent] = edge;
            found.gradient.fill(0.0);
            self.likelihood.nll_and_gradient(&found.point, &mut found.gradient)?;
        }
        found.metric = self.metric.clone();
        Ok(found)
    }

    /// The dependent parameter's value, so many errors further out, within its range.
    fn moved(&self, value: f64, errors: f64) -> f64 {
        let (lower, upper) = self.settings.parameters[self.dependent].bounds();
        (value + self.outwards * errors * self.metric.width(self.dependent)).clamp(lower, upper)
    }

    fn is_defined(&self, point: &[f64], value: f64) -> Result<bool> {
        let mut point = point.to_vec();
        point[self.dependent] = value;
        self.evaluations.fetch_add(1, Ordering::Relaxed);
        Ok(nll(self.likelihood, &point)?.is_finite())
    }

    /// The dependent parameter's last valid value, or its bound if that comes first.
    fn edge(&self, point: &[f64]) -> Result<Option<f64>> {
        let mut near = point[self.dependent];
        let starts_inside = self.is_defined(point, near)?;
        let mut errors = if starts_inside { PRECISION } else { -PRECISION };
        while errors.abs() < 1e4 {
            let far = self.moved(near, errors);
            if self.is_defined(point, far)? != starts_inside {
                let (inside, outside) = if starts_inside { (near, far) } else { (far, near) };
                let sign =
                    |value| Ok(if self.is_defined(point, value)? { -1.0 } else { f64::INFINITY });
                let width = 2.0 * PRECISION * self.metric.width(self.dependent);
                return RootFinder::between(inside, outside).solve(0.0, width, sign);
            }
            (near, errors) = (far, errors * if errors.abs() < 1e-3 { 1e3 } else { 4.0 });
        }
        Ok(starts_inside.then_some(near))
    }

    /// How the edge at `point` moves with another parameter.
    fn tilt(&self, point: &[f64], parameter: usize) -> Result<f64> {
        let (lower, upper) = self.settings.parameters[parameter].bounds();
        // Differences to both sides give a sound slope even where two boundaries meet.
        let mut ends = [(point[parameter], point[self.dependent]); 2];
        for (end, side) in ends.iter_mut().zip([-TILT_STEP, TILT_STEP]) {
            let mut aside = point.to_vec();
            aside[parameter] = (end.0 + side * self.metric.width(parameter)).clamp(lower, upper);
            *end = self.edge(&aside)?.map_or(*end, |edge| (aside[parameter], edge));
        }
        Ok((ends[1].1 - ends[0].1) / (ends[1].0 - ends[0].0))
    }
}

impl Likelihood for DomainBoundary<'_> {
    fn parameters(&self) -> &[Parameter] {
        &self.settings.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let Some(edge) = self.edge(point)? else {
            return Ok(f64::INFINITY);
        };
        let mut point = point.to_vec();
        point[self.dependent] = edge;
        let nll = self.likelihood.nll_and_gradient(&point, gradient)?;
        let multiplier = gradient[self.dependent];
        for i in self.settings.free().filter(|&i| i != self.dependent) {
            gradient[i] += multiplier * self.tilt(&point, i)?;
        }
        Ok(nll)
    }
}
