//! Posteriors against closed forms and numerical integration.

mod calibration;
mod closed_forms;
mod command;
mod modes;
mod priors;
mod trouble;

use densfit::{
    Analysis, AnalysisLikelihood, Channel, Component, Likelihood, Parameter, PosteriorResult,
};

use crate::fit::assert_close;

/// The mean and the standard deviation lie within four of their Monte Carlo errors.
#[track_caller]
fn assert_moments(result: &PosteriorResult, name: &str, mean: f64, sd: f64) {
    let found = result.parameter(name).unwrap();
    assert!(result.valid, "{:?}", result.warnings);
    assert!(found.ess_bulk > 300.0, "{result}");
    assert_close(found.mean, mean, 4.0 * found.mcse_mean);
    assert_close(found.sd, sd, 4.0 * found.mcse_sd);
}

#[track_caller]
fn assert_warns(result: &PosteriorResult, words: &str) {
    let warnings = &result.warnings;
    assert!(warnings.iter().any(|own| own.contains(words)), "{warnings:?}");
}

fn counting(parameter: Parameter, yields: &str, count: f64) -> Analysis {
    let component = Component::new("all").yields(yields);
    let channel = Channel::new("bin").count(count).component(component);
    Analysis::new().parameter(parameter).channel(channel)
}

fn built(analysis: Analysis) -> AnalysisLikelihood {
    analysis.build().unwrap()
}

/// The posterior of a flat prior, by the midpoint rule over the parameters' ranges.
struct Integral(Vec<(Vec<f64>, f64)>);

impl Integral {
    fn new(likelihood: &dyn Likelihood, nodes: usize) -> Self {
        let parameters = likelihood.parameters();
        let node = |index: usize| {
            let value = |(axis, parameter): (usize, &Parameter)| {
                let (lower, upper) = parameter.bounds();
                let step = index / nodes.pow(axis as u32) % nodes;
                lower + (upper - lower) * (step as f64 + 0.5) / nodes as f64
            };
            let point: Vec<f64> = parameters.iter().enumerate().map(value).collect();
            let nll = likelihood.nll_and_gradient(&point, &mut point.clone());
            (point, nll.unwrap())
        };
        let mut cells: Vec<_> = (0..nodes.pow(parameters.len() as u32)).map(node).collect();
        let lowest = cells.iter().map(|own| own.1).fold(f64::INFINITY, f64::min);
        let total: f64 = cells.iter().map(|own| (lowest - own.1).exp()).sum();
        (cells.iter_mut()).for_each(|own| own.1 = (lowest - own.1).exp() / total);
        Self(cells)
    }

    fn mean(&self, of: impl Fn(&[f64]) -> f64) -> f64 {
        self.0.iter().map(|(point, mass)| mass * of(point)).sum()
    }

    #[track_caller]
    fn assert_matches(&self, result: &PosteriorResult) {
        for (axis, parameter) in result.parameters.iter().enumerate() {
            let mean = self.mean(|point| point[axis]);
            let variance = self.mean(|point| (point[axis] - mean).powi(2));
            assert_moments(result, &parameter.name, mean, variance.sqrt());
        }
    }
}
