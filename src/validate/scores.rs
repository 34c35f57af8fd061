//! The mean of the scores `s = ∇θ ln p(x | θ)`, which is zero for events that follow the model.
//!
//! The pull `t = Σwu / √Σ(wu)²` of a parameter's score `u = I⁻¹s` is normal only in large samples.
//! The score of a width or a slope is skewed, so a sample that lacks its tail has both a wrong
//! mean and too small an error. The same tail moves the sample's information `I`. Neither can be
//! mended from the sample, so both are taken from events that the model draws.

use nalgebra::{DMatrix, DVector, DVectorView};

/// Weights may depend on the score, so they are summed apart below -1σ, within 1σ, and above it.
const BANDS: usize = 3;
/// Added to the information's unit diagonal, to settle parameters that cannot be told apart.
const RIDGE: f64 = 1e-9;

fn band(score: f64) -> usize {
    usize::from(score > -1.0) + usize::from(score > 1.0)
}

/// The scores of events that follow the model.
pub(super) struct NullScores {
    events: f64,
    information: DMatrix<f64>,
    /// Added to every information: what a parameter has that barely moves the density.
    floor: DMatrix<f64>,
    /// A column for each parameter, which turns `s` into its `u` with unit variance.
    directions: DMatrix<f64>,
    /// Each band's share of `E u²` and `E u³`, for each parameter.
    moments: Vec<[[f64; 2]; BANDS]>,
}

impl NullScores {
    /// `scores` has a column for each event.
    pub fn new(scores: &DMatrix<f64>, floors: DVector<f64>) -> Self {
        let (size, events) = (scores.nrows(), scores.ncols() as f64);
        let floor = DMatrix::from_diagonal(&floors);
        let information = scores * scores.transpose() / events + &floor;
        let inverse = invert(&information).unwrap_or_else(|| DMatrix::zeros(size, size));
        let directions = &inverse * inverse_roots(&(&inverse * &information * &inverse));
        let mut moments = vec![[[0.0; 2]; BANDS]; size];
        for event in directions.tr_mul(scores).column_iter() {
            for (bands, &u) in moments.iter_mut().zip(&event) {
                let [second, third] = &mut bands[band(u)];
                *second += u * u / events;
                *third += u * u * u / events;
            }
        }
        Self { events, information, floor, directions, moments }
    }

    /// The skewness of a parameter's `Σwu`, from `[Σ|w|, Σw², Σw³]` in each band. An empty band
    /// takes the weights of all.
    fn skewness(&self, parameter: usize, weights: [[f64; 3]; BANDS]) -> f64 {
        let (mut second, mut third, all) = (0.0, 0.0, total(&weights));
        for (moments, sums) in self.moments[parameter].iter().zip(weights) {
            let [sum, squares, cubes] = if sums[0] > 0.0 { sums } else { all };
            second += moments[0] * all[0] * squares / sum;
            third += moments[1] * all[0] * cubes / sum;
        }
        if second > 0.0 { third / second.powf(1.5) } else { 0.0 }
    }
}

fn total(bands: &[[f64; 3]; BANDS]) -> [f64; 3] {
    std::array::from_fn(|power| bands.iter().map(|sums| sums[power]).sum())
}

/// What simulated events say about one parameter.
pub(super) struct ScoreEstimate {
    /// One Newton step, `I⁻¹ Σws / Σw`, with the scores' covariance as the information.
    pub bias: f64,
    pub error: f64,
    pub resolution: f64,
    /// A standard normal deviate if there is no bias. In large samples it is `bias / error`.
    pub pull: f64,
}

/// Sums over simulated events.
#[derive(Clone)]
pub(super) struct ScoreSums {
    /// `Σws`, `Σwssᵀ` and `Σw²ssᵀ`.
    first: DVector<f64>,
    second: DMatrix<f64>,
    squares: DMatrix<f64>,
    weight: f64,
    /// `[Σ|w|, Σw², Σw³]` in each parameter's bands.
    bands: Vec<[[f64; 3]; BANDS]>,
}

impl ScoreSums {
    pub fn new(parameters: usize) -> Self {
        let zeros = DMatrix::zeros(parameters, parameters);
        Self {
            first: DVector::zeros(parameters),
            second: zeros.clone(),
            squares: zeros,
            weight: 0.0,
            bands: vec![[[0.0; 3]; BANDS]; parameters],
        }
    }

    pub fn add(&mut self, null: &NullScores, weight: f64, score: DVectorView<'_, f64>) {
        self.weight += weight;
        self.first.axpy(weight, &score, 1.0);
        self.second.ger(weight, &score, &score, 1.0);
        self.squares.ger(weight * weight, &score, &score, 1.0);
        for (bands, direction) in self.bands.iter_mut().zip(null.directions.column_iter()) {
            let sums = &mut bands[band(direction.dot(&score))];
            *sums = [sums[0] + weight.abs(), sums[1] + weight.powi(2), sums[2] + weight.powi(3)];
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.weight += other.weight;
        self.first += &other.first;
        self.second += &other.second;
        self.squares += &other.squares;
        let more = other.bands.as_flattened().as_flattened();
        let sums = self.bands.as_flattened_mut().as_flattened_mut();
        sums.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
    }

    pub fn effective_events(&self) -> f64 {
        self.weight.max(0.0).powi(2) / total(&self.bands[0])[1].max(f64::MIN_POSITIVE)
    }

    /// One estimate for each parameter, unless the information cannot be inverted.
    pub fn estimates(&self, null: &NullScores) -> Option<Vec<ScoreEstimate>> {
        let mean = &self.first / self.weight;
        let information = &self.second / self.weight - &mean * mean.transpose() + &null.floor;
        let inverse = invert(&information)?;
        let (biases, errors) = self.steps(&inverse);
        // A large sample knows its information better than the model's draws do.
        let pooled = information * self.effective_events() + &null.information * null.events;
        let (steps, spreads) = self.steps(&invert(&pooled)?);
        let estimate = |index: usize| {
            // A skewness from the bands is noisy, and one without them ignores how the weights
            // depend on the score. Either fault makes pulls too large, so the smaller one counts.
            let banded = self.bands[index];
            let [first, second] = [banded, [total(&banded), [0.0; 3], [0.0; 3]]].map(|weights| {
                unskewed(steps[index] / spreads[index], null.skewness(index, weights))
            });
            let (bias, error) = (biases[index], errors[index]);
            let pull = if first.abs() < second.abs() { first } else { second };
            ScoreEstimate { bias, error, resolution: inverse[(index, index)].sqrt(), pull }
        };
        Some((0..mean.len()).map(estimate).collect())
    }

    /// `I⁻¹ Σws / Σw`, and its errors from the covariance `I⁻¹ Σw²ssᵀ I⁻¹ / (Σw)²`.
    fn steps(&self, inverse: &DMatrix<f64>) -> (DVector<f64>, DVector<f64>) {
        let variances = (inverse * &self.squares * inverse).diagonal();
        (inverse * &self.first / self.weight, variances.map(f64::sqrt) / self.weight)
    }
}

/// `t + γt²/3 + γ²t³/27` takes the skewness γ of a sum out of its studentised mean (Hall, J. R.
/// Stat. Soc. B 54 (1992) 221). Hall's further `γ/6` matters only to one-sided tests.
fn unskewed(pull: f64, skewness: f64) -> f64 {
    let third = skewness * pull / 3.0;
    pull * (1.0 + third + third * third / 3.0)
}

/// The diagonal matrix of `1 / √variance`, with zeros where a variance is not positive.
fn inverse_roots(covariance: &DMatrix<f64>) -> DMatrix<f64> {
    let root = |variance: f64| if variance > 0.0 { variance.sqrt().recip() } else { 0.0 };
    DMatrix::from_diagonal(&covariance.diagonal().map(root))
}

fn invert(information: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    let (units, size) = (inverse_roots(information), information.nrows());
    let scaled = &units * information * &units + DMatrix::identity(size, size) * RIDGE;
    Some(&units * scaled.cholesky()?.inverse() * &units)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;
    use rand_distr::StandardNormal;
    use statrs::distribution::{Binomial, ChiSquared, ContinuousCDF, DiscreteCDF};

    use super::*;

    /// A unit normal event and its weight, from two unit normal numbers.
    type Weighting = fn(f64, f64) -> (f64, f64);

    /// The scores of a normal distribution's mean and width.
    fn score(x: f64) -> [f64; 2] {
        [x, x * x - 1.0]
    }

    /// The squared pulls of both parameters in 200 events. Negative weights can leave none.
    fn squared_pulls(
        null: &NullScores,
        weighting: Weighting,
        random: &mut ChaCha8Rng,
    ) -> Option<[f64; 2]> {
        let mut sums = ScoreSums::new(2);
        for _ in 0..200 {
            let (x, weight) =
                weighting(random.sample(StandardNormal), random.sample(StandardNormal));
            sums.add(null, weight, DVectorView::from_slice(&score(x), 2));
        }
        let estimates = sums.estimates(null)?;
        Some([0, 1].map(|index| estimates[index].pull.powi(2)))
    }

    #[test]
    fn pulls_of_skewed_scores_exceed_their_threshold_at_the_stated_rate() {
        const SAMPLES: usize = 27_000;
        let weightings: [Weighting; 4] = [
            |x, _| (x, 1.0),
            |x, y| (x, (0.7 * y).exp()),
            |x, y| (x, if y < -1.0 { -1.0 } else { 1.0 }),
            // Events of a wider distribution, reweighted.
            |x, _| (1.2 * x, (-0.22 * x * x).exp()),
        ];
        let mut random = ChaCha8Rng::seed_from_u64(0);
        for (case, weighting) in weightings.into_iter().enumerate() {
            let mut pulls = Vec::new();
            while pulls.len() < SAMPLES {
                let drawn = (0..2048).flat_map(|_| score(random.sample(StandardNormal)));
                let null = NullScores::new(
                    &DMatrix::from_vec(2, 2048, drawn.collect()),
                    DVector::zeros(2),
                );
                pulls.extend((0..10).filter_map(|_| squared_pulls(&null, weighting, &mut random)));
            }
            for points in [1, 9] {
                let threshold = ChiSquared::new(points as f64).unwrap().inverse_cdf(1.0 - 0.0015);
                let is_alarm = |chunk: &&[[f64; 2]]| {
                    (0..2).any(|index| chunk.iter().map(|all| all[index]).sum::<f64>() > threshold)
                };
                let alarms = pulls[..SAMPLES].chunks(points).filter(is_alarm).count() as u64;
                let counts = Binomial::new(0.003, (SAMPLES / points) as u64).unwrap();
                assert!(alarms <= counts.inverse_cdf(0.9999), "{case}, {points}: {alarms}");
                // With weights the smaller of two pulls counts, so alarms may be rarer.
                assert!(case > 0 || alarms >= counts.inverse_cdf(0.0001), "{points}: {alarms}");
            }
        }
    }
}
