//! Starting points that are spread over the parameters' ranges.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Minimiser;
use crate::error::Result;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::random;

impl Minimiser {
    /// A Latin hypercube (McKay et al., Technometrics 21 (1979) 239) in the free parameters. The
    /// others keep their values in `centre`.
    pub fn spread(&self, centre: &[f64], count: usize, seed: u64) -> Vec<Vec<f64>> {
        let mut stream = random::stream(seed, "starts", &[]);
        let mut starts = vec![centre.to_vec(); count];
        let mut strata: Vec<usize> = (0..count).collect();
        for i in self.free() {
            strata.shuffle(&mut stream);
            for (start, &stratum) in starts.iter_mut().zip(&strata) {
                let share = (stratum as f64 + stream.random::<f64>()) / count as f64;
                start[i] = quantile(&self.parameters[i], centre[i], share);
            }
        }
        starts
    }

    /// The free parameters that have no effect while the others are as in `point`, as a bump's
    /// place has none without a bump.
    pub fn unidentified(&self, likelihood: &dyn Likelihood, point: &[f64]) -> Result<Vec<usize>> {
        let mut unidentified: Vec<usize> = self.free().collect();
        let mut is_tested = false;
        for point in self.spread(point, 2, 0).iter().map(Vec::as_slice).chain([point]) {
            let mut gradient = vec![0.0; point.len()];
            if !unidentified.is_empty()
                && likelihood.nll_and_gradient(point, &mut gradient)?.is_finite()
            {
                unidentified.retain(|&i| gradient[i] == 0.0);
                is_tested = true;
            }
        }
        Ok(if is_tested { unidentified } else { Vec::new() })
    }
}

/// Uniform over a finite range. Otherwise heavy-tailed around `centre`, folded at a lone bound.
fn quantile(parameter: &Parameter, centre: f64, share: f64) -> f64 {
    let (lower, upper) = parameter.bounds();
    if (upper - lower).is_finite() {
        return lower + share * (upper - lower);
    }
    let scale = parameter.scale().max(centre.abs());
    let value = centre + 2.0 * scale * (2.6 * (share - 0.5)).tan();
    value.max(2.0 * lower - value).min(2.0 * upper - value)
}
