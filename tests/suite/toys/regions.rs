//! Feldman-Cousins regions.

use densfit::{
    Analysis, Axis, Channel, Component, Constraint, Fit, Neyman, NeymanResult, Parameter,
    Simulation, Table,
};
use statrs::distribution::{ContinuousCDF, Discrete, Normal, Poisson};

use super::models::{Mean, channel, one_count};
use crate::fit::assert_close;

/// The exact p-value of `observed` counts over a background of 3.
fn exact_p_value(observed: u64, signal: f64) -> f64 {
    let probability = |count: u64, mean: f64| Poisson::new(mean).unwrap().pmf(count);
    let ratio =
        |count: u64| probability(count, signal + 3.0) / probability(count, (count as f64).max(3.0));
    let as_extreme = (0..100).filter(|&count| ratio(count) <= ratio(observed) * (1.0 + 1e-9));
    as_extreme.map(|count| probability(count, signal + 3.0)).sum()
}

fn first_interval(result: &NeymanResult) -> (f64, f64) {
    let interval = result.regions[0].extent.intervals()[0];
    (interval.lower, interval.upper)
}

#[test]
fn six_counts_over_three_give_the_interval_of_the_exact_sum() {
    let run = |low, high| {
        let neyman = Neyman::new([Axis::new("s").range(low, high, 4)], 20_000).levels([0.9]);
        let result = neyman.run(&one_count(6.0, 3.0)).unwrap();
        for (node, point) in result.points.iter().enumerate() {
            let exact = exact_p_value(6, point.get("s").unwrap());
            assert_close(result.p_value[node], exact, 4.0 * result.p_value_error[node]);
        }
        first_interval(&result)
    };
    // At the lower end the p-value climbs by 0.11 for each unit of signal, and its error is 0.002.
    assert_close(run(0.0, 0.6).0, 0.15, 0.06);
    // At the upper end it jumps, which is resolved to one step.
    assert_close(run(8.42, 8.51).1, 8.47, 0.03);
}

#[test]
fn p_values_do_not_depend_on_where_a_nuisance_parameter_starts() {
    let likelihood = Analysis::new()
        .parameter(Parameter::new("mu").range(0.0, 10.0))
        .parameter(Parameter::new("k").range(0.1, 10.0))
        .channel(channel("signal", 60.0, "10 * mu + 10 * k"))
        .channel(channel("control", 100.0, "20 * k"))
        .build()
        .unwrap();
    let [from_one, from_five] = [1.0, 5.0].map(|k| {
        let neyman = Neyman::new([Axis::new("mu").range(0.0, 3.0, 4)], 400);
        neyman.fit(Fit::new().start([("k", k)]).starts(1)).run(&likelihood).unwrap()
    });
    for (node, set) in from_one.sets.iter().enumerate() {
        // The last digits of k may move a toy or two.
        assert_close(from_one.p_value[node], from_five.p_value[node], 0.006);
        assert!((4.0..5.5).contains(&set.drawn_at.get("k").unwrap()));
    }
    assert_close(from_one.sets[0].drawn_at.get("k").unwrap(), 160.0 / 30.0, 0.01);
}

#[test]
fn failed_toys_are_counted_and_bound_the_p_value_both_ways() {
    let neyman = Neyman::new([Axis::new("m").range(1000.0, 1000.4, 3)], 200);
    let mut likelihood = Mean::new(1000.0, 0.0);
    let sound = neyman.run(&likelihood).unwrap();
    likelihood.breaks_every = Some(10);
    let result = neyman.run(&likelihood).unwrap();
    assert_eq!((&result.toys, &result.failed), (&vec![200; 3], &vec![20; 3]));
    for (&[low, high], p_value) in result.p_value_bounds.iter().zip(sound.p_value) {
        assert_close(high - low, 0.1, 1e-12);
        assert!(low <= p_value && p_value <= high);
    }
    let set = &result.sets[0];
    assert!(set.failed_toys.iter().all(|&toy| (set.seed + toy as u64).is_multiple_of(10)));
    assert!(result.warnings.iter().any(|text| text.contains("60 of 600 toys")));
}

#[test]
fn the_adaptive_mode_saves_toys_and_keeps_the_region() {
    let counts = ["a", "b"].map(|name| channel(name, 10_000.0, &format!("10000 + 100 * {name}")));
    let analysis = ["a", "b"]
        .map(|name| Parameter::new(name).range(-20.0, 20.0))
        .into_iter()
        .fold(Analysis::new(), Analysis::parameter);
    let likelihood = counts.into_iter().fold(analysis, Analysis::channel).build().unwrap();
    let neyman = Neyman::new(["a", "b"].map(|name| Axis::new(name).range(-4.0, 4.0, 11)), 600)
        .levels([0.68]);
    let (full, adaptive) =
        (neyman.run(&likelihood).unwrap(), neyman.adaptive(true).run(&likelihood).unwrap());
    assert!(2 * adaptive.toys.iter().sum::<usize>() < full.toys.iter().sum());
    let [all, fewer] = [&full, &adaptive].map(|result| &result.regions[0].extent.rings()[0]);
    assert_eq!(all.len(), fewer.len());
    // The radius has an error of 0.04 at each node.
    for (from_all, from_fewer) in all.iter().zip(fewer) {
        assert_close(from_all[0].hypot(from_all[1]), 1.51, 0.16);
        assert_close(from_all[0].hypot(from_all[1]), from_fewer[0].hypot(from_fewer[1]), 0.08);
    }
    assert!(adaptive.figure().unwrap().to_svg().contains("Wilks"));
}

#[test]
fn a_toy_depends_on_its_point_and_not_on_the_grid() {
    let run = |low, high, nodes| {
        Neyman::new([Axis::new("s").range(low, high, nodes)], 100)
            .run(&one_count(6.0, 3.0))
            .unwrap()
    };
    let (coarse, fine) = (run(0.3, 0.9, 2), run(0.0, 0.9, 10));
    assert_eq!((coarse.sets[0].seed, coarse.p_value[0]), (fine.sets[3].seed, fine.p_value[3]));
}

#[test]
fn toys_redraw_the_auxiliary_measurement() {
    // The constraint's error is as large as the count's, and without it q would be half as large.
    let likelihood = Analysis::new()
        .parameter(Parameter::new("s").range(-2000.0, 2000.0))
        .constraint(Constraint::normal("b", 10_000.0, 100.0))
        .channel(
            Channel::new("all").count(10_000.0).component(Component::new("sum").yields("s + b")),
        )
        .build()
        .unwrap();
    let result = Neyman::new([Axis::new("s").range(0.0, 141.4, 2)], 2000).run(&likelihood).unwrap();
    assert_close(result.p_value[1], 0.3173, 4.0 * result.p_value_error[1]);
}

#[test]
fn thresholds_from_the_simulator_widen_the_region_of_a_biased_model() {
    let likelihood = Mean::new(1000.0, Mean::ERROR);
    let neyman = Neyman::new([Axis::new("m").range(999.0, 1000.6, 17)], 2000).levels([0.68]);
    let pool = Simulation::from_events(Mean::simulate(&[998.9, 999.9, 1000.7, 1005.0], 50_000, 1));
    let live = Simulation::from_fn("normal", |point, seed, count| {
        // Every other event is out of range.
        let x = Mean::simulate(&[point.get("m").unwrap()], count, seed);
        let x = x
            .column("x")?
            .iter()
            .zip(seed % 2..)
            .map(|(x, row)| if row % 2 == 0 { *x } else { -x });
        Table::from_columns([("x", x.collect())])
    });
    // The half width, in errors, holds 68 % of a normal distribution that is one error off.
    let normal = Normal::standard();
    assert_close(normal.cdf(1.486 - 1.0) - normal.cdf(-1.486 - 1.0), 0.68, 1e-3);
    for (simulation, sets) in [(pool, 3), (live, 17)] {
        let result = neyman.clone().simulation(simulation).run(&likelihood).unwrap();
        let (lower, upper) = first_interval(&result);
        // Each end has an error of 0.006.
        assert_close(lower, 999.8 - 1.486 * Mean::ERROR, 0.024);
        assert_close(upper, 999.8 + 1.486 * Mean::ERROR, 0.024);
        assert_eq!((result.sets.len(), &result.warnings), (sets, &Vec::new()));
    }
}

#[test]
fn bad_requests_name_their_cause() {
    let neyman = |toys: usize| Neyman::new([Axis::new("m")], toys);
    let (plain, mut weighted) = (Mean::new(1000.0, 0.0), Mean::new(1000.0, 0.0));
    weighted.is_weighted = true;
    let nameless = Simulation::from_events(Table::from_columns([("x", vec![1000.0; 99])]).unwrap());
    let pool = Simulation::from_events(Mean::simulate(&[1000.0], 10, 1));
    for (result, cause) in [
        (neyman(0).run(&plain), "number of toys"),
        (neyman(9).run(&weighted), "weighted data"),
        (neyman(9).simulation(nameless).run(&plain), "no column `m`"),
        (neyman(9).simulation(pool.clone()).run(&plain), "fewer than one dataset"),
        (neyman(9).simulation(pool).adaptive(true).run(&plain), "adaptive"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
