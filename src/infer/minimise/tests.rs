//! The cost and the accuracy of warm starts, which the public interface does not show.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::*;
use crate::math::random;

/// A correlated unit normal in two parameters, plus `jump * |θ|` in each, plus noise.
#[derive(Clone)]
struct Kinked {
    parameters: Vec<Parameter>,
    pull: [f64; 2],
    jump: [f64; 2],
    stiffness: f64,
    noise: f64,
    declared: bool,
}

const COUPLING: f64 = 0.6;

impl Kinked {
    fn draw(index: u64, jump_size: f64, noise: f64, declared: bool) -> Self {
        let mut stream = random::stream(1, "kinked", &[index]);
        let mut normal = || stream.sample::<f64, _>(StandardNormal);
        Self {
            parameters: vec![Parameter::new("a"), Parameter::new("b")],
            pull: [normal(), normal()],
            jump: [jump_size * normal(), jump_size * normal()],
            stiffness: (0.2 * normal()).exp(),
            noise,
            declared,
        }
    }

    fn exact(&self, [a, b]: [f64; 2]) -> f64 {
        self.stiffness * (0.5 * (a * a + b * b) + COUPLING * a * b)
            - self.pull[0] * a
            - self.pull[1] * b
            + self.jump[0] * a.abs()
            + self.jump[1] * b.abs()
    }

    /// The lowest of the stationary points of every quadrant, half axis and the corner.
    fn lowest(&self) -> f64 {
        let mut lowest = 0.0_f64;
        for signs in [[1.0, 1.0], [1.0, -1.0], [-1.0, 1.0], [-1.0, -1.0]] {
            let [u, v] = [0, 1].map(|i| (self.pull[i] - signs[i] * self.jump[i]) / self.stiffness);
            let inner = [u - COUPLING * v, v - COUPLING * u].map(|x| x / (1.0 - COUPLING.powi(2)));
            for point in [inner, [u, 0.0], [0.0, v]] {
                lowest = lowest.min(self.exact(point));
            }
        }
        lowest
    }
}

impl Likelihood for Kinked {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let jitter = (1e9 * point[0] + 2e9 * point[1]).sin();
        for i in 0..2 {
            let smooth = self.stiffness * (point[i] + COUPLING * point[1 - i]) - self.pull[i];
            gradient[i] = smooth + self.jump[i] * point[i].signum() + 0.1 * self.noise * jitter;
        }
        Ok(self.exact([point[0], point[1]]) + self.noise * jitter)
    }

    fn kinks(&self, _: usize) -> Vec<f64> {
        if self.declared { vec![0.0] } else { Vec::new() }
    }
}

/// Fits 2000 toys from the origin. Returns the mean evaluations and the worst excess in nll.
fn warm_fits(draw: impl Fn(u64) -> Kinked) -> (f64, f64) {
    const TOYS: u64 = 2000;
    let first = draw(0);
    let minimiser = Minimiser::new(&first, first.parameters.clone()).unwrap();
    let metric = Metric(nalgebra::dmatrix![1.0, COUPLING; COUPLING, 1.0]);
    let (mut evaluations, mut worst) = (0, 0.0_f64);
    for index in 0..TOYS {
        let toy = draw(index);
        let found = minimiser.minimise(&toy, &[0.0, 0.0], &metric).unwrap();
        assert!(found.is_valid(), "toy {index}: {found:?}");
        evaluations += found.evaluations;
        worst = worst.max(toy.exact([found.point[0], found.point[1]]) - toy.lowest());
    }
    let mean = evaluations as f64 / TOYS as f64;
    println!("{mean} evaluations, at worst {worst:e} above the minimum");
    (mean, worst)
}

#[test]
fn a_warm_smooth_fit_takes_a_few_evaluations_despite_noise() {
    for noise in [0.0, 1e-5, 1e-3] {
        let (evaluations, worst) = warm_fits(|index| Kinked::draw(index, 0.0, noise, false));
        assert!(evaluations < 5.0 && worst < CONVERGED);
    }
}

#[test]
fn known_kinks_give_the_global_minimum_cheaply() {
    for noise in [0.0, 1e-5, 1e-3] {
        let (evaluations, worst) = warm_fits(|index| Kinked::draw(index, 1.0, noise, true));
        assert!(evaluations < 12.0 && worst < CONVERGED + 2.0 * noise);
    }
}

#[test]
fn unknown_kinks_converge() {
    for (noise, budget) in [(0.0, 35.0), (1e-5, 35.0), (1e-3, 65.0)] {
        let (evaluations, worst) = warm_fits(|index| {
            let mut toy = Kinked::draw(index, 1.5, noise, false);
            toy.jump = toy.jump.map(f64::abs);
            toy
        });
        assert!(evaluations < budget && worst < 2.0 * CONVERGED);
    }
}
