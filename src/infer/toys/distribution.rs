//! The distribution of a test statistic over toys, some of whose fits may have failed.

use crate::math::{binomial_variance, sorted};

/// Values of q this close are a tie. Fits of equal data agree far better.
pub(super) const TIE: f64 = 1e-3;

/// Values of q in rising order.
#[derive(Clone, Debug)]
pub(super) struct Ranked(pub Vec<f64>);

impl Ranked {
    /// How many toys have at least this q, ties included.
    pub fn reaching(&self, q: f64) -> usize {
        self.0.len() - self.0.partition_point(|toy| *toy < q - TIE)
    }

    /// The share of [`Ranked::reaching`].
    pub fn p_value(&self, q: f64) -> f64 {
        self.reaching(q) as f64 / self.0.len() as f64
    }

    /// The share of toys that a threshold accepts.
    pub fn accepted(&self, threshold: f64) -> f64 {
        self.0.partition_point(|toy| *toy - TIE <= threshold) as f64 / self.0.len() as f64
    }

    /// The highest q, ties aside, whose p-value is above `size`.
    pub fn threshold(&self, size: f64) -> f64 {
        if size < 0.0 {
            return f64::INFINITY;
        }
        // 1 - 0.9 is a hair below 0.1.
        let beyond = (size * self.0.len() as f64 * (1.0 + 1e-12)) as usize;
        self.0.iter().rev().nth(beyond).copied().unwrap_or(0.0)
    }
}

/// A failed toy could have had any q, so there are two distributions with the truth between them.
#[derive(Clone, Debug)]
pub(super) struct Distribution {
    /// With failed toys below every q.
    pub low: Ranked,
    /// With failed toys above every q.
    pub high: Ranked,
    /// The variance of a mean over these toys, relative to one toy's: `1 / toys` or more.
    pub variance: f64,
}

impl Distribution {
    /// From at least one value. NaN is a failed toy.
    pub fn new(values: &[f64], pool_variance: f64) -> Self {
        let with_failed_at = |failed: f64| {
            Ranked(sorted(values.iter().map(|&q| if q.is_nan() { failed } else { q })))
        };
        Self {
            low: with_failed_at(f64::NEG_INFINITY),
            high: with_failed_at(f64::INFINITY),
            variance: 1.0 / values.len() as f64 + pool_variance,
        }
    }

    /// The distribution whose every quantile is the weighted mean of the parts' quantiles.
    pub fn between(parts: impl IntoIterator<Item = (Self, f64)>) -> Option<Self> {
        let scaled = parts.into_iter().map(|(mut part, weight)| {
            let values = part.low.0.iter_mut().chain(&mut part.high.0);
            values.chain([&mut part.variance]).for_each(|value| *value *= weight);
            part
        });
        scaled.reduce(|mut sum, part| {
            for (sum, part) in [(&mut sum.low, part.low), (&mut sum.high, part.high)] {
                sum.0.iter_mut().zip(part.0).for_each(|(sum, q)| *sum += q);
            }
            sum.variance += part.variance;
            sum
        })
    }

    pub fn toys(&self) -> usize {
        self.high.0.len()
    }

    pub fn failed(&self) -> usize {
        self.high.reaching(f64::INFINITY)
    }

    /// The error of a share of these toys.
    pub fn error(&self, share: f64) -> f64 {
        (binomial_variance(share, self.toys()) * self.variance).sqrt()
    }

    /// The thresholds that are one error tighter and one looser, failures included.
    pub fn threshold_band(&self, size: f64) -> [f64; 2] {
        let error = self.error(size);
        [self.low.threshold(size + error).max(0.0), self.high.threshold(size - error)]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn thresholds_and_p_values_accept_the_same_q(
            counts in prop::collection::vec(0..12_u8, 1..60),
            observed in 0..11_u8,
            size in 0.01..0.99,
        ) {
            let q: Vec<f64> = counts.iter().map(|&n| if n == 11 { f64::NAN } else { n.into() }).collect();
            let (toys, observed) = (Distribution::new(&q, 0.0), f64::from(observed));
            let threshold = toys.high.threshold(size);
            prop_assert_eq!(toys.high.p_value(observed) > size, observed <= threshold);
            prop_assert_eq!(toys.high.reaching(observed) - toys.low.reaching(observed), toys.failed());
            let [tight, loose] = toys.threshold_band(size);
            prop_assert!(tight <= threshold && threshold <= loose);
        }
    }
}
