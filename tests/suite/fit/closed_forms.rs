//! Likelihoods whose answers are known.

use densfit::{Likelihood, Parameter, Result};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Poisson, StandardNormal};

/// Seeded draws from the unit normal.
pub fn normals(count: usize, seed: u64) -> Vec<f64> {
    let stream = ChaCha8Rng::seed_from_u64(seed);
    stream.sample_iter(StandardNormal).take(count).collect()
}

type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

/// A likelihood from a closure that returns the nll and writes the gradient.
pub struct Formula {
    parameters: Vec<Parameter>,
    function: Box<Function>,
    kinks: Vec<f64>,
}

impl Formula {
    pub fn new(
        parameters: impl Into<Vec<Parameter>>,
        function: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { parameters: parameters.into(), function: Box::new(function), kinks: Vec::new() }
    }

    /// Declares these kinks in every parameter.
    pub fn with_kinks(mut self, kinks: &[f64]) -> Self {
        self.kinks = kinks.to_vec();
        self
    }
}

impl Likelihood for Formula {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        for (parameter, value) in self.parameters.iter().zip(point) {
            let (lower, upper) = parameter.bounds();
            assert!((lower..=upper).contains(value), "{value} is out of range");
        }
        Ok((self.function)(point, gradient))
    }

    fn kinks(&self, _: usize) -> Vec<f64> {
        self.kinks.clone()
    }
}

/// One observation of normal(θ², 1), with minima at both signs. `tilt * θ` is added to the nll.
pub fn squared_mean(theta: Parameter, observed: f64, tilt: f64) -> Formula {
    Formula::new([theta], move |point, gradient| {
        let residual = point[0] * point[0] - observed;
        gradient[0] = 2.0 * point[0] * residual + tilt;
        0.5 * residual * residual + tilt * point[0]
    })
}

/// One observation of a multivariate normal whose mean is the parameters.
#[derive(Clone)]
pub struct Normal {
    parameters: Vec<Parameter>,
    observed: DVector<f64>,
    /// The Cholesky factor of the covariance.
    root: DMatrix<f64>,
}

impl Normal {
    /// Parameters `i` and `j` have the correlation `correlation^|i - j|`.
    pub fn new(
        parameters: impl Into<Vec<Parameter>>,
        observed: &[f64],
        errors: &[f64],
        correlation: f64,
    ) -> Self {
        let covariance = DMatrix::from_fn(errors.len(), errors.len(), |i, j| {
            errors[i] * errors[j] * correlation.powi(i.abs_diff(j) as i32)
        });
        Self {
            parameters: parameters.into(),
            observed: DVector::from_column_slice(observed),
            root: covariance.cholesky().unwrap().unpack(),
        }
    }
}

impl Likelihood for Normal {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let residual = DVector::from_column_slice(point) - &self.observed;
        let pulls = self.root.solve_lower_triangular(&residual).unwrap();
        gradient.copy_from_slice(self.root.tr_solve_lower_triangular(&pulls).unwrap().as_slice());
        Ok(0.5 * pulls.norm_squared())
    }

    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        let scatter = &self.root * DVector::from_vec(normals(point.len(), seed));
        self.asimov((DVector::from_column_slice(point) + scatter).as_slice())
    }

    fn asimov(&self, point: &[f64]) -> Result<Box<dyn Likelihood>> {
        Ok(Box::new(Self { observed: DVector::from_column_slice(point), ..self.clone() }))
    }
}

/// Poisson counts of `mu * signal + k * background`, where `k` has a normal constraint.
#[derive(Clone)]
pub struct Counting {
    parameters: Vec<Parameter>,
    counts: Vec<f64>,
    signal: Vec<f64>,
    background: Vec<f64>,
    /// The auxiliary measurement of `k` and its width. Without it, `k` is 1 and no parameter.
    constraint: Option<(f64, f64)>,
}

impl Counting {
    /// One bin with a known background, and `mu` as the expected signal.
    pub fn one_bin(mu: Parameter, count: f64, background: f64) -> Self {
        Self {
            parameters: vec![mu],
            counts: vec![count],
            signal: vec![1.0],
            background: vec![background],
            constraint: None,
        }
    }

    /// Three bins for which pyhf finds mu = 0.768.
    pub fn three_bins() -> Self {
        Self {
            parameters: vec![
                Parameter::new("mu").range(0.0, 10.0).start(1.0),
                Parameter::new("k").range(0.1, 3.0).start(1.0),
            ],
            counts: vec![88.0, 41.0, 117.0],
            signal: vec![6.0, 15.0, 3.0],
            background: vec![80.0, 30.0, 120.0],
            constraint: Some((1.0, 0.05)),
        }
    }

    fn expected(&self, point: &[f64]) -> Vec<f64> {
        let k = point.get(1).unwrap_or(&1.0);
        let bins = self.signal.iter().zip(&self.background);
        bins.map(|(signal, background)| point[0] * signal + k * background).collect()
    }

    fn with_data(&self, counts: Vec<f64>, point: &[f64], pull: f64) -> Box<dyn Likelihood> {
        let constraint = self.constraint.map(|(_, width)| (point[1] + pull * width, width));
        Box::new(Self { counts, constraint, ..self.clone() })
    }
}

impl Likelihood for Counting {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        gradient.fill(0.0);
        let mut nll = 0.0;
        for (bin, expected) in self.expected(point).into_iter().enumerate() {
            let count = self.counts[bin];
            if expected < 0.0 || (expected == 0.0 && count > 0.0) {
                return Ok(f64::INFINITY);
            }
            let positive = expected.max(f64::MIN_POSITIVE);
            nll += expected - count * positive.ln();
            for (slope, share) in gradient.iter_mut().zip([self.signal[bin], self.background[bin]])
            {
                *slope += share * (1.0 - count / positive);
            }
        }
        if let Some((measured, width)) = self.constraint {
            nll += 0.5 * ((point[1] - measured) / width).powi(2);
            gradient[1] += (point[1] - measured) / width.powi(2);
        }
        Ok(nll)
    }

    fn constraint(&self, parameter: usize) -> Option<(f64, f64)> {
        self.constraint.filter(|_| parameter == 1)
    }

    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        let mut stream = ChaCha8Rng::seed_from_u64(seed);
        let draw = |mean| Poisson::new(mean).map_or(0.0, |poisson| stream.sample(poisson));
        let counts = self.expected(point).into_iter().map(draw).collect();
        Ok(self.with_data(counts, point, stream.sample(StandardNormal)))
    }

    fn asimov(&self, point: &[f64]) -> Result<Box<dyn Likelihood>> {
        Ok(self.with_data(self.expected(point), point, 0.0))
    }

    fn warnings(&self, point: &[f64]) -> Vec<String> {
        let is_negative = self.expected(point).iter().any(|expected| *expected < 0.0);
        Vec::from_iter(is_negative.then(|| "the yield is negative".to_owned()))
    }
}

/// Weighted events in two observables, each a unit normal around one parameter.
pub struct WeightedMeans {
    parameters: [Parameter; 2],
    pub events: Vec<([f64; 2], f64)>,
}

impl WeightedMeans {
    pub fn new(events: Vec<([f64; 2], f64)>) -> Self {
        Self { parameters: ["a", "b"].map(|name| Parameter::new(name).range(-5.0, 5.0)), events }
    }
}

impl Likelihood for WeightedMeans {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        gradient.fill(0.0);
        let mut nll = 0.0;
        for (event, weight) in &self.events {
            for i in 0..2 {
                gradient[i] += weight * (point[i] - event[i]);
                nll += 0.5 * weight * (point[i] - event[i]).powi(2);
            }
        }
        Ok(nll)
    }

    fn gradient_variance(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        let entry = |(i, j): (usize, usize)| {
            let term = |(x, w): &([f64; 2], f64)| w * w * (point[i] - x[i]) * (point[j] - x[j]);
            self.events.iter().map(term).sum()
        };
        Ok(Some([(0, 0), (0, 1), (1, 0), (1, 1)].map(entry).to_vec()))
    }
}

/// A normal measurement of the distance of `x` and `y` from the origin, whose region is a ring.
pub fn distance(radius: f64, error: f64) -> Formula {
    let parameters = ["x", "y"].map(|name| Parameter::new(name).range(-9.0, 9.0).start(1.0));
    Formula::new(parameters, move |point, gradient| {
        let distance = point[0].hypot(point[1]).max(f64::MIN_POSITIVE);
        let pull = (distance - radius) / error;
        gradient.copy_from_slice(&[point[0], point[1]].map(|x| x / distance * pull / error));
        0.5 * pull * pull
    })
}

/// One measurement, 2 ± 1, of `mu` plus each effect times a nuisance parameter that is
/// constrained to 0 ± 1. The nuisance parameters are `n0`, `n1` and so on.
pub struct Systematics {
    parameters: Vec<Parameter>,
    effects: Vec<f64>,
}

impl Systematics {
    pub fn new(effects: &[f64]) -> Self {
        let nuisances = (0..effects.len()).map(|i| Parameter::new(format!("n{i}")));
        Self {
            parameters: [Parameter::new("mu")].into_iter().chain(nuisances).collect(),
            effects: [&[1.0], effects].concat(),
        }
    }
}

impl Likelihood for Systematics {
    fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        let residual =
            point.iter().zip(&self.effects).map(|(x, effect)| x * effect).sum::<f64>() - 2.0;
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope = residual * self.effects[i] + if i > 0 { point[i] } else { 0.0 };
        }
        Ok(0.5 * (residual * residual + point[1..].iter().map(|x| x * x).sum::<f64>()))
    }

    fn constraint(&self, parameter: usize) -> Option<(f64, f64)> {
        (parameter > 0).then_some((0.0, 1.0))
    }
}
