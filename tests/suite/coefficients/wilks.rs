//! The warning that Wilks' theorem fails, against the coverage of toys.

use densfit::{
    AnalysisLikelihood, Axis, Contour, EftModel, Fit, Intervals, Likelihood, Parameter, Point,
    Result, Scan,
};

use super::{count_of, counting};
use crate::simulated::at;

/// Counts whose parameters are the coefficients of a quadratic model.
struct QuadraticCounts(AnalysisLikelihood);

impl Likelihood for QuadraticCounts {
    fn parameters(&self) -> &[Parameter] {
        self.0.parameters()
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        self.0.nll_and_gradient(point, gradient)
    }

    fn is_coefficient(&self, _: usize) -> bool {
        true
    }

    fn information(&self, point: &[f64]) -> Result<Option<Vec<f64>>> {
        self.0.information(point)
    }
}

/// The shares of toys whose intervals hold `name = 0` at 68.27 % and 95 %, and that warn of it.
fn covered_and_warned<L: Likelihood>(name: &str, toys: u64, draw: impl Fn(u64) -> L) -> [f64; 3] {
    let mut shares = [0.0; 3];
    for toy in (0..toys).map(draw) {
        let [free, held] = [Fit::new(), Fit::new().fix(at(name, 0.0))]
            .map(|fit| fit.intervals(false).run(&toy).unwrap());
        let q = 2.0 * (held.nll - free.nll);
        let warns = free
            .warnings
            .iter()
            .any(|text| text.contains("neyman") && text.contains(&format!("`{name}`")));
        for (share, holds) in shares.iter_mut().zip([q < 1.0, q < 3.841, warns]) {
            *share += f64::from(holds) / toys as f64;
        }
    }
    shares
}

fn of_counts(formulas: &[&str], toys: u64) -> [f64; 3] {
    let bins: Vec<_> = formulas.iter().map(|formula| (1e4, formula)).collect();
    let likelihood = counting(&["a"], 8.0, &bins).build().unwrap();
    covered_and_warned("a", toys, |seed| {
        QuadraticCounts(likelihood.toy_at(&at("a", 0.0), seed).unwrap())
    })
}

#[test]
fn the_warning_comes_where_the_coverage_is_wrong() {
    const TOYS: u64 = 1000;
    let pull = |covered: f64| (covered - 0.6827) / (0.6827 * 0.3173 / TOYS as f64).sqrt();
    let [covered, _, warned] = of_counts(&["1e4 + 100 * a + 2 * a^2", "1e4 + 3 * a^2"], TOYS);
    assert!(pull(covered).abs() < 3.0 && warned < 0.02, "{covered}, {warned}");
    // Half of the toys fall below the least yield, where q is 0: the coverage is 84 %.
    let [covered, _, warned] = of_counts(&["1e4 + 100 * a^2"], TOYS);
    assert!(pull(covered) > 5.0 && warned > 0.9, "{covered}, {warned}");
}

#[test]
fn every_calculation_warns_once_and_only_of_quadratic_models() {
    let analysis = counting(&["a", "b"], 8.0, &[(1e4, "1e4 + 100 * a^2"), (1e4, "1e4 + 100 * b")]);
    assert_eq!(count_of(&Fit::new().run(&analysis.build().unwrap()).unwrap().warnings, "Wilks"), 0);
    let likelihood = QuadraticCounts(analysis.build().unwrap());
    let scan = |name| Scan::new([Axis::new(name)]).run(&likelihood).unwrap().warnings;
    for warnings in [
        Fit::new().run(&likelihood).unwrap().warnings,
        scan("a"),
        Contour::new(Axis::new("a"), Axis::new("b")).run(&likelihood).unwrap().warnings,
        Intervals::new().run(&likelihood).unwrap().warnings,
    ] {
        assert_eq!(count_of(&warnings, "Wilks' theorem may not hold for `a`:"), 1, "{warnings:?}");
    }
    assert_eq!(count_of(&scan("b"), "Wilks"), 0);
}

/// Where an operator hardly interferes, its square matters however many events there are.
#[test]
fn the_simulator_warns_of_the_coefficient_that_does_not_interfere() {
    let interference = |simulator: &EftModel| {
        let [up, down] = [1.0, -1.0].map(|c| simulator.rate(&[("c1", c)].into()).unwrap());
        (up - down).abs()
    };
    let mut simulators: Vec<_> =
        (0..100).map(|process| EftModel::with_spread(1, process, 0.0).unwrap()).collect();
    simulators.sort_by(|a, b| interference(a).total_cmp(&interference(b)));
    for (simulator, expected) in [(&simulators[0], 1), (&simulators[99], 0)] {
        let events = simulator.simulate(&Point::new(), 20_000, 0).unwrap();
        let fit = Fit::new().run(&simulator.likelihood(&events).unwrap()).unwrap();
        assert_eq!(
            count_of(&fit.warnings, "may not hold for `c1`:"),
            expected,
            "{:?}",
            fit.warnings
        );
    }
}
