//! The expected number of events as a function of the parameters.

use serde::{Deserialize, Serialize};

use crate::density::basis::{Scaling, Term, TrainedParameter};

/// A polynomial in the parameters, or the exponential of one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Rate {
    pub terms: Vec<(f64, Term)>,
    pub exponential: bool,
}

impl Rate {
    /// A plain polynomial takes the parameters as they are, so that a quadratic rate is exact.
    pub fn scaling(exponential: bool) -> Scaling {
        if exponential { TrainedParameter::scaled } else { TrainedParameter::linear }
    }

    /// The rate at `theta`, with its derivatives in `gradient`.
    pub fn evaluate(
        &self,
        parameters: &[TrainedParameter],
        theta: &[f64],
        gradient: &mut [f64],
    ) -> f64 {
        gradient.fill(0.0);
        let mut sum = 0.0;
        for (coefficient, term) in &self.terms {
            let add = |parameter: usize, slope: f64| gradient[parameter] += coefficient * slope;
            sum += coefficient
                * term.differentiate(parameters, Self::scaling(self.exponential), theta, add);
        }
        if !self.exponential {
            return sum;
        }
        let rate = sum.exp();
        gradient.iter_mut().for_each(|slope| *slope *= rate);
        rate
    }
}
