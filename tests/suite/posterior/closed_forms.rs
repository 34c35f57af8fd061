//! Posteriors with one mode whose moments and intervals are known.

use std::f64::consts::PI;

use densfit::{Constraint, Fit, Likelihood, Parameter, Posterior, Prior, Result, Runtime};

use super::{assert_moments, assert_warns, built, counting};
use crate::fit::assert_close;
use crate::fit::closed_forms::{Normal, normals};

#[test]
fn a_normal_prior_and_measurement_give_the_conjugate_normal() {
    let likelihood = Normal::new([Parameter::new("a")], &[3.0], &[2.0], 0.0);
    let posterior = Posterior::new().prior(Prior::normal("a", -1.0, 1.0));
    let result = posterior.draws(5000).run(&likelihood).unwrap();
    let (mean, sd) = (-0.2, 0.8_f64.sqrt());
    assert_moments(&result, "a", mean, sd);
    assert_eq!(result.warnings, [""; 0]);

    let a = result.parameter("a").unwrap();
    // The 2.5 % quantile of n draws has the error 2.7 sd / √n.
    let tolerance = 4.0 * 2.7 * sd / a.ess_tail.sqrt();
    for sets in [&a.equal_tailed, &a.highest_density] {
        for (set, reach) in sets.iter().zip([1.0, 1.96]) {
            assert_eq!(set.intervals.len(), 1);
            assert_close(set.intervals[0].lower, mean - reach * sd, tolerance);
            assert_close(set.intervals[0].upper, mean + reach * sd, tolerance);
        }
    }
}

#[test]
fn a_gamma_prior_and_a_count_give_the_conjugate_gamma() {
    let likelihood = built(counting(Parameter::new("s").range(0.0, f64::INFINITY), "2 * s", 5.0));
    let gamma = Prior::custom(&["s"], |values, gradient| {
        gradient[0] = 2.0 / values[0] - 0.5;
        Ok(2.0 * values[0].ln() - 0.5 * values[0])
    });
    let result = Posterior::new().prior(gamma).run(&likelihood).unwrap();
    assert_moments(&result, "s", 8.0 / 2.5, 8_f64.sqrt() / 2.5);
}

#[test]
fn a_constraint_counts_once_and_needs_no_prior() {
    let analysis = counting(Parameter::new("k"), "2 * k", 5.0);
    let likelihood = built(analysis.constraint(Constraint::poisson("k", 3.0, 4.0)));
    let result = Posterior::new().run(&likelihood).unwrap();
    assert_moments(&result, "k", 9.0 / 6.0, 3.0 / 6.0);

    let doubled = Posterior::new().prior(Prior::normal("k", 1.0, 1.0));
    assert_warns(&doubled.run(&likelihood).unwrap(), "both apply");
}

#[test]
fn a_posterior_piled_against_a_bound_is_exponential() {
    let likelihood = built(counting(Parameter::new("s").range(0.0, 100.0), "s + 3", 0.0));
    let result = Posterior::new().draws(4000).run(&likelihood).unwrap();
    assert_moments(&result, "s", 1.0, 1.0);
    let s = result.parameter("s").unwrap();
    let interval = s.highest_density[1].intervals[0];
    assert!(interval.lower == 0.0 && interval.lower_is_bound);
    assert_close(interval.upper, 20_f64.ln(), 4.0 * (19.0 / s.ess_tail).sqrt());
}

#[test]
fn narrow_correlated_parameters_far_from_zero_get_their_ellipses() {
    let parameters = [Parameter::new("a").range(0.0, 1e4), Parameter::new("b").range(-1e9, 1e9)];
    let likelihood = Normal::new(parameters, &[1000.0, -5.0], &[0.01, 300.0], 0.98);
    let result = Posterior::new().draws(5000).run(&likelihood).unwrap();
    assert_moments(&result, "a", 1000.0, 0.01);
    assert_moments(&result, "b", -5.0, 300.0);
    for region in result.regions("a", "b").unwrap().regions {
        let area = -2.0 * (1.0 - region.cl).ln() * PI * 3.0 * (1.0 - 0.98_f64.powi(2)).sqrt();
        assert_eq!(region.rings.len(), 1);
        assert_close(region.area() / area, 1.0, 0.07);
    }

    let held = Posterior::new().fit(Fit::new().fix([("b", 295.0)]));
    let result = held.run(&likelihood).unwrap();
    assert_moments(&result, "a", 1000.0098, 0.01 * (1.0 - 0.98_f64.powi(2)).sqrt());
    assert!(result.parameter("b").is_err() && result.fixed.get("b") == Some(295.0));
}

#[test]
fn forty_correlated_parameters_mix_well() {
    let parameter = |index| Parameter::new(format!("p{index}")).range(-50.0, 50.0);
    let parameters: Vec<_> = (0..40).map(parameter).collect();
    let observed = normals(40, 1);
    let likelihood = Normal::new(parameters, &observed, &[0.5; 40], 0.95);
    let result = Posterior::new().run(&likelihood).unwrap();
    for (parameter, mean) in result.parameters.iter().zip(observed) {
        assert_moments(&result, &parameter.name, mean, 0.5);
    }
}

#[test]
fn the_seed_decides_the_draws_and_the_threads_do_not() {
    let likelihood =
        crate::fit::closed_forms::squared_mean(Parameter::new("a").range(-5.0, 5.0), 4.0, 0.2);
    let draws = |threads, seed| {
        let run = || Posterior::new().draws(250).seed(seed).run(&likelihood);
        let result = Runtime::new().threads(threads).run(run).unwrap();
        result.values("a").unwrap().to_vec()
    };
    assert_eq!(draws(1, 5), draws(3, 5));
    assert_ne!(draws(1, 5), draws(1, 6));
}

/// A hundred events of one weight for the yield `n`, and an unweighted measurement 1 ± 0.1 of `k`.
struct WeightedCount([Parameter; 2], f64);

impl Likelihood for WeightedCount {
    fn parameters(&self) -> &[Parameter] {
        &self.0
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        gradient[0] = self.1 * (1.0 - 100.0 / point[0]);
        gradient[1] = 100.0 * (point[1] - 1.0);
        Ok(self.1 * (point[0] - 100.0 * point[0].ln()) + 50.0 * (point[1] - 1.0).powi(2))
    }

    fn gradient_variance(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        let events = 100.0 * (self.1 / point[0]).powi(2);
        Ok(Some(vec![events, 0.0, 0.0, 100.0]))
    }
}

#[test]
fn the_scale_of_the_weights_drops_out_and_leaves_a_constraint_alone() {
    for weight in [0.01, 1.0, 10.0] {
        let parameters =
            [Parameter::new("n").range(1.0, 500.0), Parameter::new("k").range(0.0, 2.0)];
        let likelihood = WeightedCount(parameters, weight);
        let result = Posterior::new().run(&likelihood).unwrap();
        assert_warns(&result, "weighted");
        assert_moments(&result, "k", 1.0, 0.1);
        // The correction is exact only for a normal likelihood, so the skew's shift of 1 may go.
        let n = result.parameter("n").unwrap();
        assert_close(n.mean, 100.5, 0.5 + 4.0 * n.mcse_mean);
        assert_close(n.sd, 10.05, 4.0 * n.mcse_sd);
    }
}
