//! Why a minimisation stopped.

use std::fmt;

use serde::Serialize;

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
