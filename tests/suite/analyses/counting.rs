//! Counting channels and constraints, against closed forms.

use densfit::{
    Analysis, AnalysisLikelihood, Channel, Component, Constraint, Fit, Likelihood, Parameter, Point,
};

use super::estimate;
use crate::simulated::{assert_gradient, assert_mentions, assert_near, at};

fn bin(name: &str, count: f64, yields: &[&str]) -> Channel {
    let components = yields
        .iter()
        .enumerate()
        .map(|(index, formula)| Component::new(format!("part{index}")).yields(*formula));
    components.fold(Channel::new(name).count(count), Channel::component)
}

#[test]
fn three_bins_agree_with_pyhf() {
    let bins = [(88.0, 6, 80), (41.0, 15, 30), (117.0, 3, 120)];
    let channels = bins.map(|(count, signal, background)| {
        bin(
            &format!("bin{signal}"),
            count,
            &[&format!("{signal} * mu"), &format!("{background} * k")],
        )
    });
    let analysis = Analysis::new()
        .parameter(Parameter::new("mu").range(0.0, 10.0))
        .constraint(Constraint::normal("k", 1.0, 0.05));
    let likelihood = channels.into_iter().fold(analysis, Analysis::channel).build().unwrap();
    assert_near(estimate(&likelihood, "mu").value, 0.768, 1e-3);
    let [free, none] =
        [Fit::new(), Fit::new().fix(at("mu", 0.0))].map(|fit| fit.run(&likelihood).unwrap().nll);
    assert_near((2.0 * (none - free)).sqrt(), 1.924, 1e-3);
}

/// Every kind of constraint, on parameters that the one channel hardly knows.
fn constrained() -> AnalysisLikelihood {
    Analysis::new()
        .constraint(Constraint::normal("a", 2.0, 0.3))
        .constraint(Constraint::log_normal("b", 4.0, 0.2))
        .constraint(Constraint::poisson("c", 50.0, 10.0))
        .constraint(Constraint::correlated_normal(
            &["d", "e"],
            &[1.0, -1.0],
            &[0.04, -0.03, -0.03, 0.09],
        ))
        .channel(bin("only", 100.0, &["100 + 1e-6 * (a + b + c + d + e)"]))
        .build()
        .unwrap()
}

#[test]
fn each_constraint_has_its_own_interval() {
    let likelihood = constrained();
    assert_gradient(&likelihood, &[1.5, 3.0, 6.0, 0.5, -0.3], 1e-5, 1e-6);
    let fit = Fit::new().run(&likelihood).unwrap();
    // The Poisson ends solve 10 c - 50 - 50 ln(c / 5) = 1/2.
    let expected = [
        (1.7, 2.3),
        (4.0 * (-0.2f64).exp(), 4.0 * 0.2f64.exp()),
        (4.3258, 5.7408),
        (0.8, 1.2),
        (-1.3, -0.7),
    ];
    for (estimate, (lower, upper)) in fit.parameters.iter().zip(expected) {
        assert_near(estimate.lower.unwrap(), lower, 2e-3);
        assert_near(estimate.upper.unwrap(), upper, 2e-3);
    }
    assert_near(fit.covariance[3][4], -0.03, 1e-4);
}

#[test]
fn toys_redraw_every_auxiliary_measurement() {
    const TOYS: u64 = 20_000;
    let (likelihood, point) = (constrained(), [1.0, 2.0, 3.0, 0.0, 0.5]);
    let measured = |seed| {
        let toy = likelihood.draw_toy(&point, seed).unwrap();
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|index| toy.constraint(index).unwrap().0);
        [
            (a - 1.0) / 0.3,
            (b / 2.0).ln() / 0.2,
            (10.0 * c - 30.0) / 30f64.sqrt(),
            d / 0.2,
            (e - 0.5) / 0.3,
        ]
    };
    let pulls: Vec<[f64; 5]> = (0..TOYS).map(measured).collect();
    let mean = |of: &dyn Fn(&[f64; 5]) -> f64| pulls.iter().map(of).sum::<f64>() / TOYS as f64;
    let error = (TOYS as f64).sqrt().recip();
    for index in 0..5 {
        assert_near(mean(&|pull| pull[index]), 0.0, 4.0 * error);
        assert_near(mean(&|pull| pull[index].powi(2)), 1.0, 6.0 * error);
    }
    assert_near(mean(&|pull| pull[3] * pull[4]), -0.5, 5.0 * error);
}

#[test]
fn a_saved_toy_has_the_same_likelihood_and_an_asimov_fit_lands_on_its_point() {
    let (folder, point): (_, Point) =
        (tempfile::tempdir().unwrap(), "a=1,b=2,c=3,d=0,e=0.5".parse().unwrap());
    let toy = constrained().toy_at(&point, 3).unwrap();
    toy.save(folder.path()).unwrap();
    let reread = Analysis::from_file(folder.path().join("analysis.toml")).unwrap().build().unwrap();
    assert_eq!(reread.nll(&point).unwrap(), toy.nll(&point).unwrap());
    assert_eq!(reread.fingerprint(), toy.fingerprint());
    assert_ne!(reread.fingerprint(), constrained().fingerprint());
    for estimate in Fit::new().run(&constrained().asimov_at(&point).unwrap()).unwrap().parameters {
        assert_near(estimate.value, point.get(&estimate.name).unwrap(), 0.01 * estimate.error);
    }
}

#[test]
fn a_negative_yield_is_an_invalid_point_with_its_reason() {
    let likelihood = Analysis::new()
        .parameter(Parameter::new("mu").range(-5.0, 5.0))
        .channel(bin("sr", 0.0, &["1 + mu"]))
        .build()
        .unwrap();
    assert_eq!(likelihood.nll(&at("mu", -1.2)).unwrap(), f64::INFINITY);
    assert_near(likelihood.nll(&at("mu", 1.5)).unwrap(), 2.5, 1e-12);
    let cause = ["`part0`", "`sr`", "negative"];
    assert_mentions(Fit::new().fix(at("mu", -1.2)).run(&likelihood).unwrap_err(), &cause);
    assert_mentions(Fit::new().run(&likelihood).unwrap().warnings.join("\n"), &cause);
}

#[test]
fn a_fixed_exponent_allows_a_negative_base() {
    let likelihood = Analysis::new()
        .parameter(Parameter::new("c").range(-2.1, 3.0).start(-1.0))
        .parameter(Parameter::new("n").fix(3.0))
        .channel(bin("sr", 2.0, &["10 + c^n"]))
        .build()
        .unwrap();
    let c = estimate(&likelihood, "c");
    assert_near(c.value, -2.0, 0.05 * c.error);
}

#[test]
fn a_yield_that_stops_being_a_number_is_named() {
    let likelihood = Analysis::new()
        .parameter(Parameter::new("c").range(-3.0, 3.0).start(1.0))
        .channel(bin("sr", 2.0, &["10 + sqrt(c)"]))
        .build()
        .unwrap();
    assert_mentions(likelihood.warnings(&[1e-6]).join("\n"), &["`part0`", "not a number"]);
    assert!(likelihood.warnings(&[1.0]).is_empty());
}

#[test]
fn unknown_and_unconstrained_parameters_are_named() {
    let declared = Analysis::new()
        .parameter(Parameter::new("mu").range(0.0, 9.0))
        .parameter(Parameter::new("norm").range(0.0, 9.0));
    let error = declared.clone().channel(bin("sr", 5.0, &["mu * nrom"])).build().err().unwrap();
    assert_mentions(error, &["`sr`", "`part0`", "`nrom`", "did you mean `norm`"]);
    for formula in ["3 * mu", "3 * mu * norm"] {
        let likelihood = declared.clone().channel(bin("sr", 5.0, &[formula])).build().unwrap();
        assert_mentions(
            Fit::new().run(&likelihood).unwrap().warnings.join("\n"),
            &["`norm`", "constrain"],
        );
    }
}

#[test]
fn a_constraint_that_the_data_contradict_gets_a_warning() {
    let warnings = |count: f64| {
        let background = Component::new("background").yields("10000 * k");
        let analysis = Analysis::new()
            .constraint(Constraint::normal("k", 1.0, 0.1))
            .channel(Channel::new("all").count(count).component(background));
        densfit::Fit::new().run(&analysis.build().unwrap()).unwrap().warnings.concat()
    };
    assert_eq!(warnings(13_000.0), "");
    assert!(warnings(15_000.0).contains("`k` 4.9 widths"), "{}", warnings(15_000.0));
}
