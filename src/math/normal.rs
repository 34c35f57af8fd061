//! The standard normal distribution, accurate far into its tails.

use std::f64::consts::FRAC_1_SQRT_2;

pub(crate) const LN_SQRT_TAU: f64 = 0.918_938_533_204_672_8;

pub(crate) fn ln_pdf(z: f64) -> f64 {
    -0.5 * z * z - LN_SQRT_TAU
}

pub(crate) fn cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z * FRAC_1_SQRT_2)
}

/// Finite for any finite `z` whose square is.
pub(crate) fn ln_cdf(z: f64) -> f64 {
    if z > -30.0 {
        return cdf(z).ln();
    }
    // Laplace's continued fraction for the Mills ratio (Abramowitz and Stegun, 26.2.14).
    let hazard = (1..=8).rev().fold(-z, |tail, k| -z + f64::from(k) / tail);
    ln_pdf(z) - hazard.ln()
}

pub(crate) fn quantile(probability: f64) -> f64 {
    -std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * probability)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_far_tail_joins_the_near_one() {
        assert!((ln_cdf(-31.0) - cdf(-31.0).ln()).abs() < 1e-10);
        assert!((quantile(cdf(-3.0)) + 3.0).abs() < 1e-9);
    }
}
