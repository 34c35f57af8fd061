//! The toy model of Menary and Price (arXiv:2108.11481), whose density is known exactly.

use std::f64::consts::PI;

use rand::RngExt;
use rand_distr::{Open01, StandardNormal};

use crate::error::{Result, require};
use crate::likelihood::{Likelihood, Parameter};
use crate::math::normal;
use crate::math::point::Point;
use crate::math::random::{self, Stream};
use crate::runtime::limits;
use crate::table::Table;
use crate::train::{Observable, SimulatedParameter, Training};

const OBSERVABLES: [&str; 4] = ["x0", "x1", "x2", "x3"];
const PARAMETERS: [&str; 2] = ["c_x", "c_y"];
const RANGES: [(f64, f64); 4] =
    [(100.0, 800.0), (100.0, 800.0), (-PI, PI), (f64::NEG_INFINITY, f64::INFINITY)];
/// The density is positive wherever neither parameter is larger in size.
const REACH: f64 = 1.5;
const SPAN: f64 = 700.0;
const SMEAR: f64 = 0.05;
/// `x3` is flat within this distance of its centre, with logistic edges of this steepness.
const HALF_WIDTH: f64 = 1.1;
const STEEPNESS: f64 = 10.0;

/// The paper's toy simulator: observables `x0` to `x3`, and parameters `c_x` and `c_y` in [-1.5, 1.5].
///
/// Its exact density lets a learned model be compared with the truth.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ToyModel;

impl ToyModel {
    /// The 81 points at which the paper trains its better model.
    pub fn dense_grid() -> Vec<Point> {
        grid(&[-1.5, -1.0, -0.5, -0.2, 0.0, 0.2, 0.5, 1.0, 1.5])
    }

    /// The dense grid without ±0.2: 49 points.
    pub fn sparse_grid() -> Vec<Point> {
        grid(&[-1.5, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5])
    }

    /// `count` events at each of the `points`, with the parameters as two more columns.
    pub fn simulate(points: &[Point], count: usize, seed: u64) -> Result<Table> {
        limits::require_in_memory(count.saturating_mul(points.len()), 6)?;
        let mut columns: Vec<Vec<f64>> =
            (0..6).map(|_| Vec::with_capacity(count * points.len())).collect();
        for point in points {
            let theta = theta(point)?;
            let mut stream =
                random::stream(seed, "toy model", &theta.map(|value| (value + 0.0).to_bits()));
            for _ in 0..count {
                let values = draw(theta, &mut stream).into_iter().chain(theta);
                columns.iter_mut().zip(values).for_each(|(column, value)| column.push(value));
            }
        }
        Table::from_columns(OBSERVABLES.into_iter().chain(PARAMETERS).zip(columns))
    }

    /// The exact log density of each event.
    pub fn log_density(events: &Table, point: &Point) -> Result<Vec<f64>> {
        let theta = theta(point)?;
        Ok(rows(events)?.iter().map(|event| log_density(event, theta).0).collect())
    }

    /// The exact likelihood of the events.
    pub fn likelihood(events: &Table) -> Result<impl Likelihood + use<>> {
        Ok(ExactLikelihood::new(rows(events)?))
    }

    /// A training with the toy's observables and parameters, which still needs its samples.
    pub fn training() -> Training {
        let observables = OBSERVABLES
            .into_iter()
            .zip(RANGES)
            .map(|(name, (lower, upper))| Observable::new(name).range(lower, upper));
        let training = observables.fold(Training::new(), Training::observable);
        PARAMETERS.into_iter().map(SimulatedParameter::new).fold(training, Training::parameter)
    }
}

fn grid(values: &[f64]) -> Vec<Point> {
    let pairs = values.iter().flat_map(|&c_x| values.iter().map(move |&c_y| [c_x, c_y]));
    pairs.map(|pair| PARAMETERS.into_iter().zip(pair).collect()).collect()
}

fn theta(point: &Point) -> Result<[f64; 2]> {
    let values = point.complete(&PARAMETERS)?;
    for (name, value) in PARAMETERS.iter().zip(&values) {
        require!(
            value.abs() <= REACH,
            "`{name}` is {value}; the toy model is defined from -{REACH} to {REACH}"
        );
    }
    Ok([values[0], values[1]])
}

fn rows(events: &Table) -> Result<Vec<[f64; 4]>> {
    let mut rows = vec![[0.0; 4]; events.rows()];
    for (index, (name, (lower, upper))) in OBSERVABLES.into_iter().zip(RANGES).enumerate() {
        for (row, &x) in events.finite_column(name)?.iter().enumerate() {
            require!(
                (lower..=upper).contains(&x),
                "{}: `{name}` is {x}, outside [{lower}, {upper}]",
                events.locate(row)
            );
            rows[row][index] = x;
        }
    }
    Ok(rows)
}

fn slope(c_x: f64) -> f64 {
    2.0 * (2.0 - c_x.abs())
}

fn envelope(x2: f64) -> f64 {
    let r = (x2 / PI).powi(2);
    1.0 + 4.0 * r - 5.0 * r * r
}

fn modulation(x2: f64, [c_x, c_y]: [f64; 2]) -> f64 {
    1.0 + 0.4 * c_x * x2.sin() + 0.5 * c_y * x2.cos()
}

/// The centre of `x3` is minus the product of this and the shift.
fn lever(t1: f64, x2: f64) -> f64 {
    0.6 * (2.0 * t1 - 1.0 + x2 / PI)
}

fn shift([c_x, c_y]: [f64; 2]) -> f64 {
    (4.0 + c_x.abs()).sqrt() + c_y.abs()
}

fn draw(theta: [f64; 2], stream: &mut Stream) -> [f64; 4] {
    let k = slope(theta[0]);
    let t0 = -(stream.random::<f64>() * (-k).exp_m1()).ln_1p() / k;
    let t1 = loop {
        let t1 = t0 + SMEAR * stream.sample::<f64, _>(StandardNormal);
        if (0.0..=1.0).contains(&t1) {
            break t1;
        }
    };
    let ceiling = 1.8 * (1.0 + (0.4 * theta[0]).hypot(0.5 * theta[1]));
    let x2 = loop {
        let x2 = stream.random_range(-PI..PI);
        if ceiling * stream.random::<f64>() < envelope(x2) * modulation(x2, theta) {
            break x2;
        }
    };
    // A product of two opposed logistic edges is a uniform plus a logistic variable.
    let level: f64 = stream.sample(Open01);
    let z = stream.random_range(-HALF_WIDTH..HALF_WIDTH) + (level / (1.0 - level)).ln() / STEEPNESS;
    [100.0 + SPAN * t0, 100.0 + SPAN * t1, x2, z - shift(theta) * lever(t1, x2)]
}

/// The log density, and its derivatives by the parameters.
fn log_density(&[x0, x1, x2, x3]: &[f64; 4], theta: [f64; 2]) -> (f64, [f64; 2]) {
    let [t0, t1] = [x0, x1].map(|x| (x - 100.0) / SPAN);
    let k = slope(theta[0]);
    let first = (k / (SPAN * -(-k).exp_m1())).ln() - k * t0;
    let kept = normal::cdf((1.0 - t0) / SMEAR) - normal::cdf(-t0 / SMEAR);
    let second = normal::ln_pdf((t1 - t0) / SMEAR) - (SMEAR * SPAN * kept).ln();
    let cosine_moment = 0.5 * (24.0 / PI - 240.0 / PI.powi(3));
    let (modulation, area) = (modulation(x2, theta), 8.0 * PI / 3.0 + theta[1] * cosine_moment);
    let third = (envelope(x2) * modulation / area).ln();
    let z = x3 + shift(theta) * lever(t1, x2);
    let edges = [z - HALF_WIDTH, -z - HALF_WIDTH].map(|past| STEEPNESS * past);
    let softplus = edges.map(|x| x.max(0.0) + (-x.abs()).exp().ln_1p());
    let fourth = (-(-2.0 * STEEPNESS * HALF_WIDTH).exp_m1() / (2.0 * HALF_WIDTH)).ln()
        - softplus[0]
        - softplus[1];

    let [upper, lower] = edges.map(|x| 1.0 / (1.0 + (-x).exp()));
    let by_shift = STEEPNESS * (lower - upper) * lever(t1, x2);
    let by_size =
        -2.0 * (1.0 / k - 1.0 / k.exp_m1() - t0) + by_shift / (2.0 * (4.0 + theta[0].abs()).sqrt());
    let [sign_x, sign_y] = theta.map(|value| if value == 0.0 { 0.0 } else { value.signum() });
    let by_x = sign_x * by_size + 0.4 * x2.sin() / modulation;
    let by_y = sign_y * by_shift + 0.5 * x2.cos() / modulation - cosine_moment / area;
    (first + second + third + fourth, [by_x, by_y])
}

struct ExactLikelihood {
    parameters: [Parameter; 2],
    events: Vec<[f64; 4]>,
}

impl ExactLikelihood {
    fn new(events: Vec<[f64; 4]>) -> Self {
        Self {
            parameters: PARAMETERS.map(|name| Parameter::new(name).range(-REACH, REACH)),
            events,
        }
    }
}

impl Likelihood for ExactLikelihood {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        gradient.fill(0.0);
        let mut nll = 0.0;
        for event in &self.events {
            let (value, score) = log_density(event, [point[0], point[1]]);
            nll -= value;
            gradient.iter_mut().zip(score).for_each(|(slope, score)| *slope -= score);
        }
        Ok(if nll.is_nan() { f64::INFINITY } else { nll })
    }

    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        let theta = theta(&PARAMETERS.into_iter().zip(point.iter().copied()).collect())?;
        let mut stream = random::stream(seed, "toy model", &[]);
        Ok(Box::new(Self::new(self.events.iter().map(|_| draw(theta, &mut stream)).collect())))
    }

    fn kinks(&self, _parameter: usize) -> Vec<f64> {
        vec![0.0]
    }
}
