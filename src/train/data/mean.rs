//! Weighted means over events, by which networks are compared.

/// A mean is clearly not zero beyond this many errors. Fewer would let noise decide more often.
pub(crate) const CLEAR: f64 = 3.0;

/// A weighted mean with its error.
#[derive(Clone, Copy, Default)]
pub(crate) struct WeightedMean {
    pub value: f64,
    pub error: f64,
}

impl WeightedMean {
    /// How much higher some events' log densities are than their `others`.
    pub fn of_gain(logs: &[f32], others: &[f32], weights: &[f32]) -> Self {
        let gains = logs.iter().zip(others).map(|(log, other)| log - other);
        Self::of(gains.zip(weights.iter().copied()))
    }

    /// From pairs of a value and a weight.
    pub fn of(pairs: impl Iterator<Item = (f32, f32)> + Clone) -> Self {
        let pairs = pairs.map(|(value, weight)| (f64::from(value), f64::from(weight)));
        let total: f64 = pairs.clone().map(|(_, weight)| weight).sum();
        let mean = pairs.clone().map(|(value, weight)| weight * value).sum::<f64>() / total;
        Self {
            value: mean,
            error: pairs
                .map(|(value, weight)| (weight * (value - mean)).powi(2))
                .sum::<f64>()
                .sqrt()
                / total,
        }
    }
}
