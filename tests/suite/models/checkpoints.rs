//! A training that stops and goes on.

use std::ops::ControlFlow;

use densfit::{ErrorKind, Runtime, Sample, ToyModel, Training};

use crate::simulated::assert_mentions;

fn training(seed: u64) -> Training {
    let events = ToyModel::simulate(&ToyModel::sparse_grid(), 100, seed).unwrap();
    ToyModel::training().sample(Sample::table(events)).set("training.epochs", 8).unwrap()
}

/// Cancels as soon as the networks have come further than `share`, in thousandths.
fn run_until(training: &Training, share: u64) {
    let stop = move |progress: densfit::Progress<'_>| match progress.stage == "training"
        && progress.done > share
    {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let error = Runtime::new().threads(1).on_progress(stop).run(|| training.run()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
}

#[test]
fn a_resumed_training_ends_with_the_model_of_an_unbroken_one() {
    for architecture in ["auto", "paper"] {
        let folder = tempfile::tempdir().unwrap();
        let unbroken = training(1).set("network.architecture", architecture).unwrap();
        let resumed = unbroken.clone().checkpoint(folder.path().join("state")).resume(true);
        run_until(&resumed, 0);
        run_until(&resumed, 400);
        assert!(
            resumed.run().unwrap().to_bytes().unwrap()
                == unbroken.run().unwrap().to_bytes().unwrap()
        );
    }
}

#[test]
fn a_checkpoint_of_another_training_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let resumed =
        |training: Training| training.checkpoint(folder.path().join("state")).resume(true);
    run_until(&resumed(training(1)), 0);
    assert_mentions(resumed(training(2)).run().unwrap_err(), &["state", "other events"]);
    assert_mentions(
        resumed(training(1).set("training.seed", 5).unwrap()).run().unwrap_err(),
        &["other settings"],
    );
}
