//! The `posterior` command's files, JSON and exit codes.

use std::path::Path;
use std::process::Command;

use densfit::{Constraint, Parameter, Table};
use serde_json::Value;

use super::{built, counting};
use crate::fit::assert_close;

/// The exit code and the JSON of a run on a counting analysis, in `folder`.
fn run(folder: &Path, arguments: &str) -> (i32, Value) {
    let analysis = counting(Parameter::new("mu").range(0.0, 10.0), "10 * mu + 50 * k", 70.0);
    let likelihood = built(analysis.constraint(Constraint::normal("k", 1.0, 0.1)));
    likelihood.save(folder.join("saved")).unwrap();
    let output = Command::new(env!("CARGO_BIN_EXE_densfit"))
        .current_dir(folder)
        .args(["posterior", "saved/analysis.toml", "--json"])
        .args(arguments.split(' '))
        .output()
        .unwrap();
    let json = serde_json::from_slice(&output.stdout).unwrap_or_default();
    (output.status.code().unwrap(), json)
}

#[test]
fn the_draws_the_plots_and_the_json_describe_one_run() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = "--prior mu=normal(2,1) --chains 3 --draws 500 -o draws.parquet \
                     --region mu,k --plot corner.svg --trace-plot trace.svg";
    let (code, json) = run(folder.path(), arguments);
    assert_eq!((code, &json["divergences"]), (0, &0.into()));
    let draws = Table::read(folder.path().join("draws.parquet")).unwrap();
    assert_eq!(draws.names()[..4], ["chain", "draw", "mu", "k"]);
    assert_eq!(draws.column("chain").unwrap()[1499], 2.0);
    assert_eq!(draws.column("draw").unwrap()[1499], 499.0);
    let mean = draws.column("mu").unwrap().iter().sum::<f64>() / 1500.0;
    let mu = |field: &str| json["parameters"]["mu"][field].as_f64().unwrap();
    assert_close(mu("mean"), mean, 1e-12);
    assert!(mu("sd") < 1.0 && mu("r_hat") < 1.02 && mu("ess_bulk").min(mu("ess_tail")) > 300.0);
    assert!(json["regions"][1]["rings"][0].is_array());
    for (file, label) in [("corner.svg", "95 % credible"), ("trace.svg", "chain 2")] {
        let svg = std::fs::read_to_string(folder.path().join(file)).unwrap();
        assert!(svg.contains(label));
    }
}

#[test]
fn disagreeing_chains_exit_with_1_and_bad_input_with_2() {
    for (arguments, expected) in [
        ("--max-tree-depth 1 --target-acceptance 0.9999 --draws 100", 1),
        ("--prior mu=cauchy(0,1)", 2),
        ("--fix k=1 --region mu,k", 2),
        ("--predictive events.csv", 2),
        ("--plot same.svg --trace-plot same.svg", 2),
        ("-o saved/analysis.toml", 2),
    ] {
        let folder = tempfile::tempdir().unwrap();
        assert_eq!(run(folder.path(), arguments).0, expected, "{arguments}");
    }
}
