//! Starting points that are spread over the parameters' ranges.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Minimiser;
use crate::likelihood::Parameter;
use crate::random;

impl Minimiser {
    /// A Latin hypercube in the free parameters. The others keep their values in `centre`.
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
