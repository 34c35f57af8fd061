//! Files of every released format still open. The fixtures must never be written again.

mod fuzz;

use std::path::{Path, PathBuf};

use densfit::{Analysis, Model, Point, Table, Training};

use crate::simulated::{assert_near, at};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/version1").join(name)
}

fn fixture_2(name: &str) -> PathBuf {
    fixture("../version2").join(name)
}

/// What the version that wrote a fixture computed from it.
fn recorded(name: &str) -> f64 {
    Table::read(fixture("results.csv")).unwrap().column(name).unwrap()[0]
}

fn copy_of_fixtures() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for entry in fixture("").read_dir().unwrap().map(Result::unwrap) {
        std::fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    folder
}

fn total_log_density(model: &Model) -> f64 {
    model
        .log_density(&Table::read(fixture("events.csv")).unwrap(), &at("a", 0.3))
        .unwrap()
        .iter()
        .sum()
}

#[test]
fn models_of_version_1_give_their_densities() {
    for (name, members) in [("model", 2), ("paper_model", 1)] {
        let model = Model::load(fixture(&format!("{name}.safetensors"))).unwrap();
        assert_near(total_log_density(&model), recorded(name), 1e-3);
        assert_eq!((model.info().members, model.record().events), (members, 200));
    }
}

#[test]
fn a_checkpoint_of_version_1_goes_on_to_its_model() {
    let folder = copy_of_fixtures();
    let training = Training::from_file(fixture("training.toml")).unwrap();
    let resumed = training
        .checkpoint(folder.path().join("checkpoint.safetensors"))
        .resume(true)
        .run()
        .unwrap();
    let stored = Model::load(fixture("model.safetensors")).unwrap();
    assert_eq!(
        resumed.record().curves[0].validation_loss,
        stored.record().curves[0].validation_loss
    );
    // Another processor rounds differently in the networks that were not finished.
    assert_near(total_log_density(&resumed), total_log_density(&stored), 10.0);
}

#[test]
fn an_analysis_of_version_1_gives_its_likelihood() {
    let likelihood = Analysis::from_file(fixture("analysis.toml")).unwrap().build().unwrap();
    assert_near(likelihood.nll(&Point::new()).unwrap(), recorded("analysis"), 0.01);
}

#[test]
fn a_quadratic_model_of_version_2_gives_its_density_through_its_formula_and_cut() {
    let model = Model::load(fixture_2("model.safetensors")).unwrap();
    let events = model.read_events(fixture_2("events.csv"), &[] as &[&str]).unwrap();
    let expected = Table::read(fixture_2("log_densities.csv")).unwrap();
    let found = model.log_density(&events, &at("a", 0.3)).unwrap();
    assert_eq!((model.info().format_version, found.len()), (2, expected.rows()));
    found
        .iter()
        .zip(expected.column("log_density").unwrap())
        .for_each(|(found, expected)| assert_near(*found, *expected, 1e-4));
}

#[test]
fn a_checkpoint_of_version_2_goes_on_to_its_model() {
    let folder = tempfile::tempdir().unwrap();
    let copy = folder.path().join("checkpoint");
    std::fs::copy(fixture_2("checkpoint.safetensors"), &copy).unwrap();
    let training = Training::from_file(fixture_2("training.toml")).unwrap();
    let (resumed, stored) = (
        training.checkpoint(copy).resume(true).run().unwrap(),
        Model::load(fixture_2("model.safetensors")).unwrap(),
    );
    let [resumed, stored] = [resumed, stored].map(|model| model.record().curves.clone());
    assert_eq!(resumed[0].validation_loss, stored[0].validation_loss);
    // Another processor rounds differently in the matrix, which was not finished.
    assert_near(resumed[1].training_loss[399], stored[1].training_loss[399], 0.02);
}
