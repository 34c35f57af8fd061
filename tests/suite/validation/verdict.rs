use densfit::{
    CheckKind, Model, Observable, Point, Runtime, Sample, SimulatedEvents, Training, Validation,
    ValidationReport,
};

use super::{on_grid, validate};
use crate::simulated::{
    PEAK, assert_mentions, assert_near, at, normal_events, normals, table, training_of_x,
};

fn failed_kinds(model: &Model) -> Vec<CheckKind> {
    let result = validate(model, &on_grid(5000, 80, |mean| mean));
    assert!(!result.passed, "{result}");
    result.checks.iter().filter(|check| !check.passed).map(|check| check.kind).collect()
}

fn trained_with(label: impl Fn(f64) -> f64) -> Training {
    training_of_x("mean", |mean, seed| {
        Sample::table(normal_events(label(mean), 1.0, 3000, 81 + seed))
    })
}

#[test]
fn a_good_model_passes_on_small_and_large_samples() {
    let sizes = [50, 300, 2000].into_iter().cycle().take(60).chain([100_000]);
    for (seed, count) in (100..).zip(sizes) {
        let result = validate(&PEAK, &on_grid(count, seed, |mean| mean));
        assert!(result.passed, "{result}");
        let is_unconfirmed = result.warnings.join("").contains("more simulated events");
        assert!(count == 2000 || is_unconfirmed == (count < 2000), "{result}");
    }
}

#[test]
fn mislabelled_parameters_fail() {
    // Reversed labels leave the histogram of all points together as it was.
    let reversed = failed_kinds(&trained_with(|mean| -mean).run().unwrap());
    assert!(reversed.contains(&CheckKind::Closure), "{reversed:?}");
    let mixed = training_of_x("mean", |_, seed| {
        let rows = normals(0.0, 1.0, 3000, 85 + seed).enumerate();
        Sample::table(table(["x"], rows.map(|(row, noise)| [(row % 3) as f64 - 1.0 + noise])))
    });
    assert!(failed_kinds(&mixed.run().unwrap()).contains(&CheckKind::Dependence));
}

#[test]
fn an_undertrained_model_fails() {
    let training = trained_with(|mean| mean).set("epochs", 1).unwrap();
    assert!(!failed_kinds(&training.set("learning_rate", 1e-4).unwrap().run().unwrap()).is_empty());
}

/// An ensemble without parameters, with an integer and a name that HTML must escape.
#[test]
fn a_model_matches_its_own_events_and_the_page_keeps_names_as_text() {
    let name = "<script>&y";
    let rows = normals(0.0, 1.0, 600, 90).zip(normals(0.0, 0.5, 600, 91));
    let events = table(
        ["x", "n", name],
        rows.map(|(x, noise)| [x, (x + noise).abs().floor().min(2.0), x + noise]),
    );
    let model = Training::new()
        .observable(Observable::new("x"))
        .observable(Observable::new("n").integer().range(0.0, 2.0))
        .observable(Observable::new(name))
        .sample(Sample::table(events))
        .set("members", 2)
        .and_then(|training| training.set("epochs", 10)?.run())
        .unwrap();
    let simulation = SimulatedEvents::new(model.sample(&Point::new(), 60_000, 1).unwrap());
    let result = validate(&model, &simulation);
    assert!(result.checks.iter().all(|check| check.p_value > 1e-3), "{:?}", result.checks);
    assert_eq!(
        (result.maps.len(), result.pulls.edges.len(), result.pulls.observed.len()),
        (3, 9, 10)
    );
    assert_near(result.pulls.observed[4] + result.pulls.observed[5], 0.683, 0.1);
    let latent = result.conditionals[2].latent.as_ref().unwrap();
    assert_near(latent.components.iter().flatten().sum(), 1.0, 1e-6);

    let page = ValidationReport::new(&result).to_html();
    assert_mentions(&page, &["<h1>The model PASSES", "&lt;script&gt;&amp;y"]);
    assert!(["<script", "src=", "href=", "NaN"].iter().all(|word| !page.contains(word)));
    let alone = Runtime::new().threads(1).run(|| validate(&model, &simulation));
    assert!(ValidationReport::new(&alone).to_html() == page);
}

#[test]
fn bad_input_is_named() {
    let events = |count| SimulatedEvents::new(normal_events(0.0, 1.0, count, 1));
    let error =
        |validation: Validation, simulation| validation.run(&PEAK, &simulation).unwrap_err();
    assert_mentions(error(Validation::new(), events(500)), &["`mean`"]);
    assert_mentions(error(Validation::new(), events(50).at(at("mean", 0.0))), &["100 effective"]);
    assert_mentions(error(Validation::new().tolerance(5.0), events(500)), &["tolerance"]);
}
