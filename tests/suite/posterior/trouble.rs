//! Runs that go wrong say so.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use densfit::{Error, ErrorKind, Fit, Parameter, Posterior, Prior, Runtime};

use super::{assert_moments, assert_warns, built, counting};
use crate::fit::closed_forms::{Formula, Normal};

fn unit_normal() -> Normal {
    Normal::new([Parameter::new("a").range(-9.0, 9.0)], &[0.0], &[1.0], 0.0)
}

#[test]
fn steps_to_a_negative_yield_are_rejected_and_counted() {
    for count in [0.0, 1.0] {
        let mu = Parameter::new("mu").range(-5.0, 40.0);
        let likelihood = built(counting(mu, "1 + mu", count));
        let result = Posterior::new().draws(3000).run(&likelihood).unwrap();
        assert_moments(&result, "mu", count, (count + 1.0).sqrt());
        assert!(result.undefined_steps > 0 && result.divergences >= result.undefined_steps);
        assert!(result.values("mu").unwrap().iter().all(|mu| *mu >= -1.0));
        assert_warns(&result, "not defined");
    }
}

#[test]
fn a_funnel_reports_its_divergences() {
    let parameters = ["v", "x"].map(|name| Parameter::new(name).range(-300.0, 300.0));
    let funnel = Formula::new(parameters, |point, gradient| {
        let (v, x) = (point[0], point[1]);
        gradient[0] = v / 9.0 + 1.0 - x * x * (-2.0 * v).exp();
        gradient[1] = x * (-2.0 * v).exp();
        v * v / 18.0 + v + 0.5 * x * x * (-2.0 * v).exp()
    });
    assert_warns(&Posterior::new().run(&funnel).unwrap(), "diverged");
}

#[test]
fn chains_that_disagree_within_a_mode_are_invalid() {
    let crawling = Posterior::new().max_tree_depth(1).target_acceptance(0.9999);
    let result = crawling.draws(100).run(&unit_normal()).unwrap();
    assert!(!result.valid && result.tree_depth_hits > 0);
    assert_warns(&result, "disagree within a mode");
    assert!(result.to_string().starts_with("INVALID"));
    assert!(result.trace_figure(&[]).unwrap().to_svg().contains("INVALID"));
}

#[test]
fn chains_that_cannot_change_modes_are_invalid() {
    // Sixty parameters are skewed one way in one mode, and the other way in the other.
    let parameter = |index| Parameter::new(format!("p{index}")).range(50.0, 150.0);
    let mut parameters = vec![Parameter::new("side").range(-9.0, 9.0).start(4.0)];
    parameters.extend((0..60).map(parameter));
    let likelihood = Formula::new(parameters, |point, gradient| {
        let side = point[0].signum();
        gradient[0] = 25.0 * (point[0] - 5.0 * side);
        let mut nll = gradient[0].powi(2) / 50.0;
        for (slope, x) in gradient.iter_mut().zip(point).skip(1) {
            let offset = side * (x - 100.0);
            *slope = side * offset.exp_m1();
            nll += offset.exp() - offset;
        }
        nll
    });
    let posterior = Posterior::new().fit(Fit::new().starts(8)).draws(400);
    let result = posterior.run(&likelihood).unwrap();
    assert!(!result.valid, "{result}");
    assert_warns(&result, "weights of the modes");
}

#[test]
fn an_error_of_a_callback_ends_the_run_unchanged() {
    let (calls, failure) = (AtomicUsize::new(0), Error::new(ErrorKind::Io, "lost"));
    let returned = failure.clone();
    let prior = Prior::custom(&["a"], move |_, _| match calls.fetch_add(1, Ordering::Relaxed) {
        ..8000 => Ok(0.0),
        _ => Err(returned.clone()),
    });
    let outcome = Posterior::new().prior(prior).run(&unit_normal());
    assert_eq!(outcome.map(drop), Err(failure));
}

#[test]
fn sampling_reports_progress_and_can_be_cancelled() {
    let runtime = Runtime::new().on_progress(|progress| match (progress.stage, progress.done) {
        ("sampling", 1..) => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    let outcome = runtime.run(|| Posterior::new().run(&unit_normal()));
    assert_eq!(outcome.map(drop).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn bad_settings_are_refused() {
    for posterior in [
        Posterior::new().chains(0),
        Posterior::new().draws(3),
        Posterior::new().draws(usize::MAX),
        Posterior::new().warmup(0),
        Posterior::new().target_acceptance(f64::NAN),
        Posterior::new().max_tree_depth(0),
        Posterior::new().levels([95.0]),
        Posterior::new().fit(Fit::new().fix([("a", 0.0)])),
    ] {
        let error = posterior.run(&unit_normal()).map(drop).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    }
}
