//! The likelihood with some parameters held and the others minimised, and its intervals.

use super::multistart::towards_valid;
use super::optimum::Optimum;
use crate::error::Result;
use crate::infer::grid::Interval;
use crate::infer::minimise::{CLEAR_DIFFERENCE, FitStatus, Minimiser, Minimum};
use crate::infer::warnings::Warnings;
use crate::likelihood::Likelihood;
use crate::math::random;
use crate::math::roots::RootFinder;

/// An interval's end is found once √q is this close to its target.
const PRECISION: f64 = 2e-4;
const MOST_STEPS: usize = 60;
/// A profile that stays below its threshold for this many steps outwards has no end.
const MOST_STEPS_OUTWARDS: usize = 16;

/// How many of the other minima are followed as well, where the profiled parameters differ.
const MOST_BRANCHES: usize = 3;

/// A local minimum this far above a point of the profile, in nll, is not followed there.
const OUT_OF_REACH: f64 = 10.0;

/// What turned up while profiling.
#[derive(Default)]
pub(crate) struct ProfileFindings {
    pub warnings: Vec<String>,
    /// The lowest point that lies clearly below the best fit.
    pub lower: Option<Minimum>,
}

/// Minimises at chosen values of the tested parameters.
pub(crate) struct Profile<'a> {
    likelihood: &'a dyn Likelihood,
    optimum: &'a Optimum,
    tested: &'a [usize],
    minimiser: Minimiser,
    warnings: Warnings,
    lower: Option<Minimum>,
    /// The fit at the end that was found last.
    pub last_end: Option<Minimum>,
}

impl<'a> Profile<'a> {
    pub fn new(likelihood: &'a dyn Likelihood, optimum: &'a Optimum, tested: &'a [usize]) -> Self {
        let minimiser = optimum.minimiser.holding(tested);
        Self {
            likelihood,
            optimum,
            tested,
            minimiser,
            warnings: Warnings::default(),
            lower: None,
            last_end: None,
        }
    }

    pub fn finish(self) -> ProfileFindings {
        ProfileFindings { warnings: self.warnings.into_vec(), lower: self.lower }
    }

    /// The minimum at `values`, reached from the minimum `near`.
    pub fn follow(&mut self, values: &[f64], near: &Minimum) -> Result<Minimum> {
        let mut target = near.point.clone();
        for (&i, &value) in self.tested.iter().zip(values) {
            target[i] = value;
        }
        let start = self.minimiser.predict(near, &target);
        let found = self.minimiser.minimise(self.likelihood, &start, &near.metric)?;
        let clearly_lower = self.optimum.best.nll - CLEAR_DIFFERENCE * self.minimiser.unit();
        if found.nll < self.lower.as_ref().map_or(clearly_lower, |lower| lower.nll) {
            self.lower = Some(found.clone());
        }
        Ok(found)
    }

    /// As [`Profile::follow`], but also from the other minima, whose basin may be lower here.
    pub fn lowest(&mut self, values: &[f64], near: &Minimum) -> Result<Minimum> {
        let mut lowest = self.follow(values, near)?;
        let optimum = self.optimum;
        let ceiling = lowest.nll + OUT_OF_REACH * self.minimiser.unit();
        let within_reach = optimum.others.iter().take_while(|other| other.nll < ceiling).count();
        if within_reach == 0 || self.minimiser.free().next().is_none() {
            return Ok(lowest);
        }
        let others = &optimum.others[..within_reach.min(MOST_BRANCHES)];
        for branch in [&optimum.best].into_iter().chain(others) {
            let found = self.follow(values, branch)?;
            if found.beats(&lowest, self.minimiser.unit()) {
                lowest = found;
            }
        }
        Ok(lowest)
    }

    /// The lowest of `known` and the minima that spread starts lead to at the same tested values.
    /// A start where the likelihood is not defined moves towards `valid`.
    pub fn search(
        &mut self,
        known: Minimum,
        valid: &Minimum,
        starts: usize,
        seed: u64,
    ) -> Result<Minimum> {
        let values: Vec<f64> = self.tested.iter().map(|&i| known.point[i]).collect();
        let mut anchor = valid.point.clone();
        self.tested.iter().for_each(|&i| anchor[i] = known.point[i]);
        let bits: Vec<u64> = values.iter().map(|value| value.to_bits()).collect();
        let starts = if self.minimiser.free().next().is_some() { starts } else { 0 };
        let mut lowest = known;
        for start in
            self.minimiser.spread(&anchor, starts, random::derive_seed(seed, "branches", &bits))
        {
            let start = towards_valid(self.likelihood, &start, &anchor)?;
            let found = self.minimiser.explore(self.likelihood, &start)?;
            if found.nll < lowest.nll - CLEAR_DIFFERENCE * self.minimiser.unit() {
                lowest = self.follow(&values, &found)?;
            }
        }
        Ok(lowest)
    }

    pub fn q(&self, minimum: &Minimum) -> f64 {
        self.optimum.q(self.tested, &minimum.point, minimum.nll).max(0.0)
    }

    /// The stretch around `centre` where the one tested parameter has q below `threshold`. An end
    /// that could not be found is NaN, and leaves a warning.
    pub fn interval(&mut self, centre: &Minimum, threshold: f64) -> Result<Interval> {
        let (lower, upper) = self.minimiser.parameters()[self.tested[0]].bounds();
        let (lower, lower_is_bound) = self.crossing(centre, lower, threshold)?;
        let (upper, upper_is_bound) = self.crossing(centre, upper, threshold)?;
        Ok(Interval { lower, upper, lower_is_bound, upper_is_bound })
    }

    /// Where q reaches `threshold` on the way from `inside` to `limit`, and whether the allowed
    /// values ended first. The root is sought in √q, which is nearly straight.
    pub fn crossing(
        &mut self,
        inside: &Minimum,
        limit: f64,
        threshold: f64,
    ) -> Result<(f64, bool)> {
        let (i, target) = (self.tested[0], threshold.sqrt());
        let (origin, mut inside) = (inside.point[i], inside.clone());
        let mut outside: Option<Minimum> = None;
        let start = (origin, self.q(&inside).sqrt() - target);
        let mut finder = RootFinder::new(start, self.first_step(&inside, target), limit);
        for step in 0..MOST_STEPS {
            if inside.point[i] == limit
                || (outside.is_none() && step >= MOST_STEPS_OUTWARDS && limit.is_infinite())
            {
                return Ok(self.end_at(&inside, limit, true));
            }
            let value = finder.next;
            let mut found = self.lowest(&[value], &inside)?;
            if (self.q(&found).sqrt() - target).abs() < PRECISION
                && let Some(lower) = self.minimiser.perturb(self.likelihood, &found)?
            {
                (found, outside) = (lower, None);
                finder.reopen();
            }
            let root = self.q(&found).sqrt();
            if (root - target).abs() < PRECISION {
                return Ok(self.end_at(&found, value, false));
            }
            let scale = self.optimum.covariance.scale(self.tested, &[1.0]);
            // d√q/dθ = (d nll/dθ) / (√q scale).
            finder.update(
                root - target,
                Some(value + (target - root) * root * scale / found.gradient[i]),
            );
            if root < target {
                inside = found;
            } else {
                outside = Some(found);
            }
            if outside.as_ref().is_some_and(|far| {
                finder.width() <= 0.1 * PRECISION * (far.point[i] - origin).abs()
            }) {
                break;
            }
        }
        Ok(match outside {
            Some(outside) => self.end_between(&inside, &outside),
            None => self.not_found(),
        })
    }

    fn first_step(&self, from: &Minimum, target: f64) -> f64 {
        let i = self.tested[0];
        let error = Some(self.optimum.covariance.error(i)).filter(|error| error.is_normal());
        let scale = self.minimiser.parameters()[i].scale();
        // A nearly flat direction has a huge error, but it may bend long before that.
        let step = error.unwrap_or(scale).min(100.0 * from.metric.width(i));
        step * (target - self.q(from).sqrt()).max(0.01)
    }

    /// The end within a closed bracket. Beyond it the likelihood may be undefined.
    fn end_between(&mut self, inside: &Minimum, outside: &Minimum) -> (f64, bool) {
        let is_edge = outside.status == FitStatus::NoValidPoint;
        if is_edge {
            self.warnings.extend(self.likelihood.warnings(&outside.point));
        } else if !outside.is_valid() {
            return self.not_found();
        }
        self.end_at(inside, inside.point[self.tested[0]], is_edge)
    }

    fn end_at(&mut self, minimum: &Minimum, value: f64, is_bound: bool) -> (f64, bool) {
        // A failed fit only overestimates q, so it still shows that a bound is reached.
        if !minimum.is_valid() && !is_bound {
            return self.not_found();
        }
        self.warnings.extend(self.likelihood.warnings(&minimum.point));
        self.last_end = Some(minimum.clone());
        (value, is_bound)
    }

    fn not_found(&mut self) -> (f64, bool) {
        let name = self.minimiser.parameters()[self.tested[0]].name();
        let message =
            format!("an end of the interval of `{name}` was not found: the fit there failed");
        self.warnings.push(message);
        (f64::NAN, false)
    }
}
