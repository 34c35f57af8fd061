//! Ratios of histograms, with their errors.

use serde::Serialize;

use crate::math::Binning;

/// One observable's histogram at one point, over that at the reference.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct RatioHistogram {
    /// The observable's name.
    pub observable: String,
    /// The bins' edges. The first and the last bin include what lies beyond them.
    pub edges: Vec<f64>,
    /// The model's ratio.
    pub model: Ratios,
    /// The simulation's ratio, if it has events at this point.
    pub simulation: Option<Ratios>,
    /// The model's ratio over the simulation's.
    pub double_ratio: Option<Ratios>,
}

/// A ratio in each bin. Where a bin has too few events for one, it is NaN, and in JSON `null`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Ratios {
    /// The ratios.
    pub values: Vec<f64>,
    /// Their statistical errors.
    pub errors: Vec<f64>,
}

impl Ratios {
    /// From each bin's value and error.
    fn new(bins: impl Iterator<Item = (f64, f64)>) -> Self {
        let undefined = (f64::NAN, f64::NAN);
        let defined = |bin: (f64, f64)| if (bin.0 + bin.1).is_finite() { bin } else { undefined };
        let (values, errors) = bins.map(defined).unzip();
        Self { values, errors }
    }

    /// The same events, reweighted, over themselves. That is the mean weight in each bin, so the
    /// number of events there, which both histograms share, adds no error.
    pub(super) fn of_reweighting(binning: &Binning, values: &[f64], weights: &[f64]) -> Self {
        let mut sums = vec![[0.0; 3]; binning.len()];
        for (&value, &weight) in values.iter().zip(weights) {
            let [count, sum, squares] = &mut sums[binning.bin(value)];
            (*count, *sum, *squares) = (*count + 1.0, *sum + weight, *squares + weight * weight);
        }
        Self::new(sums.into_iter().map(mean_with_error))
    }

    /// The share `p` of the weights in each bin, with
    /// `var = ((1 - 2p) Σ_bin w² + p² Σ w²) / (Σ w)²`.
    pub(super) fn of_shares(
        binning: &Binning,
        entries: impl Iterator<Item = (f64, f64)> + Clone,
    ) -> Self {
        let sums = binning.fill(entries.clone());
        let squares = binning.fill(entries.map(|(value, weight)| (value, weight * weight)));
        let [total, all_squares] = [&sums, &squares].map(|bins| bins.iter().sum::<f64>());
        let bin = |(sum, squares): (&f64, &f64)| {
            let share = sum / total;
            let variance = (1.0 - 2.0 * share) * squares + share * share * all_squares;
            // A bin without events has no error to give, and 0 ± 0 would pass for a measurement.
            let error = variance.max(0.0).sqrt() / total;
            if *squares > 0.0 { (share, error) } else { (f64::NAN, f64::NAN) }
        };
        Self::new(sums.iter().zip(&squares).map(bin))
    }

    /// Divides by independent numbers.
    pub(super) fn over(&self, other: &Self) -> Self {
        let bin = |bin: usize| {
            let ratio = self.values[bin] / other.values[bin];
            (ratio, self.errors[bin].hypot(ratio * other.errors[bin]) / other.values[bin].abs())
        };
        Self::new((0..self.values.len()).map(bin))
    }

    /// Divides by the very same numbers, which leaves no error.
    pub(super) fn over_itself(&self) -> Self {
        let one = |value: &f64| if value.is_normal() { 1.0 } else { f64::NAN };
        Self::new(self.values.iter().map(|value| (one(value), 0.0)))
    }
}

fn mean_with_error([count, sum, squares]: [f64; 3]) -> (f64, f64) {
    let mean = sum / count;
    let spread = (squares - sum * mean).max(0.0);
    (mean, (spread / (count * (count - 1.0))).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::infer::ratio::overlap::Overlap;
    use crate::math::numbers::evenly_spaced;
    use crate::{Point, ToyModel};

    /// `x0` is a cut exponential, whose slope falls with `|c_x|`.
    fn exact_share(c_x: f64, edges: &[f64]) -> f64 {
        let below = |x: f64| (-2.0 * (2.0 - c_x) * (x - 100.0) / 700.0).exp_m1();
        (below(edges[1]) - below(edges[0])) / below(800.0)
    }

    #[test]
    fn a_bin_that_is_empty_on_either_side_has_no_ratio() {
        let binning = Binning { edges: vec![0.0, 1.0, 2.0, 3.0] };
        let [here, there] = [[0.5, 1.5], [0.5, 2.5]]
            .map(|values| Ratios::of_shares(&binning, values.into_iter().map(|x| (x, 1.0))));
        let ratios = here.over(&there);
        assert!(ratios.values[0] == 1.0 && ratios.errors[0] > 0.0);
        assert!(ratios.values[1..].iter().chain(&ratios.errors[1..]).all(|value| value.is_nan()));
    }

    #[test]
    fn the_errors_give_unit_pulls_on_the_exact_density() {
        let binning = Binning { edges: evenly_spaced(100.0, 800.0, 11) };
        let points = [0.0, 0.4].map(|c_x| Point::from([("c_x", c_x), ("c_y", 0.0)]));
        let mut pulls = [Vec::new(), Vec::new()];
        for seed in 0..100 {
            let tables =
                [0, 1].map(|index| ToyModel::simulate(&points[index..=index], 5000, seed).unwrap());
            let [from, to] =
                [0, 1].map(|index| ToyModel::log_density(&tables[0], &points[index]).unwrap());
            let weights: Vec<f64> =
                to.iter().zip(from).map(|(to, from)| (to - from).exp()).collect();
            assert!(Overlap::of(&weights, |_| 1.0).is_covered);
            let columns = tables.each_ref().map(|table| table.column("x0").unwrap());
            let [lower, upper] =
                columns.map(|column| Ratios::of_shares(&binning, column.iter().map(|&x| (x, 1.0))));
            let ratios =
                [Ratios::of_reweighting(&binning, columns[0], &weights), upper.over(&lower)];
            for (pulls, ratios) in pulls.iter_mut().zip(ratios) {
                pulls.extend(binning.edges.windows(2).enumerate().map(|(bin, edges)| {
                    let exact = exact_share(0.4, edges) / exact_share(0.0, edges);
                    (ratios.values[bin] - exact) / ratios.errors[bin]
                }));
            }
        }
        // A thousand pulls fix their mean to 0.03 and their mean square to 0.045.
        for pulls in pulls {
            let [mean, square] =
                [1, 2].map(|power| pulls.iter().map(|pull| pull.powi(power)).sum::<f64>() / 1000.0);
            assert!(mean.abs() < 0.13 && (square - 1.0).abs() < 0.16, "{mean}, {square}");
        }
    }
}
