//! Pulls of a histogram of weighted events against a model's prediction.

use super::discrepancy::Discrepancy;
use crate::math::WeightSums;

/// Bins that expect fewer effective events than this have no pull.
const LEAST_EFFECTIVE: f64 = 20.0;

/// One bin's simulated events against the model's.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bin {
    pub simulated: WeightSums,
    pub predicted: WeightSums,
    /// The error of their difference if the model is right.
    pub error: f64,
    /// Model minus simulation as a normal deviate, in a bin with enough events.
    pub pull: Option<f64>,
}

impl Bin {
    /// The sum of weights is taken for a scaled and shifted Poisson count with the same three
    /// cumulants. The bin's own `Σw²` rises and falls with its `Σw`, which would skew the pulls;
    /// the slope of that, `Σw³ / Σw²`, comes from the events `around` and is taken out.
    fn new(
        simulated: WeightSums,
        predicted: WeightSums,
        around: &WeightSums,
        total: &WeightSums,
    ) -> Self {
        let around = if around.squares > 0.0 { around } else { total };
        let mut scale = (around.cubes / around.squares).max(0.05 * around.typical_weight());
        // The neighbours may hold a far heavier sample than this bin does.
        if simulated.count >= 20 && simulated.squares > 0.0 {
            scale = scale.min(10.0 * simulated.typical_weight());
        }
        let expected = predicted.sum.max(0.0);
        let excess = simulated.sum - expected;
        let shrinkage = if excess > 0.0 { expected / simulated.sum } else { 1.0 };
        let variance = (simulated.squares - scale * excess)
            .max(0.5 * simulated.squares * shrinkage)
            .max(0.01 * scale * scale);
        let mean = variance / (scale * scale);
        // The sixth makes the median of the pulls zero.
        let count = (mean + excess / scale).max(0.0) + 1.0 / 6.0;
        let deviance = 2.0 * (count * (count / mean).ln() - count + mean);
        // Both histograms have the same total, and the model's is itself a sample.
        let share = expected / total.sum;
        let constrained = (1.0 - 2.0 * share) * variance + share * share * total.squares;
        let error = (constrained.max(0.0) + (1.0 - share) * predicted.squares).sqrt();
        let pull = (deviance.max(0.0) * variance).sqrt().copysign(mean - count) / error;

        // Choosing bins by what they hold would favour upward fluctuations, so only a gross excess does.
        let effective = expected * expected / variance;
        let is_gross = simulated.sum > 4.0 * expected
            && simulated.sum.powi(2) >= LEAST_EFFECTIVE * simulated.squares;
        let is_informative = (1.0 - share) * total.sum.powi(2) >= LEAST_EFFECTIVE * total.squares;
        let counts = is_gross || (effective >= LEAST_EFFECTIVE && is_informative);
        let pull = Some(pull).filter(|pull| counts && pull.is_finite());
        Self { simulated, predicted, error, pull }
    }
}

/// Two histograms with equal totals, bin by bin.
pub(super) struct Comparison {
    pub bins: Vec<Bin>,
    pub total: WeightSums,
}

impl Comparison {
    /// The bins are in rows of `columns`; one dimension is a single row.
    pub fn new(simulated: &[WeightSums], predicted: &[WeightSums], columns: usize) -> Self {
        let (total, rows) = (WeightSums::total(simulated), simulated.len() / columns);
        let near = |place: usize, size: usize| place.saturating_sub(1)..size.min(place + 2);
        let bin = |index: usize| {
            let around = near(index / columns, rows)
                .flat_map(|row| &simulated[row * columns..][near(index % columns, columns)]);
            Bin::new(simulated[index], predicted[index], &WeightSums::total(around), &total)
        };
        Self { bins: (0..simulated.len()).map(bin).collect(), total }
    }

    /// Against the same expectation in every bin.
    pub fn with_uniform(simulated: &[WeightSums]) -> Self {
        let each = WeightSums::exactly(WeightSums::total(simulated).sum / simulated.len() as f64);
        Self::new(simulated, &vec![each; simulated.len()], simulated.len())
    }

    /// The relative deviation of the bins. Those without a pull count together as one.
    pub fn discrepancy(&self) -> Discrepancy {
        let sparse = || self.bins.iter().filter(|bin| bin.pull.is_none());
        let simulated = WeightSums::total(sparse().map(|bin| &bin.simulated));
        let predicted = WeightSums::total(sparse().map(|bin| &bin.predicted));
        let rest = Bin::new(simulated, predicted, &simulated, &self.total);
        let term = |bin: &Bin| {
            let free_share = 1.0 - bin.predicted.sum / self.total.sum;
            Some(Discrepancy {
                chi_square: bin.pull?.powi(2) * free_share,
                freedom: free_share,
                events: (bin.predicted.sum / bin.error).powi(2) * free_share,
            })
        };
        self.bins.iter().chain([&rest]).filter_map(term).sum()
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::{Exp1, LogNormal};

    use super::*;
    use crate::math::random::{self, Stream};

    type Weights = fn(&mut Stream, f64) -> f64;

    /// Pulls of histograms with about 25 effective events in each of 100 bins, against the truth.
    fn pulls(weight: Weights, events: usize) -> Vec<f64> {
        let mut stream = random::stream(1, "pulls", &[]);
        let mut fill = |events: usize| {
            let mut tallies = [WeightSums::default(); 100];
            for _ in 0..events {
                let bin = stream.random_range(0..100);
                tallies[bin].add(weight(&mut stream, f64::from(bin as u8 % 10)));
            }
            tallies
        };
        let truth = fill(3_000_000);
        let mut pulls = Vec::new();
        for _ in 0..200 {
            let simulated = fill(events);
            let scale = WeightSums::total(&simulated).sum / WeightSums::total(&truth).sum;
            let predicted = truth.map(|bin| WeightSums::exactly(bin.sum * scale));
            let bins = Comparison::new(&simulated, &predicted, 10).bins;
            pulls.extend(bins.iter().filter_map(|bin| bin.pull));
        }
        pulls
    }

    #[test]
    fn a_perfect_model_has_normal_pulls_whatever_the_weights() {
        let cases: [(Weights, usize); 5] = [
            (|_, _| 1.0, 2500),
            (|stream, _| stream.sample(Exp1), 5000),
            (|stream, _| stream.sample(LogNormal::new(0.0, 1.0).unwrap()), 7000),
            (|stream, _| if stream.random_bool(0.2) { -1.0 } else { 1.0 }, 7000),
            (|stream, column| stream.sample::<f64, _>(Exp1) * 0.7_f64.powf(column), 5000),
        ];
        for (case, (weight, events)) in cases.into_iter().enumerate() {
            let pulls = pulls(weight, events);
            let count = pulls.len() as f64;
            let beyond =
                |edge: f64| pulls.iter().filter(|pull| pull.abs() > edge).count() as f64 / count;
            let variance = pulls.iter().map(|pull| pull * pull).sum::<f64>() / count;
            let found = (case, count, variance, beyond(2.0), beyond(3.0));
            assert!(count > 12_000.0 && (variance - 1.0).abs() < 0.06, "{found:?}");
            assert!((beyond(2.0) - 0.0455).abs() < 0.008 && beyond(3.0) < 0.0045, "{found:?}");
        }
    }

    #[test]
    fn the_size_is_the_relative_deviation() {
        let mut tallies = [WeightSums::default(); 10];
        for (bin, tally) in tallies.iter_mut().enumerate() {
            (0..if bin % 2 == 0 { 11_000 } else { 9_000 }).for_each(|_| tally.add(0.5));
        }
        let found = Comparison::with_uniform(&tallies).discrepancy();
        assert!((found.size() - 0.1).abs() < 0.002 && (found.freedom - 9.0).abs() < 1e-9);
    }
}
