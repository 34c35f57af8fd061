use densfit::{
    Analysis, Channel, CheckKind, Component, Interpolation, Likelihood, Model, Observable, Sample,
    SimulatedEvents, SimulatedParameter, Training,
};
use rand::RngExt;
use statrs::distribution::{Binomial, Discrete, DiscreteCDF};

use super::{on_grid, validate};
use crate::simulated::{
    BROAD, PEAK, assert_mentions, assert_near, at, normal_events, normals, random, table,
    training_of_x,
};

#[test]
fn a_shifted_simulation_shows_its_bias_and_the_dataset_size() {
    let closure = validate(&PEAK, &on_grid(20_000, 50, |mean| mean + 0.1)).closure;
    assert_eq!(closure.points.len(), 3);
    for point in &closure.points {
        // The model's own 27,000 events at each point add to the error of the 20,000 here.
        assert_near(point.biases[0].bias, 0.1, 0.04);
        assert_near(point.biases[0].error * 20_000_f64.sqrt(), 1.0, 0.15);
    }
    let limit = closure.dataset_limit.unwrap();
    assert!(!limit.is_lower_limit);
    assert_near(limit.events, (0.3_f64 / 0.1).powi(2), 3.0);
}

#[test]
fn an_unbiased_model_has_unit_pulls_and_a_lower_limit() {
    let (mut squares, mut measured) = (0.0, 0);
    for seed in 0..100 {
        let point = at("mean", [-1.0, 0.3, 1.0][seed as usize % 3]);
        let mut events = PEAK.sample(&point, 1000, seed).unwrap();
        let weights = normals(1.0, 0.7, 1000, seed).collect();
        events.push("w", weights).unwrap();
        let closure = validate(&PEAK, &SimulatedEvents::new(events).at(point).weight("w")).closure;
        let bias = &closure.points[0].biases[0];
        squares += (bias.bias / bias.error).powi(2) / 100.0;
        measured += usize::from(!closure.dataset_limit.unwrap().is_lower_limit);
    }
    assert_near(squares, 1.0, 0.45);
    assert!(measured <= 2, "{measured}");
}

/// A width has a skewed score, which many small, weighted points make matter.
#[test]
fn a_models_own_events_raise_alarms_at_the_stated_rate() {
    const SAMPLES: usize = 300;
    const EVENTS: usize = 200;
    let stretches: Vec<f64> = (0..11).map(|index| 0.2 * f64::from(index) - 1.0).collect();
    let draw = |(seed, &stretch)| BROAD.sample(&at("stretch", stretch), SAMPLES * EVENTS, seed);
    let drawn: Vec<_> = (0..).zip(&stretches).map(|point| draw(point).unwrap()).collect();
    let (mut alarms, mut small_p_values) = (0, 0);
    for sample in 0..SAMPLES {
        let events = drawn.iter().zip(&stretches).flat_map(|(events, &stretch)| {
            let values = &events.column("x").unwrap()[sample * EVENTS..][..EVENTS];
            values.iter().map(move |&x| (x, stretch))
        });
        let weights = normals(0.0, 0.7, stretches.len() * EVENTS, sample as u64).map(f64::exp);
        let rows = events.zip(weights).map(|((x, stretch), weight)| [x, stretch, weight]);
        let simulation = SimulatedEvents::new(table(["x", "stretch", "w"], rows)).weight("w");
        let result = validate(&BROAD, &simulation);
        let check = result.checks.iter().find(|check| check.kind == CheckKind::Closure).unwrap();
        small_p_values += u64::from(check.p_value < 0.1);
        alarms += u64::from(!result.closure.dataset_limit.unwrap().is_lower_limit);
    }
    for (count, rate) in [(alarms, 0.003), (small_p_values, 0.1)] {
        let counts = Binomial::new(rate, SAMPLES as u64).unwrap();
        let is_likely = counts.cdf(count) > 1e-4 && counts.sf(count) + counts.pmf(count) > 1e-4;
        assert!(is_likely, "{count} of {SAMPLES} at a stated rate of {rate}");
    }
}

#[test]
fn values_that_differ_in_every_row_are_binned() {
    let mut random = random(51);
    let rows = normals(0.0, 1.0, 8000, 52).map(|noise| {
        let mean: f64 = random.random_range(-1.0..1.0);
        [mean + 0.2 * mean.signum() + noise, mean]
    });
    let closure = validate(&PEAK, &SimulatedEvents::new(table(["x", "mean"], rows))).closure;
    assert_eq!(closure.points.len(), 16);
    for half in closure.points.chunks(8) {
        let bias = half.iter().map(|point| point.biases[0].bias).sum::<f64>() / 8.0;
        assert_near(bias, 0.2 * half[0].point.get("mean").unwrap().signum(), 0.07);
    }
}

#[test]
fn a_point_on_a_kink_is_judged_from_one_side() {
    let sample = |mean: f64, seed| {
        Sample::table(normal_events(mean.abs(), 1.0, 5000, seed)).at(at("mean", mean))
    };
    let training = Training::new()
        .observable(Observable::new("x"))
        .parameter(SimulatedParameter::new("mean").kinks(&[0.0]));
    let samples = (0..5).map(|index| sample(0.5 * index as f64 - 1.0, 60 + index));
    let model = samples.fold(training, Training::sample).run().unwrap();
    let shifted = SimulatedEvents::new(normal_events(0.2, 1.0, 10_000, 66)).at(at("mean", 0.0));
    assert_near(validate(&model, &shifted).closure.points[0].biases[0].bias, 0.2, 0.07);
}

#[test]
fn inference_warns_past_the_stored_size() {
    let model = Model::from_bytes(&PEAK.to_bytes().unwrap()).unwrap();
    let limit = model.record().dataset_limit.clone().unwrap();
    // 9,000 held-out events cannot vouch for more than a small share of as many.
    assert!(limit.is_lower_limit && (20.0..400.0).contains(&limit.events), "{limit:?}");
    assert_mentions(model.info(), &["closure", "at least"]);
    let warnings = |events: usize, share: &str| {
        let channel = Channel::new("c")
            .data(normal_events(0.0, 1.0, events, 1))
            .component(Component::new("peak").model(&model).yields(share))
            .component(
                Component::new("rest")
                    .model(densfit::Shape::new(&model).fix("mean", 0.0))
                    .yields("1000"),
            );
        Analysis::new().channel(channel).build().unwrap().warnings(&[0.0])
    };
    assert_eq!(warnings(1000, "10"), [""; 0]);
    let [warning] = &warnings(1000, "1000")[..] else { panic!("one warning is due") };
    assert_mentions(warning, &["`peak`", "larger than", "no bias was seen"]);
}

#[test]
fn a_larger_validation_can_replace_the_stored_size() {
    let warnings = |model: &Model| {
        let likelihood = Analysis::of_shape(model, normal_events(0.0, 1.0, 500, 1)).build();
        likelihood.unwrap().warnings(&[0.0])
    };
    assert_mentions(warnings(&PEAK).concat(), &["larger than", "--save-model"]);
    let events = PEAK.sample(&at("mean", 0.0), 100_000, 3).unwrap();
    let closure = validate(&PEAK, &SimulatedEvents::new(events).at(at("mean", 0.0))).closure;
    let stored = Model::from_bytes(&closure.store_in(&PEAK).unwrap().to_bytes().unwrap()).unwrap();
    assert_eq!(stored.record().dataset_limit, closure.dataset_limit);
    assert_eq!(warnings(&stored), [""; 0]);
    assert_mentions(stored.info(), &["a later validation at mean=0"]);
}

#[test]
fn a_background_from_a_small_simulation_gets_a_warning_in_a_mixture() {
    let sample = Sample::table(normal_events(0.0, 3.0, 2000, 5));
    let model = Training::new().observable(Observable::new("x")).sample(sample).run().unwrap();
    let warnings = |events: usize, has_signal: bool| {
        let peak = densfit::Shape::new(&PEAK).fix("mean", 0.0);
        let mut channel = Channel::new("c")
            .data(normal_events(0.0, 2.0, events, 1))
            .component(Component::new("background").model(&model).yields("100 * k"));
        if has_signal {
            channel = channel.component(Component::new("peak").model(peak).yields("1"));
        }
        let analysis = Analysis::new().parameter(densfit::Parameter::new("k").range(0.5, 2.0));
        analysis.channel(channel).build().unwrap().warnings(&[1.0]).concat()
    };
    // 0.3² of 2,000 events are 180.
    assert_mentions(warnings(200, true), &["`background`", "2000 effective", "180"]);
    assert_eq!([warnings(170, true), warnings(200, false)], ["", ""]);
}

#[test]
fn the_interpolation_check_finds_a_bump_between_the_samples() {
    for bump in [0.0, 0.5] {
        let training = training_of_x("mean", |mean, seed| {
            let centre = 0.3 * mean + 0.3 * bump * (1.0 - mean * mean);
            Sample::table(normal_events(centre, 1.0, 15_000, 70 + seed))
        });
        let result = Interpolation::new("mean").run(&training).unwrap();
        assert_eq!((result.left_out, result.validation.events), ([0.0; 2], 15_000));
        assert_near(result.validation.closure.points[0].biases[0].bias, bump, 0.15);
        assert_eq!(result.validation.passed, bump == 0.0, "{result}");
        let error = Interpolation::new("mean").value(1.0).run(&training).unwrap_err();
        assert_mentions(error, &["not an inner", "[0.0]"]);
    }
}
