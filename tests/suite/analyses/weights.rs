//! Weighted data.

use densfit::{
    Analysis, Channel, Component, Fit, Likelihood, Observable, Parameter, Point, Sample, Shape,
    Table, Training,
};

use super::estimate;
use crate::simulated::{PEAK, assert_mentions, assert_near, normal_events, normals, table};

fn weighted(events: Table, component: Component) -> Analysis {
    Analysis::new().channel(Channel::new("data").data(events).weight("w").component(component))
}

fn peak() -> Component {
    Component::new("peak").model(&*PEAK)
}

#[test]
fn the_scale_of_the_weights_changes_nothing() {
    let unweighted = estimate(
        &Analysis::of_shape(&PEAK, normal_events(0.2, 1.0, 2_000, 1)).build().unwrap(),
        "mean",
    );
    let [one, ten] = [1.0, 10.0].map(|weight| {
        let events = table(["x", "w"], normals(0.2, 1.0, 2_000, 1).map(|x| [x, weight]));
        estimate(&weighted(events, peak()).build().unwrap(), "mean")
    });
    for found in [&one, &ten] {
        assert_near(found.value, unweighted.value, 0.01 * unweighted.error);
        assert_near(found.error / one.error, 1.0, 1e-3);
        assert_near(found.upper.unwrap(), one.upper.unwrap(), 0.01 * one.error);
    }
    // The sandwich estimates the same variance from the scores, to 1 / √(2 n).
    assert_near(one.error / unweighted.error, 1.0, 4.0 / 4000f64.sqrt());
}

#[test]
fn uneven_weights_get_the_error_of_a_weighted_mean() {
    let rows: Vec<[f64; 2]> =
        normals(0.0, 1.0, 4_000, 2).zip(normals(1.0, 1.0, 4_000, 3)).map(Into::into).collect();
    let sum = |of: &dyn Fn(&[f64; 2]) -> f64| rows.iter().map(of).sum::<f64>();
    let mean = sum(&|[x, w]| x * w) / sum(&|[_, w]| *w);
    let error = sum(&|[x, w]| (w * (x - mean)).powi(2)).sqrt() / sum(&|[_, w]| *w);
    let found =
        estimate(&weighted(table(["x", "w"], rows.clone()), peak()).build().unwrap(), "mean");
    // The model's own mean is known to 0.006, and its slope to 1 %.
    assert_near(found.value, mean, 0.02);
    assert_near(found.error / error, 1.0, 0.04);
}

#[test]
fn a_hundred_events_of_weight_two_give_200_give_or_take_20() {
    let events = table(["x", "w"], normals(0.0, 1.0, 100, 4).map(|x| [x, 2.0]));
    let component = Component::new("peak").model(Shape::new(&PEAK).fix("mean", 0.0)).yields("n");
    let likelihood = weighted(events, component)
        .parameter(Parameter::new("n").range(0.0, 1000.0))
        .build()
        .unwrap();
    let found = estimate(&likelihood, "n");
    assert_near(found.value, 200.0, 0.2);
    assert_near(found.error, 20.0, 0.1);
    assert_mentions(likelihood.draw_toy(&[200.0], 0).err().unwrap(), &["weighted"]);
}

#[test]
fn a_row_out_of_range_takes_its_weight_with_it() {
    let training = Training::new().observable(Observable::new("x").range(-5.0, 5.0));
    let model = training
        .sample(Sample::table(normal_events(0.0, 1.0, 500, 5)))
        .set("training.epochs", 2)
        .unwrap()
        .run()
        .unwrap();
    let analysis = |rows: &[[f64; 2]]| {
        weighted(table(["x", "w"], rows.to_vec()), Component::new("only").model(&model))
    };
    let with_stray = analysis(&[[0.1, 2.0], [7.0, 50.0], [-1.0, 3.0]]);
    assert_mentions(with_stray.build().err().unwrap(), &["row 2", "`x` is 7", "[-5, 5]"]);
    let dropped = with_stray.drop_outside(true).build().unwrap();
    let clean = analysis(&[[0.1, 2.0], [-1.0, 3.0]]).build().unwrap();
    assert_eq!(dropped.nll(&Point::new()).unwrap(), clean.nll(&Point::new()).unwrap());
    assert_mentions(dropped.warnings(&[]).join("\n"), &["1 of 3", "dropped"]);
}

#[test]
fn one_event_with_nearly_all_the_weight_gets_a_warning() {
    let events =
        table(["x", "w"], normals(0.0, 1.0, 100, 6).map(|x| [x, 1.0]).chain([[0.3, 9_900.0]]));
    let fit = Fit::new().run(&weighted(events, peak()).build().unwrap()).unwrap();
    assert_mentions(fit.warnings.join("\n"), &["effective sample size of 1.0"]);
}
