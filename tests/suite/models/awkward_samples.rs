//! Weights as generators make them, and columns that are not what they should be.

use densfit::{Observable, Point, Sample, Table, Training};

use crate::simulated::{assert_mentions, assert_near, normal_events, normals, table};

fn weighted(events: Table) -> Training {
    Training::new().observable(Observable::new("x")).sample(Sample::table(events).weight("w"))
}

fn plain(events: Table) -> Training {
    Training::new().observable(Observable::new("x")).sample(Sample::table(events))
}

#[test]
fn cancelling_weights_leave_no_bump_and_a_bounded_loss() {
    let bump = |weight: f64, seed| normals(2.0, 0.1, 2_000, seed).map(move |x| [x, weight]);
    let rows =
        normals(0.0, 1.0, 40_000, 1).map(|x| [x, 1.0]).chain(bump(1.0, 2)).chain(bump(-1.0, 3));
    let training = weighted(table(["x", "w"], rows));
    for architecture in ["auto", "paper"] {
        let training = training.clone().set("network.architecture", architecture).unwrap();
        let model = training.set("training.epochs", 30).unwrap().run().unwrap();
        // The 5,000 weights of ±1 in the window give an error of 0.0018. The bump alone would add 0.05.
        assert_near(model.probability(&Point::new(), 1.7, 2.3).unwrap(), 0.0338, 0.008);
        let entropy = 0.5 * (std::f64::consts::TAU * std::f64::consts::E).ln();
        assert!(model.record().curves[0].training_loss.iter().all(|loss| *loss > entropy - 0.05));
    }
}

#[test]
fn a_lone_negative_weight_digs_no_endless_hole() {
    let rows = normals(0.0, 1.0, 2_000, 1).map(|x| [x, 1.0]).chain((0..10).map(|_| [5.0, -1.0]));
    let model =
        weighted(table(["x", "w"], rows)).set("training.epochs", 300).unwrap().run().unwrap();
    assert!(model.record().curves[0].training_loss.iter().all(|loss| *loss > 1.25));
    assert_near(model.probability(&Point::new(), -1.0, 1.0).unwrap(), 0.683, 0.04);
}

#[test]
fn widely_spread_weights_give_the_weighted_density_at_any_scale() {
    // A normal about 0, weighted to one about 1.5: the weights span six decades.
    for scale in [1e-9, 1e9] {
        let rows = normals(0.0, 1.0, 100_000, 4).map(|x| [x, scale * (1.5 * x).exp()]);
        let model = weighted(table(["x", "w"], rows)).run().unwrap();
        let error = 0.5 / model.record().effective_events.sqrt();
        assert_near(
            model.probability(&Point::new(), 1.5, f64::INFINITY).unwrap(),
            0.5,
            4.0 * error,
        );
    }
}

#[test]
fn one_event_with_nearly_all_the_weight_gets_a_warning() {
    let rows = normals(0.0, 1.0, 1_000, 5).map(|x| [x, 1.0]).chain([[0.3, 99_000.0]]);
    let model = weighted(table(["x", "w"], rows)).run().unwrap();
    assert_mentions(model.record().warnings.join("\n"), &["effective sample size of 1.0"]);
}

#[test]
fn a_constant_column_is_refused_by_name() {
    assert_mentions(
        plain(table(["x"], vec![[7.0]; 500])).run().unwrap_err(),
        &["`x`", "7 in every event"],
    );
}

#[test]
fn one_huge_value_is_survived_and_named() {
    let model =
        plain(table(["x"], normals(0.0, 1.0, 10_000, 6).chain([1e12]).map(|x| [x]))).run().unwrap();
    assert_near(model.probability(&Point::new(), -1.0, 1.0).unwrap(), 0.683, 0.02);
    assert_mentions(model.record().warnings.join("\n"), &["`x`", "1e12"]);
}

#[test]
fn events_out_of_range_are_dropped_and_counted_with_their_share_of_the_rate() {
    let events = normal_events(0.0, 1.0, 1_000, 7);
    let outside = events.column("x").unwrap().iter().filter(|x| **x < 0.0).count();
    let training = Training::new().observable(Observable::new("x").range(0.0, 9.0));
    let model = training.sample(Sample::table(events).rate(1000.0)).run().unwrap();
    assert_eq!(model.record().dropped_events, outside as u64);
    assert_mentions(&model.record().warnings[0], &[&format!("{outside} of 1000")]);
    assert_near(model.rate(&Point::new()).unwrap(), (1000 - outside) as f64, 1e-9);
}

#[test]
fn faulty_settings_are_named() {
    let cases = [
        ("observable = [{ name = 'x', range = [1, 1] }]", "[1, 1] is empty"),
        ("observable = [{ name = 'x', depends_on = ['a'] }]", "no parameter `a`"),
        ("observable = [{ name = 'x' }, { name = 'x' }]", "used twice"),
        (
            "observable = [{ name = 'x', at_most = 'y' }, { name = 'y' }]",
            "no earlier observable `y`",
        ),
        (
            "observable = [{ name = 'y' }, { name = 'x', range = [0, 9], at_most = 'y' }]",
            "narrow the range of `y`",
        ),
        ("observable = [{ name = 'x', kind = 'integer' }]", "integer observable"),
        ("observable = [{ name = 'x' }]\nparameter = [{ name = 'a' }]", "`a`"),
        (
            "observable = [{ name = 'x' }]\nnetwork = { s_f = 0.1 }",
            "`network.s_f` needs architecture",
        ),
        ("observable = [{ name = 'x', kind = 'integer', f = 0.5 }]", "remove its `f`"),
        (
            "observable = [{ name = 'x' }]\nparameter = [{ name = 'a', kinks = [0] }]\n\
             network = { architecture = 'paper' }",
            "`kinks` of `a` need architecture",
        ),
        (
            "observable = [{ name = 'x' }]\ntraining = { plateau_factor = 0.1 }",
            "`training.plateau_factor` needs schedule",
        ),
        (
            "observable = [{ name = 'x' }]\ntraining = { stopping_tolerance = 0.1 }",
            "needs `stopping_patience`",
        ),
        (
            "observable = [{ name = 'x' }]\ntraining = { validation_fraction = 0.9 }",
            "only 10 of 100 events",
        ),
        ("observable = [{ name = 'x' }]\ntraining = { epochs = 0 }", "`training.epochs` is 0"),
        ("observable = [{ name = 'x' }]\ntraining = { device = 'tpu' }", "no device `tpu`"),
        (
            "observable = [{ name = 'x' }]\nnetwork = { architecture = 'paper', a1 = 4096, c = 60 }",
            "limits",
        ),
    ];
    for (settings, cause) in cases {
        let training = Training::from_toml(settings)
            .unwrap()
            .sample(Sample::table(normal_events(0.0, 1.0, 100, 8)));
        assert_mentions(training.run().unwrap_err(), &[cause]);
    }
}

#[test]
fn resuming_needs_a_checkpoint() {
    let training = plain(normal_events(0.0, 1.0, 100, 8)).resume(true);
    assert_mentions(training.run().unwrap_err(), &["`resume` needs a `checkpoint`"]);
}

#[test]
fn a_cut_inside_the_range_gets_a_warning() {
    let warnings = |lower: f64, shape: fn(f64) -> Option<f64>| {
        let events = table(["x"], normals(0.0, 1.0, 10_000, 6).filter_map(shape).map(|x| [x]));
        let training = Training::new().observable(Observable::new("x").range(lower, 30.0));
        let training = training.sample(Sample::table(events)).set("training.epochs", 1).unwrap();
        training.run().unwrap().record().warnings.concat()
    };
    let cut = |x: f64| (x > -1.0).then_some(x);
    assert_mentions(warnings(-5.0, cut), &["`x` stops abruptly at -0.99", "[-5, 30]"]);
    assert!(!warnings(-1.0, cut).contains("abruptly"));
    assert!(!warnings(-5.0, Some).contains("abruptly"));
    // This density rises from zero in a straight line.
    assert!(!warnings(-5.0, |x| Some(x.abs().sqrt())).contains("abruptly"));
}
