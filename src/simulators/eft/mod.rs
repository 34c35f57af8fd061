//! A collider process with effective operators, whose density is known exactly.

mod amplitude;

use std::f64::consts::{PI, TAU};

use nalgebra::Complex;
use rand::RngExt;

use self::amplitude::{
    Amplitude, EXPECTED_EVENTS, FALL, HIGHEST_MASS, LOWEST_MASS, PhaseSpacePoint, energy_integral,
    highest_energy, operator, overlap, rapidity_limit,
};
use crate::error::{Result, require};
use crate::likelihood::{Likelihood, Parameter};
use crate::math::numbers::dot;
use crate::math::packed;
use crate::math::point::Point;
use crate::math::random::{self, Stream};
use crate::runtime::limits;
use crate::table::Table;
use crate::train::{Observable, SimulatedParameter, Training};

const OBSERVABLES: [&str; 4] = ["mass", "cos_theta", "phi", "rapidity"];
/// The helicities of an operator then differ by about a third in size, and a radian in phase.
const USUAL_SPREAD: f64 = 0.3;

/// A simulator of an effective field theory: the observables `mass`, `cos_theta`, `phi` and
/// `rapidity`, and coefficients `c1`, `c2`, … with the range [-1, 1].
///
/// Helicities are hidden and tails grow, as in a generator. Its exact density lets a learned model
/// be compared with the truth.
#[derive(Clone, Debug)]
pub struct EftModel {
    names: Vec<String>,
    /// The Standard Model and then each operator, in each helicity.
    amplitudes: Vec<[Amplitude; 4]>,
    /// The entries of the rate's matrix.
    mean: Vec<f64>,
}

impl EftModel {
    /// A process with this many coefficients. Each `process` number gives other operators.
    pub fn new(coefficients: usize, process: u64) -> Result<Self> {
        Self::with_spread(coefficients, process, USUAL_SPREAD)
    }

    /// The same, with an operator's amplitudes alike in all helicities at a `spread` of 0, and
    /// unrelated at 1. Their difference is noise in the weights, which no observable explains.
    pub fn with_spread(coefficients: usize, process: u64, spread: f64) -> Result<Self> {
        require!((0.0..=1.0).contains(&spread), "the spread is {spread}; it must be from 0 to 1");
        let most = limits::MODEL_PARAMETERS;
        require!(
            (1..=most).contains(&coefficients),
            "the simulator takes 1 to {most} coefficients, not {coefficients}"
        );
        let mut stream = random::stream(process, "operators", &[]);
        let amplitudes: Vec<_> =
            (0..=coefficients).map(|index| operator(index, spread, &mut stream)).collect();
        let mean = packed::entries(amplitudes.len())
            .map(|(i, j)| overlap(&amplitudes[i], &amplitudes[j]))
            .collect();
        Ok(Self {
            names: (1..=coefficients).map(|index| format!("c{index}")).collect(),
            amplitudes,
            mean,
        })
    }

    /// The expected events, which are 1,000 in the Standard Model. Here as everywhere, a
    /// coefficient that the point leaves out is 0.
    pub fn rate(&self, point: &Point) -> Result<f64> {
        Ok(form(&self.vector(point)?, &self.mean))
    }

    /// `count` unweighted events at a point.
    pub fn simulate(&self, point: &Point, count: usize, seed: u64) -> Result<Table> {
        limits::require_in_memory(count, OBSERVABLES.len())?;
        let t = self.vector(point)?;
        let mut stream = random::stream(
            seed,
            "eft model",
            &t.iter().map(|value| (value + 0.0).to_bits()).collect::<Vec<_>>(),
        );
        let events: Vec<_> =
            (0..count).map(|_| observables(self.draw(&t, &mut stream).0)).collect();
        Table::from_columns(
            OBSERVABLES
                .into_iter()
                .enumerate()
                .map(|(index, name)| (name, events.iter().map(|event| event[index]).collect())),
        )
    }

    /// `count` events of the Standard Model, with the coefficients of their weights as the columns
    /// `coefficients[0]`, `coefficients[1]`, …, in the order of [`Sample::coefficients`](crate::Sample::coefficients).
    /// The weights at a point add up to its rate.
    pub fn simulate_weighted(&self, count: usize, seed: u64) -> Result<Table> {
        limits::require_in_memory(count, OBSERVABLES.len() + self.mean.len())?;
        let (mut stream, t) =
            (random::stream(seed, "eft weights", &[]), self.vector(&Point::new())?);
        let mut columns: Vec<_> =
            (0..OBSERVABLES.len() + self.mean.len()).map(|_| Vec::with_capacity(count)).collect();
        for _ in 0..count {
            let (point, helicity) = self.draw(&t, &mut stream);
            let matrix = self.matrix(point, helicity);
            let scale = EXPECTED_EVENTS / (count as f64 * matrix[0]);
            let entries = packed::entries(t.len())
                .zip(&matrix)
                .map(|(entry, value)| scale * packed::multiplicity(entry) * value);
            columns
                .iter_mut()
                .zip(observables(point).into_iter().chain(entries))
                .for_each(|(column, value)| column.push(value));
        }
        let names = (0..self.mean.len()).map(|entry| format!("coefficients[{entry}]"));
        Table::from_columns(OBSERVABLES.into_iter().map(str::to_owned).chain(names).zip(columns))
    }

    /// The exact likelihood of the events' shape.
    pub fn likelihood(&self, events: &Table) -> Result<impl Likelihood + use<>> {
        let columns = OBSERVABLES
            .iter()
            .map(|name| events.finite_column(name))
            .collect::<Result<Vec<_>>>()?;
        let of_row = |row: usize| {
            let [mass, cosine, phi, rapidity] = [0, 1, 2, 3].map(|index| columns[index][row]);
            let point =
                [(mass / LOWEST_MASS).powi(2), cosine, phi, rapidity / rapidity_limit(mass)];
            let is_inside = (LOWEST_MASS..=HIGHEST_MASS).contains(&mass)
                && cosine.abs().max(point[3].abs()).max(phi.abs() / PI) <= 1.0;
            require!(is_inside, "{}: the simulator cannot give this event", events.locate(row));
            let volume = energy_integral(0.0, highest_energy()) * 4.0 * TAU * rapidity_limit(mass);
            let phase_space = point[0].powf(-FALL) * 2.0 * point[0] / (mass * volume);
            let matrices = [0, 1, 2, 3].map(|helicity| self.matrix(point, helicity));
            Ok((0..self.mean.len())
                .map(|entry| phase_space * matrices.iter().map(|matrix| matrix[entry]).sum::<f64>())
                .collect())
        };
        Ok(ExactEftLikelihood {
            parameters: self
                .names
                .iter()
                .map(|name| Parameter::new(name).range(-1.0, 1.0).start(0.0))
                .collect(),
            matrices: (0..events.rows()).map(of_row).collect::<Result<_>>()?,
            mean: self.mean.clone(),
        })
    }

    /// A training with these observables and coefficients, which still needs its samples.
    pub fn training(&self) -> Training {
        let reach = rapidity_limit(LOWEST_MASS);
        let ranges = [(LOWEST_MASS, HIGHEST_MASS), (-1.0, 1.0), (-PI, PI), (-reach, reach)];
        let observables = OBSERVABLES
            .into_iter()
            .zip(ranges)
            .map(|(name, (lower, upper))| Observable::new(name).range(lower, upper));
        let parameters =
            self.names.iter().map(|name| SimulatedParameter::new(name).range(-1.0, 1.0));
        parameters
            .fold(observables.fold(Training::new(), Training::observable), Training::parameter)
    }

    fn vector(&self, point: &Point) -> Result<Vec<f64>> {
        let values = point.align(&self.names)?.into_iter().map(|value| value.unwrap_or(0.0));
        let t: Vec<f64> = std::iter::once(1.0).chain(values).collect();
        require!(form(&t, &self.mean).is_finite(), "the rate at {point} is too large");
        Ok(t)
    }

    /// The entries of `Re(A_i A_j*)`.
    fn matrix(&self, point: PhaseSpacePoint, helicity: usize) -> Vec<f64> {
        let values: Vec<_> =
            self.amplitudes.iter().map(|operator| operator[helicity].value(point)).collect();
        packed::entries(values.len()).map(|(i, j)| (values[i] * values[j].conj()).re).collect()
    }

    /// Draws from one squared amplitude, and accepts by Cauchy and Schwarz's bound
    /// `|Σ t_i A_i|² ≤ Σ n_i · Σ t_i² |A_i|² / n_i`, with `n_i` the norm of `t_i A_i`.
    fn draw(&self, t: &[f64], stream: &mut Stream) -> (PhaseSpacePoint, usize) {
        let norms: Vec<f64> =
            (0..t.len()).map(|i| t[i].abs() * self.mean[packed::index(i, i)].sqrt()).collect();
        loop {
            let operator = &self.amplitudes[pick(&norms, stream)];
            let helicity = pick(&operator.map(|amplitude| amplitude.overlap(&amplitude)), stream);
            let point = operator[helicity].draw(stream);
            let (mut sum, mut bound) = (Complex::new(0.0, 0.0), 0.0);
            for i in (0..t.len()).filter(|&i| norms[i] > 0.0) {
                let value = self.amplitudes[i][helicity].value(point) * t[i];
                (sum, bound) = (sum + value, bound + value.norm_sqr() / norms[i]);
            }
            if stream.random::<f64>() * bound * norms.iter().sum::<f64>() <= sum.norm_sqr() {
                return (point, helicity);
            }
        }
    }
}

fn pick(weights: &[f64], stream: &mut Stream) -> usize {
    let mut left = stream.random::<f64>() * weights.iter().sum::<f64>();
    weights
        .iter()
        .position(|weight| {
            left -= weight;
            left < 0.0
        })
        .unwrap_or(0)
}

fn observables([e, cosine, phi, share]: PhaseSpacePoint) -> [f64; 4] {
    let mass = (LOWEST_MASS * e.sqrt()).min(HIGHEST_MASS);
    [mass, cosine, phi, share * rapidity_limit(mass)]
}

fn form(t: &[f64], matrix: &[f64]) -> f64 {
    packed::products(t).zip(matrix).map(|(factor, value)| factor * value).sum()
}

struct ExactEftLikelihood {
    parameters: Vec<Parameter>,
    /// Each event's differential rate, and the whole rate, as the entries of matrices.
    matrices: Vec<Vec<f64>>,
    mean: Vec<f64>,
}

impl Likelihood for ExactEftLikelihood {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let count = self.parameters.len();
        require!(
            point.len() == count && gradient.len() == count,
            "the simulator has {count} coefficients"
        );
        let t = [&[1.0], point].concat();
        let factors: Vec<f64> = packed::products(&t).collect();
        let (mut nll, mut sum) = (0.0, vec![0.0; factors.len()]);
        let events = self.matrices.iter().map(|matrix| (matrix, -1.0));
        for (matrix, weight) in events.chain([(&self.mean, self.matrices.len() as f64)]) {
            let value = dot(&factors, matrix);
            nll += weight * value.ln();
            sum.iter_mut().zip(matrix).for_each(|(sum, entry)| *sum += weight / value * entry);
        }
        for (k, slope) in gradient.iter_mut().enumerate() {
            *slope = (0..t.len()).map(|j| 2.0 * sum[packed::index(k + 1, j)] * t[j]).sum();
        }
        Ok(nll)
    }

    fn is_coefficient(&self, _: usize) -> bool {
        true
    }

    fn information(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        let count = self.parameters.len();
        require!(point.len() == count, "the simulator has {count} coefficients");
        let t = [&[1.0], point].concat();
        let log_slopes = |matrix: &[f64]| {
            let slope =
                |k| (0..t.len()).map(|j| matrix[packed::index(k + 1, j)] * t[j]).sum::<f64>();
            nalgebra::DVector::from_fn(count, |k, _| slope(k)) * (2.0 / form(&t, matrix))
        };
        let (mean, mut sum) = (log_slopes(&self.mean), nalgebra::DMatrix::zeros(count, count));
        for score in self.matrices.iter().map(|matrix| log_slopes(matrix) - &mean) {
            sum.ger(1.0, &score, &score, 1.0);
        }
        Ok(Some(sum.data.into()))
    }
}
