//! Shards, and the files that runs are kept in.

use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use densfit::{Axis, Coverage, ErrorKind, Limit, Merged, Neyman, Runtime, Shard, Toys, merge};

use super::models::{fixture, one_count, three_bins};

fn neyman(toys: Toys) -> Neyman {
    Neyman::new([Axis::new("s").range(0.0, 12.0, 7)], toys)
}

/// Runs every shard on its own number of threads, and returns the files.
fn shards(folder: &Path, name: &str, count: usize, run: impl Fn(&Path, Shard)) -> Vec<PathBuf> {
    let shard = |index: usize| {
        let path = folder.join(format!("{name}_{index}.toys"));
        Runtime::new().threads(index + 1).run(|| run(&path, Shard::new(index, count).unwrap()));
        path
    };
    (0..count).map(shard).collect()
}

#[test]
fn shards_merge_into_the_result_of_the_whole_run() {
    let (folder, counts, bins) = (tempfile::tempdir().unwrap(), one_count(6.0, 3.0), three_bins());
    let folder = folder.path();
    for (name, toys, is_adaptive) in [("plain", 100, false), ("adaptive", 310, true)] {
        let study = |toys| neyman(toys).adaptive(is_adaptive);
        let files = shards(folder, name, 2, |path, shard| {
            _ = study(Toys::new(toys).file(path)).run_shard(&counts, shard).unwrap()
        });
        assert_eq!(merge(files).unwrap(), Merged::Neyman(study(toys.into()).run(&counts).unwrap()));
    }
    let limit = |toys| Limit::new(Axis::new("mu")).toys(toys);
    let files = shards(folder, "limit", 3, |path, shard| {
        _ = limit(Toys::new(60).file(path)).run_shard(&bins, shard).unwrap()
    });
    assert_eq!(merge(files).unwrap(), Merged::Limit(limit(Toys::new(60)).run(&bins).unwrap()));
    // Some of these shards get no toys.
    let coverage = |toys| Coverage::new([("mu", 1.0)], toys);
    let files = shards(folder, "coverage", 5, |path, shard| {
        _ = coverage(Toys::new(30).file(path)).run_shard(&bins, shard).unwrap()
    });
    assert_eq!(
        merge(files).unwrap(),
        Merged::Coverage(coverage(Toys::new(30)).run(&bins).unwrap())
    );
}

#[test]
fn merge_refuses_what_does_not_belong_together() {
    let folder = tempfile::tempdir().unwrap();
    let make = |name: &str, count: f64, background: f64, seed: u64, parts: usize| {
        let likelihood = one_count(count, background);
        shards(folder.path(), name, parts, |path, shard| {
            neyman(Toys::new(100).seed(seed).file(path)).run_shard(&likelihood, shard).unwrap();
        })
    };
    let own = make("own", 6.0, 3.0, 0, 3);
    let (cut, edited) = (folder.path().join("cut.toys"), folder.path().join("edited.toys"));
    let text = fs::read_to_string(&own[2]).unwrap();
    fs::write(&cut, &text[..text.len() - 5]).unwrap();
    fs::write(&edited, text.replace("\"missed\":0", "\"missed\":1")).unwrap();
    for (third, cause) in [
        (&own[1], "shard 1/3 is given twice"),
        (&make("data", 7.0, 3.0, 0, 3)[2], "its data"),
        (&make("yield", 6.0, 2.0, 0, 3)[2], "differs in its"),
        (&make("seed", 6.0, 3.0, 1, 3)[2], "its seed: 1, not 0"),
        (&make("four", 6.0, 3.0, 0, 4)[2], "one of 4 shards"),
        (&cut, "unfinished"),
        (&edited, "damaged"),
        (&fixture("three_bins.toml"), "not a file of densfit toys"),
    ] {
        let message = merge([&own[0], &own[1], third]).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(merge(&own[..1]).unwrap_err().to_string(), "missing shards: 1/3, 2/3");
}

#[test]
fn a_run_resumes_from_any_length_of_its_file() {
    let (folder, likelihood) = (tempfile::tempdir().unwrap(), one_count(6.0, 3.0));
    let path = folder.path().join("run.toys");
    let study = neyman(Toys::new(210).file(&path)).adaptive(true);
    let stop = Runtime::new().on_progress(|progress| {
        match progress.stage == "toys" && progress.done > 0 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    assert_eq!(stop.run(|| study.run(&likelihood)).unwrap_err().kind(), ErrorKind::Cancelled);
    let whole = neyman(Toys::new(210)).adaptive(true).run(&likelihood).unwrap();
    assert_eq!(study.run(&likelihood).unwrap(), whole);
    let bytes = fs::read(&path).unwrap();
    for length in (3..bytes.len()).step_by(bytes.len() / 20) {
        fs::write(&path, &bytes[..length]).unwrap();
        assert_eq!(study.run(&likelihood).unwrap(), whole);
        assert_eq!(merge([&path]).unwrap(), Merged::Neyman(whole.clone()));
    }
}

#[test]
fn another_runs_file_and_a_foreign_one_are_left_alone() {
    let (folder, likelihood) = (tempfile::tempdir().unwrap(), one_count(6.0, 3.0));
    let path = folder.path().join("run.toys");
    let run = |toys| neyman(Toys::new(toys).file(&path)).run(&likelihood);
    run(30).unwrap();
    let before = fs::read(&path).unwrap();
    assert!(run(40).unwrap_err().to_string().contains("number of toys: 30, not 40"));
    assert_eq!(fs::read(&path).unwrap(), before);
    fs::write(&path, "notes").unwrap();
    assert!(run(30).is_err() && fs::read(&path).unwrap() == b"notes");
}

#[test]
fn shards_of_the_first_format_version_still_merge() {
    let files = ["version_1_shard_1.toys", "version_1_shard_2.toys"].map(fixture);
    let Merged::Neyman(result) = merge(&files).unwrap() else {
        panic!("the fixture is a run of `neyman`");
    };
    assert_eq!(result.toys, [50; 3]);
    for (set, (p_value, q)) in result.p_value.iter().zip(&result.q).enumerate() {
        let toys = files.iter().flat_map(|path| super::models::stored(path, set));
        assert_eq!(*p_value, toys.filter(|toy| *toy >= q - 1e-3).count() as f64 / 50.0);
    }

    let folder = tempfile::tempdir().unwrap();
    let newer = fs::read_to_string(&files[0]).unwrap().replace("\"version\":1", "\"version\":2");
    fs::write(folder.path().join("newer"), newer).unwrap();
    assert!(
        merge([folder.path().join("newer")]).unwrap_err().to_string().contains("newer densfit")
    );
}
