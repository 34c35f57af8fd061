//! Mutated files give a result or an error, and never a panic. Tables and formulas have their
//! targets beside their tests. `DENSFIT_FUZZ_ROUNDS` makes a run longer.

use std::ops::ControlFlow;

use densfit::{Analysis, Likelihood, Model, Point, Runtime, Sample, Table, Training};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{copy_of_fixtures, fixture, fixture_2};
use crate::simulated::random;

/// Runs `attempt` with one seed after another, and checks that it both succeeded and failed.
fn fuzz(cost: u64, mut attempt: impl FnMut(&mut ChaCha8Rng) -> densfit::Result<()>) {
    let rounds =
        std::env::var("DENSFIT_FUZZ_ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap()) / cost;
    let mut outcomes = [0; 2];
    for seed in 0..rounds {
        let run = std::panic::AssertUnwindSafe(|| {
            Runtime::new().threads(1).run(|| attempt(&mut random(seed)))
        });
        outcomes[usize::from(
            std::panic::catch_unwind(run).unwrap_or_else(|_| panic!("seed {seed}")).is_ok(),
        )] += 1;
    }
    assert!(outcomes[0] > 0 && outcomes[1] > 0, "{outcomes:?}");
}

/// Changes one value somewhere in a tree.
fn mutate(value: &mut Value, random: &mut ChaCha8Rng) {
    let descend = random.random_bool(0.93);
    match value {
        Value::Object(fields) if descend && !fields.is_empty() => {
            let index = random.random_range(0..fields.len());
            mutate(fields.values_mut().nth(index).unwrap(), random);
        }
        Value::Array(items) if descend && !items.is_empty() => {
            let index = random.random_range(0..items.len());
            mutate(&mut items[index], random);
        }
        Value::Object(fields) => fields.retain(|_, _| random.random_bool(0.7)),
        Value::Array(items) if random.random() => items.extend(items.clone()),
        Value::Array(items) => _ = items.pop(),
        Value::Bool(flag) => *flag = !*flag,
        Value::String(_) => {
            *value = json!(
                ["", "x", "n", "a", "k", "rate", "integer", "paper", "1/0", "-a", "linear"]
                    .choose(random)
            )
        }
        _ => {
            *value =
                json!([0, 1, 2, 3, -1, 255, 4096, 1u64 << 40, i64::MAX, 0.5, -1e300, 1e300, 1e-300])
                    .as_array()
                    .unwrap()
                    .choose(random)
                    .unwrap()
                    .clone()
        }
    }
}

/// A model or a checkpoint with other contents, and a checksum that is right for them.
fn mutated_container(bytes: &[u8], random: &mut ChaCha8Rng) -> Vec<u8> {
    let end = 8 + u64::from_le_bytes(bytes[..8].try_into().unwrap()) as usize;
    let mut header: Value = serde_json::from_slice(&bytes[8..end]).unwrap();
    let mut envelope: Value =
        serde_json::from_str(header["__metadata__"]["densfit"].as_str().unwrap()).unwrap();
    (0..random.random_range(1..3)).for_each(|_| mutate(&mut envelope["contents"], random));
    let blank = "0".repeat(64);
    envelope["checksum"] = json!(blank);
    header["__metadata__"]["densfit"] = json!(envelope.to_string());
    let file = |header: &str| {
        [&(header.len() as u64).to_le_bytes(), header.as_bytes(), &bytes[end..]].concat()
    };
    let checksum: String = Sha256::digest(file(&header.to_string()))
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    file(&header.to_string().replacen(&blank, &checksum, 1))
}

fn mutated_toml(name: &str, random: &mut ChaCha8Rng) -> String {
    // JSON, whose trees are mutated, has no infinity.
    let text = std::fs::read_to_string(fixture(name)).unwrap().replace("inf]", "99]");
    let mut tree: Value = toml::from_str(&text).unwrap();
    (0..random.random_range(1..3)).for_each(|_| mutate(&mut tree, random));
    toml::to_string(&tree)
        .unwrap()
        .replace("0.5", ["0.5", "0.5", "nan", "inf"].choose(random).unwrap())
}

/// Mutated options can ask for any amount of work, so a training is cut short.
fn train_briefly(training: &Training) -> densfit::Result<()> {
    let stop =
        |progress: densfit::Progress<'_>| match progress.stage == "training" && progress.done > 0 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
    match Runtime::new().threads(1).on_progress(stop).run(|| training.run()) {
        Err(error) if error.kind() != densfit::ErrorKind::Cancelled => Err(error),
        _ => Ok(()),
    }
}

#[test]
fn models() {
    let files = [fixture, fixture_2].map(|path| std::fs::read(path("model.safetensors")).unwrap());
    fuzz(1, |random| {
        let model = Model::from_bytes(&mutated_container(files.choose(random).unwrap(), random))?;
        let point: Point = model.parameters().into_iter().map(|name| (name, 0.3)).collect();
        assert!(!model.info().to_string().is_empty());
        let log_densities = model.log_density(&model.sample(&point, 70, 1)?, &point)?;
        assert!(log_densities.iter().all(|value| value.is_finite()));
        model.rate(&point).map(drop)
    });
}

#[test]
fn checkpoints() {
    let (folder, bytes) =
        (copy_of_fixtures(), std::fs::read(fixture("checkpoint.safetensors")).unwrap());
    let path = folder.path().join("checkpoint.safetensors");
    let training =
        Training::from_file(fixture("training.toml")).unwrap().checkpoint(&path).resume(true);
    fuzz(30, |random| {
        std::fs::write(&path, mutated_container(&bytes, random)).unwrap();
        train_briefly(&training)
    });
}

#[test]
fn training_files() {
    let events = std::sync::Arc::new(Table::read(fixture("events.csv")).unwrap());
    fuzz(60, |random| {
        let mut settings: toml::Table = mutated_toml("training.toml", random).parse().unwrap();
        settings.remove("sample");
        let training = Training::from_toml(&settings.to_string())?.set("training.epochs", 1)?;
        train_briefly(&training.sample(Sample::table(events.clone()).weight("w")))
    });
}

#[test]
fn analysis_files() {
    let folder = copy_of_fixtures();
    let path = folder.path().join("analysis.toml");
    fuzz(15, |random| {
        std::fs::write(&path, mutated_toml("analysis.toml", random)).unwrap();
        let likelihood = Analysis::from_file(&path)?.build()?;
        assert!(!likelihood.nll(&Point::new())?.is_nan());
        assert_eq!(likelihood.fingerprint().len(), 3);
        Ok(())
    });
}

#[test]
fn les_houches_files() {
    let sample = std::fs::read(fixture("../les_houches/higgs_jets.lhe")).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.lhe");
    fuzz(1, |random| {
        let mut bytes = sample.clone();
        for _ in 0..random.random_range(1..4) {
            let [at, from] = [(); 2].map(|()| random.random_range(0..sample.len() - 200));
            let inserted: &[u8] = match random.random_range(0..3) {
                0 => &sample[from..from + random.random_range(0..200)],
                1 => &[random.random()],
                _ => ["", "<", ">", "'", "&", "<!--", "<![CDATA[", "e999", "9999999999", "é"]
                    .choose(random)
                    .unwrap()
                    .as_bytes(),
            };
            bytes.splice(at..at + random.random_range(0..20), inserted.iter().copied());
        }
        std::fs::write(&path, bytes).unwrap();
        let table = Table::read(&path)
            .inspect_err(|error| assert!(error.to_string().contains("run.lhe")))?;
        for name in table.names() {
            assert!(table.column(name)?.iter().all(|value| value.is_finite()));
        }
        Ok(())
    });
}

#[test]
fn shards() {
    let (folder, paths) = (
        tempfile::tempdir().unwrap(),
        [1, 2].map(|shard| fixture(&format!("../toys/version_1_shard_{shard}.toys"))),
    );
    let texts = paths.map(|path| std::fs::read_to_string(path).unwrap());
    let copies = ["first", "second"].map(|name| folder.path().join(name));
    fuzz(3, |random| {
        // The same change goes into both shards, so that they still agree with each other.
        let (seed, number) = (random.random(), random.random_range(0..2));
        for (text, copy) in texts.iter().zip(&copies) {
            let line = |(index, line): (usize, &str)| {
                let mut fields: Value = serde_json::from_str(line).unwrap();
                fields.as_object_mut().unwrap().shift_remove("crc32");
                if index == number {
                    mutate(&mut fields, &mut crate::simulated::random(seed));
                }
                let (rest, mut crc) =
                    (format!("{}\n", &fields.to_string()[1..]), flate2::Crc::new());
                crc.update(rest.as_bytes());
                format!("{{\"crc32\":\"{:08x}\",{rest}", crc.sum())
            };
            std::fs::write(copy, text.lines().enumerate().map(line).collect::<String>()).unwrap();
        }
        if let densfit::Merged::Neyman(result) = densfit::merge(&copies)? {
            assert!(!result.to_string().is_empty());
            result.figure()?.to_svg();
        }
        Ok(())
    });
}
