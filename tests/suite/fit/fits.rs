//! Smooth likelihoods: values, errors, intervals, bounds and failures.

use densfit::{ErrorKind, Fit, FitResult, FitStatus, Likelihood, Parameter, Runtime};

use super::assert_close;
use super::closed_forms::{Counting, Formula, Normal, normals, squared_mean};

fn fit(likelihood: &dyn Likelihood) -> FitResult {
    let result = Fit::new().run(likelihood).unwrap();
    assert!(result.valid, "{result:?}");
    result
}

fn free(count: usize) -> Vec<Parameter> {
    (0..count).map(|i| Parameter::new(format!("p{i}"))).collect()
}

fn assert_normal(result: &FitResult, means: &[f64], errors: &[f64]) {
    for ((estimate, &mean), &error) in result.parameters.iter().zip(means).zip(errors) {
        assert_close(estimate.value, mean, 1e-3 * error);
        assert_close(estimate.error, error, 1e-3 * error);
        assert_close(estimate.lower.unwrap(), mean - error, 1e-3 * error);
        assert_close(estimate.upper.unwrap(), mean + error, 1e-3 * error);
    }
    assert!(result.warnings.is_empty() && result.other_minima.is_empty(), "{result:?}");
}

#[test]
fn scales_and_offsets_do_not_matter() {
    let (means, errors) = ([3e-6, -2e6, 1000.0, 0.0], [1e-6, 1e6, 0.01, 1.0]);
    for correlation in [0.0, 0.7, -0.999] {
        let result = fit(&Normal::new(free(4), &means, &errors, correlation));
        assert_normal(&result, &means, &errors);
        assert_close(result.covariance[0][1], correlation, 1e-4);
    }
}

#[test]
fn fifty_parameters_converge() {
    let errors: Vec<f64> = normals(50, 1).iter().map(|z| 10_f64.powf(2.0 * z)).collect();
    let means: Vec<f64> = normals(50, 2).iter().zip(&errors).map(|(z, e)| 5.0 * z * e).collect();
    assert_normal(&fit(&Normal::new(free(50), &means, &errors, 0.8)), &means, &errors);
}

#[test]
fn a_curved_valley_is_followed() {
    let result = fit(&Formula::new(free(2), |p, gradient| {
        let across = p[1] - p[0] * p[0];
        gradient.copy_from_slice(&[-400.0 * across * p[0] + 2.0 * (p[0] - 1.0), 200.0 * across]);
        100.0 * across * across + (p[0] - 1.0).powi(2)
    }));
    assert_normal(&result, &[1.0], &[0.5_f64.sqrt()]);
}

#[test]
fn three_bins_match_pyhf() {
    assert_close(fit(&Counting::three_bins()).parameters[0].value, 0.768, 1e-3);
}

#[test]
fn a_poisson_interval_is_asymmetric() {
    let result = fit(&Counting::one_bin(Parameter::new("mu"), 4.0, 1.0));
    let mu = result.parameter("mu").unwrap();
    assert_close(mu.error, 2.0, 2e-3);
    for end in [mu.lower, mu.upper] {
        let expected = end.unwrap() + 1.0;
        assert_close(2.0 * (expected - 4.0 - 4.0 * (expected / 4.0).ln()), 1.0, 1e-3);
    }
}

#[test]
fn an_optimum_beyond_the_range_ends_on_the_bound() {
    let theta = Parameter::new("theta").range(-1.0, 1.0);
    let result = fit(&Normal::new([theta], &[1.2], &[0.5], 0.0));
    let theta = &result.parameters[0];
    assert_eq!((theta.value, theta.upper), (1.0, Some(1.0)));
    assert!(theta.at_bound && theta.upper_is_bound && !theta.lower_is_bound);
    assert_close(theta.error, 0.5, 1e-6);
    assert_close(theta.lower.unwrap(), 1.2 - 0.2_f64.hypot(0.5), 1e-3);
}

#[test]
fn no_events_give_a_straight_nll_with_a_finite_error() {
    // The yield ends at a bound in one case, and where it turns negative in the other.
    for (lower, edge) in [(0.0, 0.0), (-5.0, -1.0)] {
        let result = fit(&Counting::one_bin(Parameter::new("mu").range(lower, 20.0), 0.0, 1.0));
        let mu = &result.parameters[0];
        assert_close(mu.value, edge, 1e-4);
        assert_close(mu.error, 0.5, 1e-3);
        assert_close(mu.upper.unwrap(), edge + 0.5, 1e-3);
        assert!(mu.lower_is_bound);
    }
}

#[test]
fn an_infinite_slope_on_a_bound_is_reached() {
    let result = fit(&Formula::new([Parameter::new("mu").range(0.0, 9.0)], |p, gradient| {
        gradient[0] = 0.5 / p[0].sqrt();
        p[0].sqrt()
    }));
    assert_eq!(result.parameters[0].value, 0.0);
    assert_close(result.parameters[0].upper.unwrap(), 0.25, 1e-3);
}

#[test]
fn the_global_minimum_is_found_from_the_worse_sign() {
    for theta in [Parameter::new("theta"), Parameter::new("theta").range(-4.0, 4.0)] {
        let result = fit(&squared_mean(theta.start(2.0), 4.0, 0.1));
        assert_close(result.parameters[0].value, -2.00622, 1e-3);
        let [other] = &result.other_minima[..] else { panic!("{result:?}") };
        assert_close(other.q, 0.8, 1e-3);
        assert!(result.warnings[0].contains("another minimum"));
    }
}

#[test]
fn a_start_on_a_maximum_is_left() {
    let likelihood = squared_mean(Parameter::new("theta"), 4.0, 0.0);
    let result = Fit::new().starts(1).run(&likelihood).unwrap();
    assert_close(result.parameters[0].value.abs(), 2.0, 1e-3);
}

#[test]
fn fixed_parameters_stay_even_if_none_is_free() {
    let likelihood = Normal::new(free(2), &[0.0, 0.0], &[1.0, 1.0], 0.6);
    let one = Fit::new().fix([("p1", 2.0)]);
    assert_normal(&one.run(&likelihood).unwrap(), &[1.2], &[0.8]);
    let both = one.fix([("p0", 1.2)]).run(&likelihood).unwrap();
    assert!(both.valid && both.parameters.iter().all(|p| p.fixed && p.error == 0.0));
    assert_close(both.nll, 2.0, 1e-12);
    assert_eq!(fit(&Formula::new([], |_, _| 7.0)).nll, 7.0);
}

#[test]
fn what_the_data_cannot_constrain_is_named() {
    let parameters = ["a", "b", "c"].map(|name| Parameter::new(name).range(0.1, 10.0));
    let unused = fit(&Formula::new(parameters.clone(), |p, gradient| {
        gradient.copy_from_slice(&[p[0] - 3.0, 0.0, p[2] - 3.0]);
        0.5 * ((p[0] - 3.0).powi(2) + (p[2] - 3.0).powi(2))
    }));
    assert!(unused.warnings[0].contains("cannot constrain `b`;"), "{unused:?}");
    assert_eq!(unused.parameters[1].error, f64::INFINITY);
    let product = fit(&Formula::new(parameters, |p, gradient| {
        let residual = p[0] * p[1] - 3.0;
        gradient.copy_from_slice(&[100.0 * residual * p[1], 100.0 * residual * p[0], p[2] - 3.0]);
        50.0 * residual * residual + 0.5 * (p[2] - 3.0).powi(2)
    }));
    assert!(product.warnings[0].contains("cannot constrain `a`, `b`, or"), "{product:?}");
    assert_close(product.parameters[2].error, 1.0, 1e-3);
}

#[test]
fn an_invalid_start_is_left_or_explained() {
    let mu = Parameter::new("mu").start(-1.2);
    assert_close(fit(&Counting::one_bin(mu.clone(), 3.0, 1.0)).parameters[0].value, 2.0, 1e-3);
    let error = Fit::new().run(&Counting::one_bin(mu.range(-3.0, -1.1), 3.0, 1.0)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::NoResult);
    assert!(error.to_string().contains("the yield is negative"));
}

#[test]
fn a_fit_without_a_minimum_is_an_invalid_result() {
    let falling = Formula::new(free(2), |p, gradient| {
        gradient.copy_from_slice(&[-1.0, p[1]]);
        0.5 * p[1] * p[1] - p[0]
    });
    let result = Fit::new().run(&falling).unwrap();
    assert!(!result.valid && result.status != FitStatus::Converged, "{result:?}");
    assert!(result.warnings[0].contains("did not converge"));
    assert!(result.to_string().starts_with("INVALID FIT"));
}

#[test]
fn a_minimum_against_undefined_points_in_two_parameters_follows_them() {
    let walled = Formula::new(free(2), |p, gradient| {
        gradient.copy_from_slice(&[p[0] - 2.0, p[1] - 1.0]);
        let nll = 0.5 * ((p[0] - 2.0).powi(2) + (p[1] - 1.0).powi(2));
        if p[0] + p[1] > 1.0 { f64::INFINITY } else { nll }
    });
    let result = fit(&walled);
    assert_close(result.parameters[0].value, 1.0, 1e-3);
    assert_close(result.parameters[1].value, 0.0, 1e-3);
}

#[test]
fn a_minimum_in_the_corner_of_two_walls_is_found() {
    let cornered = Formula::new(free(3), |p, gradient| {
        gradient.copy_from_slice(&[p[0] - 3.0, p[1] - 3.0, p[2] - 3.0]);
        match p[0] + p[1] > 1.0 || p[1] + p[2] > 1.0 {
            true => f64::INFINITY,
            false => p.iter().map(|p| 0.5 * (p - 3.0).powi(2)).sum(),
        }
    });
    let result = Fit::new().starts(1).intervals(false).run(&cornered).unwrap();
    assert!(result.valid, "{result:?}");
    // The conditions for a minimum give (4/3, -1/3, 4/3).
    assert_close(result.nll, 25.0 / 3.0, 1e-3);
}

#[test]
fn bad_options_name_their_cause() {
    for (fit, cause) in [
        (Fit::new().fix([("nu", 1.0)]), "did you mean `mu`"),
        (Fit::new().start([("mu", 11.0)]), "outside its range"),
        (Fit::new().starts(0), "starts"),
    ] {
        let error = fit.run(&Counting::three_bins()).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(cause));
    }
}

#[test]
fn json_has_parameters_by_name_whatever_the_threads() {
    let run = |threads| Runtime::new().threads(threads).run(|| fit(&Counting::three_bins()));
    let json = serde_json::to_value(run(1)).unwrap();
    assert_eq!(json, serde_json::to_value(run(3)).unwrap());
    for field in ["value", "error", "lower", "upper"] {
        assert!(json["parameters"]["k"][field].is_f64());
    }
    assert_eq!(json["parameters"]["k"]["at_bound"], false);
    assert!(json["valid"] == true && json["nll"].is_f64() && json["covariance"][0][1].is_f64());
}

#[test]
fn a_skewed_likelihood_in_a_wide_range_gets_its_own_error() {
    for (count, mean) in
        [(5.0, 0.14), (5.0, 3.0), (30.0, 23.6), (2.0, 0.01), (5.0, 0.014), (5.0, 52.0)]
    {
        let lifetime = Formula::new([Parameter::new("tau").range(1e-3, 1e3)], move |x, slope| {
            slope[0] = count * (x[0] - mean) / (x[0] * x[0]);
            count * (x[0].ln() + mean / x[0])
        });
        for seed in 0..10 {
            let fit = Fit::new().seed(seed).run(&lifetime).unwrap();
            assert!(fit.valid && fit.warnings.is_empty(), "{fit}");
            assert_close(fit.parameters[0].error / (mean / count.sqrt()), 1.0, 0.1);
        }
    }
}

#[test]
fn starts_go_on_while_they_find_new_minima() {
    // Twenty valleys of equal width, one of them deep.
    let comb = |deep: f64| {
        Formula::new([Parameter::new("m").range(0.5, 20.5)], move |x, slope| {
            let (phase, pull) = (std::f64::consts::TAU * x[0], (x[0] - deep) / 0.1);
            let dip = 30.0 * (-0.5 * pull * pull).exp();
            slope[0] = 3.0 * std::f64::consts::TAU * phase.sin() + dip * pull / 0.1;
            -3.0 * phase.cos() - dip
        })
    };
    let misses = |fit: Fit| {
        let results = (1..=20).map(f64::from).map(|deep| (deep, fit.run(&comb(deep)).unwrap()));
        let missed = results.filter(|(deep, fit)| (fit.parameters[0].value - deep).abs() > 0.1);
        missed.map(|(_, fit)| fit.warnings.concat()).collect::<Vec<_>>()
    };
    assert_eq!(misses(Fit::new()).len(), 0);
    let with_eight = misses(Fit::new().starts(8));
    assert!(with_eight.len() >= 8 && with_eight.iter().all(|text| text.contains("--starts")));
}
