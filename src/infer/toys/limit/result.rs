//! What a limit reports.

use serde::Serialize;

use crate::infer::toys::ToySet;
use crate::math::Point;

/// The expected limits, in standard deviations of the background.
pub(super) const BANDS: [f64; 5] = [-2.0, -1.0, 0.0, 1.0, 2.0];

/// The result of a [`Limit`](crate::Limit). A limit that was not reached is infinite, which in JSON
/// is `null`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LimitResult {
    /// Whether the fits of the data converged, and the observed limit was reached.
    pub valid: bool,
    /// The parameter of interest.
    pub poi: String,
    /// The confidence level.
    pub cl: f64,
    /// The toys at each point, or none for the asymptotic formulas.
    pub toys: Option<usize>,
    /// The observed upper limit.
    pub observed: f64,
    /// With toys, the limit if CLs is one error lower and one higher, failures included.
    pub observed_band: Option<[f64; 2]>,
    /// The limits that the background alone gives, from -2σ to +2σ.
    pub expected: [f64; 5],
    /// The significance of an excess over the background, in standard deviations. Never negative.
    pub significance: f64,
    /// Whether no toy reached the data, so that the significance is at least this.
    pub significance_is_lower_bound: bool,
    /// The background's p-value for q0.
    pub p_value: f64,
    /// With toys, its binomial error.
    pub p_value_error: Option<f64>,
    /// The best fit of all parameters, with no less signal than the background has.
    pub best_fit: Point,
    /// The tested values, in rising order.
    pub values: Vec<f64>,
    /// The observed CLs at each.
    pub cls: Vec<f64>,
    /// Its logarithm, which the asymptotic formulas give even where CLs underflows.
    pub ln_cls: Vec<f64>,
    /// With toys, the error of each CLs.
    pub cls_error: Vec<f64>,
    /// The expected CLs at each value, in the order of `expected`.
    pub expected_cls: Vec<[f64; 5]>,
    /// The toys whose fit failed. They count so as to weaken the limit and the significance.
    pub failed: usize,
    /// Where the toys were drawn: for the background, then at each value.
    pub sets: Vec<ToySet>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
}

impl LimitResult {
    /// Says which limits lie beyond `end`, and how to get them.
    pub(super) fn warn_of_reach(&mut self, end: f64, remedy: &str) {
        let which =
            if self.observed.is_infinite() { "the observed limit" } else { "an expected limit" };
        if self.observed.is_infinite() || self.expected.iter().any(|limit| limit.is_infinite()) {
            self.warnings.push(format!("{which} on `{}` lies above {end}; {remedy}", self.poi));
        }
        self.valid &= self.observed.is_finite();
    }
}
