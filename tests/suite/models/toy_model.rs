//! The exact toy, and the paper's network for it.

use densfit::{Fit, Point, Sample, Table, ToyModel, Training};

use crate::simulated::{assert_gradient, assert_near, table};

#[test]
fn the_density_matches_the_reference_values() {
    let reference =
        Table::read(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/toy_log_density.csv"))
            .unwrap();
    assert_eq!(reference.rows(), 40);
    for row in 0..reference.rows() {
        let value = |name: &str| reference.column(name).unwrap()[row];
        let event = table(["x0", "x1", "x2", "x3"], [["x0", "x1", "x2", "x3"].map(value)]);
        let point = Point::from([("c_x", value("c_x")), ("c_y", value("c_y"))]);
        assert_near(ToyModel::log_density(&event, &point).unwrap()[0], value("log_density"), 1e-8);
    }
}

#[test]
fn simulated_events_follow_the_density() {
    let points =
        [Point::from([("c_x", -1.2), ("c_y", 0.4)]), Point::from([("c_x", -1.0), ("c_y", 0.5)])];
    let events = ToyModel::simulate(&points[..1], 50_000, 1).unwrap();
    let likelihood = ToyModel::likelihood(&events).unwrap();
    assert_gradient(&likelihood, &[0.3, -0.7], 1e-5, 1e-6);
    for estimate in
        Fit::new().start(points[0].clone()).starts(1).run(&likelihood).unwrap().parameters
    {
        assert_near(estimate.value, points[0].get(&estimate.name).unwrap(), 4.0 * estimate.error);
    }
    // The mean ratio of two densities is one only for events from the denominator.
    let [own, other] = points.map(|point| ToyModel::log_density(&events, &point).unwrap());
    let ratios: Vec<f64> = own.iter().zip(other).map(|(own, other)| (other - own).exp()).collect();
    let spread = ratios.iter().map(|ratio| (ratio - 1.0).powi(2)).sum::<f64>().sqrt();
    assert_near(ratios.iter().sum(), 5e4, 4.0 * spread);
}

#[test]
fn the_papers_examples_have_its_weight_counts() {
    let weights = |example: &str, events: Table| {
        let text = std::fs::read_to_string(format!(
            "{}/examples/paper/{example}.toml",
            env!("CARGO_MANIFEST_DIR")
        ))
        .unwrap();
        let mut settings: toml::Table = text.parse().unwrap();
        settings.remove("sample");
        let training =
            Training::from_toml(&settings.to_string()).unwrap().sample(Sample::table(events));
        let info = training.set("training.epochs", 1).unwrap().run().unwrap().info();
        info.observables.iter().map(|observable| observable.weights).collect::<Vec<_>>()
    };
    let events = ToyModel::simulate(&ToyModel::sparse_grid(), 50, 1).unwrap();
    assert_eq!(weights("toy", events.clone()), [18_090, 54_770, 68_940, 84_750]);

    let renamed = [
        ("pt_ll", "x0"),
        ("pt_j1", "x1"),
        ("m_jj", "x0"),
        ("dphi_jj", "x2"),
        ("c_hwb", "c_x"),
        ("c_w_tilde", "c_y"),
    ];
    let shifted = |name: &str, old| {
        events
            .column(old)
            .unwrap()
            .iter()
            .map(|x| if name == "m_jj" { x + 100.0 } else { *x })
            .collect()
    };
    let events =
        Table::from_columns(renamed.map(|(name, old)| (name, shifted(name, old)))).unwrap();
    // 2 → 50, twice 50 → 50, and three channels of 50 → 90 → 30.
    assert_eq!(weights("four_observables", events)[0], 150 + 2 * 2550 + 3 * (4590 + 2730));
    Training::from_file(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/examples/paper/twelve_observables.toml"
    ))
    .unwrap();
}
