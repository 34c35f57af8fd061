//! Made-up data for a channel: a toy, or the Asimov dataset.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::channel_nll::Evaluation;
use super::constraint::draw_count;
use super::factor::append;
use super::observed::{ChannelEvents, Observed};
use super::structure::Structure;
use crate::density::network::head::log_sum_exp;
use crate::error::{Error, Result, require};
use crate::math::random::{self, Stream};
use crate::table::Table;

/// The events that stand for a channel's expectation, and the fewest for one process.
const ASIMOV_EVENTS: usize = 40_000;
const ASIMOV_EVENTS_PER_PROCESS: usize = 5_000;

/// A channel at a point where its yields are valid.
pub(super) struct DatasetGenerator<'a> {
    pub structure: &'a Structure,
    pub channel: usize,
    pub evaluation: Evaluation<'a>,
    /// The number of events, where there is no yield.
    pub size: Option<f64>,
}

impl DatasetGenerator<'_> {
    fn fixed_size(&self) -> Result<f64> {
        self.size.ok_or_else(|| {
            Error::input(
                "there are neither data nor yields to say how many events to draw; give the number \
                 (--events)",
            )
        })
    }

    fn count(&self, expected: f64, stream: &mut Stream) -> Result<f64> {
        if self.evaluation.is_extended() { draw_count(expected, stream) } else { self.fixed_size() }
    }

    pub fn toy(&self, stream: &mut Stream) -> Result<Observed> {
        let Evaluation { processes, states, point } = &self.evaluation;
        if processes[0].density.is_none() {
            return draw_count(self.evaluation.total_yield(), stream).map(Observed::Count);
        }
        let mut columns = Vec::new();
        for (density, state) in
            processes.iter().flat_map(|process| &process.density).zip(states.iter())
        {
            let count = self.count(state.expected.value, stream)? as usize;
            let seed = stream.random();
            if let ([_], [only]) = (processes, &density.factors[..]) {
                let theta: Vec<f64> = only.theta(point).collect();
                if let Some(drawn) = only.density.draw_bound(&theta, count, seed) {
                    return ChannelEvents::of_bound(self.structure, self.channel, drawn)
                        .map(Observed::Events);
                }
            }
            append(&mut columns, density.sample(point, count, seed)?);
        }
        ChannelEvents::of_columns(self.structure, self.channel, columns).map(Observed::Events)
    }

    pub fn simulated_toy(
        &self,
        stream: &mut Stream,
        simulate: &mut dyn FnMut(usize) -> Result<Table>,
    ) -> Result<Observed> {
        if !self.structure.has_events(self.channel) {
            return self.toy(stream);
        }
        let count = self.count(self.evaluation.total_yield(), stream)? as usize;
        let table = self.structure.prepared(self.channel, simulate(count)?.into(), &[])?;
        require!(
            table.rows() == count,
            "the simulator returned {} events where {count} were asked for",
            table.rows()
        );
        self.structure.select(self.channel, &table)?.require_inside()?;
        ChannelEvents::bind(self.structure, self.channel, table, Vec::new(), None)
            .map(Observed::Events)
    }

    /// A fixed sample, weighted to the expected intensity. Every process draws as many events, so
    /// that a small signal is still resolved.
    pub fn asimov(&mut self) -> Result<Observed> {
        let (processes, point) = (self.evaluation.processes, self.evaluation.point);
        let total = if self.evaluation.is_extended() {
            self.evaluation.total_yield()
        } else {
            self.fixed_size()?
        };
        let nominals: Vec<_> = processes
            .iter()
            .flat_map(|process| &process.density)
            .map(|density| &density.factors[0])
            .collect();
        if nominals.is_empty() {
            return Ok(Observed::Count(total));
        }
        let each = if total > 0.0 {
            (ASIMOV_EVENTS / nominals.len()).max(ASIMOV_EVENTS_PER_PROCESS)
        } else {
            0
        };
        let mut columns = Vec::new();
        for (index, factor) in nominals.iter().enumerate() {
            let seed = random::derive_seed(0, "asimov", &[self.channel as u64, index as u64]);
            append(
                &mut columns,
                factor.sample(&factor.theta(point).collect::<Vec<_>>(), each, seed)?,
            );
        }
        let mut events = ChannelEvents::of_columns(self.structure, self.channel, columns)?;
        let logs: Vec<Vec<f64>> = events
            .factors
            .iter()
            .zip(&nominals)
            .map(|(bound, factor)| bound[0].logs(factor, point))
            .collect();
        let (mut weights, scale) =
            (Vec::new(), total / self.evaluation.total_yield() / each as f64);
        self.evaluation.responsibilities(&events, |event, log_intensity| {
            weights.push(
                scale * (log_intensity - log_sum_exp(logs.iter().map(|logs| logs[event]))).exp(),
            );
        });
        self.calibrate(&mut weights, total);
        require!(
            weights.iter().all(|weight| weight.is_finite()),
            "the model is not finite at the Asimov point"
        );
        (events.total, events.weights) = (weights.iter().sum(), Some(weights));
        Ok(Observed::Events(events))
    }

    /// Changes the weights as little as it can so that their sum and the summed scores have their
    /// exact expectations. The fit then lands on the point, whatever the noise of the sample.
    /// This is linear calibration, `w (1 + λᵀz)` (Deville and Särndal, JASA 87 (1992) 376).
    fn calibrate(&self, weights: &mut [f64], total: f64) {
        let size = self.evaluation.point.len() + 1;
        let mut moments = DVector::zeros(size);
        let load = |event: usize, moments: &mut DVector<f64>| {
            self.evaluation.score(event, &mut moments.as_mut_slice()[1..]);
            moments[0] = 1.0;
        };
        let (mut shortfall, mut products) = (DVector::zeros(size), DMatrix::zeros(size, size));
        shortfall[0] = total;
        self.evaluation.add_yield_gradient(1.0, &mut shortfall.as_mut_slice()[1..]);
        for (event, &weight) in weights.iter().enumerate() {
            load(event, &mut moments);
            shortfall.axpy(-weight, &moments, 1.0);
            products.syger(weight, &moments, &moments, 1.0);
        }
        products.fill_upper_triangle_with_lower_triangle();
        let units = products
            .diagonal()
            .map(|square| if square.is_normal() { square.sqrt().recip() } else { 0.0 });
        // The ridge settles moments that repeat each other, as a free yield does the sum.
        let scaled = DMatrix::from_fn(size, size, |i, j| {
            products[(i, j)] * units[i] * units[j] + if i == j { 1e-10 } else { 0.0 }
        });
        let Some(factors) = scaled.cholesky() else {
            return;
        };
        let multipliers = factors.solve(&shortfall.component_mul(&units)).component_mul(&units);
        for (event, weight) in weights.iter_mut().enumerate() {
            load(event, &mut moments);
            *weight *= 1.0 + multipliers.dot(&moments);
        }
    }
}
