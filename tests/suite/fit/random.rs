//! Randomly drawn likelihoods of the kinds that analyses have.

use densfit::{Axis, Fit, FitResult, Likelihood, Parameter, Scan};

use super::assert_close;
use super::closed_forms::{Formula, normals};

/// The mean of 400 events in four observables, predicted in f32 by a LeakyReLU network of two
/// parameters. The events are drawn at the origin, where both parameters also have a kink.
fn network(seed: u64) -> Formula {
    const UNITS: usize = 32;
    let draws: Vec<f32> = normals(7 * UNITS + 12, seed).iter().map(|z| *z as f32).collect();
    let predict = move |theta: [f32; 2], k: usize| {
        let (units, rest) = draws.split_at(7 * UNITS);
        let (mut mean, mut slopes) = (0.05 * rest[8 + k], [0.0; 2]);
        for i in 0..2 {
            slopes[i] = f32::from(k == i) + 0.3 * rest[2 * k + i] * theta[i].signum();
            mean += slopes[i] * theta[i];
        }
        for unit in units.chunks(7) {
            let leaky = |x: f32| if x > 0.0 { 1.0 } else { 0.01 };
            let bias = 0.3 * unit[2];
            let (input, weight) =
                (unit[0] * theta[0] + unit[1] * theta[1] + bias, 0.05 * unit[3 + k]);
            mean += weight * (leaky(input) * input - leaky(bias) * bias);
            slopes = [0, 1].map(|i| slopes[i] + weight * leaky(input) * unit[i]);
        }
        (f64::from(mean), slopes.map(f64::from))
    };
    let parameters = ["a", "b"].map(|name| Parameter::new(name).range(-1.0, 1.0));
    Formula::new(parameters, move |point, gradient| {
        let terms = [0, 1, 2, 3].map(|k| predict([point[0] as f32, point[1] as f32], k));
        for (i, slope) in gradient.iter_mut().enumerate() {
            *slope = terms.iter().map(|(mean, slopes)| 400.0 * mean * slopes[i]).sum();
        }
        terms.iter().map(|(mean, _)| 200.0 * mean * mean).sum()
    })
}

/// Poisson counts in 30 bins, of a signal and a background with 49 log-normal uncertainties.
fn histogram(seed: u64) -> Formula {
    let (effects, scatter) = (normals(30 * 50, seed), normals(30, seed + 1000));
    let nuisances = (1..50).map(|i| Parameter::new(format!("n{i}")).range(-5.0, 5.0));
    let parameters: Vec<Parameter> =
        [Parameter::new("mu").range(0.0, 50.0)].into_iter().chain(nuisances).collect();
    Formula::new(parameters, move |point, gradient| {
        gradient.copy_from_slice(point);
        gradient[0] = 0.0;
        let mut nll = point[1..].iter().map(|x| 0.5 * x * x).sum();
        for (bin, effects) in effects.chunks(50).enumerate() {
            let (nominal, signal) = (1e4 * (-0.3 * bin as f64).exp(), 0.1 * bin as f64);
            let count = (nominal + nominal.sqrt() * scatter[bin]).round().max(0.0);
            let shift: f64 = (1..50).map(|i| 0.03 * effects[i] * point[i]).sum();
            let background = nominal * shift.exp();
            let expected = point[0] * signal + background;
            nll += expected - count * expected.ln();
            gradient[0] += (1.0 - count / expected) * signal;
            for i in 1..50 {
                gradient[i] += (1.0 - count / expected) * background * 0.03 * effects[i];
            }
        }
        nll
    })
}

/// Checks an interval's upper end with a fit that holds the parameter there.
fn assert_upper_end(likelihood: &dyn Likelihood, result: &FitResult) {
    let first = &result.parameters[0];
    let held = Fit::new().fix([(&first.name, first.upper.unwrap())]).intervals(false);
    assert_close(held.run(likelihood).unwrap().nll - result.nll, 0.5, 2e-3);
}

#[test]
fn networks_with_kinks_reach_the_lowest_point_of_a_fine_grid() {
    for seed in 0..40 {
        let (declared, undeclared) = (network(seed).with_kinks(&[0.0]), network(seed));
        let node = |i: i32| 0.005 * f64::from(i - 30);
        let nll = |i| declared.nll_and_gradient(&[node(i / 61), node(i % 61)], &mut [0.0; 2]);
        let lowest = (0..61 * 61).map(|i| nll(i).unwrap()).fold(f64::INFINITY, f64::min);
        for likelihood in [&declared, &undeclared] {
            let result = Fit::new().run(likelihood).unwrap();
            assert!(result.valid && result.nll < lowest + 1e-4, "{seed}: {result}");
            assert_upper_end(likelihood, &result);
            assert!(Scan::new([Axis::new("a")]).run(likelihood).unwrap().valid);
        }
    }
}

#[test]
fn a_histogram_with_fifty_parameters_converges() {
    for seed in 0..4 {
        let likelihood = histogram(seed);
        let result = Fit::new().run(&likelihood).unwrap();
        assert!(result.valid && result.warnings.is_empty(), "{:?}", result.warnings);
        assert_upper_end(&likelihood, &result);
    }
}
