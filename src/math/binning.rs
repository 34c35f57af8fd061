//! Histogram bins for one observable.

use super::statistics::sorted;

/// Equal bins over the bulk of some values. The first and the last bin also take what lies beyond.
#[derive(Clone, Debug)]
pub(crate) struct Binning {
    pub edges: Vec<f64>,
}

impl Binning {
    /// About `bins` bins over the central 99.8 % of `values`, or up to a bound that is near.
    pub fn new(
        (lower, upper): (f64, f64),
        is_integer: bool,
        values: Vec<f64>,
        bins: usize,
    ) -> Self {
        let values = sorted(values);
        let cut = values.len() / 1000;
        let (mut low, mut high) = (
            values.get(cut).copied().unwrap_or(0.0),
            values.iter().rev().nth(cut).copied().unwrap_or(1.0),
        );
        if is_integer {
            let step = ((high - low + 1.0) / bins as f64).ceil();
            let count = ((high - low + 1.0) / step).ceil() as usize;
            return Self {
                edges: (0..=count).map(|index| low - 0.5 + index as f64 * step).collect(),
            };
        }
        let reach = 0.15 * (high - low);
        low = if low - lower < reach { lower } else { low };
        high = if upper - high < reach { upper } else { high };
        let width = if high > low { high - low } else { 1.0 };
        Self { edges: (0..=bins).map(|index| low + width * index as f64 / bins as f64).collect() }
    }

    pub fn len(&self) -> usize {
        self.edges.len() - 1
    }

    pub fn bin(&self, value: f64) -> usize {
        self.edges[1..self.len()].partition_point(|&edge| edge <= value)
    }

    /// The summed weight in each bin.
    pub fn fill(&self, entries: impl IntoIterator<Item = (f64, f64)>) -> Vec<f64> {
        let mut sums = vec![0.0; self.len()];
        entries.into_iter().for_each(|(value, weight)| sums[self.bin(value)] += weight);
        sums
    }
}

pub(crate) fn centres(edges: &[f64]) -> Vec<f64> {
    edges.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).collect()
}
