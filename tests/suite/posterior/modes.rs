//! The weights of several modes, far apart and overlapping.

use densfit::{Fit, Parameter, Point, Posterior, ToyModel};

use super::Integral;
use crate::fit::assert_close;
use crate::fit::closed_forms::{Formula, squared_mean};

/// A sum of normal densities, each given as its mass, and its mean and width in every parameter.
fn mixture(size: usize, components: [(f64, f64, f64); 2]) -> Formula {
    let parameter = |index| Parameter::new(format!("p{index}")).range(-20.0, 20.0);
    Formula::new((0..size).map(parameter).collect::<Vec<_>>(), move |point, gradient| {
        let logarithms = components.map(|(mass, mean, width)| {
            let terms = point.iter().map(|x| 0.5 * ((x - mean) / width).powi(2) + width.ln());
            mass.ln() - terms.sum::<f64>()
        });
        let total = logarithms[0].max(logarithms[1])
            + (-(logarithms[0] - logarithms[1]).abs()).exp().ln_1p();
        for (slope, x) in gradient.iter_mut().zip(point) {
            let parts = components.iter().zip(logarithms);
            *slope = parts
                .map(|((_, mean, width), own)| (own - total).exp() * (x - mean) / (width * width))
                .sum();
        }
        -total
    })
}

#[test]
fn separated_modes_get_their_masses_and_not_their_heights() {
    for (size, chains) in [(1, 4), (2, 1), (10, 3)] {
        let likelihood = mixture(size, [(0.8, -6.0, 0.6), (0.2, 5.0, 0.3)]);
        let posterior = Posterior::new().chains(chains).draws(6000 / chains);
        let result = posterior.run(&likelihood).unwrap();
        assert_eq!(result.warnings, [""; 0]);
        assert_eq!(result.modes.len(), 2);
        assert_close(result.modes[0].weight, 0.8, 0.03);
        let values = result.values("p0").unwrap();
        let below = values.iter().filter(|value| **value < 0.0).count();
        assert_eq!(below as f64 / 6000.0, result.modes[0].weight);
        assert_eq!(result.parameters[0].highest_density[1].intervals.len(), 2);
    }
}

#[test]
fn the_error_of_a_weight_is_its_scatter_between_seeds() {
    const RUNS: u64 = 40;
    // The modes overlap in the first two, and are far apart in the last.
    for (observed, tilt) in [(1.2, 0.1), (2.0, 0.3), (16.0, 0.17)] {
        let theta = Parameter::new("theta").range(-5.0, 5.0);
        let likelihood = squared_mean(theta, observed, tilt).with_kinks(&[0.0]);
        let exact = Integral::new(&likelihood, 4000).mean(|point| f64::from(point[0] < 0.0));
        let pull = |seed| {
            let result = Posterior::new().draws(300).seed(seed).run(&likelihood).unwrap();
            assert!(result.valid && result.modes.len() == 2, "{result}");
            let is_negative = |mode: &&densfit::Mode| mode.mean.get("theta") < Some(0.0);
            let mode = result.modes.iter().find(is_negative).unwrap();
            (mode.weight - exact) / mode.weight_error
        };
        let pulls: Vec<f64> = (0..RUNS).map(pull).collect();
        let mean = |power| pulls.iter().map(|own| own.powi(power)).sum::<f64>() / RUNS as f64;
        assert_close(mean(1), 0.0, 3.5 / (RUNS as f64).sqrt());
        assert_close(mean(2).sqrt(), 1.0, 3.5 / (2.0 * RUNS as f64).sqrt());
    }
}

#[test]
fn mirror_images_find_eight_skewed_modes_from_one_start() {
    let parameters = ["a", "b", "c"].map(|name| Parameter::new(name).range(-30.0, 30.0));
    // In each parameter |x| has a gamma density, and the positive side has 70 % of the mass.
    let likelihood = Formula::new(parameters, |point, gradient| {
        let mut nll = 0.0;
        for (slope, &x) in gradient.iter_mut().zip(point) {
            *slope = 2.0 * x.signum() - 7.0 / x;
            nll += 2.0 * x.abs() - 7.0 * x.abs().ln() - f64::ln(if x > 0.0 { 0.7 } else { 0.3 });
        }
        nll
    });
    let fit = Fit::new().starts(1).start([("a", 1.0), ("b", -1.0), ("c", 1.0)]);
    for seed in 0..10 {
        let result =
            Posterior::new().fit(fit.clone()).draws(500).seed(seed).run(&likelihood).unwrap();
        assert!(result.valid && result.modes.len() == 8, "{result}");
        for mode in &result.modes {
            let sides = mode.mean.iter().map(|(_, x)| if x > 0.0 { 0.7 } else { 0.3 });
            assert_close(mode.weight, sides.product(), 4.0 * mode.weight_error);
        }
    }
}

#[test]
fn the_toy_matches_grid_integration() {
    for (c_x, c_y) in [(0.8, 0.8), (0.0, 0.0), (0.2, -0.5)] {
        let truth = Point::from([("c_x", c_x), ("c_y", c_y)]);
        let events = ToyModel::simulate(&[truth], 60, 3).unwrap();
        let likelihood = ToyModel::likelihood(&events).unwrap();
        let result = Posterior::new().run(&likelihood).unwrap();
        let integral = Integral::new(&likelihood, 150);
        integral.assert_matches(&result);
        let draws = result.parameters.iter().map(|own| own.ess_tail).fold(4000.0, f64::min);
        for region in result.regions("c_x", "c_y").unwrap().regions {
            let mass = integral.mean(|point| f64::from(region.contains(point[0], point[1])));
            let error = (region.cl * (1.0 - region.cl) / draws).sqrt();
            assert_close(mass, region.cl, 4.0 * error);
        }
    }
}
