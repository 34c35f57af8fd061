//! The map between a continuous observable and its latent value.
//!
//! A broad [`ReferenceDistribution`] takes the observable to [0, 1], and a spline takes most of that to
//! `[-edge, edge]`. The sliver left at each end is an *edge cell*. It receives all of the mixture's
//! probability beyond that edge, spread evenly, so that none leaks and the density integrates to one.

use serde::{Deserialize, Serialize};

use super::spline::Spline;
use crate::kernel::{BLOCK, Row};

/// A cumulative distribution that is broader than the data.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ReferenceDistribution {
    Linear {
        lower: f64,
        width: f64,
    },
    /// `logistic(sharpness · asinh((x - centre) / scale))`, whose tails fall as a power, cut to
    /// the part from `lower` to `lower + width`.
    Tailed {
        centre: f64,
        scale: f64,
        sharpness: f64,
        lower: f64,
        width: f64,
    },
}

impl ReferenceDistribution {
    pub fn tailed(centre: f64, scale: f64, sharpness: f64, bounds: (f64, f64)) -> Self {
        let cut = |lower, width| Self::Tailed { centre, scale, sharpness, lower, width };
        let uncut = |bound: f64, open| {
            if bound.is_finite() { cut(0.0, 1.0).evaluate(bound).0 } else { open }
        };
        let lower = uncut(bounds.0, 0.0);
        cut(lower, uncut(bounds.1, 1.0) - lower)
    }

    /// The cumulative value, and the slope as a factor and the log of another factor, since it
    /// underflows far in a tail.
    #[inline]
    pub fn evaluate(&self, x: f64) -> (f64, f64, f64) {
        match *self {
            Self::Linear { lower, width } => ((x - lower) / width, 1.0 / width, 0.0),
            Self::Tailed { centre, scale, sharpness, lower, width } => {
                let distance = ((x - centre) / scale).clamp(-1e150, 1e150);
                let root = (1.0 + distance * distance).sqrt();
                let depth = sharpness * (distance.abs() + root).ln();
                let odds = (-depth).exp();
                let level = if distance < 0.0 { odds } else { 1.0 } / (1.0 + odds);
                let factor = sharpness / ((1.0 + odds).powi(2) * root * scale * width);
                ((level - lower) / width, factor, -depth)
            }
        }
    }

    /// Replaces cumulative values by the observable's.
    fn invert(&self, values: &mut [f64]) {
        let (Self::Linear { lower, width } | Self::Tailed { lower, width, .. }) = *self;
        values.iter_mut().for_each(|level| *level = lower + *level * width);
        let Self::Tailed { centre, scale, sharpness, .. } = *self else {
            return;
        };
        for value in values.iter_mut() {
            let level = value.clamp(1e-16, 1.0 - 1e-16);
            *value = (level / (1.0 - level)).ln();
        }
        values
            .iter_mut()
            .for_each(|value| *value = (*value / sharpness).clamp(-300.0, 300.0).exp());
        values
            .iter_mut()
            .for_each(|value| *value = centre + 0.5 * scale * (*value - value.recip()));
    }

    fn is_valid(&self) -> bool {
        let positive = |value: f64| value.is_normal() && value > 0.0;
        match *self {
            Self::Linear { width, .. } => positive(width),
            Self::Tailed { scale, sharpness, width, .. } => {
                [scale, sharpness, width].into_iter().all(positive)
            }
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Projection {
    pub reference: ReferenceDistribution,
    pub spline: Spline,
}

impl Projection {
    /// Latent values of this size mark an event in an edge cell.
    pub fn edge(&self) -> f32 {
        -self.spline.outputs[0] as f32
    }

    pub fn is_valid(&self) -> bool {
        self.reference.is_valid() && self.spline.is_valid() && {
            let (low, high) = self.spline.domain();
            let edge = f64::from(self.edge());
            low > 0.0 && high < 1.0 && self.spline.outputs.last() == Some(&edge) && edge < 1e3
        }
    }

    /// The latent value, and the log of the factor that turns the head's result into a density of `x`.
    pub fn project(&self, x: f64) -> (f32, f64) {
        let (level, factor, log_factor) = self.reference.evaluate(x);
        let (latent, slope) = self.latent(level, self.spline.interval(level));
        (latent, (slope * factor).ln() + log_factor)
    }

    /// As [`Self::project`] for up to [`BLOCK`] values, whose logs are added to `log_jacobians`.
    ///
    /// Each step has a short loop of its own, in which the processor overlaps many events.
    pub fn project_block(&self, values: &[f64], log_jacobians: &mut [f64]) -> Row {
        let (mut levels, mut factors) = ([0.0; BLOCK], [0.0; BLOCK]);
        for (lane, &x) in values.iter().enumerate() {
            let (level, factor, log_factor) = self.reference.evaluate(x);
            (levels[lane], factors[lane]) = (level, factor);
            log_jacobians[lane] += log_factor;
        }
        let levels = &levels[..values.len()];
        let (intervals, mut latents) = (self.spline.intervals(levels), Row::ZERO);
        for (lane, &level) in levels.iter().enumerate() {
            let (latent, slope) = self.latent(level, intervals[lane]);
            (latents[lane], factors[lane]) = (latent, slope * factors[lane]);
        }
        log_jacobians.iter_mut().zip(factors).for_each(|(sum, factor)| *sum += factor.ln());
        latents
    }

    /// The latent value and the slope at a level of the reference, in that `interval` of the spline.
    #[inline]
    fn latent(&self, level: f64, interval: usize) -> (f32, f64) {
        let (low, high) = self.spline.domain();
        if level < low {
            (-self.edge(), 1.0 / low)
        } else if level > high {
            (self.edge(), 1.0 / (1.0 - high))
        } else {
            let (latent, slope) = self.spline.evaluate_in(interval, level);
            let inner = self.edge().next_down();
            ((latent as f32).clamp(-inner, inner), slope)
        }
    }

    /// Replaces draws from the mixture by the observable. One in an edge cell takes its
    /// place there, from 0 to 1.
    pub fn restore(&self, values: &mut [f64], places: &[f64]) {
        let (low, high) = self.spline.domain();
        let edge = f64::from(self.edge());
        let invert = self.spline.inverse();
        for (value, place) in values.iter_mut().zip(places) {
            *value = match *value {
                latent if latent <= -edge => low * place,
                latent if latent >= edge => high + (1.0 - high) * place,
                latent => invert(latent),
            };
        }
        self.reference.invert(values);
    }

    /// The probability below `x`, from that of the mixture below a latent value.
    pub fn cdf(&self, x: f64, latent_cdf: impl Fn(f64) -> f64) -> f64 {
        let level = self.reference.evaluate(x).0.clamp(0.0, 1.0);
        let (low, high) = self.spline.domain();
        let edge = f64::from(self.edge());
        if level < low {
            latent_cdf(-edge) * level / low
        } else if level > high {
            1.0 - (1.0 - latent_cdf(edge)) * (1.0 - level) / (1.0 - high)
        } else {
            latent_cdf(self.spline.evaluate(level).0)
        }
    }
}
