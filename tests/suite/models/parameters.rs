//! What training learns about the parameters: kinks, idle ones, sharp features and the rate.

use densfit::{Model, Observable, Point, Sample, SimulatedParameter, Table, Training};
use rand::RngExt;

use crate::simulated::{
    PEAK, assert_mentions, assert_near, at, normal_events, normals, random, table, training_of_x,
};

/// `x` is normal about `mean(a)` on seven values of `a`, and `y` has nothing to do with either.
fn on_a_grid(mean: fn(f64) -> f64, y: Observable) -> Model {
    let training = Training::new()
        .observable(Observable::new("x"))
        .observable(y)
        .parameter(SimulatedParameter::new("a"));
    let training = (0..7).fold(training, |training, index| {
        let a = 0.5 * index as f64 - 1.0;
        let rows = normals(mean(a), 1.0, 20_000, index).zip(normals(0.0, 1.0, 20_000, 10 + index));
        training.sample(Sample::table(table(["x", "y"], rows.map(Into::into))).at(at("a", a)))
    });
    training.set("training.epochs", 4).unwrap().run().unwrap()
}

fn mean_of_x(model: &Model, point: Point) -> f64 {
    model.sample(&point, 100_000, 1).unwrap().column("x").unwrap().iter().sum::<f64>() / 1e5
}

#[test]
fn a_kink_is_found_and_interpolated_and_an_idle_observable_is_left_out() {
    let model = on_a_grid(|a| (a - 0.5).abs(), Observable::new("y"));
    assert_eq!(model.info().parameters[0].kinks, [0.5]);
    // Four errors of one sample's mean. A smooth curve through the samples gives 0.09.
    assert_near(mean_of_x(&model, at("a", 0.7)), 0.2, 0.03);
    assert!(model.info().observables[1].depends_on.is_empty());
    assert_mentions(model.record().notes.join("\n"), &["`y` shows no dependence on `a`"]);
}

#[test]
fn a_smooth_dependence_gets_no_kink_and_a_declared_one_is_kept() {
    let model = on_a_grid(|a| (1.5 * a).sin(), Observable::new("y").depends_on(&["a"]));
    assert!(model.info().parameters[0].kinks.is_empty());
    assert_near(mean_of_x(&model, at("a", 1.25)), 1.875f64.sin(), 0.03);
    assert_eq!(model.info().observables[1].depends_on, ["a"]);
}

#[test]
fn a_parameter_without_effect_gets_a_warning() {
    let model = training_of_x("a", |_, seed| Sample::table(normal_events(0.0, 1.0, 2_000, seed)))
        .run()
        .unwrap();
    assert_mentions(model.record().warnings.join("\n"), &["no observable", "`a`"]);
    assert!(PEAK.record().warnings.is_empty());
}

#[test]
fn a_coarse_grid_gets_a_warning_and_no_kink() {
    let model = on_a_grid(|a| 4.0 * a, Observable::new("y"));
    assert_mentions(model.record().warnings.join("\n"), &["`a`", "`x` changes too much"]);
    assert!(model.info().parameters[0].kinks.is_empty());
}

#[test]
fn a_narrow_peak_on_a_background_needs_close_points_too() {
    let model = |step: f64| {
        let sample = |value: f64, seed| {
            let mut random = random(seed);
            let flat = (0..12_000).map(move |_| random.random_range(-20.0..20.0));
            let peak = normals(step * value, 1.0, 3_000, seed + 10);
            Sample::table(table(["x"], flat.chain(peak).map(|x| [x])))
        };
        training_of_x("a", sample).run().unwrap()
    };
    let (fine, coarse) = (model(0.7), model(5.0));
    assert_eq!(fine.record().coarse_parameters, [""; 0]);
    assert_eq!(coarse.record().coarse_parameters, ["a"]);
    let likelihood = densfit::Analysis::of_shape(&coarse, normal_events(0.0, 1.0, 5, 1)).build();
    let fit = densfit::Fit::new().run(&likelihood.unwrap()).unwrap();
    assert_mentions(fit.warnings.concat(), &["values of `a` are far apart"]);
}

#[test]
fn a_ridge_that_moves_far_gets_the_joint_form() {
    let mut random = random(2);
    let rows = normals(0.0, 0.02, 40_000, 3).map(|noise| {
        let [x, a] = [(); 2].map(|()| random.random_range(-1.0..1.0f64));
        [x, a + 0.6 * (3.0 * (x + a)).sin() + noise, a]
    });
    let training = Training::new()
        .observable(Observable::new("x").range(-1.0, 1.0))
        .observable(Observable::new("y"));
    let model = training
        .parameter(SimulatedParameter::new("a"))
        .sample(Sample::table(table(["x", "y", "a"], rows)))
        .run()
        .unwrap();
    assert_eq!(
        model
            .info()
            .observables
            .iter()
            .map(|observable| observable.architecture)
            .collect::<Vec<_>>(),
        ["factorised", "paper"]
    );
    assert_mentions(model.record().notes.join("\n"), &["`y`", "joint form"]);
    let exact = 2f64.ln() + 0.5 + (0.02 * std::f64::consts::TAU.sqrt()).ln();
    // The allowed excess, and three errors of 4,000 held-out events.
    assert_near(model.record().validation_loss, exact, 0.05 + 0.034);
}

fn rate_model(points: &[[f64; 2]], sample: impl Fn([f64; 2], Table) -> Sample) -> Model {
    let training =
        Training::new().observable(Observable::new("x")).set("training.epochs", 1).unwrap();
    let training =
        ["a", "b"].map(SimulatedParameter::new).into_iter().fold(training, Training::parameter);
    let add = |training: Training, &[a, b]: &[f64; 2]| {
        training.sample(
            sample([a, b], normal_events(a, 1.0, 100, 1)).at(Point::from([("a", a), ("b", b)])),
        )
    };
    points.iter().fold(training, add).run().unwrap()
}

#[test]
fn a_quadratic_rate_is_exact_from_rates_and_from_weights() {
    let rate =
        |[a, b]: [f64; 2]| 50.0 - 3.0 * a + 0.2 * b + 7.0 * a * a + 0.1 * a * b + 0.01 * b * b;
    let points = [[0.0, 1.0], [1.0, 1.0], [-1.0, 1.0], [0.0, 10.0], [0.0, 100.0], [1.0, 10.0]];
    let with_weights = |point, mut events: Table| {
        events.push("w", vec![rate(point) / 100.0; 100]).unwrap();
        Sample::table(events).weight("w")
    };
    for model in [
        rate_model(&points, |point, events| Sample::table(events).rate(rate(point))),
        rate_model(&points, with_weights),
    ] {
        for [a, b] in [[0.3, 40.0], [-4.0, 200.0]] {
            assert_near(
                model.rate(&Point::from([("a", a), ("b", b)])).unwrap(),
                rate([a, b]),
                1e-8,
            );
        }
    }
    let without = rate_model(&points, |_, events| Sample::table(events));
    assert_mentions(
        without.rate(&Point::from([("a", 0.0), ("b", 1.0)])).unwrap_err(),
        &["no rate", "`rate`", "`weight`"],
    );
}

#[test]
fn a_rate_that_is_given_at_one_value_of_a_parameter_gets_a_warning() {
    let model = rate_model(&[[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]], |[a, b], events| {
        if b == 0.0 { Sample::table(events).rate(10.0 + a) } else { Sample::table(events) }
    });
    assert_mentions(model.record().warnings.concat(), &["how it depends on `b`, so"]);
}

#[test]
fn the_reference_point_is_set_value_by_value() {
    let training = Training::from_toml("observable = [{ name = 'x' }]").unwrap();
    let training =
        ["a", "b"].map(SimulatedParameter::new).into_iter().fold(training, Training::parameter);
    let sample = |[a, b]: [f64; 2]| {
        Sample::table(normal_events(a, 1.0, 100, 1)).at(Point::from([("a", a), ("b", b)]))
    };
    let training = training.sample(sample([0.0, 1.0])).sample(sample([1.0, 0.0]));
    // Either value alone would match a sample.
    let training = training.set("projection.reference.a", 0).unwrap();
    let error = training.set("projection.reference.b", 0).unwrap().run().unwrap_err();
    assert_mentions(error, &["only 0 events", "`projection.reference`"]);
}

#[test]
fn a_steeply_falling_rate_is_followed() {
    let rate = |[a, b]: [f64; 2]| 1e4 * (-1.5 * a + 0.3 * b).exp();
    let points: Vec<[f64; 2]> =
        (0..15).map(|index| [f64::from(index / 3), f64::from(index % 3)]).collect();
    let model = rate_model(&points, |point, events| Sample::table(events).rate(rate(point)));
    assert_near(
        model.rate(&Point::from([("a", 3.5), ("b", 0.5)])).unwrap() / rate([3.5, 0.5]),
        1.0,
        1e-6,
    );
}
