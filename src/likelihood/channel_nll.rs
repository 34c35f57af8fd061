//! One channel's term in the extended likelihood: `-ln L = Σ_c ν_c - Σ_i w_i ln Σ_c ν_c p_c(x_i)`
//! (Barlow, Nucl. Instrum. Meth. A 297 (1990) 496).

use super::{Cache, ChannelEvents, Integral, Process, Yield, poisson_nll};
use crate::kernel::resized;

/// A process at the last point. What the new point does not change is kept.
#[derive(Default)]
pub(super) struct ProcessState {
    pub expected: Yield,
    pub integral: Integral,
    /// Per factor, each event's log factor and score.
    caches: Vec<Cache>,
    /// Per event, the process's density over the channel's intensity.
    shares: Vec<f64>,
    /// The summed log density and its gradient, for a channel of one plain model.
    total: Cache,
}

/// A channel at a point.
pub(super) struct Evaluation<'a> {
    pub processes: &'a [Process],
    pub states: &'a mut [ProcessState],
    pub point: &'a [f64],
}

impl<'a> Evaluation<'a> {
    /// `None` where a yield is negative or not finite.
    pub fn new(
        processes: &'a [Process],
        states: &'a mut Vec<ProcessState>,
        point: &'a [f64],
    ) -> Option<Self> {
        let states = resized(states, processes.len());
        for (process, state) in processes.iter().zip(states.iter_mut()) {
            process.evaluate_yield(point, &mut state.expected);
        }
        let is_valid = states.iter().all(|state| state.expected.is_valid());
        is_valid.then_some(Self { processes, states, point })
    }

    pub fn is_extended(&self) -> bool {
        self.processes[0].formula.is_some()
    }

    pub fn total_yield(&self) -> f64 {
        self.states.iter().map(|state| state.expected.value).sum()
    }

    pub fn add_yield_gradient(&self, factor: f64, gradient: &mut [f64]) {
        self.states.iter().for_each(|state| state.expected.add_gradient(factor, gradient));
    }

    pub fn count_nll(&self, count: f64, gradient: &mut [f64]) -> f64 {
        let (nll, slope) = poisson_nll(count, self.total_yield());
        self.add_yield_gradient(slope, gradient);
        nll
    }

    pub fn events_nll(&mut self, events: &ChannelEvents, gradient: &mut [f64]) -> f64 {
        self.add_yield_gradient(1.0, gradient);
        let expected = if self.is_extended() { self.total_yield() } else { 0.0 };
        expected
            - match &events.factors[..] {
                _ if events.count == 0 => 0.0,
                [only] if only.len() == 1 => self.plain_log_likelihood(events, gradient),
                _ => self.mixed_log_likelihood(events, gradient),
            }
    }

    /// With one model, no event needs to be kept apart. The gradient is subtracted.
    fn plain_log_likelihood(&mut self, events: &ChannelEvents, gradient: &mut [f64]) -> f64 {
        let (state, bound) = (&mut self.states[0], &events.factors[0][0].events);
        let Some(density) = &self.processes[0].density else {
            return f64::NAN;
        };
        let factor = &density.factors[0];
        state.total.refresh(factor.theta(self.point), factor.stride(), |theta, values| {
            values[0] = bound.total(theta, events.weights.as_deref(), &mut values[1..]);
        });
        factor.add_gradient(-1.0, &state.total.values[1..], gradient);
        state.expected.add_gradient(-events.total / state.expected.value, gradient);
        state.total.values[0] + events.total * state.expected.value.ln()
    }

    fn mixed_log_likelihood(&mut self, events: &ChannelEvents, gradient: &mut [f64]) -> f64 {
        let mut sum = 0.0;
        self.responsibilities(events, |event, log_intensity| {
            sum += events.weight(event) * log_intensity
        });
        self.add_scores(0..events.count, |event| -events.weight(event), gradient);
        sum
    }

    /// Finds each process's share of each event, and reports the log of the event's intensity.
    pub fn responsibilities(&mut self, events: &ChannelEvents, mut report: impl FnMut(usize, f64)) {
        let densities = self.processes.iter().flat_map(|process| &process.density);
        for ((density, state), bound) in densities.zip(self.states.iter_mut()).zip(&events.factors)
        {
            if let Some(normaliser) = &density.normaliser {
                normaliser.refresh(&density.factors, self.point, &mut state.integral);
            }
            let logs = resized(&mut state.shares, events.count);
            logs.fill(-state.integral.log());
            let caches = resized(&mut state.caches, bound.len());
            for ((factor, bound), cache) in density.factors.iter().zip(bound).zip(caches) {
                bound.refresh(factor, self.point, cache);
                let terms = cache.values.iter().step_by(factor.stride());
                logs.iter_mut().zip(terms).for_each(|(sum, log)| *sum += log);
            }
        }
        for event in 0..events.count {
            let top = self.states.iter().map(|state| state.shares[event]).fold(f64::MIN, f64::max);
            let mut intensity = 0.0;
            for state in self.states.iter_mut() {
                let below = state.shares[event] - top;
                state.shares[event] = if below == 0.0 { 1.0 } else { below.exp() };
                intensity += state.expected.value * state.shares[event];
            }
            self.states.iter_mut().for_each(|state| state.shares[event] /= intensity);
            report(event, top + intensity.ln());
        }
    }

    /// After [`Self::responsibilities`], adds the weighted derivatives of some events' log intensities.
    pub fn add_scores(
        &self,
        events: std::ops::Range<usize>,
        weight: impl Fn(usize) -> f64,
        gradient: &mut [f64],
    ) {
        let densities = self.processes.iter().flat_map(|process| &process.density);
        for (density, state) in densities.zip(self.states.iter()) {
            let weighted_share = |event: usize| weight(event) * state.shares[event];
            let (sum, expected) =
                (events.clone().map(weighted_share).sum::<f64>(), state.expected.value);
            state.expected.add_gradient(sum, gradient);
            state.integral.add_gradient(-sum * expected, gradient);
            for (factor, cache) in density.factors.iter().zip(&state.caches) {
                let stride = factor.stride();
                for (input, slot) in factor.slots.iter().enumerate() {
                    let Some(index) = slot.index() else { continue };
                    let score = |event: usize| {
                        weighted_share(event) * cache.values[event * stride + 1 + input]
                    };
                    gradient[index] += expected * events.clone().map(score).sum::<f64>();
                }
            }
        }
    }

    /// After [`Self::responsibilities`], one event's derivatives of its log intensity.
    pub fn score(&self, event: usize, score: &mut [f64]) {
        score.fill(0.0);
        self.add_scores(event..event + 1, |_| 1.0, score);
    }
}
