//! Whether reweighted events can be trusted.

use crate::math::effective_events;

/// Weights cover their target if they keep this share of the effective events.
const LEAST_EFFECTIVE_SHARE: f64 = 0.05;
/// With a heavier tail than this their variance is infinite, and errors come out too small.
const HEAVIEST_TAIL: f64 = 0.5;

/// How well some events, weighted by a ratio of densities, stand for the numerator.
pub(super) struct Overlap {
    pub effective_events: f64,
    /// It is 1 unless the numerator has probability where there are no events.
    pub mean: f64,
    pub is_covered: bool,
}

impl Overlap {
    /// `prior` are the weights that the events had before.
    pub fn of(ratios: &[f64], prior: impl Fn(usize) -> f64) -> Self {
        let events = || ratios.iter().enumerate().map(|(row, &ratio)| (prior(row), ratio));
        let total: f64 = events().map(|(weight, _)| weight).sum();
        let mean = events().map(|(weight, ratio)| weight * ratio).sum::<f64>() / total;
        let spread: f64 = events().map(|(weight, ratio)| (weight * (ratio - mean)).powi(2)).sum();
        let before = effective_events(events().map(|(weight, _)| weight));
        let after = effective_events(events().map(|(weight, ratio)| weight * ratio));
        let is_normalised = (mean - 1.0).abs() <= (4.0 * spread.sqrt() / total).max(0.01);
        let is_covered = is_normalised
            && after >= LEAST_EFFECTIVE_SHARE * before
            && tail_index(ratios) <= HEAVIEST_TAIL;
        Self { effective_events: after, mean, is_covered }
    }
}

/// Where the share of weights above `w` falls as `w^(-1/k)`, Hill's `k = mean(ln(wᵢ / w_next))`
/// (Ann. Statist. 3 (1975) 1163), over the largest `min(3√n, n / 5)` as in arXiv:1507.02646.
fn tail_index(weights: &[f64]) -> f64 {
    let tail = (3 * weights.len().isqrt()).min(weights.len() / 5);
    if tail == 0 {
        return 0.0;
    }
    let mut weights = weights.to_vec();
    let (largest, next, _) = weights.select_nth_unstable_by(tail, |a, b| b.total_cmp(a));
    largest.iter().map(|weight| (weight / *next).ln()).sum::<f64>() / tail as f64
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heavy_tail_is_not_covered_although_many_events_are_effective() {
        for (index, is_covered) in [(0.3, true), (0.6, false)] {
            let pareto = |row: u32| (1.0 - index) * ((f64::from(row) + 0.5) / 1e4).powf(-index);
            let overlap = Overlap::of(&(0..10_000).map(pareto).collect::<Vec<_>>(), |_| 1.0);
            assert!(overlap.effective_events > 1000.0 && overlap.is_covered == is_covered);
        }
    }
}
