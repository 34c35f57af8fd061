//! The rows that networks learn from: an event, a point and a weight.

use super::samples::{Samples, Weighting};
use crate::error::Result;
use crate::math::numbers::as_written;

pub(crate) struct SampleRow<'a> {
    pub sample: usize,
    /// The observables, or nothing where the event fails the cut or is out of range.
    pub event: Option<&'a [f64]>,
    pub is_cut: bool,
    /// Whether this is the previous row's event again, at another point.
    pub is_copy: bool,
    pub theta: &'a [f64],
    pub weight: f64,
    /// What the sample holds: the one weight, or all that `form` was made from.
    pub stored: &'a [f64],
    /// The weight's quadratic form, where a row stands for all points.
    pub form: &'a [f64],
}

pub(crate) trait Rows {
    fn samples(&self) -> &Samples<'_>;

    /// The length of each row's `theta`.
    fn parameters(&self) -> usize;

    /// Visits every row. Returns where and why the first one out of range is so.
    fn visit(&self, visit: &mut dyn FnMut(SampleRow<'_>)) -> Result<Option<String>>;
}

/// An event gives a row for each point at which it has a weight.
impl Rows for Samples<'_> {
    fn samples(&self) -> &Samples<'_> {
        self
    }

    fn parameters(&self) -> usize {
        self.training.settings.parameters.len()
    }

    fn visit(&self, visit: &mut dyn FnMut(SampleRow<'_>)) -> Result<Option<String>> {
        self.read(|read| {
            for (copy, &weight) in read.weights.iter().enumerate() {
                let theta = match &self.list[read.sample].weighting {
                    Weighting::AtPoints(points) => &points[copy],
                    _ => read.theta,
                };
                let (sample, event, is_cut) = (read.sample, read.event, read.is_cut);
                visit(SampleRow {
                    sample,
                    event,
                    is_cut,
                    is_copy: copy > 0,
                    theta,
                    weight,
                    stored: &[weight],
                    form: &[],
                });
            }
        })
    }
}

/// Fills `key` with the bits of a parameter point, which can be hashed. Adding 0 turns -0 into 0.
pub(crate) fn point_key(theta: &[f64], key: &mut Vec<u64>) {
    key.clear();
    key.extend(theta.iter().map(|value| (value + 0.0).to_bits()));
}

/// The values behind a [`point_key`].
pub(crate) fn key_point(key: &[u64]) -> Vec<f64> {
    key.iter().map(|&bits| as_written(f64::from_bits(bits))).collect()
}
