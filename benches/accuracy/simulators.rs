//! Simulators whose densities are known exactly.

use std::f64::consts::TAU;

use densfit::{Observable, Point, Result, Sample, SimulatedParameter, Table, ToyModel, Training};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Binomial, Gamma, StandardNormal};

pub trait Simulator {
    fn parameters(&self) -> [&'static str; 2];
    /// Each parameter lies within this distance of zero.
    fn reach(&self) -> f64;
    /// The test points are these values of each parameter.
    fn test_values(&self) -> [f64; 3];
    fn training(&self, seed: u64) -> Result<Training>;
    fn draw(&self, theta: [f64; 2], count: usize, seed: u64) -> Result<Table>;
    fn log_density(&self, events: &Table, theta: [f64; 2]) -> Result<Vec<f64>>;

    fn point(&self, theta: [f64; 2]) -> Point {
        self.parameters().into_iter().zip(theta).collect()
    }
}

/// The paper's toy, with 50,000 events at each point of a grid.
pub struct Toy(pub Vec<Point>);

impl Simulator for Toy {
    fn parameters(&self) -> [&'static str; 2] {
        ["c_x", "c_y"]
    }

    fn reach(&self) -> f64 {
        1.5
    }

    fn test_values(&self) -> [f64; 3] {
        [-0.8, 0.0, 0.8]
    }

    fn training(&self, seed: u64) -> Result<Training> {
        Ok(ToyModel::training().sample(Sample::table(ToyModel::simulate(&self.0, 50_000, seed)?)))
    }

    fn draw(&self, theta: [f64; 2], count: usize, seed: u64) -> Result<Table> {
        ToyModel::simulate(&[self.point(theta)], count, seed)
    }

    fn log_density(&self, events: &Table, theta: [f64; 2]) -> Result<Vec<f64>> {
        ToyModel::log_density(events, &self.point(theta))
    }
}

/// A simulator of `N` observables whose parameters `a` and `b` differ in every training row.
pub struct PerRow<const N: usize> {
    events: usize,
    observables: [Observable; N],
    names: [&'static str; N],
    draw: fn([f64; 2], &mut ChaCha8Rng) -> [f64; N],
    log_density: fn([f64; N], [f64; 2]) -> f64,
    /// Training events are drawn this far from their stated point, and weighted back to it.
    offset: [f64; 2],
}

impl<const N: usize> PerRow<N> {
    pub fn with_events(self, events: usize) -> Self {
        Self { events, ..self }
    }
}

impl<const N: usize> Simulator for PerRow<N> {
    fn parameters(&self) -> [&'static str; 2] {
        ["a", "b"]
    }

    fn reach(&self) -> f64 {
        1.0
    }

    fn test_values(&self) -> [f64; 3] {
        [-0.5, 0.0, 0.5]
    }

    fn training(&self, seed: u64) -> Result<Training> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let row = |_| {
            let theta = [(); 2].map(|()| random.random_range(-1.0..1.0));
            let source = [theta[0] + self.offset[0], theta[1] + self.offset[1]];
            let event = (self.draw)(source, &mut random);
            let weight =
                ((self.log_density)(event, theta) - (self.log_density)(event, source)).exp();
            [&event[..], &theta, &[weight]].concat()
        };
        let events = table(
            &[&self.names[..], &["a", "b", "weight"]].concat(),
            (0..self.events).map(row).collect(),
        )?;
        let training = self.observables.iter().cloned().fold(Training::new(), Training::observable);
        let training = self
            .parameters()
            .map(SimulatedParameter::new)
            .into_iter()
            .fold(training, Training::parameter);
        Ok(training.sample(Sample::table(events).weight("weight")))
    }

    fn draw(&self, theta: [f64; 2], count: usize, seed: u64) -> Result<Table> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        table(&self.names, (0..count).map(|_| (self.draw)(theta, &mut random).to_vec()).collect())
    }

    fn log_density(&self, events: &Table, theta: [f64; 2]) -> Result<Vec<f64>> {
        let columns =
            self.names.iter().map(|name| events.column(name)).collect::<Result<Vec<_>>>()?;
        Ok((0..events.rows())
            .map(|row| (self.log_density)(std::array::from_fn(|index| columns[index][row]), theta))
            .collect())
    }
}

fn table(names: &[&str], rows: Vec<Vec<f64>>) -> Result<Table> {
    Table::from_columns(
        names
            .iter()
            .enumerate()
            .map(|(index, &name)| (name, rows.iter().map(|row| row[index]).collect())),
    )
}

fn normal(x: f64, mean: f64, width: f64) -> f64 {
    (-0.5 * ((x - mean) / width).powi(2)).exp() / (width * TAU.sqrt())
}

/// A falling energy, a count that follows it, and a two-peaked angle. All is smooth in `a` and `b`.
pub fn smooth() -> PerRow<3> {
    fn scale([a, b]: [f64; 2]) -> f64 {
        20.0 * (0.3 * a + 0.1 * b * b).exp()
    }
    fn chance(energy: f64, [a, b]: [f64; 2]) -> f64 {
        1.0 / (1.0 + (-(0.6 * b - 0.2 * a * b + 0.5 * (energy / 60.0).ln())).exp())
    }
    fn peaks(energy: f64, count: f64, [a, b]: [f64; 2]) -> [(f64, f64, f64); 2] {
        let share = 0.35 + 0.1 * (1.5 * b).sin();
        [
            (share, -1.5 + 0.2 * count + 0.3 * a, 0.5),
            (1.0 - share, 1.0 + (energy / 100.0).tanh(), 0.8 * (0.2 * b - 0.1 * a).exp()),
        ]
    }
    PerRow {
        events: 500_000,
        observables: [
            Observable::new("energy").range(0.0, f64::INFINITY),
            Observable::new("count").integer().range(0.0, 5.0),
            Observable::new("angle"),
        ],
        names: ["energy", "count", "angle"],
        draw: |theta, random| {
            let energy = random.sample(Gamma::new(3.0, scale(theta)).expect("a positive scale"));
            let count = random
                .sample(Binomial::new(5, chance(energy, theta)).expect("a probability"))
                as f64;
            let peaks = peaks(energy, count, theta);
            let (_, mean, width) = peaks[usize::from(random.random::<f64>() > peaks[0].0)];
            [energy, count, mean + width * random.sample::<f64, _>(StandardNormal)]
        },
        log_density: |[energy, count, angle], theta| {
            let (scale, chance) = (scale(theta), chance(energy, theta));
            let gamma = energy * energy * (-energy / scale).exp() / (2.0 * scale.powi(3));
            let binomial = [1.0, 5.0, 10.0, 10.0, 5.0, 1.0][count as usize]
                * chance.powf(count)
                * (1.0 - chance).powf(5.0 - count);
            let mixture: f64 = peaks(energy, count, theta)
                .iter()
                .map(|&(share, mean, width)| share * normal(angle, mean, width))
                .sum();
            (gamma * binomial * mixture).ln()
        },
        offset: [0.6, -0.3],
    }
}

/// A curved ridge that `a` carries across a hundred times its width, and that `b` bends.
pub fn ridge() -> PerRow<2> {
    const WIDTH: f64 = 0.02;
    fn crest(x: f64, [a, b]: [f64; 2]) -> f64 {
        a + (0.5 + 0.2 * b) * (2.5 * x + a).sin()
    }
    PerRow {
        events: 100_000,
        observables: [Observable::new("x").range(-1.0, 1.0), Observable::new("y")],
        names: ["x", "y"],
        draw: |theta, random| {
            let x = random.random_range(-1.0..1.0);
            [x, crest(x, theta) + WIDTH * random.sample::<f64, _>(StandardNormal)]
        },
        log_density: |[x, y], theta| {
            -0.5 * ((y - crest(x, theta)) / WIDTH).powi(2) - (2.0 * WIDTH * TAU.sqrt()).ln()
        },
        offset: [0.0, 0.0],
    }
}
