//! Coverage studies, on the model's toys and on the simulator's.

use densfit::{Axis, Coverage, CoverageLevel, ONE_SIGMA, Point, Simulation, Table, Toys};
use statrs::distribution::{Discrete, Poisson};

use super::models::{Mean, one_count, three_bins};
use crate::fit::assert_close;

#[track_caller]
fn assert_covers(level: &CoverageLevel, expected: f64) {
    assert_close(level.coverage, expected, 3.5 * level.error);
}

#[test]
fn the_mean_fit_follows_the_generating_value() {
    let study =
        Coverage::new([("k", 1.0)], 1000).over([Axis::new("mu").range(0.0, 5.0, 2)]).tested(["mu"]);
    let result = study.run(&three_bins()).unwrap();
    let [at_zero, at_five] = [0, 1].map(|point| &result.points[point].summary);
    // On the bound, half the estimates are zero, and the others have an error of 0.38.
    assert_close(at_zero.bias.get("mu").unwrap(), 0.38 * 0.399, 0.03);
    assert_close(at_five.bias.get("mu").unwrap(), 0.0, 4.0 * at_five.bias_error.get("mu").unwrap());
    assert_close(at_five.pull_width.get("mu").unwrap(), 1.0, 0.09);
    assert_covers(&at_zero.wilks[0], 0.5 + 0.5 * ONE_SIGMA);
    for level in at_zero.neyman.iter().chain(&at_five.neyman).chain(&at_five.wilks) {
        assert_covers(level, level.cl);
    }
    assert_eq!(result.overall.bias.get("mu"), at_zero.bias.get("mu"));
    assert_ne!(result.sets[0].seed, result.sets[1].seed);
    assert!(result.figure().to_svg().contains("True mu"));
}

#[test]
fn wilks_coverage_of_a_small_count_matches_the_exact_sum() {
    let result = Coverage::new([("s", 1.3)], 4000).run(&one_count(0.0, 0.0)).unwrap();
    let q = |count: f64| {
        2.0 * (1.3 - count + if count > 0.0 { count * (count / 1.3).ln() } else { 0.0 })
    };
    let covered = (0..20_u32).filter(|&count| q(count.into()) <= 1.0);
    let exact: f64 = covered.map(|count| Poisson::new(1.3).unwrap().pmf(count.into())).sum();
    assert_covers(&result.overall.wilks[0], exact);
    assert!(exact < 0.6 && result.overall.neyman[0].coverage > ONE_SIGMA);
}

#[test]
fn a_model_that_is_biased_by_one_error_fails_on_the_simulators_events() {
    let (likelihood, study) = (Mean::new(0.0, Mean::ERROR), Coverage::new([("m", 1000.1)], 2000));
    let own = study.run(&likelihood).unwrap().overall;
    assert_covers(&own.wilks[0], ONE_SIGMA);
    assert!(own.neyman_simulator.is_empty());

    let pool = Simulation::from_events(Mean::simulate(&[1000.0, 1000.1], 100_000, 1));
    let result = study.simulation(pool).run(&likelihood).unwrap();
    let found = &result.overall;
    assert_covers(&found.wilks[0], 0.4772);
    assert_covers(&found.neyman[0], 0.4772);
    found.neyman_simulator.iter().for_each(|level| assert_covers(level, level.cl));
    assert_close(found.pull_mean.get("m").unwrap(), -1.0, 0.09);
    assert_eq!(found.wilks[0].error, found.wilks[0].binomial_error);
    assert!(result.warnings.is_empty() && result.to_string().contains("UNDERCOVERS"));
}

/// Events from a wider distribution, weighted back to the true one.
fn weighted_pool(count: usize) -> Table {
    let narrow = Mean::simulate(&[0.0], count, 2);
    let offsets = || narrow.column("x").unwrap().iter().map(|x| 1.5 * x + 0.5);
    let weights = offsets().map(|x| (0.5 * ((x - 0.5) / 1.5).powi(2) - 0.5 * x * x).exp());
    Table::from_columns([("x", offsets().map(|x| x + 1000.0).collect()), ("w", weights.collect())])
        .unwrap()
}

#[test]
fn weighted_events_are_drawn_by_weight_and_negative_ones_refused() {
    let run = |simulation| {
        Coverage::new([("m", 1000.0)], 1000).simulation(simulation).run(&Mean::new(0.0, 0.0))
    };
    let pool = weighted_pool(200_000);
    let result = run(Simulation::from_weighted_events(pool.clone(), "w")).unwrap();
    assert_covers(&result.overall.wilks[0], ONE_SIGMA);
    assert!(result.overall.wilks[0].error > result.overall.wilks[0].binomial_error);
    assert!(run(Simulation::from_events(pool)).unwrap().warnings[0].contains("`w` is not used"));

    let signed =
        Table::from_columns([("x", vec![1000.0; 3]), ("w", vec![1.0, -1.0, 1.0])]).unwrap();
    let message = run(Simulation::from_weighted_events(signed, "w")).unwrap_err().to_string();
    assert!(message.contains("row 2") && message.contains("negative"), "{message}");
}

#[test]
fn errors_hold_the_scatter_between_small_pools() {
    let levels: Vec<CoverageLevel> = (0..30)
        .map(|seed| {
            let pool = Simulation::from_events(Mean::simulate(&[1000.0], 1000, seed));
            let study = Coverage::new([("m", 1000.0)], Toys::new(400).seed(seed)).simulation(pool);
            let result = study.run(&Mean::new(0.0, Mean::ERROR)).unwrap();
            assert!(result.warnings[0].contains("too small"));
            result.overall.wilks[0].clone()
        })
        .collect();
    let pulls = |error: fn(&CoverageLevel) -> f64| {
        let squares = levels.iter().map(|level| ((level.coverage - 0.4772) / error(level)).powi(2));
        (squares.sum::<f64>() / levels.len() as f64).sqrt()
    };
    assert!(pulls(|level| level.binomial_error) > 2.0);
    assert!((0.4..1.3).contains(&pulls(|level| level.error)));
}

#[test]
fn a_point_that_was_not_simulated_is_named() {
    let pool = Simulation::from_events(Mean::simulate(&[1000.0, 1000.1], 100, 1));
    let result = Coverage::new([("m", 1000.101)], 10).simulation(pool).run(&Mean::new(0.0, 0.0));
    assert!(result.unwrap_err().to_string().ends_with("its nearest point is m=1000.1"));
}

#[test]
fn a_grid_over_a_parameter_without_a_column_gets_a_warning() {
    let labelled = Mean::simulate(&[1000.0, 1000.5], 2000, 1);
    let nameless = Table::from_columns([("x", labelled.column("x").unwrap().to_vec())]).unwrap();
    for (events, is_warned) in [(labelled, false), (nameless, true)] {
        let study = Coverage::new(Point::new(), 10).over([Axis::new("m").range(1000.0, 1000.5, 2)]);
        let result = study.simulation(Simulation::from_events(events)).run(&Mean::new(0.0, 0.0));
        assert_eq!(result.unwrap().warnings.join("").contains("no column `m`"), is_warned);
    }
}
