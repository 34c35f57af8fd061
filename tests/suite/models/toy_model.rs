//! The exact toy, and the paper's network for it.

use std::f64::consts::PI;

use densfit::{Fit, Model, Point, Sample, Table, ToyModel, Training};
use rand::RngExt;

use crate::simulated::{assert_gradient, assert_near, random, table};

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

/// One of the paper's training files, without its samples.
fn example(name: &str) -> toml::Table {
    let path = format!("{}/examples/paper/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    let mut settings: toml::Table = std::fs::read_to_string(path).unwrap().parse().unwrap();
    settings.remove("sample");
    settings
}

fn train_once(settings: &toml::Table, events: Table) -> Model {
    let training = Training::from_toml(&settings.to_string()).unwrap();
    training.sample(Sample::table(events)).set("training.epochs", 1).unwrap().run().unwrap()
}

fn weight_counts(settings: &toml::Table, events: Table) -> Vec<usize> {
    let observables = train_once(settings, events).info().observables;
    observables.iter().map(|observable| observable.weights).collect()
}

#[test]
fn the_papers_examples_have_its_weight_counts() {
    let weights = |name: &str, events: Table| weight_counts(&example(name), events);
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
}

/// The names and ranges of the paper's twelve observables of Z + jets. The counts are integers.
const TWELVE: [(&str, [f64; 2]); 12] = [
    ("m_jj", [150.0, 5000.0]),
    ("pt_jj", [0.0, 900.0]),
    ("y_jj", [0.0, 4.4]),
    ("dphi_jj", [-PI, PI]),
    ("dy_jj", [0.0, 8.8]),
    ("pt_j1", [60.0, 1200.0]),
    ("pt_j2", [40.0, 1200.0]),
    ("n_gapjet", [0.0, 2.0]),
    ("n_jet", [0.0, 5.0]),
    ("m_ll", [75.0, 105.0]),
    ("pt_ll", [0.0, 900.0]),
    ("y_ll", [0.0, 2.2]),
];

#[test]
fn the_example_of_twelve_observables_has_the_papers_sizes_and_bounds() {
    let mut random = random(1);
    let rows = (0..400).map(|_| {
        let mut row = TWELVE.map(|(_, [low, high])| random.random_range(low..high));
        (row[6], row[7], row[8]) =
            (random.random_range(40.0..row[5]), row[7].round(), row[8].round());
        row
    });
    let events = table(TWELVE.map(|(name, _)| name), rows);

    // All twelve networks hold 15 million weights, so the first two stand for them.
    let mut settings = example("twelve_observables");
    settings["observable"].as_array_mut().unwrap().truncate(2);
    let dense = |inputs: usize, outputs: usize| (inputs + 1) * outputs;
    let trunk = |width| 3 * dense(width, width) + 3 * (dense(width, 60) + dense(60, 20));
    let expected = [dense(1, 200) + trunk(200), dense(1, 200) + dense(1, 250) + trunk(450)];
    assert_eq!(weight_counts(&settings, events.clone()), expected);

    let mut settings = example("twelve_observables");
    for width in ["a1", "b1", "b2"] {
        settings["network"][width] = 2.into();
    }
    let model = train_once(&settings, events);
    let drawn = model.sample(&Point::new(), 1000, 1).unwrap();
    let column = |name| drawn.column(name).unwrap();
    for (observable, (name, range)) in model.info().observables.iter().zip(TWELVE) {
        assert_eq!((observable.name.as_str(), observable.range), (name, range));
        assert!(column(name).iter().all(|x| (range[0]..=range[1]).contains(x)), "{name}");
        assert_eq!(column(name).iter().all(|x| x.fract() == 0.0), name.starts_with("n_"), "{name}");
    }
    assert_eq!(drawn.names().len(), TWELVE.len());
    assert!(column("pt_j2").iter().zip(column("pt_j1")).all(|(second, first)| second <= first));
}
