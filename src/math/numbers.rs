//! Small operations on numbers that several parts share.

pub(crate) fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

/// The 0.2 that a single-precision column holds as 0.200000003.
pub(crate) fn as_written(value: f64) -> f64 {
    let single = value as f32;
    if f64::from(single) == value && value.fract() != 0.0 {
        single.to_string().parse().unwrap_or(value)
    } else {
        value
    }
}

pub(crate) fn difference(left: &[f64], right: &[f64]) -> Vec<f64> {
    left.iter().zip(right).map(|(a, b)| a - b).collect()
}

/// `count` values, with both ends exact.
pub(crate) fn evenly_spaced(low: f64, high: f64, count: usize) -> Vec<f64> {
    let last = count.saturating_sub(1);
    let node = |i| if i == last { high } else { low + (high - low) * i as f64 / last as f64 };
    (0..count).map(node).collect()
}
