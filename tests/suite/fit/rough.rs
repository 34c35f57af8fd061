//! Likelihoods with kinks and with rounding noise.

use densfit::{Fit, Parameter};

use super::assert_close;
use super::closed_forms::{Formula, normals};

fn plane() -> [Parameter; 2] {
    ["a", "b"].map(|name| Parameter::new(name).range(-6.0, 6.0).start(3.0))
}

/// Unit normals around `centre`, plus `jump * |θ|` in both parameters.
fn kinked(centre: [f64; 2], jump: f64) -> Formula {
    Formula::new(plane(), move |p, gradient| {
        let mut term = |i: usize| {
            gradient[i] = p[i] - centre[i] + jump * p[i].signum();
            0.5 * (p[i] - centre[i]).powi(2) + jump * p[i].abs()
        };
        term(0) + term(1)
    })
}

#[test]
fn a_minimum_on_a_kink_has_the_smooth_error_and_the_exact_interval() {
    for (kinks, tolerance) in [(&[0.0][..], 0.0), (&[], 1e-4)] {
        let result = Fit::new().run(&kinked([0.3, -0.6], 1.0).with_kinks(kinks)).unwrap();
        assert!(result.valid && result.warnings.is_empty(), "{result:?}");
        for (estimate, centre) in result.parameters.iter().zip([0.3, -0.6]) {
            let reach = |slope: f64| slope.hypot(1.0) - slope;
            assert_close(estimate.value, 0.0, tolerance);
            assert_close(estimate.error, 1.0, 1e-3);
            assert_close(estimate.upper.unwrap(), reach(1.0 - centre), 1e-3);
            assert_close(estimate.lower.unwrap(), -reach(1.0 + centre), 1e-3);
        }
    }
}

#[test]
fn a_minimum_split_by_a_kink_is_found_on_the_better_side() {
    let split = || kinked([-0.1, 0.2], -1.0);
    for (fit, likelihood) in
        [(Fit::new().starts(1), split().with_kinks(&[0.0])), (Fit::new(), split())]
    {
        let result = fit.run(&likelihood).unwrap();
        assert_close(result.parameters[0].value, -1.1, 1e-3);
        assert_close(result.parameters[1].value, 1.2, 1e-3);
    }
}

#[test]
fn a_slanted_kink_is_followed() {
    let likelihood = Formula::new(plane(), |p, gradient| {
        let across = p[0] - 2.0 * p[1];
        let side = 5.0 * across.signum();
        gradient.copy_from_slice(&[p[0] - 1.0 + side, p[1] - 3.0 - 2.0 * side]);
        0.5 * ((p[0] - 1.0).powi(2) + (p[1] - 3.0).powi(2)) + 5.0 * across.abs()
    });
    let result = Fit::new().run(&likelihood).unwrap();
    assert!(result.valid);
    assert_close(result.nll, 2.5, 1e-4);
    assert_close(result.parameters[0].error, 1.0, 1e-3);
}

#[test]
fn many_small_kinks_give_the_median() {
    for seed in 0..20 {
        let mut events = normals(1001, seed);
        events.sort_by(f64::total_cmp);
        let median = events[500];
        let likelihood = Formula::new([Parameter::new("centre")], move |p, gradient| {
            gradient[0] = events.iter().map(|x| (p[0] - x).signum()).sum();
            events.iter().map(|x| (p[0] - x).abs()).sum()
        });
        let result = Fit::new().run(&likelihood).unwrap();
        assert!(result.valid && result.warnings.is_empty(), "{result:?}");
        assert_close(result.parameters[0].value, median, 1e-4);
        // The mean curvature is twice the events' density. Some 25 kinks measure it, so the error
        // scatters by 10 %.
        let error = (2.0 * 1001.0 * 0.3989_f64).sqrt().recip();
        assert_close(result.parameters[0].error, error, 0.35 * error);
    }
}

#[test]
fn single_precision_noise_of_ten_million_events_is_tolerated() {
    const ERROR: f64 = 3e-4;
    for seed in 0..20 {
        let centre = normals(2, seed);
        let truth = centre.clone();
        let likelihood = Formula::new(plane(), move |p, gradient| {
            let jitter = |phase: f64| (1e12 * p[0] + 2e12 * p[1] + phase).sin();
            let mut term = |i: usize| {
                let pull = (p[i] - centre[i]) / ERROR;
                gradient[i] = (pull + 1e-5 * (pull.abs() + 10.0) * jitter(i as f64)) / ERROR;
                0.5 * pull * pull
            };
            4e7 + term(0) + term(1) + 1e-3 * jitter(2.0)
        });
        let result = Fit::new().run(&likelihood).unwrap();
        assert!(result.valid && result.warnings.is_empty(), "{result:?}");
        for (estimate, mean) in result.parameters.iter().zip(truth) {
            assert_close(estimate.value, mean, 0.01 * ERROR);
            assert_close(estimate.error, ERROR, 0.01 * ERROR);
            assert_close(estimate.upper.unwrap(), mean + ERROR, 0.01 * ERROR);
        }
    }
}
