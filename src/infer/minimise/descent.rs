//! Bounded BFGS inside one piece, as an argmin solver.
//!
//! BFGS follows a kink by growing very stiff across it, so its estimated distance to the minimum
//! proves nothing. Convergence is therefore confirmed in the metric that the descent started with.

use argmin::core::{Executor, IterState, KV, Problem, Solver, State, TerminationReason};

use super::{
    CONVERGED, FitStatus, Iterate, Line, LineOutcome, Metric, NOISE, NewtonStep, Objective,
    SmoothPiece, combined_step,
};
use crate::error::{Error, Result};

type SolverState = IterState<(), (), (), (), (), f64>;

/// A descent from one sample, and after [`Descent::run`] its result.
pub(super) struct Descent {
    pub here: Iterate,
    pub piece: SmoothPiece,
    pub status: FitStatus,
    pub edm: f64,
    trusted: Metric,
    learned: Metric,
    history: Vec<Iterate>,
    /// Line searches in a row that went nowhere.
    failures: usize,
    /// The descent is given up once it clearly cannot end below this value.
    ceiling: f64,
    /// Whether that is asked after every step, and not only at the start.
    abandons_early: bool,
}

impl Descent {
    pub fn new(here: Iterate, piece: SmoothPiece, metric: &Metric) -> Self {
        Self {
            here,
            piece,
            status: FitStatus::EvaluationLimit,
            edm: f64::INFINITY,
            trusted: metric.clone(),
            learned: metric.clone(),
            history: Vec::new(),
            failures: 0,
            ceiling: f64::INFINITY,
            abandons_early: false,
        }
    }

    pub fn only_below(self, ceiling: f64, abandons_early: bool) -> Self {
        Self { ceiling, abandons_early, ..self }
    }

    pub fn run(mut self, objective: &Objective) -> Result<Self> {
        if !self.here.is_valid() {
            self.status = FitStatus::NoValidPoint;
            return Ok(self);
        }
        let iterations = 300 + 40 * self.piece.free().count() as u64;
        let executor =
            Executor::new(objective, self).configure(|state| state.max_iters(iterations));
        let result = executor.ctrlc(false).run().map_err(|error| {
            error.downcast().unwrap_or_else(|other| Error::no_result(other.to_string()))
        })?;
        Ok(result.solver)
    }

    /// The metric for the next fit: the learned one, unless a kink has spoiled it.
    pub fn into_parts(self) -> (Iterate, Metric) {
        let sound = self.status == FitStatus::Converged && self.learned.resembles(&self.trusted);
        (self.here, if sound { self.learned } else { self.trusted })
    }

    /// One line search, or the reason to stop.
    fn iterate(&mut self, objective: &Objective) -> Result<Option<FitStatus>> {
        let tolerance = objective.settings.tolerance;
        let Some(mut step) = self.quasi_newton_step() else {
            return Ok(Some(FitStatus::Stalled));
        };
        self.edm = step.gain.max(0.0);
        let may_give_up = self.abandons_early || self.history.is_empty();
        if may_give_up && self.here.value - 10.0 * step.gain > self.ceiling + NOISE {
            return Ok(Some(FitStatus::Stalled));
        }
        let mut is_reset = false;
        if step.gain < tolerance || self.failures > 0 {
            let Some(cautious) = self.cautious_step() else {
                return Ok(Some(FitStatus::Stalled));
            };
            if cautious.gain < CONVERGED {
                self.edm = self.edm.min(cautious.gain.max(0.0));
                return Ok(Some(FitStatus::Converged));
            }
            self.edm = cautious.gain;
            is_reset = step.gain < 0.01 * tolerance || self.failures > 0;
            if is_reset {
                step = cautious;
            }
        }
        let (from, resolution) = (&self.here, 0.1 * CONVERGED);
        let line = Line { from, direction: &step.direction, piece: &self.piece, resolution };
        let outcome = line.search(objective, &mut self.history)?;
        Ok(self.absorb(outcome, is_reset))
    }

    fn absorb(&mut self, outcome: LineOutcome, is_reset: bool) -> Option<FitStatus> {
        let free = self.piece.free().count();
        match outcome {
            LineOutcome::Moved(sample) => {
                if is_reset && sample.value < self.here.value - NOISE {
                    self.learned = self.trusted.clone();
                }
                self.learned.learn(&self.here, &sample);
                self.history.push(std::mem::replace(&mut self.here, sample));
                self.failures = 0;
            }
            // With one parameter there is no way along the boundary, so this is the minimum.
            LineOutcome::Blocked if free == 1 => {
                self.edm = 0.0;
                return Some(FitStatus::Converged);
            }
            LineOutcome::Blocked if is_reset => return Some(FitStatus::Blocked),
            LineOutcome::Blocked | LineOutcome::Stuck => self.failures += 1,
        }
        let kept = 10 * free + 50;
        if self.history.len() > 2 * kept {
            self.history.drain(..kept);
        }
        (self.failures > 2 * free + 4).then_some(FitStatus::Stalled)
    }

    fn quasi_newton_step(&mut self) -> Option<NewtonStep> {
        self.learned.step(&self.here, &self.piece).or_else(|| {
            self.learned = self.trusted.clone();
            self.learned.step(&self.here, &self.piece)
        })
    }

    /// The step in the trusted metric, which allows for kinks where one gradient is not enough.
    fn cautious_step(&self) -> Option<NewtonStep> {
        let plain = self.trusted.step(&self.here, &self.piece)?;
        if plain.gain < CONVERGED {
            return Some(plain);
        }
        let combined = combined_step(&self.trusted, &self.here, &self.history, &self.piece);
        Some(combined.filter(|step| step.gain < plain.gain).unwrap_or(plain))
    }
}

impl Solver<&Objective<'_>, SolverState> for Descent {
    fn name(&self) -> &str {
        "bounded BFGS"
    }

    fn next_iter(
        &mut self,
        problem: &mut Problem<&Objective<'_>>,
        state: SolverState,
    ) -> std::result::Result<(SolverState, Option<KV>), argmin::core::Error> {
        let objective = problem.problem.ok_or_else(|| Error::no_result("nothing to minimise"))?;
        let Some(status) = self.iterate(objective)? else {
            return Ok((state.cost(self.here.value), None));
        };
        self.status = status;
        Ok((state.terminate_with(TerminationReason::SolverConverged), None))
    }
}
