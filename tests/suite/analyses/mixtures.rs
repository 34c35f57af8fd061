//! Components with models, mixed in the data's own space.

use densfit::{
    Analysis, Channel, Component, Fit, Likelihood, Model, Observable, Parameter, Point, Sample,
    Shape, Table, Training,
};

use super::estimate;
use crate::simulated::{
    BROAD, PEAK, assert_gradient, assert_mentions, assert_near, at, normal_events, normals, table,
};

fn peak_on_background(channel: Channel) -> Analysis {
    let signal = Component::new("signal").model(&*PEAK).yields("mu * rate");
    let background = Component::new("background")
        .model(Shape::new(&BROAD).rename("stretch", "width"))
        .yields("400 * k");
    let analysis = Analysis::new()
        .parameter(Parameter::new("mu").range(0.0, 9.0))
        .parameter(Parameter::new("k").range(0.0, 9.0));
    analysis.channel(channel.component(signal).component(background))
}

#[test]
fn the_extended_likelihood_is_the_sum_over_the_mixed_density() {
    let events = normal_events(0.2, 2.5, 600, 1);
    let likelihood = peak_on_background(Channel::new("sr").data(events.clone())).build().unwrap();
    let (signal, background) = (1.5 * (100.0 + 10.0 + 12.5), 400.0 * 0.9);
    let [peak, broad] = [
        PEAK.log_density(&events, &at("mean", 0.5)),
        BROAD.log_density(&events, &at("stretch", -0.3)),
    ]
    .map(Result::unwrap);
    let logs = peak
        .iter()
        .zip(broad)
        .map(|(peak, broad)| (signal * peak.exp() + background * broad.exp()).ln());
    let point: Point = "mu=1.5,k=0.9,mean=0.5,width=-0.3".parse().unwrap();
    let nll = likelihood.nll(&point).unwrap();
    assert_near(nll, signal + background - logs.sum::<f64>(), 1e-4);
    assert_gradient(&likelihood, &[1.5, 0.9, 0.5, -0.3], 2e-3, 2e-3);
    // What was kept from other points in between does not show.
    assert_eq!(likelihood.nll(&point).unwrap(), nll);
}

#[test]
fn an_event_is_far_out_only_if_no_component_has_seen_its_like() {
    let warnings = |x: f64| {
        let likelihood =
            peak_on_background(Channel::new("sr").data(table(["x"], [[x]]))).build().unwrap();
        likelihood.warnings(&[1.0, 1.0, 0.0, 0.0]).join("\n")
    };
    assert!(!warnings(12.0).contains("far outside") && warnings(40.0).contains("far outside"));
}

#[test]
fn no_events_leave_the_yield() {
    let likelihood = peak_on_background(Channel::new("sr").data(table(["x"], []))).build().unwrap();
    assert_near(likelihood.nll(&"mu=2,k=1,mean=0".parse().unwrap()).unwrap(), 600.0, 1e-9);
}

#[test]
fn an_asimov_fit_lands_on_its_point_with_the_errors_of_toys() {
    const TOYS: u64 = 400;
    let likelihood = peak_on_background(Channel::new("sr")).build().unwrap();
    assert_mentions(Fit::new().run(&likelihood).unwrap_err(), &["`sr`", "no observed data"]);
    let point: Point = "mu=3,k=1,mean=0.2,width=0".parse().unwrap();
    let fit = Fit::new().start(point.clone()).fix(at("width", 0.0)).starts(1).intervals(false);
    let expected = fit.run(&likelihood.asimov_at(&point).unwrap()).unwrap();
    let toys: Vec<Point> = (0..TOYS)
        .map(|seed| fit.run(&likelihood.toy_at(&point, seed).unwrap()).unwrap().point())
        .collect();
    for estimate in expected.parameters.iter().filter(|estimate| !estimate.fixed) {
        let truth = point.get(&estimate.name).unwrap();
        assert_near(estimate.value, truth, 1e-3 * estimate.error);
        let squares: f64 =
            toys.iter().map(|toy| (toy.get(&estimate.name).unwrap() - truth).powi(2)).sum();
        assert_near(
            (squares / TOYS as f64).sqrt() / estimate.error,
            1.0,
            4.0 / (2.0 * TOYS as f64).sqrt(),
        );
    }
}

#[test]
fn the_expected_error_of_a_mean_is_one_over_root_n() {
    let channel = Channel::new("data").size(400).component(Component::new("peak").model(&*PEAK));
    let asimov =
        Analysis::new().channel(channel).build().unwrap().asimov_at(&at("mean", 0.3)).unwrap();
    // The model's slope is known to about 1 %.
    assert_near(estimate(&asimov, "mean").error, 0.05, 0.002);
}

#[test]
fn toys_of_another_size_than_the_data_get_a_warning() {
    let warnings = |size| {
        let channel = Channel::new("data").data(table(["x"], [[0.1], [0.4]])).size(size);
        let channel = channel.component(Component::new("peak").model(&*PEAK));
        Analysis::new().channel(channel).build().map(|own| own.warnings(&[0.0]).join("\n"))
    };
    assert_mentions(warnings(5).unwrap(), &["2 observed events", "toys have 5"]);
    assert!(!warnings(2).unwrap().contains("toys have"));
    assert_mentions(warnings(0).unwrap_err(), &["`size`", "at least 1"]);
}

fn varied(events: Table) -> impl Likelihood {
    let component = Component::new("background").model(&*BROAD).variation(&*PEAK, at("mean", 0.0));
    Analysis::new().channel(Channel::new("sr").data(events).component(component)).build().unwrap()
}

#[test]
fn a_model_times_a_variation_is_normalised_and_its_toys_follow_it() {
    // The ratio of two unit normals tilts the broad one by exp(mean · x), moving it by 9 · mean.
    let point = [0.0, 0.03];
    let density = |x: f64| {
        (-varied(table(["x"], [[x]])).nll_and_gradient(&point, &mut [0.0; 2]).unwrap()).exp()
    };
    let xs: Vec<f64> = (0..6000).map(|index| 0.01 * f64::from(index) - 30.0).collect();
    let grid = table(["x"], xs.iter().map(|&x| [x]));
    let logs = [
        BROAD.log_density(&grid, &at("stretch", 0.0)),
        PEAK.log_density(&grid, &at("mean", 0.03)),
        PEAK.log_density(&grid, &at("mean", 0.0)),
    ]
    .map(Result::unwrap);
    let product: Vec<f64> =
        (0..xs.len()).map(|node| (logs[0][node] + logs[1][node] - logs[2][node]).exp()).collect();
    let integral = 0.01 * product.iter().sum::<f64>();
    // The integrand's spread of 0.1 over 24,000 events gives an error of 7e-4.
    assert_near(density(xs[3000]) / (product[3000] / integral), 1.0, 2.5e-3);

    let likelihood = varied(normal_events(0.0, 3.0, 20_000, 2));
    assert_gradient(&varied(normal_events(0.0, 3.0, 300, 2)), &[0.2, 0.05], 2e-3, 5e-3);
    let shift = estimate(&*likelihood.draw_toy(&point, 1).unwrap(), "mean");
    assert!(shift.error < 0.005);
    assert_near(shift.value, 0.03, 5.0 * shift.error);
    assert_mentions(likelihood.warnings(&point).join("\n"), &["`background`", "normalised"]);
}

#[test]
fn a_variation_of_the_model_itself_is_exact() {
    let events = normal_events(0.4, 1.0, 5_000, 3);
    let component = Component::new("peak")
        .model(Shape::new(&PEAK).fix("mean", 0.0))
        .variation(&*PEAK, at("mean", 0.0));
    let varied = Analysis::new()
        .channel(Channel::new("sr").data(events.clone()).component(component))
        .build()
        .unwrap();
    let direct = Analysis::of_shape(&PEAK, events).build().unwrap();
    assert_near(varied.nll(&at("mean", 0.6)).unwrap(), direct.nll(&at("mean", 0.6)).unwrap(), 1e-3);
    assert!(!varied.warnings(&[0.6]).join("\n").contains("normalised"));
}

fn model_of(observables: [Observable; 2]) -> Model {
    let events =
        table(["x", "y"], normals(0.0, 1.0, 300, 4).zip(normals(5.0, 0.5, 300, 5)).map(Into::into));
    let training = observables
        .into_iter()
        .fold(Training::new(), Training::observable)
        .sample(Sample::table(events));
    training.set("training.epochs", 2).unwrap().run().unwrap()
}

#[test]
fn components_may_differ_in_order_but_not_in_observables_or_ranges() {
    let [x, y] = ["x", "y"].map(Observable::new);
    let (first, swapped) = (model_of([x.clone(), y.clone()]), model_of([y.clone(), x.clone()]));
    let event = table(["x", "y"], [[0.3, 4.5]]);
    let beside_first = |other: &Model| {
        let components = [("first", &first), ("other", other)]
            .map(|(name, model)| Component::new(name).model(model).yields("1"));
        Analysis::new()
            .channel(
                components
                    .into_iter()
                    .fold(Channel::new("sr").data(event.clone()), Channel::component),
            )
            .build()
    };
    let likelihood = beside_first(&swapped).unwrap();
    let sum: f64 = [&first, &swapped]
        .iter()
        .map(|model| model.log_density(&event, &Point::new()).unwrap()[0].exp())
        .sum();
    assert_near(likelihood.nll(&Point::new()).unwrap(), 2.0 - sum.ln(), 1e-9);
    for seed in 0..20 {
        let toy = likelihood.toy_at(&Point::new(), seed).unwrap();
        assert!(toy.events("sr").unwrap().column("y").unwrap().iter().all(|y| *y > 2.0));
    }
    assert_mentions(
        beside_first(&PEAK).err().unwrap(),
        &["`other`", "observables are `x`,", "`x`, `y`"],
    );
    assert_mentions(
        beside_first(&model_of([x, y.range(0.0, 10.0)])).err().unwrap(),
        &["`y`", "[0, 10]", "[-inf, inf]"],
    );
}

#[test]
fn an_asymptotic_limit_names_a_parameter_that_only_the_signal_has() {
    let channel = Channel::new("sr").data(normal_events(0.0, 3.0, 400, 1));
    let likelihood = peak_on_background(channel).build().unwrap();
    let limit = densfit::Limit::new(densfit::Axis::new("mu"));
    let warnings = |limit: densfit::Limit| limit.run(&likelihood).unwrap().warnings.concat();
    assert_mentions(warnings(limit.clone()), &["nothing depends on `mean`, so", "use toys"]);
    let fixed = limit.fit(Fit::new().fix(at("mean", 0.0)));
    assert!(!warnings(fixed).contains("nothing depends"));
}
