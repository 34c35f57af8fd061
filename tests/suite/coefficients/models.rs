//! What needs a trained quadratic model: its linear part, its scores and its toys.

use std::sync::LazyLock;

use densfit::{
    Analysis, Channel, Component, Coverage, Directions, EftModel, Fit, Intervals, Model, Point,
    Sample, Table,
};

use super::counting;
use crate::simulated::{assert_mentions, assert_near};

pub static MODEL: LazyLock<Model> = LazyLock::new(|| {
    let simulator = EftModel::new(2, 0).unwrap();
    let sample = Sample::table(simulator.simulate_weighted(4000, 0).unwrap());
    let training = simulator.training().sample(sample.coefficients(&["coefficients"]));
    training.set("training.epochs", 4).unwrap().run().unwrap()
});

fn point(c1: f64, c2: f64) -> Point {
    Point::from([("c1", c1), ("c2", c2)])
}

pub fn events(count: usize, seed: u64) -> Table {
    MODEL.sample(&point(0.0, 0.0), count, seed).unwrap()
}

fn with_rate(events: Table) -> Analysis {
    let component = Component::new("all").model(&*MODEL).yields("0.3 * rate");
    Analysis::new().channel(Channel::new("data").data(events).component(component))
}

#[test]
fn scores_are_slopes_and_terms_add_up_to_the_density() {
    let (events, at, step) = (events(100, 0), point(0.3, -0.2), 1e-5);
    let logs = |point: Point| MODEL.log_density(&events, &point).unwrap();
    let (scores, terms) =
        (MODEL.scores(&events, &at).unwrap(), MODEL.term_ratios(&events).unwrap());
    let [below, above, here, origin] =
        [point(0.3, -0.2 - step), point(0.3, -0.2 + step), at.clone(), point(0.0, 0.0)].map(logs);
    let factors = [("c1", 0.3), ("c2", -0.2), ("c1^2", 0.09), ("c1*c2", -0.06), ("c2^2", 0.04)];
    let mut rates = Vec::new();
    for row in 0..events.rows() {
        assert_near(
            scores.column("score_c2").unwrap()[row],
            (above[row] - below[row]) / (2.0 * step),
            1e-5,
        );
        let sum: f64 = factors.iter().map(|(name, x)| x * terms.column(name).unwrap()[row]).sum();
        rates.push((1.0 + sum) / (here[row] - origin[row]).exp());
    }
    // What the terms have beyond the shape is the change of the rate, which all events share.
    rates.iter().for_each(|rate| assert_near(rate / rates[0], 1.0, 1e-5));
}

#[test]
fn the_information_is_the_variance_of_the_scores() {
    const DRAWS: usize = 20_000;
    let likelihood = Analysis::of_shape(&MODEL, events(500, 0)).build().unwrap();
    let information = Directions::new().run(&likelihood).unwrap().information;
    let scores = MODEL.scores(&events(DRAWS, 1), &point(0.0, 0.0)).unwrap();
    let column = scores.column("score_c1").unwrap();
    let moment = |power| column.iter().map(|score| score.powi(power)).sum::<f64>() / DRAWS as f64;
    // The Asimov dataset has twice as many events.
    let error = (1.5 * (moment(4) - moment(2).powi(2)) / DRAWS as f64).sqrt();
    assert_near(information[0][0] / 500.0, moment(2), 4.0 * error);
}

#[test]
fn linear_fits_stay_where_every_event_has_a_density() {
    for seed in 0..10 {
        let events = events(300, seed);
        let likelihood = with_rate(events.clone()).linear(true).build().unwrap();
        let both =
            Intervals::new().run_with_linear(&with_rate(events.clone()).build().unwrap()).unwrap();
        assert!(both.valid && Fit::new().run(&likelihood).unwrap().valid, "{both}");
        assert_eq!(both.linear, Intervals::new().run(&likelihood).unwrap().coefficients);

        let linear = MODEL.linear().unwrap();
        let intensities = |c1: f64| {
            let rate = 0.3 * linear.rate(&point(c1, 0.0)).unwrap();
            let logs = linear.log_density(&events, &point(c1, 0.0)).unwrap();
            (rate, logs.iter().map(|log| log + rate.ln()).sum::<f64>())
        };
        let nll = |c1: f64| intensities(c1).0 - intensities(c1).1;
        let alone = &both.linear[0].individual;
        let rates = [-0.5, 0.0, 0.5].map(|c| linear.rate(&point(c, c)).unwrap());
        assert_near(rates[0] + rates[2], 2.0 * rates[1], 1e-6);
        for set in &alone.regions {
            let [interval] = set.intervals[..] else { panic!("{both}") };
            for end in [interval.lower, interval.upper].into_iter().filter(|end| end.abs() < 1.0) {
                assert_near(2.0 * (nll(end) - nll(alone.best)), set.threshold, 0.02);
            }
        }
    }
    let error = counting(&["a"], 1.0, &[(1.0, "1 + a^2")]).linear(true).build().err().unwrap();
    assert_mentions(error, &["`linear`", "quadratic"]);
}

#[test]
fn neyman_regions_of_two_coefficients_cover() {
    let likelihood = Analysis::of_shape(&MODEL, events(100, 0)).build().unwrap();
    let result = Coverage::new(point(0.0, 0.0), 1000).run(&likelihood).unwrap();
    assert!(result.valid && result.overall.failed == 0 && result.overall.neyman.len() == 2);
    for level in &result.overall.neyman {
        assert_near(level.coverage, level.cl, 3.5 * level.error);
    }
}
