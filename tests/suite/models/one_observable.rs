//! Models of one observable without parameters, against closed forms.

use std::f64::consts::PI;

use densfit::{Model, Observable, Point, Sample, Training};
use rand::RngExt;

use crate::simulated::{PEAK, assert_mentions, assert_near, at, random, table};

const INFINITY: f64 = f64::INFINITY;
const EVENTS: usize = 20_000;

type Quantile = fn(f64) -> f64;

fn train(observable: Observable, quantile: Quantile) -> Model {
    let mut random = random(1);
    let events = table(["x"], (0..EVENTS).map(|_| [quantile(random.random())]));
    Training::new().observable(observable).sample(Sample::table(events)).run().unwrap()
}

#[test]
fn every_kind_of_range_is_learned_normalised_and_sampled() {
    let cases: [(f64, f64, Quantile); 5] = [
        (2.0, 6.0, |level| 2.0 + 4.0 * level),
        (0.0, INFINITY, |level| -50.0 * (1.0 - level).ln()),
        (-INFINITY, 1.0, |level| 1.0 + level.ln()),
        (-INFINITY, INFINITY, |level| (PI * (level - 0.5)).tan()),
        (0.0, 13_000.0, |level| 91.0 + (level / (1.0 - level)).ln()),
    ];
    for (lower, upper, quantile) in cases {
        let model = train(Observable::new("x").range(lower, upper), quantile);
        let below = |x: f64| model.probability(&Point::new(), lower, x).unwrap();
        assert_near(below(upper), 1.0, 1e-12);
        let mut drawn =
            model.sample(&Point::new(), 400_000, 2).unwrap().column("x").unwrap().to_vec();
        drawn.sort_by(f64::total_cmp);
        assert!(drawn[0] >= lower && drawn[drawn.len() - 1] <= upper);
        for level in [1e-4f64, 0.003, 0.1, 0.5, 0.8, 0.997, 1.0 - 1e-4] {
            let x = quantile(level);
            // This angle's binomial error is 1 / (2 √n), even in a tail that holds two events.
            let angle = |share: f64| share.sqrt().asin();
            assert_near(angle(below(x)), angle(level), 2.0 / (EVENTS as f64).sqrt());
            let share = drawn.partition_point(|&value| value < x) as f64 / 4e5;
            assert_near(angle(share), angle(below(x)), 2.0 / 4e5f64.sqrt());
            let step = 1e-3 * (quantile(level + 1e-5) - x).abs();
            let density = model.log_density(&table(["x"], [[x]]), &Point::new()).unwrap()[0].exp();
            assert_near((below(x + step) - below(x - step)) / (2.0 * step) / density, 1.0, 1e-3);
        }
    }
}

#[test]
fn a_hard_edge_keeps_its_density() {
    let model = train(Observable::new("x").range(-PI, PI), |level| PI * (2.0 * level - 1.0));
    let events = table(["x"], [-PI, -3.1, 0.0, PI, f64::from(PI as f32)].map(|x| [x]));
    for log_density in model.log_density(&events, &Point::new()).unwrap() {
        // Ten training events fall into an edge cell, so three errors are a factor of e.
        assert_near(log_density, -(2.0 * PI).ln(), 1.0);
    }
    assert_mentions(
        model.log_density(&table(["x"], [[0.0], [3.1417]]), &Point::new()).unwrap_err(),
        &["row 2", "`x`", "3.1417", "1 of 2"],
    );
}

#[test]
fn any_finite_value_has_a_finite_density_and_a_far_one_a_warning() {
    let far = table(["x"], [30.0, 1e6, 1e300].map(|x| [x]));
    let log_densities = PEAK.log_density(&far, &at("mean", 0.0)).unwrap();
    assert!(log_densities.is_sorted_by(|a, b| a > b && b.is_finite()), "{log_densities:?}");
    assert_mentions(
        &PEAK.warnings(&at("mean", 0.0), Some(&far)).unwrap()[0],
        &["`x`", "far outside", "3 such"],
    );
    assert!(PEAK.warnings(&at("mean", 1.0), Some(&table(["x"], [[5.0]]))).unwrap().is_empty());
    assert_mentions(
        &PEAK.warnings(&at("mean", 1.1), None).unwrap()[0],
        &["`mean`", "trained range"],
    );
}

#[test]
fn an_integer_has_its_frequencies() {
    let model = train(Observable::new("x").integer(), |level| (4.0 * level * level).floor() - 1.0);
    assert_eq!(model.info().observables[0].range, [-1.0, 2.0]);
    assert_near(
        model.probability(&Point::new(), 0.0, 1.5).unwrap(),
        0.75f64.sqrt() - 0.5,
        4.0 * 0.5 / (EVENTS as f64).sqrt(),
    );
    assert_mentions(
        model.log_density(&table(["x"], [[0.5]]), &Point::new()).unwrap_err(),
        &["0.5", "integer"],
    );
}
