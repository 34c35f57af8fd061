//! Toys' cheap fits against fits from many starts.

use densfit::{
    Analysis, Axis, Coverage, Fit, Likelihood, Neyman, Parameter, Point, Result, ToyModel, Toys,
};

use super::models::{channel, stored};
use crate::fit::assert_close;
use crate::fit::closed_forms::normals;

/// For each toy at `point`, how far its stored q lies below that of a thorough fit.
fn shortfalls(likelihood: &dyn Likelihood, point: &Point, toys: usize, starts: usize) -> Vec<f64> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.toys");
    let result = Coverage::new(point.clone(), Toys::new(toys).file(&path)).run(likelihood).unwrap();
    assert_eq!(result.overall.failed, 0);
    let set = &result.sets[1];
    let values: Vec<f64> = set.drawn_at.iter().map(|(_, value)| value).collect();
    let shortfall = |(q, seed): (f64, u64)| {
        let (toy, fit) = (
            likelihood.draw_toy(&values, seed).unwrap(),
            Fit::new().starts(starts).intervals(false),
        );
        assert!(q >= 0.0);
        2.0 * (fit.clone().fix(point.clone()).run(&*toy).unwrap().nll - fit.run(&*toy).unwrap().nll)
            - q
    };
    stored(&path, 1).into_iter().zip(set.seed..).map(shortfall).collect()
}

#[test]
fn toys_of_the_exact_model_reach_the_global_minimum() {
    for (c_x, c_y) in [(0.0, 0.0), (0.1, -0.1), (0.3, 0.2), (0.0, 0.8)] {
        let point = Point::from([("c_x", c_x), ("c_y", c_y)]);
        let events = ToyModel::simulate(std::slice::from_ref(&point), 200, 1).unwrap();
        let found = shortfalls(&ToyModel::likelihood(&events).unwrap(), &point, 30, 16);
        assert!(found.iter().all(|shortfall| shortfall.abs() < 0.01), "{point}: {found:?}");
    }
}

#[test]
fn a_smooth_second_minimum_is_found() {
    let likelihood = Analysis::new()
        .parameter(Parameter::new("c").range(-2.0, 4.0))
        .channel(channel("even", 0.0, "100 + 100 * (c - 1)^2"))
        .channel(channel("odd", 0.0, "100 + 5 * c"))
        .build()
        .unwrap();
    let found = shortfalls(&likelihood, &Point::from([("c", 2.0)]), 100, 8);
    assert!(found.iter().all(|shortfall| shortfall.abs() < 0.01), "{found:?}");
}

#[test]
fn toys_without_counts_are_fitted_against_a_yield_that_may_go_negative() {
    let likelihood = Analysis::new()
        .parameter(Parameter::new("s").range(-20.0, 20.0).start(1.0))
        .parameter(Parameter::new("b").range(0.0, 20.0).start(1.0))
        .channel(channel("signal", 0.0, "s + b"))
        .channel(channel("control", 8.0, "10 * b"))
        .build()
        .unwrap();
    // With no counts the yield falls to zero, and the control region alone gives b.
    let fit = Fit::new().intervals(false).run(&likelihood).unwrap();
    assert!(fit.valid, "{fit:?}");
    assert_close(fit.parameter("s").unwrap().value, -0.8, 0.005);
    let found = shortfalls(&likelihood, &Point::from([("s", 0.2)]), 60, 2);
    assert!(found.iter().all(|shortfall| shortfall.abs() < 0.01), "{found:?}");
}

/// Noise in twelve bins, with a bump of unknown size and place.
struct Bump([Parameter; 2], Vec<f64>);

impl Likelihood for Bump {
    fn parameters(&self) -> &[Parameter] {
        &self.0
    }

    fn nll_and_gradient(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        gradient.fill(0.0);
        let mut nll = 0.0;
        for (bin, seen) in self.1.iter().enumerate() {
            let offset = bin as f64 - point[1];
            let shape = (-offset * offset).exp();
            let residual = point[0] * shape - seen;
            nll += 0.5 * residual * residual;
            gradient[0] += residual * shape;
            gradient[1] += residual * point[0] * shape * 2.0 * offset;
        }
        Ok(nll)
    }

    fn draw_toy(&self, point: &[f64], seed: u64) -> Result<Box<dyn Likelihood>> {
        let bump = |bin: usize| point[0] * (-(bin as f64 - point[1]).powi(2)).exp();
        let seen = normals(12, seed).into_iter().enumerate().map(|(bin, noise)| noise + bump(bin));
        Ok(Box::new(Self(self.0.clone(), seen.collect())))
    }
}

#[test]
fn minima_that_move_from_toy_to_toy_are_searched_for_or_reported() {
    let parameters =
        [Parameter::new("size").range(0.0, 10.0), Parameter::new("place").range(0.0, 11.0)];
    let likelihood = Bump(parameters, normals(12, 3));
    let run = |toys: Toys| {
        Neyman::new([Axis::new("size").range(0.0, 0.1, 2)], toys)
            .levels([0.68])
            .run(&likelihood)
            .unwrap()
    };
    let is_flagged = |result: &densfit::NeymanResult| {
        result.warnings.iter().any(|text| text.contains("--toy-starts"))
    };
    assert!(is_flagged(&run(Toys::new(600).starts(0))));
    let (automatic, thorough) = (run(Toys::new(600)), run(Toys::new(600).starts(40)));
    assert!(!is_flagged(&thorough));
    for (found, expected) in
        automatic.regions[0].thresholds.iter().zip(&thorough.regions[0].thresholds)
    {
        assert_close(*found, *expected, 0.1);
    }
}
