//! The commands, and that every way of running one gives the same result.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::time::Duration;

use densfit::{Observable, Sample, SimulatedParameter, Training};
use serde_json::Value;

use super::models::{Mean, fixture, stored};
use crate::fit::assert_close;

const DENSFIT: &str = env!("CARGO_BIN_EXE_densfit");
const REGION: &str = "neyman three_bins.toml --over mu=0:2:9 --toys 1010 --seed 5";

/// A folder that holds the analysis file.
fn workplace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(fixture("three_bins.toml"), folder.path().join("three_bins.toml")).unwrap();
    folder
}

fn densfit(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(DENSFIT);
    command.current_dir(folder).args(arguments.split_whitespace()).arg("--json");
    command
}

fn result_of(command: &mut Command) -> Value {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn json(folder: &Path, arguments: &str) -> Value {
    result_of(&mut densfit(folder, arguments))
}

/// The plain and the adaptive command, each with its result on one thread.
static REFERENCES: LazyLock<[(String, Value); 2]> = LazyLock::new(|| {
    [REGION.to_owned(), format!("{REGION} --adaptive")].map(|command| {
        let result = json(workplace().path(), &format!("{command} --threads 1"));
        (command, result)
    })
});

#[test]
fn two_threads_and_three_shards_give_identical_results() {
    for (command, reference) in &*REFERENCES {
        let folder = workplace();
        let run = |arguments: String| json(folder.path(), &arguments);
        assert_eq!(&run(format!("{command} --threads 2")), reference);
        for shard in 1..=3 {
            run(format!("{command} --shard {shard}/3 -o {shard}.toys"));
        }
        assert_eq!(&run("merge 2.toys 3.toys 1.toys".to_owned()), reference);
        let incomplete = densfit(folder.path(), "merge 1.toys 3.toys").output().unwrap();
        assert_eq!(incomplete.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&incomplete.stderr).contains("missing shards: 2/3"));
    }
}

#[test]
fn a_killed_run_resumes_to_an_identical_result() {
    for (command, reference) in &*REFERENCES {
        let (folder, command) = (workplace(), format!("{command} -o run.toys"));
        let mut child = densfit(folder.path(), &command)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let lines = || {
            fs::read_to_string(folder.path().join("run.toys"))
                .map_or(0, |text| text.lines().count())
        };
        while lines() < 4 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(1));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(lines() >= 4);
        assert_eq!(&json(folder.path(), &command), reference);
    }
}

#[cfg(feature = "mpi")]
#[test]
fn two_mpi_ranks_give_an_identical_result() {
    const LOOPBACK: &str = "--allow-run-as-root --oversubscribe --bind-to none -np 2 \
                            --mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo";
    for (command, reference) in &*REFERENCES {
        let folder = workplace();
        let mut mpirun = Command::new("mpirun");
        mpirun
            .current_dir(&folder)
            .env("HWLOC_COMPONENTS", "-gl")
            .args(LOOPBACK.split_whitespace());
        mpirun.arg(DENSFIT).args(command.split_whitespace()).args([
            "--threads",
            "1",
            "--json",
            "-o",
            "run.toys",
        ]);
        assert_eq!(&result_of(&mut mpirun), reference);

        let path = folder.path().join("run.toys");
        let bytes = fs::read(&path).unwrap();
        fs::write(&path, &bytes[..bytes.len() / 2]).unwrap();
        assert_eq!(&result_of(&mut mpirun), reference);
        assert_eq!(&json(folder.path(), "merge run.toys"), reference);

        // Only the first rank sees this error, and the other must not wait for it.
        fs::write(&path, "notes").unwrap();
        assert!(!mpirun.output().unwrap().status.success());
    }
}

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_refuses_to_repeat_the_run_on_every_rank() {
    let output =
        densfit(workplace().path(), REGION).env("OMPI_COMM_WORLD_SIZE", "2").output().unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("--features mpi"));
}

/// The arguments of `draw` for one toy of a set.
fn draw_arguments(set: &Value, index: usize) -> String {
    let at =
        set["drawn_at"].as_object().unwrap().iter().map(|(name, value)| format!("{name}={value}"));
    format!("--at {} --seed {} --index {index}", at.collect::<Vec<_>>().join(","), set["seed"])
}

#[test]
fn any_toy_can_be_written_out_and_refitted() {
    let folder = workplace();
    let run = |arguments: &str| json(folder.path(), arguments);
    let result = run("neyman three_bins.toml --over mu=1:2:2 --toys 30 -o run.toys");
    run(&format!("draw three_bins.toml {} -o toy", draw_arguments(&result["sets"][1], 27)));
    let refit = run("scan toy/analysis.toml --over mu=1:2:2");
    assert_close(
        refit["q"][1].as_f64().unwrap(),
        stored(&folder.path().join("run.toys"), 1)[27],
        1e-3,
    );
}

#[test]
fn results_have_the_fields_that_scripts_rely_on() {
    let region = &REFERENCES[0].1;
    for field in ["points", "p_value", "toys", "failed"] {
        assert_eq!(region[field].as_array().unwrap().len(), 9);
    }
    assert!(
        region["regions"][1]["cl"] == 0.95
            && region["regions"][1]["intervals"][0]["upper"].is_f64()
    );

    let folder = workplace();
    let limit = json(folder.path(), "limit three_bins.toml --poi mu --plot limit.svg");
    assert_close(limit["observed"].as_f64().unwrap(), 1.546, 1e-3);
    assert!(limit["expected"][4].is_f64() && limit["significance"].is_f64());
    let plane = json(folder.path(), "neyman three_bins.toml --over mu=0:2:5 k=0.8:1.2:5 --toys 25");
    assert!(plane["regions"][0]["rings"][0][0][1].is_f64());
}

#[test]
fn a_trained_model_is_tested_on_held_out_events() {
    let folder = tempfile::tempdir().unwrap();
    let model = Training::new()
        .observable(Observable::new("x"))
        .parameter(SimulatedParameter::new("m"))
        .sample(Sample::table(Mean::simulate(&[-1.0, 0.0, 1.0], 2000, 1)));
    model.run().unwrap().save(folder.path().join("model.safetensors")).unwrap();
    Mean::simulate(&[0.0, 0.1], 20_000, 2).write(folder.path().join("pool.parquet")).unwrap();
    let run = |arguments: &str| json(folder.path(), arguments);

    let source = "model.safetensors --events 25 --simulation pool.parquet";
    let result =
        run(&format!("coverage {source} --at m=0.1 --toys 400 -o run.toys --plot coverage.svg"));
    assert!(result["failed"] == 0 && result["bias"]["m"].is_f64());
    for method in ["wilks", "neyman", "neyman_simulator"] {
        let [cl, coverage, error] =
            ["cl", "coverage", "error"].map(|field| result[method][0][field].as_f64().unwrap());
        assert_close(coverage, cl, 4.0 * error);
    }
    run(&format!(
        "draw {source} {} --source second_half -o toy.csv",
        draw_arguments(&result["sets"][2], 333)
    ));
    let refit = run("scan model.safetensors toy.csv --over m=0.1:0.2:2");
    assert_close(
        refit["q"][0].as_f64().unwrap(),
        stored(&folder.path().join("run.toys"), 2)[333],
        2e-3,
    );
}
