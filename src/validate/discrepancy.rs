//! The size of a mismatch, with the noise of the sample taken out.

use std::convert::Infallible;
use std::iter::Sum;

use crate::math::{RootFinder, normal};

/// A χ² whose excess over its degrees of freedom is expected to be `events · size²`.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Discrepancy {
    pub chi_square: f64,
    pub freedom: f64,
    pub events: f64,
}

impl Discrepancy {
    pub fn is_measured(&self) -> bool {
        self.freedom > 0.0 && self.events > 0.0
    }

    /// The root mean square of the true deviations.
    pub fn size(&self) -> f64 {
        ((self.chi_square - self.freedom).max(0.0) / self.events).sqrt()
    }

    /// The chance of so large a χ² if the true size is `size`.
    pub fn p_value(&self, size: f64) -> f64 {
        normal::cdf(-significance(self.chi_square, self.freedom, self.events * size * size))
    }

    /// The largest size at 95 % confidence. A χ² that is low by luck counts as an average one.
    pub fn upper_limit(&self) -> f64 {
        let (chi_square, wanted) = (self.chi_square.max(self.freedom), normal::quantile(0.05));
        let excess = |noncentrality| wanted - significance(chi_square, self.freedom, noncentrality);
        let finder = RootFinder::new((0.0, excess(0.0)), 2.0 * chi_square + 20.0, f64::INFINITY);
        let Ok(root) = finder.solve(1e-12, 0.0, |at| Ok::<_, Infallible>(excess(at)));
        (root.unwrap_or(f64::INFINITY) / self.events).sqrt()
    }
}

impl Sum for Discrepancy {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), |total, term| Self {
            chi_square: total.chi_square + term.chi_square,
            freedom: total.freedom + term.freedom,
            events: total.events + term.events,
        })
    }
}

/// The normal deviate of a noncentral χ² (Sankaran, Biometrika 46 (1959) 235): `(χ² / (ν + λ))^h`
/// is nearly normal for `h = 1 - 2 (ν + λ)(ν + 3λ) / 3 (ν + 2λ)²`.
fn significance(chi_square: f64, freedom: f64, noncentrality: f64) -> f64 {
    let [mean, second, third] = [1.0, 2.0, 3.0].map(|order| freedom + order * noncentrality);
    let power = 1.0 - 2.0 / 3.0 * mean * third / (second * second);
    let spread = second / (mean * mean);
    let skew = (power - 1.0) * (1.0 - 3.0 * power) * spread;
    let centre = 1.0 + power * spread * (power - 1.0 - 0.5 * (2.0 - power) * skew);
    ((chi_square / mean).powf(power) - centre)
        / (power * (2.0 * spread).sqrt() * (1.0 + 0.5 * skew))
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF, Discrete, Poisson};

    use super::*;

    /// A noncentral χ² is a Poisson mixture of central ones.
    fn exact_tail(chi_square: f64, freedom: f64, noncentrality: f64) -> f64 {
        let terms = Poisson::new(0.5 * noncentrality).unwrap();
        let tail = |term| ChiSquared::new(freedom + 2.0 * term as f64).unwrap().sf(chi_square);
        (0..500).map(|term| terms.pmf(term) * tail(term)).sum()
    }

    #[test]
    fn tails_and_limits_follow_the_noncentral_distribution() {
        for (chi_square, freedom) in [(1.0, 1.0), (9.0, 1.0), (45.0, 19.0), (130.0, 81.0)] {
            let events = 1e4;
            let found = Discrepancy { chi_square, freedom, events };
            let shift = normal::quantile(found.p_value(0.01))
                - normal::quantile(exact_tail(chi_square, freedom, 1.0));
            assert!(shift.abs() < 0.1, "{found:?}: {shift}");
            let tail = exact_tail(chi_square, freedom, events * found.upper_limit().powi(2));
            assert!((tail - 0.95).abs() < 0.01, "{found:?}: {tail}");
        }
    }
}
