use densfit::{
    Analysis, Channel, Component, Constraint, Fit, GoodnessOfFit, Parameter, Sample, Shape,
};

use crate::simulated::{
    BROAD, PEAK, assert_mentions, assert_near, at, normal_events, training_of_x,
};

#[test]
fn goodness_of_fit_is_uniform_on_the_models_own_data() {
    const DATASETS: u64 = 60;
    let p_value = |seed: u64| {
        let events = PEAK.sample(&at("mean", 0.2), 30, seed).unwrap();
        let likelihood = Analysis::of_shape(&PEAK, events).build().unwrap();
        GoodnessOfFit::new().toys(20).seed(seed).run(&likelihood).unwrap().tests[0].p_value
    };
    let values: Vec<f64> = (0..DATASETS).map(p_value).collect();
    let moment =
        |power| values.iter().map(|p| (p - 0.5).powi(power)).sum::<f64>() / DATASETS as f64;
    // Sixty ranks among twenty fix the mean to 0.04 and the variance to 0.011.
    assert_near(moment(1), 0.0, 0.12);
    assert_near(moment(2), 22.0 / 240.0, 0.033);
}

#[test]
fn goodness_of_fit_flags_a_wrong_width() {
    let likelihood = Analysis::of_shape(&PEAK, normal_events(0.0, 1.25, 1000, 40)).build().unwrap();
    let result = GoodnessOfFit::new().toys(50).run(&likelihood).unwrap();
    assert_eq!((result.p_value, result.tests[0].p_value, result.failed), (0.0, 0.0, 0));
    // Fifty toys cannot show that a p-value is exactly zero.
    assert_near(result.p_value_error, 1.0 / 50.0, 0.001);
    assert_mentions(result.warnings.join(""), &["does not describe `x`"]);
}

#[test]
fn toys_are_refitted_so_two_counts_with_one_rate_have_one_degree_of_freedom() {
    let channel = |name, count| {
        Channel::new(name).count(count).component(Component::new("all").yields("rate_of_both"))
    };
    let analysis =
        Analysis::new().parameter(Parameter::new("rate_of_both").range(1.0, 1e5).start(9000.0));
    let likelihood =
        analysis.channel(channel("a", 10_100.0)).channel(channel("b", 9900.0)).build().unwrap();
    let result = GoodnessOfFit::new().toys(2000).run(&likelihood).unwrap();
    // The counts differ by √2 of their error. Without the refit each would be 1σ off, at p = 0.32.
    assert_near(result.tests[0].p_value, 0.157, 4.0 * result.tests[0].p_value_error);
}

#[test]
fn the_model_error_is_the_noise_of_the_training_events() {
    let training = training_of_x("mean", |mean, seed| {
        Sample::table(normal_events(mean, 1.0, 1500, 41 + seed))
    });
    let model = training.set("members", 8).unwrap().run().unwrap();
    let shape = Analysis::of_shape(&model, normal_events(0.0, 1.0, 4000, 45));
    let channel = Channel::new("c")
        .data(normal_events(0.0, 1.0, 4000, 45))
        .component(Component::new("peak").model(&model).yields("4000 * k"))
        .component(
            Component::new("rest").model(Shape::new(&BROAD).fix("stretch", 0.0)).yields("1"),
        );
    let extended = Analysis::new().constraint(Constraint::normal("k", 1.0, 0.1)).channel(channel);
    for likelihood in [shape, extended].map(|analysis| analysis.build().unwrap()) {
        let best = Fit::new().run(&likelihood).unwrap();
        let errors = Fit::new().model_errors(&likelihood, &best).unwrap().unwrap();
        // The mean at 0 is learned from 1,350 events, or from all 4,050 if the model is linear.
        let error = errors.parameters[0].model_error;
        assert!(errors.members == 8 && (0.5 * 0.0157..2.0 * 0.0272).contains(&error), "{errors}");
        assert_mentions(&errors.warnings[0], &["model error of `mean`"]);
    }
    let plain = Analysis::of_shape(&PEAK, normal_events(0.0, 1.0, 10, 1)).build().unwrap();
    let best = Fit::new().run(&plain).unwrap();
    assert!(Fit::new().model_errors(&plain, &best).unwrap().is_none());
}
