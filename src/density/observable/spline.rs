//! A rising rational-quadratic spline, which has a continuous slope and an exact inverse.

use serde::{Deserialize, Serialize};

use crate::kernel::BLOCK;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Spline {
    pub inputs: Vec<f64>,
    pub outputs: Vec<f64>,
    pub slopes: Vec<f64>,
}

/// One interval between knots. Its slopes are in units of its mean slope.
struct SplineSegment {
    input: f64,
    width: f64,
    output: f64,
    rise: f64,
    first_slope: f64,
    last_slope: f64,
}

impl Spline {
    /// The spline through rising knots, with slopes that suit an exponential fall as well as a line.
    pub fn through(inputs: Vec<f64>, outputs: Vec<f64>) -> Self {
        let last = inputs.len() - 1;
        let width = |k: usize| inputs[k + 1] - inputs[k];
        let secant = |k: usize| (outputs[k + 1] - outputs[k]) / width(k);
        let mut slopes = vec![secant(0); last + 1];
        for (k, slope) in slopes.iter_mut().enumerate().take(last).skip(1) {
            let nearness = width(k) / (width(k - 1) + width(k));
            *slope = secant(k - 1).powf(nearness) * secant(k).powf(1.0 - nearness);
        }
        if last > 1 {
            slopes[0] = secant(0).powi(2) / slopes[1];
            slopes[last] = secant(last - 1).powi(2) / slopes[last - 1];
        }
        Self { inputs, outputs, slopes }
    }

    pub fn is_valid(&self) -> bool {
        let rises = |knots: &[f64]| knots.is_sorted_by(|a, b| a < b && (b - a).is_finite());
        self.inputs.len() >= 2
            && self.outputs.len() == self.inputs.len()
            && self.slopes.len() == self.inputs.len()
            && rises(&self.inputs)
            && rises(&self.outputs)
            && self.slopes.iter().all(|slope| slope.is_normal() && *slope > 0.0)
    }

    /// The first and the last input.
    #[inline]
    pub fn domain(&self) -> (f64, f64) {
        (self.inputs[0], self.inputs[self.inputs.len() - 1])
    }

    /// The value and the slope.
    pub fn evaluate(&self, input: f64) -> (f64, f64) {
        self.evaluate_in(self.interval(input), input)
    }

    /// The interval between knots that holds `input`, or the nearest one.
    pub fn interval(&self, input: f64) -> usize {
        interval(&self.inputs, input)
    }

    /// As [`Self::interval`] for up to [`BLOCK`] inputs, whose searches advance in step.
    pub fn intervals(&self, inputs: &[f64]) -> [usize; BLOCK] {
        let (mut intervals, mut candidates) = ([0; BLOCK], self.inputs.len() - 1);
        while candidates > 1 {
            let half = candidates / 2;
            for (first, input) in intervals.iter_mut().zip(inputs) {
                let is_above = self.inputs[*first + half] <= *input;
                *first = std::hint::select_unpredictable(is_above, *first + half, *first);
            }
            candidates -= half;
        }
        intervals
    }

    /// As [`Self::evaluate`], where the input's interval is known.
    #[inline]
    pub fn evaluate_in(&self, interval: usize, input: f64) -> (f64, f64) {
        let piece = self.piece(interval);
        let t = (input - piece.input) / piece.width;
        let (middle, rest) = (t * (1.0 - t), 1.0 - t);
        let scale = 1.0 / (1.0 + (piece.first_slope + piece.last_slope - 2.0) * middle);
        let share = (t * t + piece.first_slope * middle) * scale;
        let slope = piece.last_slope * t * t + 2.0 * middle + piece.first_slope * rest * rest;
        (piece.output + piece.rise * share, slope * scale * scale * piece.rise / piece.width)
    }

    /// The function from outputs to inputs.
    pub fn inverse(&self) -> impl Fn(f64) -> f64 {
        let (knots, last) = (&self.outputs, self.outputs.len() - 1);
        let knots_per_unit = last as f64 / (knots[last] - knots[0]);
        move |output| {
            // A projection's outputs are evenly spaced, so this guess usually saves the search.
            let guess = (((output - knots[0]) * knots_per_unit) as u32 as usize).min(last - 1);
            let is_right = (knots[guess]..knots[guess + 1]).contains(&output);
            let piece = self.piece(if is_right { guess } else { interval(knots, output) });
            let share = (output - piece.output) / piece.rise;
            let linear = piece.first_slope - share * (piece.first_slope + piece.last_slope - 2.0);
            let discriminant = (linear * linear + 4.0 * (1.0 - linear) * share).max(0.0);
            piece.input + piece.width * 2.0 * share / (linear + discriminant.sqrt())
        }
    }

    #[inline(always)]
    fn piece(&self, k: usize) -> SplineSegment {
        let width = self.inputs[k + 1] - self.inputs[k];
        let rise = self.outputs[k + 1] - self.outputs[k];
        let per_secant = width / rise;
        SplineSegment {
            input: self.inputs[k],
            width,
            output: self.outputs[k],
            rise,
            first_slope: self.slopes[k] * per_secant,
            last_slope: self.slopes[k + 1] * per_secant,
        }
    }
}

/// The interval that holds `value`, or the nearest one.
fn interval(knots: &[f64], value: f64) -> usize {
    knots[1..knots.len() - 1].partition_point(|&knot| knot <= value)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn any_spline_inverts_and_has_the_slope_that_it_states() {
        let mut random = crate::math::random::stream(2, "test", &[]);
        for _ in 0..200 {
            let count = random.random_range(2..9);
            let mut knots = || {
                let steps = (0..count).map(|_| random.random_range(-3.0..3.0f64).exp());
                steps
                    .scan(0.0, |sum, step| Some(*sum + step).inspect(|next| *sum = *next))
                    .collect()
            };
            let spline = Spline::through(knots(), knots());
            assert!(spline.is_valid());
            let (low, high) = spline.domain();
            let input = random.random_range(low..high);
            let (output, slope) = spline.evaluate(input);
            let probes = [low - 1.0, low, input, spline.inputs[count / 2], high, high + 1.0];
            assert_eq!(spline.intervals(&probes)[..6], probes.map(|probe| spline.interval(probe)));
            assert!((spline.inverse()(output) - input).abs() * slope.min(1.0) < 1e-9);
            let difference = spline.evaluate(input + 1e-7).0 - spline.evaluate(input - 1e-7).0;
            assert!((difference / 2e-7 - slope).abs() < 1e-6 + 1e-4 * slope);
        }
    }
}
