//! The bounded quasi-Newton minimiser behind every fit, profile point and toy.

mod boundary;
mod bundle;
mod curvature;
mod descent;
mod differences;
mod line_search;
mod metric;
mod minimum;
mod objective;
mod pieces;
mod retries;

mod starts;

#[cfg(test)]
mod tests;

pub(crate) use curvature::Curvature;
pub(crate) use metric::Metric;
pub use minimum::FitStatus;
pub(crate) use minimum::{COMPETING_Q, Minimum, REMOTE_NLL};
pub(crate) use objective::{CLEAR_DIFFERENCE, NOISE, nll};

use self::bundle::combined_step;
use self::descent::Descent;
use self::differences::{Differences, HessianColumn};
use self::line_search::{Line, LineOutcome};
use self::metric::{NewtonStep, minimise_quadratic};
use self::minimum::CONVERGED;
use self::objective::{Iterate, Objective, SmoothPiece};
use crate::error::{Result, require};
use crate::likelihood::{Likelihood, Parameter};
use crate::math::{Point, distinct};

/// The ranges, kinks and free parameters of a fit. It holds no data and no state, so one serves
/// all the toys of a likelihood, on all threads.
#[derive(Clone, Debug)]
pub(crate) struct Minimiser {
    parameters: Vec<Parameter>,
    /// For each parameter, sorted and strictly inside its range.
    kinks: Vec<Vec<f64>>,
    held: Vec<bool>,
    unit: f64,
    tolerance: f64,
    crosses_barriers: bool,
    /// How many boundaries of undefined points the fit is following already.
    boundaries: usize,
}

impl Minimiser {
    /// For `likelihood`, with `parameters` in place of its own, so that more can be fixed or a
    /// range narrowed.
    pub fn new(likelihood: &dyn Likelihood, parameters: Vec<Parameter>) -> Result<Self> {
        let mut kinks = Vec::new();
        for (i, parameter) in parameters.iter().enumerate() {
            parameter.check()?;
            let (name, (lower, upper)) = (parameter.name(), parameter.bounds());
            let is_new = parameters[..i].iter().all(|other| other.name() != name);
            require!(is_new, "two parameters are named `{name}`");
            let is_inside = |kink: &f64| lower < *kink && *kink < upper;
            kinks.push(distinct(likelihood.kinks(i).into_iter().filter(is_inside)));
        }
        Ok(Self {
            held: vec![false; parameters.len()],
            parameters,
            kinks,
            unit: 1.0,
            tolerance: 0.1 * CONVERGED,
            crosses_barriers: true,
            boundaries: 0,
        })
    }

    /// Leaves these parameters at their starting values too.
    pub fn holding(&self, parameters: &[usize]) -> Self {
        let mut copy = self.clone();
        parameters.iter().for_each(|&i| copy.held[i] = true);
        copy
    }

    /// Aims at this distance to the minimum instead of 1e-5. Reaching 1e-4 still counts as valid.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// Measures the nll in this unit, which for weighted data is a typical weight. Tolerances and
    /// metrics refer to the rescaled nll.
    pub fn with_unit(self, unit: f64) -> Self {
        Self { unit, ..self }
    }

    /// Stays in the nearest minimum, instead of looking for a better one behind a known kink.
    pub fn local(self) -> Self {
        Self { crosses_barriers: false, ..self }
    }

    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// One parameter's listed kinks inside its range.
    pub fn kinks(&self, parameter: usize) -> &[f64] {
        &self.kinks[parameter]
    }

    /// `values` by name.
    pub fn named(&self, values: &[f64]) -> Point {
        self.parameters.iter().map(Parameter::name).zip(values.iter().copied()).collect()
    }

    pub fn unit(&self) -> f64 {
        self.unit
    }

    pub fn is_free(&self, parameter: usize) -> bool {
        !self.held[parameter] && !self.parameters[parameter].is_fixed()
    }

    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.parameters.len()).filter(|&i| self.is_free(i))
    }

    /// Every parameter's starting value.
    pub fn initial(&self) -> Vec<f64> {
        self.parameters.iter().map(Parameter::initial).collect()
    }

    /// Minimises from `start` with the metric of a similar fit, and retries if that fails. Fixed
    /// and held parameters keep their values in `start`.
    pub fn minimise(
        &self,
        likelihood: &dyn Likelihood,
        start: &[f64],
        metric: &Metric,
    ) -> Result<Minimum> {
        let objective = Objective::new(self, likelihood);
        let first = attempt(&objective, start, Some(metric))?;
        retries::retry(&objective, start, first)
    }

    /// One attempt from a start about which nothing is known. Confirm it with [`Self::refine`].
    pub fn explore(&self, likelihood: &dyn Likelihood, start: &[f64]) -> Result<Minimum> {
        attempt(&Objective::new(self, likelihood), start, None)
    }

    /// The Hessian at a minimum, as it stands.
    pub fn curvature(&self, likelihood: &dyn Likelihood, minimum: &Minimum) -> Result<Curvature> {
        let objective = Objective::new(self, likelihood);
        let (sample, piece) = self.enter(&objective, &minimum.point)?;
        Curvature::measure(&objective, &sample, &piece, &minimum.metric)
    }

    /// Where the minimum is expected once the held parameters have moved from `from` to `target`.
    pub fn predict(&self, from: &Minimum, target: &[f64]) -> Vec<f64> {
        // A parameter on a bound or a kink tends to stay there.
        let mut piece = self.piece_at(target);
        for i in self.free() {
            let (lower, upper) = self.parameters[i].bounds();
            let value = from.point[i];
            let stays = value == lower || value == upper || self.kinks[i].contains(&value);
            (piece.lower[i], piece.upper[i]) = if stays { (value, value) } else { (lower, upper) };
        }
        let level = vec![0.0; target.len()];
        let sample = Iterate { point: from.point.clone(), value: 0.0, gradient: level.clone() };
        let step = from.metric.step(&sample, &piece);
        piece.advance(&from.point, &step.map_or(level, |step| step.direction), 1.0)
    }

    /// A sample at `point`, moved into the free parameters' ranges, and its piece.
    fn enter(&self, objective: &Objective, point: &[f64]) -> Result<(Iterate, SmoothPiece)> {
        let mut point = point.to_vec();
        for i in self.free() {
            let (lower, upper) = self.parameters[i].bounds();
            point[i] = point[i].clamp(lower, upper);
        }
        let piece = self.piece_at(&point);
        Ok((objective.sample(point, &piece)?, piece))
    }
}

/// One descent, continued along any boundary of undefined points that stops it, with no retry.
fn attempt(objective: &Objective, start: &[f64], metric: Option<&Metric>) -> Result<Minimum> {
    boundary::follow(objective, descend(objective, start, metric)?)
}

/// One descent and the search behind its kinks.
fn descend(objective: &Objective, start: &[f64], metric: Option<&Metric>) -> Result<Minimum> {
    let (start, piece) = objective.settings.enter(objective, start)?;
    let metric = match metric {
        Some(metric) => metric,
        None => &differences::first_metric(objective, &start, &piece)?,
    };
    let nudged = nudge(objective, &start, &piece, metric)?;
    let mut descent =
        Descent::new(nudged.unwrap_or_else(|| start.clone()), piece, metric).run(objective)?;
    let is_flat = |i: usize| is_negligible(start.gradient[i], metric.width(i));
    let is_level = objective.settings.free().all(is_flat);
    if is_level && start.value <= descent.here.value {
        descent.here = start;
    }
    let descent = pieces::cross_kinks(objective, descent, metric)?;
    let (status, edm, unit) = (descent.status, descent.edm, objective.settings.unit);
    let (Iterate { point, value, mut gradient }, metric) = descent.into_parts();
    gradient.iter_mut().for_each(|slope| *slope *= unit);
    let evaluations = objective.evaluations();
    Ok(Minimum { point, nll: value * unit, gradient, edm, status, metric, evaluations })
}

/// A start moved aside in the parameters that have no slope there. Symmetry, as of θ² at zero,
/// would otherwise keep the descent on a maximum.
fn nudge(
    objective: &Objective,
    start: &Iterate,
    piece: &SmoothPiece,
    metric: &Metric,
) -> Result<Option<Iterate>> {
    let mut direction = vec![0.0; start.point.len()];
    for i in piece.free().filter(|&i| is_negligible(start.gradient[i], metric.width(i))) {
        let (below, above) = (start.point[i] - piece.lower[i], piece.upper[i] - start.point[i]);
        direction[i] =
            if above >= below { metric.width(i).min(above) } else { -metric.width(i).min(below) };
    }
    if !start.is_valid() || direction.iter().all(|step| *step == 0.0) {
        return Ok(None);
    }
    let sample = objective.sample(piece.advance(&start.point, &direction, 0.1), piece)?;
    Ok(sample.is_valid().then_some(sample))
}

fn is_negligible(slope: f64, width: f64) -> bool {
    (slope * width).abs() < 1e-10
}
