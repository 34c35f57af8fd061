//! The Fisher information's eigenvectors, and fits beside a flat direction.

use densfit::{Axis, Constraint, Directions, Fit, Intervals, Scan};
use rand::RngExt;

use super::{count_of, counting};
use crate::simulated::{assert_mentions, assert_near, at, random};

#[test]
fn directions_are_those_of_the_information_with_nuisances_profiled() {
    let bins = [(0.0, "100 * k + 30 * a + 40 * b + 7 * a^2"), (0.0, "400 + 20 * c + c^2")];
    let analysis =
        counting(&["a", "b", "c"], 5.0, &bins).constraint(Constraint::normal("k", 1.0, 0.1));
    let likelihood = analysis.build().unwrap();
    let result = Directions::new().run(&likelihood).unwrap();
    // The first count has the variance 100 + 10², and changes by 50 along (0.6, 0.8).
    let expected = [([0.6, 0.8, 0.0], 200_f64.sqrt() / 50.0), ([0.0, 0.0, 1.0], 1.0)];
    for (direction, (vector, error)) in result.directions.iter().zip(expected) {
        direction
            .vector
            .iter()
            .zip(vector)
            .for_each(|(found, part)| assert_near(*found, part, 1e-9));
        assert_near(direction.error, error, 1e-9);
        assert!(!direction.flat);
    }
    assert!(result.directions[2].flat && result.directions[2].error.is_infinite());
    assert_mentions(&result, &["FLAT", "0.80 a - 0.60 b"]);

    let moved = Directions::new().at(at("c", 5.0)).fix(at("k", 1.0)).run(&likelihood).unwrap();
    assert_near(moved.directions[0].error, 0.2, 1e-9);
    assert_near(moved.directions[1].error, 525_f64.sqrt() / 30.0, 1e-9);
    let narrow = counting(&["c"], 0.9, &bins[1..]).build().unwrap();
    assert!(Directions::new().run(&narrow).unwrap().directions[0].flat);
}

/// The yields depend on `a` and `b` through one combination, which a third parameter can replace.
#[test]
fn a_flat_direction_leaves_the_other_parameters_alone() {
    let combinations = ["(a + 2 * b)", "(a^2 + b^2 - 2)", "(a + a * b)", "(a + 0 * b)"];
    for (seed, combination) in (0..40).zip(combinations.into_iter().cycle()) {
        let mut stream = random(seed);
        let counts = [100.0, 400.0, 200.0]
            .map(|mean: f64| (mean + mean.sqrt() * stream.random_range(-1.5..1.5)).round());
        let bins = |s: &str| {
            let formulas = [
                format!("100 + 30 * {s} + {s}^2 + 10 * c"),
                format!("400 + 10 * {s} + 60 * c + c^2"),
                "200 + 5 * c".to_owned(),
            ];
            counts.into_iter().zip(formulas).collect::<Vec<_>>()
        };
        let reduced = counting(&["s", "c"], 4.0, &bins("s")).build().unwrap();
        let likelihood = counting(&["a", "b", "c"], 4.0, &bins(combination)).build().unwrap();
        let [expected, fit] =
            [&reduced, &likelihood].map(|it| Fit::new().seed(seed).run(it).unwrap());
        let (expected, found) = (expected.parameter("c").unwrap(), fit.parameter("c").unwrap());
        let case = format!("seed {seed}, {combination}\n{fit}\n{:?}", fit.warnings);
        assert!(fit.valid && count_of(&fit.warnings, "cannot constrain") == 1, "{case}");
        assert!(count_of(&fit.warnings, "`c`") + count_of(&fit.warnings, "minim") == 0, "{case}");
        assert!((found.error / expected.error - 1.0).abs() < 0.01, "{expected:?}, {case}");
        let scan = Scan::new([Axis::new("c")]).run(&likelihood).unwrap();
        let limits = Intervals::new().run(&likelihood).unwrap();
        assert!(scan.valid && limits.valid, "{limits}, {case}");
        for set in [&scan.regions[0], &limits.coefficients[2].profiled.regions[0]] {
            let [interval] = set.intervals[..] else { panic!("{set:?}, {case}") };
            for (end, of_fit, wanted) in [
                (interval.lower, found.lower, expected.lower),
                (interval.upper, found.upper, expected.upper),
            ] {
                assert_near(end, wanted.unwrap(), 1e-3);
                assert_near(of_fit.unwrap(), wanted.unwrap(), 1e-3);
            }
        }
    }
}
