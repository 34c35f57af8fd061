//! The fields and files that scripts rely on.

use std::process::Stdio;

use densfit::{Model, Sample, Table};

use super::{Folder, number};
use crate::simulated::{
    PEAK, assert_mentions, assert_near, at, normal_events, table, training_of_x,
};

#[test]
fn the_demo_leaves_files_that_every_command_takes() {
    let folder = Folder::new();
    let demo = folder.json("demo --out demo -n 600");
    assert!(folder.read("demo/contours.png").starts_with(b"\x89PNG"));
    let fit = folder.json("fit demo/model.safetensors demo/observed.csv");
    for name in ["c_x", "c_y"] {
        let (learned, exact) =
            (&fit["parameters"][name], &demo["exact"]["fit"]["parameters"][name]);
        assert_near(number(&learned["value"]), number(&exact["value"]), number(&exact["error"]));
        assert!(
            number(&learned["lower"]) < number(&learned["value"])
                && number(&learned["value"]) < number(&learned["upper"])
        );
        assert_eq!(learned["at_bound"], false);
    }
    let contour = folder.json("contour demo/model.safetensors demo/observed.csv --over c_x --over c_y --cl 0.68,0.95 --plot c.svg");
    assert_near(number(&contour["regions"][1]["threshold"]), 5.991, 1e-3);
    assert!(contour["regions"][0]["rings"][0].as_array().unwrap().len() > 20);
    assert_mentions(String::from_utf8(folder.read("c.svg")).unwrap(), &["<svg", "c_x"]);

    folder.json("toy --grid sparse -n 40 -o demo/simulation.parquet --seed 3");
    let trained = folder
        .json("train demo/training.toml -o again.safetensors --seed 4 --set training.epochs=2");
    assert_eq!(
        (&trained["training"]["events"], &trained["training"]["seed"]),
        (&1960.into(), &4.into())
    );
    assert_eq!(folder.json("info again.safetensors")["checksum"], trained["checksum"]);
    assert!(!folder.path("again.safetensors.checkpoint").exists());
}

#[test]
fn tables_from_the_command_are_those_of_the_library() {
    let folder = Folder::new();
    folder.json("sample peak.safetensors --at mean=0.5 -n 300000 -o drawn.parquet --seed 7");
    let drawn = Table::read(folder.path("drawn.parquet")).unwrap();
    assert!(
        drawn.column("x").unwrap()
            == PEAK.sample(&at("mean", 0.5), 300_000, 7).unwrap().column("x").unwrap()
    );

    folder.json("logpdf peak.safetensors observed.csv --at mean=0.5 -o density.csv");
    let written = Table::read(folder.path("density.csv")).unwrap();
    assert_eq!(
        written.column("log_density").unwrap(),
        PEAK.log_density(&normal_events(0.3, 1.5, 400, 1), &at("mean", 0.5)).unwrap()
    );
    let scan = folder.json("scan peak.safetensors observed.csv --over mean=0:1:3");
    assert_eq!(scan["points"][1]["mean"], 0.5);
    assert_near(
        number(&scan["nll"][1]),
        -written.column("log_density").unwrap().iter().sum::<f64>(),
        1e-4,
    );

    let probability = folder.json("probability peak.safetensors --at mean=0 --between -inf:1");
    assert_near(number(&probability["probability"]), 0.8413, 0.008);
    assert_near(number(&folder.json("info peak.safetensors --at mean=0.5")["rate"]), 122.5, 1e-9);
}

#[test]
fn an_analysis_file_serves_every_command() {
    let folder = Folder::new();
    let fit = folder.json("fit analysis.toml --plot fit.svg");
    assert_mentions(
        String::from_utf8(folder.read("fit.svg")).unwrap(),
        &["signal_region", "control", "background"],
    );
    let impacts = folder.json("impacts analysis.toml --poi mu --plot impacts.png");
    assert_eq!(impacts["fit"]["nll"], fit["nll"]);
    assert_eq!(folder.json("contour analysis.toml --over mu k --fix mean=0.3")["valid"], true);
    let expected = folder.json("scan analysis.toml --asimov mu=2 --over mu=1:3:3");
    assert_near(number(&expected["q"][1]), 0.0, 1e-3);
    assert_eq!(expected["asimov"]["k"], 1.0);
    let shape = folder.json("fit peak.safetensors --asimov mean=0 --events 100");
    assert_near(number(&shape["parameters"]["mean"]["error"]), 0.1, 0.004);
}

#[test]
fn a_warning_goes_to_standard_error_and_into_the_result() {
    let output = Folder::new().run("sample peak.safetensors --at mean=1.5 -n 3 -o few.csv --json");
    for stream in [output.stdout, output.stderr] {
        assert_mentions(
            String::from_utf8(stream).unwrap(),
            &["`mean` leaves its trained range [-1, 1]"],
        );
    }
}

#[test]
fn tables_pass_through_pipes_and_a_closed_one_ends_quietly() {
    let folder = Folder::new();
    let source = |count: &str| {
        folder.command(&format!("sample peak.safetensors --at mean=0 -n {count} -o -"))
    };
    let mut producer = source("200").stdout(Stdio::piped()).spawn().unwrap();
    let fit = folder
        .command("fit peak.safetensors -")
        .stdin(producer.stdout.take().unwrap())
        .output()
        .unwrap();
    assert!(producer.wait().unwrap().success());
    assert_mentions(String::from_utf8(fit.stdout).unwrap(), &["Valid fit"]);

    let mut unread =
        source("1000000").stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(unread.stdout.take());
    let output = unread.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn names_stay_text() {
    let (folder, name) = (Folder::new(), "<b>Δφ&a");
    let sample = |value: f64, seed| Sample::table(normal_events(value, 1.0, 200, seed));
    let model: Model = training_of_x(name, sample).run().unwrap();
    model.save(folder.path("odd.safetensors")).unwrap();
    table(["x"], [[0.1], [0.5], [-0.3]]).write(folder.path("three.csv")).unwrap();
    let scan = folder.json(&format!("scan odd.safetensors three.csv --over {name} --plot odd.svg"));
    assert_eq!(scan["over"][0], name);
    let svg = String::from_utf8(folder.read("odd.svg")).unwrap();
    assert!(svg.contains("&lt;b") && svg.contains("Δφ&amp;a") && !svg.contains("<b>"));
}

#[test]
fn every_command_shows_an_example() {
    let folder = Folder::new();
    let help = String::from_utf8(folder.run("--help").stdout).unwrap();
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .collect();
    assert!(commands.len() > 10);
    for command in commands.into_iter().filter(|command| *command != "help") {
        assert_mentions(
            String::from_utf8(folder.run(&format!("{command} --help")).stdout).unwrap(),
            &["Example", &format!("densfit {command}")],
        );
    }
}

#[test]
fn a_validation_saves_a_model_with_its_dataset_size() {
    let folder = Folder::new();
    assert!(
        folder.run("sample peak.safetensors --at mean=0.3 -n 6e4 -o more.npz").status.success()
    );
    let validate = "validate peak.safetensors more.npz --at mean=0.3 --save-model";
    assert_eq!(folder.run(&format!("{validate} peak.safetensors")).status.code(), Some(2));
    let found = folder.json(&format!("{validate} checked.safetensors"));
    let stored = densfit::Model::load(folder.path("checked.safetensors")).unwrap();
    let size = stored.record().dataset_limit.as_ref().unwrap().events;
    assert_eq!(found["closure"]["dataset_limit"]["events"], size);
}
