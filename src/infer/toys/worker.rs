//! Draws the toys of one set, and computes their test statistics.

use super::{
    Fitter, PILOTS, SetDesign, Simulator, SimulatorToys, Statistic, ToyDesign, ToyFit, ToySource,
    is_audited,
};
use crate::error::{ErrorKind, Result};
use crate::infer::{FitStatus, Minimiser, Minimum, NOISE};
use crate::likelihood::Likelihood;

/// Pilot toys have indices that no run reaches.
const FIRST_PILOT: usize = 2_000_000_000;

/// What is stored of one toy.
pub(super) struct ToyRecord {
    pub values: Vec<f64>,
    pub was_missed: bool,
}

pub(super) struct Worker<'a> {
    likelihood: &'a dyn Likelihood,
    simulated: Option<SimulatorToys<'a>>,
    set: SetDesign,
    /// The first tested parameter, which is the only one for a limit.
    interest: usize,
    fitter: Fitter,
}

impl<'a> Worker<'a> {
    pub fn new(
        likelihood: &'a dyn Likelihood,
        minimiser: &Minimiser,
        simulator: Option<&'a Simulator>,
        design: &ToyDesign,
        set: usize,
    ) -> Result<Self> {
        let set = design.sets[set].clone();
        let simulator = simulator.filter(|_| set.source != ToySource::Model);
        let simulated =
            simulator.map(|simulator| simulator.toys_at(likelihood, &set.drawn_at, set.source));
        let (simulated, interest) = (simulated.transpose()?, design.tested[0]);
        let fitter = Fitter::new(likelihood, minimiser, &design.tested, &set.drawn_at);
        let mut worker = Self { likelihood, simulated, set, interest, fitter };
        for pilot in 0..PILOTS {
            let toy = worker.draw(FIRST_PILOT + pilot)?;
            unless_no_result(worker.fitter.study(&*toy, pilot as u64))?;
        }
        worker.fitter.spread_starts = design.starts.unwrap_or(worker.fitter.spread_starts);
        Ok(worker)
    }

    fn draw(&self, index: usize) -> Result<Box<dyn Likelihood>> {
        let SetDesign { drawn_at, seed, .. } = &self.set;
        match &self.simulated {
            None => self.likelihood.draw_toy(drawn_at, seed.wrapping_add(index as u64)),
            Some(simulated) => simulated.toy(*seed, index, |_| {}),
        }
    }

    pub fn toy(&self, index: usize) -> Result<ToyRecord> {
        let toy = self.draw(index)?;
        let (fitter, is_audited) = (&self.fitter, is_audited(index));
        let seed = self.set.seed.wrapping_add(index as u64);
        let mut fit = ToyFit { fitter, toy: &*toy, seed, is_audited, was_missed: false };
        let values = unless_no_result(self.statistic(&mut fit))?.flatten();
        let values = values.unwrap_or_else(|| vec![f64::NAN; self.set.statistic.width()]);
        Ok(ToyRecord { values, was_missed: fit.was_missed })
    }

    /// None if a fit failed.
    fn statistic(&self, fit: &mut ToyFit) -> Result<Option<Vec<f64>>> {
        let Fitter { free, conditional, start, .. } = &self.fitter;
        let held = fit.lowest(conditional, start)?;
        if !held.is_valid() {
            return Ok(None);
        }
        // Starting from the held fit, the free one cannot end above it.
        let best = fit.lowest(free, &held.point)?;
        if !best.is_valid() {
            return Ok(None);
        }
        let q = ratio(held.nll, &best);
        match &self.set.statistic {
            Statistic::TwoSided => Ok(Some(vec![q])),
            Statistic::OneSided => {
                Ok(Some(vec![self.one_sided(start[self.interest], held.nll, &best)]))
            }
            Statistic::Background(values) => self.against_signals(fit, values, held, best),
            Statistic::WithEstimates(parameters) => {
                let curvature = unless_no_result(free.curvature(fit.toy, &best))?;
                let errors = curvature.map(|found| (found.inverse(), found.flat_parameters()));
                let error = |i: usize| match &errors {
                    Some((covariance, flat)) if !flat.contains(&i) => covariance[(i, i)].sqrt(),
                    _ => f64::NAN,
                };
                let estimates = parameters.iter().flat_map(|&i| [best.point[i], error(i)]);
                Ok(Some([q].into_iter().chain(estimates).collect()))
            }
        }
    }

    fn one_sided(&self, value: f64, nll: f64, best: &Minimum) -> f64 {
        if best.point[self.interest] < value { ratio(nll, best) } else { 0.0 }
    }

    /// q0, and q-tilde at each of the rising `values`.
    fn against_signals(
        &self,
        fit: &mut ToyFit,
        values: &[f64],
        held: Minimum,
        mut best: Minimum,
    ) -> Result<Option<Vec<f64>>> {
        let (mut near, mut profile) = (held.clone(), Vec::new());
        for &value in values {
            let mut start = near.point.clone();
            start[self.interest] = value;
            let found = fit.lowest(&self.fitter.conditional, &start)?;
            if found.nll < best.nll - NOISE {
                best = fit.lowest(&self.fitter.free, &found.point)?;
            }
            profile.push(found.nll);
            match found.status {
                _ if !best.is_valid() => return Ok(None),
                FitStatus::Converged => near = found,
                FitStatus::NoValidPoint => {}
                _ => return Ok(None),
            }
        }
        // A value that the toy rules out altogether still needs a number that can be stored.
        let q_tilde = |(&value, nll): (&f64, f64)| self.one_sided(value, nll, &best).min(f64::MAX);
        let q_tildes = values.iter().zip(profile).map(q_tilde);
        Ok(Some([ratio(held.nll, &best)].into_iter().chain(q_tildes).collect()))
    }
}

fn ratio(nll: f64, best: &Minimum) -> f64 {
    (2.0 * (nll - best.nll)).max(0.0)
}

/// A fit that breaks down is a failed toy. Any other error ends the run.
pub(crate) fn unless_no_result<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if error.kind() == ErrorKind::NoResult => Ok(None),
        result => result.map(Some),
    }
}
