//! Derives an observable's projection from simulated events, as the paper does.
//!
//! The response `Q = (1 - f) D + f L` mixes the data's distribution `D` with a broad one `L`, and
//! the projection carries `Q` onto the target shape.

use crate::density::observable::projection::{Projection, ReferenceDistribution};
use crate::density::observable::spline::Spline;
use crate::error::{Result, require};
use crate::math::normal;
use crate::math::weights::WeightSums;
use crate::train::config::options::ProjectionOptions;

/// The share of the response in each edge cell.
const EDGE_SHARE: f64 = 5e-4;
const STEPS: usize = 200;

/// The paper's latent shape: flat up to `±half_width`, with logistic shoulders.
struct LatentShape {
    steepness: f64,
    half_width: f64,
}

impl LatentShape {
    fn cdf(&self, u: f64) -> f64 {
        let softplus = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
        let [rise, fall] =
            [u + self.half_width, u - self.half_width].map(|x| softplus(self.steepness * x));
        (rise - fall) / (2.0 * self.steepness * self.half_width)
    }

    fn density(&self, u: f64) -> f64 {
        let [rise, fall] = [self.half_width, -self.half_width]
            .map(|end| 1.0 / (1.0 + (self.steepness * (u.abs() - end)).exp()));
        (rise - fall) / (2.0 * self.half_width)
    }
}

/// Where a rising function reaches `level`.
fn solve(function: impl Fn(f64) -> f64, level: f64, mut low: f64, mut high: f64) -> f64 {
    for _ in 0..80 {
        let middle = 0.5 * (low + high);
        *(if function(middle) < level { &mut low } else { &mut high }) = middle;
    }
    high
}

/// Sorted values with the highest share of the weight reached so far, which negative weights cannot lower.
struct Quantiles {
    points: Vec<(f64, f64)>,
    effective: f64,
}

impl Quantiles {
    fn new(mut points: Vec<(f64, f64)>) -> Self {
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let sums: WeightSums = points.iter().map(|&(_, weight)| weight).collect();
        let (mut sum, mut highest) = (0.0, 0.0f64);
        for (_, weight) in &mut points {
            sum += *weight;
            highest = highest.max(sum / sums.sum);
            *weight = highest;
        }
        Self { points, effective: sums.effective() }
    }

    fn at(&self, level: f64) -> f64 {
        self.points[self.points.partition_point(|point| point.1 < level).min(self.points.len() - 1)]
            .0
    }
}

/// `events` are coordinates with their weights, inside `bounds`.
pub(crate) fn fit(
    events: Vec<(f64, f64)>,
    bounds: (f64, f64),
    f: f64,
    options: &ProjectionOptions,
) -> Result<Projection> {
    let reference =
        reference(&Quantiles::new(events.iter().map(|&(x, _)| (x, 1.0)).collect()), bounds)?;
    let data = data_distribution(&Quantiles::new(events), &reference);
    let response = |level: f64| {
        let (value, slope) = data.evaluate(level);
        ((1.0 - f) * value + f * level, (1.0 - f) * slope + f)
    };
    let steepness = options.alpha.unwrap_or(4.0);
    let target = LatentShape {
        steepness,
        half_width: options.beta.unwrap_or(3.0) + options.gamma.unwrap_or(1.0) / steepness,
    };
    let edge = f64::from(-solve(|u| target.cdf(u), EDGE_SHARE, -100.0, 0.0) as f32);
    let outputs: Vec<f64> =
        (0..=STEPS).map(|step| edge * (2.0 * step as f64 / STEPS as f64 - 1.0)).collect();
    let inputs: Vec<f64> = outputs
        .iter()
        .map(|&u| solve(|level| response(level).0, target.cdf(u), 0.0, 1.0))
        .collect();
    let slopes = inputs
        .iter()
        .zip(&outputs)
        .map(|(&level, &u)| response(level).1 / target.density(u))
        .collect();
    let projection = Projection { reference, spline: Spline { inputs, outputs, slopes } };
    require!(
        projection.is_valid(),
        "its values are spread too unevenly to project; give it a range, or transform it"
    );
    Ok(projection)
}

/// The paper's straight line, unless the range is open or the data fill little of it.
fn reference(quantiles: &Quantiles, (lower, upper): (f64, f64)) -> Result<ReferenceDistribution> {
    let tail = (3.0 / quantiles.effective).max(1e-3);
    let spans = [0.25, 0.1, tail, 0.0].map(|level| quantiles.at(1.0 - level) - quantiles.at(level));
    let Some(&core) = spans.iter().find(|span| span.is_normal()) else {
        return Err(crate::Error::input(format!(
            "it is {} in every event, which has no density; remove it",
            quantiles.at(0.5)
        )));
    };
    if spans[2] > 0.25 * (upper - lower) {
        return Ok(ReferenceDistribution::Linear { lower, width: upper - lower });
    }
    let (centre, scale) = (quantiles.at(0.5), 1.5 * core);
    let reach = (quantiles.at(1.0 - tail) - centre).max(centre - quantiles.at(tail)).max(core);
    // Nearly all of the data lie where the reference is between 3 % and 97 %.
    Ok(ReferenceDistribution::tailed(centre, scale, 3.5 / (reach / scale).asinh(), (lower, upper)))
}

/// A smooth cumulative distribution of the data, over the reference's [0, 1]. It is kept coarse,
/// because the mixture has to undo any noise in it.
fn data_distribution(quantiles: &Quantiles, reference: &ReferenceDistribution) -> Spline {
    const GAP: f64 = 1e-9;
    let step = (3.0 * quantiles.effective.powf(-0.2)).clamp(0.25, 0.8);
    let reach = (-normal::quantile((20.0 / quantiles.effective).min(0.5)) / step) as i32;
    let (mut inputs, mut outputs) = (vec![0.0], vec![0.0]);
    for level in (-reach..=reach).map(|index| normal::cdf(step * f64::from(index))) {
        let input = reference.evaluate(quantiles.at(level)).0;
        if input > inputs[inputs.len() - 1] + GAP && input < 1.0 - GAP {
            inputs.push(input);
            outputs.push(level);
        }
    }
    inputs.push(1.0);
    outputs.push(1.0);
    Spline::through(inputs, outputs)
}
