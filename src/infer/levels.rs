//! Confidence levels, and their thresholds in q by Wilks' theorem (Ann. Math. Stat. 9 (1938) 60).

use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::function::erf::erf_inv;

use crate::error::{Result, require};

/// The probability within one standard deviation of a normal distribution's mean: 68.27 %.
pub const ONE_SIGMA: f64 = 0.682_689_492_137_085_9;

pub(crate) const DEFAULT_LEVELS: [f64; 2] = [ONE_SIGMA, 0.95];

pub(crate) fn check_levels(levels: &[f64]) -> Result<()> {
    require!(!levels.is_empty(), "at least one confidence level is needed");
    for &level in levels {
        require!(
            level > 0.0 && level < 1.0,
            "the confidence level {level} is not between 0 and 1; write 95 % as 0.95"
        );
    }
    Ok(())
}

/// The quantile of χ² with one degree of freedom for each tested parameter.
pub(crate) fn wilks_threshold(level: f64, parameters: usize) -> f64 {
    match parameters {
        1 => 2.0 * erf_inv(level).powi(2),
        2 => -2.0 * (-level).ln_1p(),
        _ => ChiSquared::new(parameters as f64).map_or(0.0, |law| law.inverse_cdf(level)),
    }
}

/// The share of χ² above `q`.
pub(crate) fn wilks_p_value(q: f64, parameters: usize) -> f64 {
    ChiSquared::new(parameters as f64).map_or(f64::NAN, |law| law.sf(q))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thresholds_match_the_tables() {
        for (parameters, expected) in
            [(1, [1.0, 3.8415]), (2, [2.2957, 5.9915]), (3, [3.5267, 7.8147])]
        {
            for (level, expected) in DEFAULT_LEVELS.into_iter().zip(expected) {
                assert!((wilks_threshold(level, parameters) - expected).abs() < 1e-4);
            }
        }
    }
}
