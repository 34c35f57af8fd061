//! Where and why a minimisation stopped.

use std::fmt;

use serde::Serialize;

use super::{Metric, NOISE};

/// The estimated distance to the minimum that every valid fit reaches.
pub(super) const CONVERGED: f64 = 1e-4;
/// A local minimum below this q, which is 5σ, may be the lowest in a toy drawn at the best fit.
pub(crate) const COMPETING_Q: f64 = 25.0;
/// A local minimum this far above the lowest, in nll, is of no use to any other toy. Two toys
/// differ with twice the variance of one, so its q is twice the competing one. Higher values cost
/// fits.
pub(crate) const REMOTE_NLL: f64 = COMPETING_Q;

/// Where a minimisation ended.
#[derive(Clone, Debug)]
pub(crate) struct Minimum {
    pub point: Vec<f64>,
    /// Infinite if no valid point was found.
    pub nll: f64,
    /// Of the nll. For a held parameter it is the slope of the profile.
    pub gradient: Vec<f64>,
    pub edm: f64,
    pub status: FitStatus,
    /// For the next fit nearby.
    pub metric: Metric,
    pub evaluations: usize,
}

impl Minimum {
    pub fn is_valid(&self) -> bool {
        self.status == FitStatus::Converged
    }

    /// Whether this result should replace `other`. A valid one wins unless it is clearly higher.
    pub fn beats(&self, other: &Self, unit: f64) -> bool {
        let margin = f64::from(self.is_valid()) - f64::from(other.is_valid());
        self.nll < other.nll + margin * NOISE * unit
    }
}

/// Why a fit stopped. Only [`FitStatus::Converged`] makes it valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FitStatus {
    /// The estimated distance to the minimum is below 1e-4 in nll.
    Converged,
    /// The nll was still falling when the evaluations ran out.
    EvaluationLimit,
    /// No step lowers the nll, although the gradient says that one should.
    Stalled,
    /// The nll falls towards points where the likelihood is not defined.
    Blocked,
    /// The likelihood is not defined at any of the starting points.
    NoValidPoint,
}

impl fmt::Display for FitStatus {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Converged => "converged",
            Self::EvaluationLimit => "the nll keeps falling; a parameter may need a range",
            Self::Stalled => "no step lowers the nll, although its gradient is not zero",
            Self::Blocked => {
                "the nll falls towards points where the likelihood is not defined; \
                 narrow the ranges to keep them out"
            }
            Self::NoValidPoint => "the likelihood is not defined at any starting point",
        })
    }
}
