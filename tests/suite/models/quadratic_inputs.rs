//! What a quadratic model learns from, and when the free model is taken in its place.

use std::ops::ControlFlow;

use densfit::{Model, Observable, Runtime, Sample, SimulatedParameter, Table, Training};
use rand::RngExt;

use super::quadratic::{NAMES, amplitudes, events, point, points, sample_at, training, weight};
use crate::simulated::{assert_mentions, assert_near, at, normals, random, table};

fn briefly(training: Training) -> densfit::Result<Model> {
    training.set("training.epochs", 3)?.run()
}

fn mean_weight(events: &[(f64, f64)], values: [f64; 3]) -> f64 {
    events.iter().map(|&(x, sign)| weight(x, sign, values)).sum::<f64>() / events.len() as f64
}

#[test]
fn stored_coefficients_may_be_in_another_order_and_have_more_parameters() {
    let events = events(1000);
    let entries = (0..4).flat_map(|i| (0..=i).map(move |j| (i, j)));
    let column = |(entry, (i, j)): (usize, (usize, usize))| {
        let values = events
            .iter()
            .map(|&(x, sign)| amplitudes(x, sign))
            .map(|a| a[i] * a[j] * if i == j { 1e-3 } else { 2e-3 });
        (format!("c[{entry}]"), values.collect())
    };
    let columns = entries
        .enumerate()
        .map(column)
        .chain([("x".to_owned(), events.iter().map(|event| event.0).collect())]);
    let sample = Sample::table(Table::from_columns(columns).unwrap()).coefficients(&["c"]);
    let fewer = training(&["scale"]).parameter(SimulatedParameter::new("a").range(0.5, 2.0));
    assert_mentions(
        fewer.clone().sample(sample.clone()).run().unwrap_err(),
        &["10 coefficients", "coefficient_order"],
    );
    let ordered = fewer.sample(sample.coefficient_order(&NAMES));
    assert_mentions(
        ordered.clone().set("network.zero_terms", "a^2").unwrap().run().unwrap_err(),
        &["`a`", "includes 0"],
    );
    let model = briefly(ordered).unwrap();
    assert_mentions(model.linear().unwrap_err(), &["`a`", "includes 0"]);
    assert_near(
        model.rate(&[("a", 0.7), ("scale", -0.4)].into()).unwrap(),
        mean_weight(&events, [0.7, -0.4, 0.0]),
        1e-9,
    );
}

#[test]
fn missing_terms_are_named_and_can_be_declared_zero() {
    let events = events(1000);
    let training = training(&NAMES).sample(sample_at(&points()[..7], &events, |_| 1.0));
    assert_mentions(
        training.run().unwrap_err(),
        &["7 points", "`a*scale`, `a*idle`, `scale*idle`", "zero_terms"],
    );
    let some = training.clone().set("network.zero_terms", r#"["scale*a", "a*idle"]"#).unwrap();
    assert_mentions(some.run().unwrap_err(), &["`scale*idle` is missing"]);
    let model = briefly(training.set("network.zero_terms", "missing").unwrap()).unwrap();
    let [both, first, second] = [[0.5, 0.6, 0.0], [0.5, 0.0, 0.0], [0.0, 0.6, 0.0]];
    let expected = mean_weight(&events, first) + mean_weight(&events, second) - 1.0;
    assert_near(model.rate(&point(both)).unwrap(), expected, 1e-9);
}

#[test]
fn a_term_that_one_sample_lacks_stays_in_the_others() {
    let events = events(500);
    let samples = [10, 3].map(|count| sample_at(&points()[..count], &events, |_| 1.0));
    let training = samples.into_iter().fold(training(&NAMES), Training::sample);
    let model = briefly(training.set("network.zero_terms", "missing").unwrap()).unwrap();
    let expected = mean_weight(&events, [0.5, 0.6, 0.0]) + mean_weight(&events, [0.5, 0.0, 0.0]);
    assert_near(model.rate(&point([0.5, 0.6, 0.0])).unwrap(), expected, 1e-9);
}

#[test]
fn rounding_that_the_range_magnifies_gets_a_warning() {
    for (step, is_magnified) in [(0.5, false), (0.003, true)] {
        let rounded = |weight: f64| (weight * 16_384.0).round() / 16_384.0;
        let rows = events(500).into_iter().map(|(x, sign)| {
            let [up, down] = [step, -step].map(|a| rounded(weight(x, sign, [a, 0.0, 0.0])));
            [x, 1.0, up, down]
        });
        let sample =
            Sample::table(table(["x", "w", "up", "down"], rows)).weight_at("w", at("a", 0.0));
        let sample = sample.weight_at("up", at("a", step)).weight_at("down", at("a", -step));
        let warnings =
            briefly(training(&["a"]).sample(sample)).unwrap().record().warnings.join(" ");
        assert_eq!(warnings.contains("rounding"), is_magnified, "{warnings}");
    }
}

#[test]
fn a_cut_takes_its_share_of_a_given_rate() {
    let sample =
        Sample::table(table(["x"], (0..400).map(|index| [f64::from(index) / 400.0]))).rate(1000.0);
    let model = briefly(training(&[]).cut("x < 0.25").sample(sample)).unwrap();
    assert_near(model.rate(&densfit::Point::new()).unwrap(), 250.0, 1e-9);
}

#[test]
fn weights_that_are_not_quadratic_all_go_to_the_free_model() {
    const COUNT: usize = 4000;
    let means = [-0.8, -0.4, 0.0, 0.4, 0.8];
    let x: Vec<f64> = normals(0.0, 1.0, COUNT, 1).collect();
    let column = |mean: f64| {
        (format!("{mean}"), x.iter().map(|x| (mean * x - 0.5 * mean * mean).exp()).collect())
    };
    let events =
        Table::from_columns(means.map(column).into_iter().chain([("x".to_owned(), x.clone())]))
            .unwrap();
    let sample = means.iter().fold(Sample::table(events), |sample, &mean| {
        sample.weight_at(format!("{mean}"), at("m", mean))
    });
    let training = Training::new()
        .observable(Observable::new("x"))
        .parameter(SimulatedParameter::new("m"))
        .sample(sample);
    let model = training.run().unwrap();
    assert_eq!(
        (model.info().dependence, model.record().events, model.record().validation_events),
        ("free", 4000, 400)
    );
    assert_mentions(model.record().notes.join(" "), &["miss a quadratic"]);
    // The weights leave N exp(-m²) effective events, of which nine tenths train.
    let error = 0.5 / (0.9 * COUNT as f64 * f64::exp(-0.36)).sqrt();
    assert_near(
        model.probability(&at("m", 0.6), f64::NEG_INFINITY, 0.6).unwrap(),
        0.5,
        4.0 * error,
    );
    assert_mentions(
        training.set("network.dependence", "quadratic").unwrap().run().unwrap_err(),
        &["miss a quadratic"],
    );
}

/// Events from `(background + signal · 2x)²` on [0, 1], with their rate.
fn interfering(background: f64, signal: f64, count: usize) -> Sample {
    let (mut random, density) = (random((background + 10.0 * signal.abs()) as u64), |x: f64| {
        (background + signal * 2.0 * x).powi(2)
    });
    let draws = std::iter::repeat_with(|| [random.random::<f64>(), random.random()]);
    let kept = draws.filter(|[x, level]| level * density(0.0).max(density(1.0)) < density(*x));
    Sample::table(table(["x"], kept.take(count).map(|[x, _]| [x])))
        .rate(below(background, signal, 1.0))
}

fn below(background: f64, signal: f64, x: f64) -> f64 {
    background * background * x
        + 2.0 * background * signal * x * x
        + 4.0 * signal * signal * x.powi(3) / 3.0
}

#[test]
fn signal_background_and_interference_are_one_model_in_the_root_of_mu() {
    const COUNT: usize = 20_000;
    let model = training(&[])
        .parameter(SimulatedParameter::new("mu").range(0.0, 4.0).square_root())
        .sample(interfering(1.0, 0.0, COUNT).at(at("mu", 0.0)))
        .sample(interfering(1.0, -0.2, COUNT).at(at("mu", 1.0)))
        .sample(interfering(0.0, -0.2, COUNT).only("mu"))
        .run()
        .unwrap();
    for mu in [0.0, 0.3, 2.0] {
        let (root, rate) = (f64::sqrt(mu), |background, signal| below(background, signal, 1.0));
        let total = rate(1.0, -0.2 * root);
        assert_near(model.rate(&at("mu", mu)).unwrap(), total, 1e-9);
        // The three samples enter with these factors, each with a binomial error.
        let parts =
            [(1.0 - root) * rate(1.0, 0.0), root * rate(1.0, -0.2), (mu - root) * rate(0.0, -0.2)];
        let error =
            0.5 * (parts.iter().map(|part| part * part).sum::<f64>() / COUNT as f64).sqrt() / total;
        assert_near(
            model.probability(&at("mu", mu), 0.0, 0.5).unwrap(),
            below(1.0, -0.2 * root, 0.5) / total,
            4.0 * error,
        );
        assert!(model.warnings(&at("mu", mu), None).unwrap().is_empty());
    }
}

#[test]
fn the_free_model_points_to_the_quadratic_one_on_few_points() {
    let samples = [-1.0, 0.0, 1.0].map(|c| interfering(1.0, 0.4 * c, 300).at(at("c", c)));
    let training = samples.into_iter().fold(training(&["c"]), Training::sample);
    assert_mentions(
        briefly(training).unwrap().record().warnings.join(" "),
        &["dependence = \"quadratic\""],
    );
}

#[test]
fn keys_of_the_other_kind_of_model_are_refused() {
    let sample = sample_at(&points(), &events(200), |_| 1.0);
    let with = |key, value| training(&NAMES).sample(sample.clone()).set(key, value).unwrap();
    assert_mentions(
        with("network.rank", "3").run().unwrap_err(),
        &["network.rank", "quadratic model"],
    );
    let free = with("network.dependence", "free").set("network.zero_terms", "missing").unwrap();
    assert_mentions(free.run().unwrap_err(), &["zero_terms", "free model"]);
    assert_mentions(
        training(&NAMES).sample(sample.rate(3.0)).run().unwrap_err(),
        &["sample 1", "`rate`"],
    );
}

#[test]
fn an_ensemble_resumes_on_other_threads_and_trains_alike_through_candle() {
    let training = training(&NAMES).sample(sample_at(&points(), &events(600), |_| 1.0));
    let training = training.set("training.members", 2).unwrap().set("training.epochs", 6).unwrap();
    let (unbroken, folder) = (training.run().unwrap(), tempfile::tempdir().unwrap());
    let resumed = training.clone().checkpoint(folder.path().join("state")).resume(true);
    let stop = |progress: densfit::Progress<'_>| match progress.stage == "training"
        && progress.done > 300
    {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    Runtime::new().threads(1).on_progress(stop).run(|| resumed.run()).unwrap_err();
    let resumed = Runtime::new().threads(1).run(|| resumed.run()).unwrap();
    assert!(resumed.to_bytes().unwrap() == unbroken.to_bytes().unwrap());

    // SOAP's eigenvectors magnify rounding, and Adam's steps do not.
    let [fused, candle] = ["cpu", "cpu-reference"].map(|device| {
        let adam = training.clone().set("training.optimiser", "adam").unwrap();
        adam.set("training.device", device).unwrap().run().unwrap().record().curves[1]
            .validation_loss
            .clone()
    });
    assert!(fused[5] < fused[0]);
    fused.into_iter().zip(candle).for_each(|(fused, candle)| assert_near(fused, candle, 2e-3));
}
