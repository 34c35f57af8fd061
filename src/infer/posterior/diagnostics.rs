//! R-hat, effective sample sizes and Monte Carlo errors, as in ArviZ. Equations are those of
//! Vehtari, Gelman, Simpson, Carpenter and Bürkner, arXiv:1903.08008.

use crate::math::{mean, normal, quantile, sorted, variance};

/// The draws of one quantity: chains of equal length, one after the other.
#[derive(Clone, Debug)]
pub(super) struct Series {
    values: Vec<f64>,
    length: usize,
}

impl Series {
    pub fn new(values: Vec<f64>, length: usize) -> Self {
        Self { values, length }
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self::new(self.values.iter().map(|&value| change(value)).collect(), self.length)
    }

    /// The larger of the rank-normalised split R-hats of the draws and of their distances from
    /// the median. Infinite for chains that never move.
    pub fn r_hat(&self) -> f64 {
        let halves = self.split();
        let median = quantile(&sorted(&halves.values), 0.5);
        let folded = halves.map(|value| (value - median).abs());
        let [bulk, tail] = [halves, folded].map(|series| series.normal_scores().variance_ratio());
        bulk.max(tail)
    }

    /// Split R-hat without ranks, which suits a quantity that is 0 or 1.
    pub fn plain_r_hat(&self) -> f64 {
        self.split().variance_ratio()
    }

    pub fn bulk_size(&self) -> f64 {
        self.split().normal_scores().effective_size()
    }

    /// The smaller of the effective sizes for the 5 % and the 95 % quantile.
    pub fn tail_size(&self) -> f64 {
        let ordered = sorted(&self.values);
        let [lower, upper] = [0.05, 0.95].map(|share| {
            let cut = quantile(&ordered, share);
            let is_below = self.map(|value| f64::from(value <= cut));
            is_below.split().effective_size()
        });
        lower.min(upper)
    }

    /// The Monte Carlo error of the mean.
    pub fn mean_error(&self) -> f64 {
        (variance(&self.values) / self.split().effective_size()).sqrt()
    }

    /// The Monte Carlo error of the standard deviation.
    pub fn sd_error(&self) -> f64 {
        let centre = mean(&self.values);
        let squares = self.map(|value| (value - centre).powi(2));
        0.5 * squares.mean_error() / mean(&squares.values).sqrt().max(f64::MIN_POSITIVE)
    }

    /// For energies, each chain's `mean((Eₙ - Eₙ₋₁)²) / var(E)` (Betancourt, arXiv:1604.00695).
    pub fn e_bfmi(&self) -> Vec<f64> {
        let fraction = |chain: &[f64]| {
            let changes = chain.windows(2).map(|pair| (pair[1] - pair[0]).powi(2));
            mean(&changes.collect::<Vec<_>>()) / variance(chain).max(f64::MIN_POSITIVE)
        };
        self.chains().map(fraction).collect()
    }

    fn chains(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks(self.length)
    }

    fn split(&self) -> Self {
        let half = self.length / 2;
        let halves =
            (self.chains()).flat_map(|chain| [&chain[..half], &chain[self.length - half..]]);
        Self::new(halves.flatten().copied().collect(), half)
    }

    /// `z = Φ⁻¹((r - 3/8) / (S + 1/4))` for rank `r` of `S` (eq. 14). Ties share their mean rank.
    fn normal_scores(&self) -> Self {
        let count = self.values.len();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_unstable_by(|&a, &b| self.values[a].total_cmp(&self.values[b]));
        let (mut scores, mut below) = (vec![0.0; count], 0.0);
        for ties in order.chunk_by(|&a, &b| self.values[a] == self.values[b]) {
            let rank = below + 0.5 * (ties.len() + 1) as f64;
            let score = normal::quantile((rank - 0.375) / (count as f64 + 0.25));
            ties.iter().for_each(|&index| scores[index] = score);
            below += ties.len() as f64;
        }
        Self::new(scores, self.length)
    }

    /// The mean variance `W` within chains of `N` draws, and `var⁺ = W (N - 1) / N + B / N` (eq.
    /// 3).
    fn variances(&self) -> (f64, f64) {
        let within = mean(&self.chains().map(variance).collect::<Vec<_>>());
        let between = variance(&self.chains().map(mean).collect::<Vec<_>>());
        (within, within * (1.0 - 1.0 / self.length as f64) + between)
    }

    /// `R̂ = √(var⁺ / W)` (eq. 4).
    fn variance_ratio(&self) -> f64 {
        let (within, whole) = self.variances();
        if within == 0.0 { f64::INFINITY } else { (whole / within).sqrt() }
    }

    /// `S / (1 + 2 Σ ρₜ)` with `ρₜ = 1 - (W - autocovariance) / var⁺` (eq. 10), summed as Geyer's
    /// initial monotone sequence (Statistical Science 7 (1992) 473).
    fn effective_size(&self) -> f64 {
        let count = self.values.len() as f64;
        let (within, whole) = self.variances();
        if whole == 0.0 {
            return count;
        }
        let centred = |chain: &[f64]| -> Vec<f64> {
            let centre = mean(chain);
            chain.iter().map(|value| value - centre).collect()
        };
        let chains: Vec<Vec<f64>> = self.chains().map(centred).collect();
        let correlation = |lag: usize| {
            let pairs = chains.iter().flat_map(|chain| chain.iter().zip(&chain[lag..]));
            1.0 - (within - pairs.map(|(a, b)| a * b).sum::<f64>() / count) / whole
        };
        let (mut even, mut odd) = (1.0, correlation(1));
        let (mut lag, mut ceiling, mut sum) = (2, f64::INFINITY, 0.0);
        while lag + 2 < self.length && even + odd > 0.0 {
            ceiling = ceiling.min(even + odd);
            sum += ceiling;
            (even, odd) = (correlation(lag), correlation(lag + 1));
            lag += 2;
        }
        let last = if even + odd >= 0.0 { even } else { even.max(0.0) };
        count / (2.0 * sum + last - 1.0).max(count.log10().recip())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;

    /// Four chains in which each draw has this correlation with the last.
    fn autoregression(correlation: f64) -> Series {
        let mut stream = crate::math::random::stream(1, "test", &[]);
        let mut value = 0.0;
        let next = |_| {
            value = correlation * value + stream.sample::<f64, _>(StandardNormal);
            value
        };
        Series::new((0..40_000).map(next).collect(), 10_000)
    }

    #[test]
    fn the_effective_size_of_an_autoregression_is_known() {
        for correlation in [-0.3, 0.0, 0.7] {
            let series = autoregression(correlation);
            let expected = 40_000.0 * (1.0 - correlation) / (1.0 + correlation);
            assert!((series.bulk_size() / expected - 1.0).abs() < 0.12);
            assert!(series.r_hat() < 1.005);
        }
    }

    #[test]
    fn a_chain_that_is_shifted_or_wider_or_still_raises_r_hat() {
        for change in [|x: f64| x + 1.0, |x| 3.0 * x, |_| 0.0] {
            let mut series = autoregression(0.0);
            series.values[..10_000].iter_mut().for_each(|x| *x = change(*x));
            assert!(series.r_hat() > 1.05);
        }
    }
}
