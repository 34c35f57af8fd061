//! Summaries of a list of numbers.

use std::borrow::Borrow;

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The unbiased estimate; zero for a lone value.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    squares / (values.len().max(2) - 1) as f64
}

/// In rising order.
pub(crate) fn sorted(values: impl IntoIterator<Item = impl Borrow<f64>>) -> Vec<f64> {
    let mut ordered: Vec<f64> = values.into_iter().map(|value| *value.borrow()).collect();
    ordered.sort_unstable_by(f64::total_cmp);
    ordered
}

/// In rising order, each once.
pub(crate) fn distinct(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut ordered = sorted(values);
    ordered.dedup();
    ordered
}

/// Interpolates between values in rising order: type 7 of Hyndman and Fan, as in NumPy and R.
pub(crate) fn quantile(ordered: &[f64], share: f64) -> f64 {
    let place = share * (ordered.len() - 1) as f64;
    let (below, above) = (ordered[place as usize], ordered[place.ceil() as usize]);
    below + place.fract() * (above - below)
}

/// The variance of one toy's yes or no, where this share of `toys` said yes. None or all of them
/// count as one toy off, since a finite run shows no share to be exactly 0 or 1.
pub(crate) fn binomial_variance(share: f64, toys: usize) -> f64 {
    let least = (1.0 / toys as f64).min(0.5);
    let share = share.clamp(least, 1.0 - least);
    share * (1.0 - share)
}
