//! Each prior on a likelihood that says nothing, and the priors that are refused.

use std::f64::consts::PI;

use densfit::{ErrorKind, Parameter, Posterior, PosteriorResult, Prior, Result};

use super::assert_moments;
use crate::fit::assert_close;
use crate::fit::closed_forms::Formula;

fn prior_alone(parameters: impl Into<Vec<Parameter>>, priors: &[&str]) -> Result<PosteriorResult> {
    let flat = Formula::new(parameters, |_, gradient| {
        gradient.fill(0.0);
        0.0
    });
    let priors: Vec<Prior> = priors.iter().map(|own| own.parse()).collect::<Result<_>>()?;
    let posterior = priors.into_iter().fold(Posterior::new(), Posterior::prior);
    posterior.run(&flat)
}

#[test]
fn priors_have_their_moments_and_are_cut_to_the_range() {
    const ALL: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
    let log_normal = (2.0 * 0.045_f64.exp(), 0.09_f64.exp_m1().sqrt());
    let log_uniform = (99.0 / 100_f64.ln(), 9999.0 / 2.0 / 100_f64.ln());
    let half_normal = ((2.0 / PI).sqrt(), (1.0 - 2.0 / PI).sqrt());
    for (prior, (lower, upper), mean, sd) in [
        ("a=uniform", (2.0, 5.0), 3.5, 0.75_f64.sqrt()),
        ("a=uniform(2, 9)", (ALL.0, 5.0), 3.5, 0.75_f64.sqrt()),
        ("a=normal(1000,.01)", ALL, 1000.0, 0.01),
        ("a=normal(0,1)", (0.0, ALL.1), half_normal.0, half_normal.1),
        ("a=normal(0,1)", (ALL.0, 0.0), -half_normal.0, half_normal.1),
        ("a=lognormal(2,0.3)", ALL, log_normal.0, log_normal.0 * log_normal.1),
        (
            "a=log_uniform(1,100)",
            ALL,
            log_uniform.0,
            (log_uniform.1 - log_uniform.0.powi(2)).sqrt(),
        ),
    ] {
        let result = prior_alone([Parameter::new("a").range(lower, upper)], &[prior]).unwrap();
        assert_moments(&result, "a", mean, sd);
        assert_eq!(result.modes.len(), 1, "{prior}");
    }
}

#[test]
fn a_correlated_prior_follows_its_own_order_of_names() {
    let prior = "b,a=normal([5,-1],[[4,-1.2],[-1.2,1]])";
    let result = prior_alone(["a", "b"].map(Parameter::new), &[prior]).unwrap();
    assert_moments(&result, "a", -1.0, 1.0);
    assert_moments(&result, "b", 5.0, 2.0);
    let [a, b] = ["a", "b"].map(|name| result.values(name).unwrap());
    let products = a.iter().zip(b).map(|(a, b)| (a + 1.0) * (b - 5.0));
    let error = ((4.0 + 1.44) / result.parameters[0].ess_tail).sqrt();
    assert_close(products.sum::<f64>() / a.len() as f64, -1.2, 4.0 * error);
}

#[test]
fn bad_priors_are_refused_with_the_reason() {
    for (priors, words) in [
        (&[][..], "`a` is unbounded"),
        (&["a=uniform(0,inf)"], "`a` is unbounded"),
        (&["a=log_uniform(0,1)"], "above zero"),
        (&["a=normal(0,0)"], "must be positive"),
        (&["a=normal(nan,1)"], "must be finite"),
        (&["a=normal(0)"], "normal(MEAN,SIGMA)"),
        (&["a=log_normal(0,1)"], "not its logarithm"),
        (&["a=norml(0,1)"], "did you mean `normal`"),
        (&["a=normal(0,1),b=normal(0,1)"], "on its own"),
        (&["c=normal(0,1)"], "no parameter `c`"),
        (&["a=normal(0,1)", "a=uniform(0,1)"], "two priors"),
        (&["b=uniform(2,3)"], "zero all over"),
        (&["a,b=normal([0,0],[[1,2],[2,1]])"], "positive definite"),
        (&["a,b=normal([0,0],[[1,0.5],[0,1]])"], "not symmetric"),
    ] {
        let parameters = [Parameter::new("a"), Parameter::new("b").range(0.0, 1.0)];
        let error = prior_alone(parameters, priors).map(drop).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
        assert_eq!(error.kind(), ErrorKind::Input);
    }
}
