//! The ROC curve of a classifier.

use serde::Serialize;

use crate::error::{Result, require};

/// The curve is thinned to steps of this size in either rate.
const STEP: f64 = 0.002;

/// How well a log likelihood ratio tells the numerator's events from the denominator's.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Roc {
    /// The area under the curve: the chance that an event of the numerator has the higher ratio.
    pub auc: f64,
    /// Its statistical error.
    pub auc_error: f64,
    /// Cuts on the log ratio, falling from infinity, which in JSON is `null`.
    pub thresholds: Vec<f64>,
    /// The share of the numerator's events at or above each cut.
    pub true_positive_rate: Vec<f64>,
    /// The share of the denominator's events at or above each cut.
    pub false_positive_rate: Vec<f64>,
}

impl Roc {
    /// From the scores and the weights of the signal and of the background.
    pub(super) fn new(classes: [Vec<(f64, f64)>; 2]) -> Result<Self> {
        let mut entries = Vec::new();
        for (class, events) in classes.iter().enumerate() {
            let total: f64 = events.iter().map(|(_, weight)| weight).sum();
            require!(
                total > 0.0 && total.is_finite(),
                "a ROC curve needs events of both kinds, whose weights have a positive sum"
            );
            entries.extend(events.iter().map(|&(score, weight)| (score, class, weight / total)));
        }
        entries.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut roc = Self {
            auc: 0.0,
            auc_error: 0.0,
            thresholds: vec![f64::INFINITY],
            true_positive_rate: vec![0.0],
            false_positive_rate: vec![0.0],
        };
        // Each event's weight, and the share of the other class that it is rightly ordered against.
        let mut placements = Vec::new();
        let (mut rates, mut drawn) = ([0.0; 2], [0.0; 2]);
        for ties in entries.chunk_by(|a, b| a.0 == b.0) {
            let before = rates;
            ties.iter().for_each(|&(_, class, weight)| rates[class] += weight);
            let [signal, background] = [0, 1].map(|class| 0.5 * (before[class] + rates[class]));
            let placement = [1.0 - background, signal];
            placements.extend(ties.iter().map(|&(_, class, weight)| (weight, placement[class])));
            roc.auc += signal * (rates[1] - before[1]);
            let has_moved = (0..2).any(|class| (rates[class] - drawn[class]).abs() >= STEP);
            if has_moved || placements.len() == entries.len() {
                drawn = rates;
                roc.thresholds.push(ties[0].0);
                roc.true_positive_rate.push(rates[0]);
                roc.false_positive_rate.push(rates[1]);
            }
        }
        // var = Σ w² (placement - AUC)² (DeLong et al., Biometrics 44 (1988) 837).
        let terms =
            placements.iter().map(|(weight, placement)| (weight * (placement - roc.auc)).powi(2));
        roc.auc_error = terms.sum::<f64>().sqrt();
        Ok(roc)
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn events() -> impl Strategy<Value = Vec<(f64, f64)>> {
        vec(((0..6).prop_map(f64::from), 0.1..3.0), 1..20)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn the_area_is_the_share_of_rightly_ordered_pairs(signal in events(), background in events()) {
            let (mut right, mut all) = (0.0, 0.0);
            for ((a, first), (b, second)) in signal.iter().flat_map(|a| background.iter().map(move |b| (a, b))) {
                right += first * second * if a == b { 0.5 } else { f64::from(a > b) };
                all += first * second;
            }
            let roc = Roc::new([signal, background]).unwrap();
            prop_assert!((roc.auc - right / all).abs() < 1e-12);
            prop_assert!((roc.true_positive_rate.last().unwrap() - 1.0).abs() < 1e-12);
        }
    }
}
