//! The helicity amplitudes of the simulator, and their phase space.
//!
//! An event has a mass, an angle, an azimuth and a rapidity, and one of four hidden helicities `h`.
//! Its weight is `|Σ_i t_i A_hi(x)|²` with `t = [1, c]`. Each amplitude is a product,
//! `A = κ e^p (1 + α cos θ) (1 + β ŷ) exp(i(kφ + δ))`, where `e = (m / 300 GeV)²` and `ŷ` is the
//! rapidity as a share of its kinematic limit. Operators with `p > 0` grow with the energy.

use std::f64::consts::PI;

use nalgebra::Complex;
use rand::RngExt;

use crate::math::random::Stream;

pub(super) const LOWEST_MASS: f64 = 300.0;
pub(super) const HIGHEST_MASS: f64 = 1000.0;
const COLLISION_ENERGY: f64 = 5000.0;
/// The phase space falls as `e` to this power.
pub(super) const FALL: f64 = 5.0;
const STANDARD_MODEL: [f64; 4] = [1.0, 0.8, 0.5, 0.3];
const GROWTHS: [f64; 4] = [1.0, 0.0, 1.5, 0.5];
/// The events that the Standard Model predicts, and the share that a squared term adds at 1.
pub(super) const EXPECTED_EVENTS: f64 = 1000.0;
const SQUARED_SHARE: f64 = 0.3;

/// `e`, `cos θ`, `φ` and `ŷ`.
pub(super) type PhaseSpacePoint = [f64; 4];

#[derive(Clone, Copy, Debug)]
pub(super) struct Amplitude {
    size: f64,
    growth: f64,
    slopes: [f64; 2],
    winding: i32,
    phase: f64,
}

/// `∫ e^(power - FALL) de`, up to `end`.
pub(super) fn energy_integral(power: f64, end: f64) -> f64 {
    (end.powf(power - FALL + 1.0) - 1.0) / (power - FALL + 1.0)
}

pub(super) fn highest_energy() -> f64 {
    (HIGHEST_MASS / LOWEST_MASS).powi(2)
}

pub(super) fn rapidity_limit(mass: f64) -> f64 {
    (COLLISION_ENERGY / mass).ln()
}

impl Amplitude {
    pub fn value(&self, [e, cosine, phi, share]: PhaseSpacePoint) -> Complex<f64> {
        let size = self.size
            * e.powf(self.growth)
            * (1.0 + self.slopes[0] * cosine)
            * (1.0 + self.slopes[1] * share);
        let (sine, cosine) = (f64::from(self.winding) * phi + self.phase).sin_cos();
        Complex::new(size * cosine, size * sine)
    }

    /// The mean of `Re(A B*)` over the phase space.
    pub fn overlap(&self, other: &Self) -> f64 {
        let angles: f64 =
            (0..2).map(|axis| 1.0 + self.slopes[axis] * other.slopes[axis] / 3.0).product();
        let energy = energy_integral(self.growth + other.growth, highest_energy())
            / energy_integral(0.0, highest_energy());
        f64::from(self.winding == other.winding)
            * self.size
            * other.size
            * (self.phase - other.phase).cos()
            * angles
            * energy
    }

    /// A point from `|A|²` times the phase space.
    pub fn draw(&self, stream: &mut Stream) -> PhaseSpacePoint {
        let exponent = 2.0 * self.growth - FALL + 1.0;
        let e = (1.0 + stream.random::<f64>() * (highest_energy().powf(exponent) - 1.0))
            .powf(exponent.recip());
        let [cosine, share] = self.slopes.map(|slope| {
            loop {
                let value: f64 = stream.random_range(-1.0..1.0);
                if stream.random::<f64>() * (1.0 + slope.abs()).powi(2)
                    < (1.0 + slope * value).powi(2)
                {
                    break value;
                }
            }
        });
        [e, cosine, stream.random_range(-PI..PI), share]
    }
}

/// The amplitudes of the Standard Model for `index` 0, and else of an operator.
pub(super) fn operator(index: usize, spread: f64, stream: &mut Stream) -> [Amplitude; 4] {
    let mut numbers = || [0; 4].map(|_| stream.random_range(-1.0..1.0));
    let (common, winding): ([f64; 4], _) =
        (numbers(), [0, 0, 1, 0, 2, 0, 1][index.saturating_sub(1) % 7]);
    let mut amplitudes = STANDARD_MODEL.map(|size| {
        let [larger, first, second, turn]: [f64; 4] = numbers();
        let slopes = [(common[1], first), (common[2], second)]
            .map(|(common, apart)| (1.0 - spread) * common + spread * apart);
        match index {
            0 => Amplitude {
                size,
                growth: 0.0,
                slopes: slopes.map(|slope| 0.6 * slope),
                winding: 0,
                phase: 0.0,
            },
            _ => Amplitude {
                size: size * (2.0 * spread * larger).exp(),
                growth: GROWTHS[(index - 1) % GROWTHS.len()],
                slopes,
                winding,
                phase: PI * (common[3] + spread * turn),
            },
        }
    });
    let wanted = EXPECTED_EVENTS * if index == 0 { 1.0 } else { SQUARED_SHARE };
    let scale = (wanted / overlap(&amplitudes, &amplitudes)).sqrt();
    amplitudes.iter_mut().for_each(|amplitude| amplitude.size *= scale);
    amplitudes
}

pub(super) fn overlap(first: &[Amplitude; 4], second: &[Amplitude; 4]) -> f64 {
    first.iter().zip(second).map(|(first, second)| first.overlap(second)).sum()
}
