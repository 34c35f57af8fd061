//! The integral of a model times the ratios of its variations, and draws from that product.
//!
//! With `p` the nominal density, `q_v` a variation's density at its reference and `r_v` its ratio,
//! each `q_v (r_v - 1)` integrates to zero. So the integral is
//! `Z = 1 + ∫ [p (Π r_v - 1) - Σ q_v (r_v - 1)]`, whose integrand is small wherever `q_v` is near `p`.
//! It is averaged over one fixed sample from an equal mix of `p` and every `q_v`.

use rand::RngExt;

use super::{BoundFactor, Cache, Factor, append};
use crate::density::FEATURE_BUDGET;
use crate::density::network::head::log_sum_exp;
use crate::error::{Result, require};
use crate::kernel::resized;
use crate::math::random;

/// More events make `Z` more precise, and every evaluation slower.
const EVENTS: usize = 24_000;
/// Draws follow the product exactly where the ratios multiply to less than this.
const HIGHEST_RATIO: f64 = 100.0;

pub(super) struct Normaliser {
    factors: Vec<BoundFactor>,
    /// The log density that each event was drawn from.
    log_proposal: Vec<f64>,
}

/// `ln Z` at a point, with room to compute it.
#[derive(Default)]
pub(super) struct Integral {
    /// `ln Z`, its Monte Carlo error, and then its derivatives by the analysis's parameters.
    result: Cache,
    caches: Vec<Cache>,
}

impl Integral {
    pub fn log(&self) -> f64 {
        self.result.values.first().copied().unwrap_or_default()
    }

    pub fn error(&self) -> f64 {
        self.result.values.get(1).copied().unwrap_or_default()
    }

    pub fn add_gradient(&self, factor: f64, gradient: &mut [f64]) {
        let slopes = self.result.values.iter().skip(2);
        gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += factor * slope);
    }
}

impl Normaliser {
    pub fn new(factors: &[Factor], start: &[f64]) -> Result<Self> {
        let mut columns = Vec::new();
        for (index, factor) in factors.iter().enumerate() {
            let theta = factor.reference.clone().unwrap_or_else(|| factor.theta(start).collect());
            let seed = random::derive_seed(0, "normaliser", &[index as u64]);
            append(&mut columns, factor.sample(&theta, EVENTS / factors.len(), seed)?);
        }
        let bound: Vec<BoundFactor> =
            factors.iter().map(|factor| factor.bind_columns(&columns, FEATURE_BUDGET)).collect();
        let nominal = bound[0].logs(&factors[0], start);
        let mixed = |event: usize| {
            let parts =
                bound.iter().map(|factor| factor.reference.as_ref().unwrap_or(&nominal)[event]);
            log_sum_exp(parts) - (factors.len() as f64).ln()
        };
        Ok(Self { log_proposal: (0..nominal.len()).map(mixed).collect(), factors: bound })
    }

    pub fn refresh(&self, factors: &[Factor], point: &[f64], integral: &mut Integral) {
        let caches = resized(&mut integral.caches, factors.len());
        let inputs = factors.iter().flat_map(|factor| factor.theta(point));
        integral.result.refresh(inputs, 2 + point.len(), |_, result| {
            for ((bound, factor), cache) in self.factors.iter().zip(factors).zip(caches.iter_mut())
            {
                bound.refresh(factor, point, cache);
            }
            result.fill(0.0);
            let (sums, gradient) = result.split_at_mut(2);
            for event in 0..self.log_proposal.len() {
                let term = self.integrand(factors, caches, event, gradient);
                (sums[0], sums[1]) = (sums[0] + term, sums[1] + term * term);
            }
            let count = self.log_proposal.len() as f64;
            let (mean, integral) = (sums[0] / count, 1.0 + sums[0] / count);
            (sums[0], sums[1]) =
                (integral.ln(), ((sums[1] / count - mean * mean) / count).sqrt() / integral);
            gradient.iter_mut().for_each(|slope| *slope /= count * integral);
        });
    }

    /// One event's term, whose derivatives are added to `gradient`.
    fn integrand(
        &self,
        factors: &[Factor],
        caches: &[Cache],
        event: usize,
        gradient: &mut [f64],
    ) -> f64 {
        let values = |index: usize| &caches[index].values[event * factors[index].stride()..];
        let nominal = (values(0)[0] - self.log_proposal[event]).exp();
        let product = (1..factors.len()).map(|index| values(index)[0]).sum::<f64>().exp();
        let mut term = nominal * (product - 1.0);
        factors[0].add_gradient(term, &values(0)[1..], gradient);
        for (index, bound) in self.factors.iter().enumerate() {
            let Some(reference) = &bound.reference else {
                continue;
            };
            let (control, ratio) =
                ((reference[event] - self.log_proposal[event]).exp(), values(index)[0].exp());
            term -= control * (ratio - 1.0);
            let slope = nominal * product - control * ratio;
            factors[index].add_gradient(slope, &values(index)[1..], gradient);
        }
        term
    }

    /// Draws from the nominal model, and keeps each event in proportion to its ratios.
    pub fn sample(
        &self,
        factors: &[Factor],
        point: &[f64],
        count: usize,
        seed: u64,
    ) -> Result<Vec<Vec<f64>>> {
        crate::runtime::limits::require_in_memory(count, factors[0].columns.len())?;
        let log_ratios = |bound: &[BoundFactor]| {
            let logs =
                bound.iter().zip(&factors[1..]).map(|(bound, factor)| bound.logs(factor, point));
            logs.reduce(|sum, logs| sum.iter().zip(logs).map(|(a, b)| a + b).collect())
                .unwrap_or_default()
        };
        let ceiling =
            log_ratios(&self.factors[1..]).into_iter().fold(0.0, f64::max).exp().min(HIGHEST_RATIO);
        let (theta, mut stream) =
            (factors[0].theta(point).collect::<Vec<_>>(), random::stream(seed, "variations", &[]));
        let mut kept = vec![Vec::new(); factors[0].columns.len()];
        let mut offered = 0;
        while kept[0].len() < count {
            require!(
                offered < 1000 * (count + 1000),
                "the variations leave too little of the nominal density to draw from"
            );
            let size = (((count - kept[0].len()) as f64 * ceiling) as usize + 64).min(1 << 18);
            let columns = factors[0].sample(&theta, size, stream.random())?;
            let bound: Vec<BoundFactor> =
                factors[1..].iter().map(|factor| factor.bind_columns(&columns, 0)).collect();
            for (row, log_ratio) in log_ratios(&bound).into_iter().enumerate() {
                if kept[0].len() < count && ceiling * stream.random::<f64>() < log_ratio.exp() {
                    kept.iter_mut().zip(&columns).for_each(|(kept, column)| kept.push(column[row]));
                }
            }
            offered += size;
        }
        Ok(kept)
    }
}
