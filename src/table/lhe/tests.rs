//! Points and cross sections. The files as tables have their tests in `tests/suite`.

use std::path::PathBuf;

use tempfile::TempDir;

use super::WeightPoints;
use crate::error::Result;
use crate::table::{Extraction, GeneratorRuns, WantedColumns};

const SAMPLE: &str = include_str!("../../../tests/fixtures/les_houches/higgs_jets.lhe");

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn files(texts: &[&str]) -> (TempDir, PathBuf, GeneratorRuns) {
    let folder = tempfile::tempdir().unwrap();
    for (index, text) in texts.iter().enumerate() {
        std::fs::write(folder.path().join(format!("{index}.lhe")), text).unwrap();
    }
    let pattern = folder.path().join("*.lhe");
    let runs = GeneratorRuns::find(std::slice::from_ref(&pattern)).unwrap().unwrap();
    (folder, pattern, runs)
}

fn points(text: &str, parameters: &[&str]) -> Result<WeightPoints> {
    files(&[text]).2.weight_points(&names(parameters))
}

fn spelled(points: &WeightPoints) -> Vec<String> {
    let weights = points.weights.iter();
    weights
        .map(|(id, one)| format!("{id}: {} {}", one.point, one.unlisted.join(",")).trim().into())
        .collect()
}

/// A file of events without particles, each given as its attributes, its process and its weight.
fn run(header: &str, strategy: i32, stated: &[f64], events: &[(&str, i32, f64)]) -> String {
    let mut text =
        format!("<LesHouchesEvents>{header}<init>\n1 1 1 1 0 0 0 0 {strategy} {}\n", stated.len());
    for (index, picobarns) in stated.iter().enumerate() {
        text += &format!("{picobarns} 0 1 {}\n", index + 1);
    }
    text += "</init>";
    for (attributes, process, weight) in events {
        let doubled = format!("<wgt id='doubled'>{}</wgt>", 2.0 * weight);
        text += &format!("<event {attributes}>0 {process} {weight} 1 1 1{doubled}</event>");
    }
    text + "</LesHouchesEvents>"
}

#[test]
fn points_come_from_the_card_in_any_letter_case() {
    let both = points(SAMPLE, &["cHW", "CHB"]).unwrap();
    assert_eq!(spelled(&both), ["SM: cHW=0,CHB=0", "up: cHW=0.1,CHB=0", "both: cHW=-0.2,CHB=0.3"]);
    assert_eq!(both.nominal.unwrap().to_string(), "cHW=0,CHB=0");
    let other = points(SAMPLE, &["cHB", "MH"]).unwrap();
    assert_eq!(spelled(&other)[1..], ["up: cHB=0,MH=125 chw", "both: cHB=0.3,MH=125 chw"]);
    for (parameters, fault) in
        [(["cHW", "cHWB"], "no parameter `cHWB`"), (["cHW", "chw"], "one entry")]
    {
        let message = points(SAMPLE, &parameters).unwrap_err().to_string();
        assert!(message.contains(fault) && message.contains("0.lhe"), "{message}");
    }
}

#[test]
fn of_two_blocks_the_later_holds_unless_the_weights_start_from_the_earlier() {
    let nominal =
        |text: &str| points(text, &["cHW", "cHB"]).map(|all| all.nominal.unwrap().to_string());
    let silent = SAMPLE.replace("# orig: 0.0", "");
    assert_eq!(nominal(&silent).unwrap(), "cHW=0,cHB=0");
    assert_eq!(nominal(&silent.replace("7 0.1", "7 0.1 # orig: 0.8")).unwrap(), "cHW=0.8,cHB=0.9");
    let neither = nominal(&silent.replace("7 0.1", "7 0.1 # orig: 0.5"));
    assert!(neither.unwrap_err().to_string().contains("start from 0.5"));
}

#[test]
fn every_form_of_a_change_is_read() {
    for (command, expected) in [
        ("set cHW 0.5", "cHW=0.5"),
        ("set param_card CHW = 5d-1", "cHW=0.5"),
        ("set SMEFT 7 0.5\nset chb 0", "cHW=0.5"),
        ("set width 25 auto", "cHW=0 wh"),
        ("set param_card mass 25 120\nset param_card mass 9000008 120", "cHW=0 mh"),
        ("change model other\nset cHW 1", "cHW=1 change model other"),
        ("set unknown 2", "cHW=0 unknown"),
    ] {
        let text = SAMPLE.replace("set param_card smeft 7 0.1 # orig: 0.0", command);
        assert_eq!(spelled(&points(&text, &["cHW"]).unwrap())[1], format!("up: {expected}"));
    }
}

#[test]
fn ids_give_points_only_where_the_header_does_not() {
    let ids = [
        "EFTrwgt0_cHW_1.0_c_b_0.0",
        "EFTrwgt1_cHW_m0p5_c_b_-2_ctG_1",
        "rwgt_3_chw_2",
        "pdf_7",
        "rwgt_1",
    ];
    let weights: String = ids.iter().map(|id| format!("<wgt id='{id}'>1</wgt>")).collect();
    let text =
        run("", 4, &[1.0], &[("", 1, 1.0)]).replace("</event>", &format!("{weights}</event>"));
    let found = points(&text, &["cHW", "c_b"]).unwrap();
    let expected = ["cHW=1,c_b=0", "cHW=-0.5,c_b=-2 ctG", "cHW=2,c_b=0"];
    assert_eq!(
        spelled(&found),
        [0, 1, 2].map(|index| format!("{}: {}", ids[index], expected[index]))
    );
    assert_eq!(found.nominal, None);
    let unheeded = points(&SAMPLE.replace("'SM'", "'cHW_0p1'"), &["cHW"]).unwrap();
    assert_eq!(spelled(&unheeded)[0], "cHW_0p1: cHW=0");
}

#[test]
fn runs_must_be_of_one_kind() {
    let (folder, pattern, runs) = files(&[SAMPLE, &SAMPLE.replace("7 0.1", "7 0.2")]);
    assert!(
        runs.weight_points(&names(&["cHW"])).unwrap_err().to_string().contains("different points")
    );
    let table = folder.path().join("events.csv");
    std::fs::write(&table, "x\n1\n").unwrap();
    assert!(GeneratorRuns::find(std::slice::from_ref(&table)).unwrap().is_none());
    assert!(GeneratorRuns::find(&[pattern, table]).is_err());
}

/// Checks the weights in picobarns, and gives the warnings.
#[track_caller]
fn assert_picobarns(texts: &[&str], expected: &[f64]) -> Vec<String> {
    let (_folder, pattern, runs) = files(texts);
    let (normalisation, others) = (runs.normalisation().unwrap(), names(&["weight", "doubled"]));
    let wanted =
        WantedColumns { observables: &[], others: &others, normalisation: Some(&normalisation) };
    let table = Extraction::default().read(&pattern, wanted).unwrap().passed;
    assert_eq!(table.rows(), expected.len());
    for (name, factor) in [("weight", 1.0), ("doubled", 2.0)] {
        let found = table.column(name).unwrap();
        assert!(
            found.iter().zip(expected).all(|(a, b)| (a - factor * b).abs() < 1e-12),
            "{found:?}"
        );
    }
    assert!((normalisation.picobarns - expected.iter().sum::<f64>()).abs() < 1e-12);
    normalisation.warnings
}

#[test]
fn each_strategy_gives_picobarns() {
    let events = [("", 1, 3.0), ("", 1, -1.0), ("", 2, 4.0), ("", 2, 2.0)];
    let card = |norm| format!("<MGRunCard>\n {norm} = event_norm ! average/sum\n</MGRunCard>");
    for (header, strategy, expected) in [
        (String::new(), 1, [1.5, -0.5, 2.0, 1.0]),
        (String::new(), 2, [6.0, -2.0, 8.0, 4.0]),
        (String::new(), 3, [6.0, -2.0, 8.0, 4.0]),
        (String::new(), 4, [0.75, -0.25, 1.0, 0.5]),
        (card("average"), 4, [0.75, -0.25, 1.0, 0.5]),
        (card("sum"), 4, [6.0, -2.0, 8.0, 4.0]),
        (card("Unity"), 4, [6.0, -2.0, 8.0, 4.0]),
    ] {
        for sign in [1, -1] {
            assert_picobarns(&[&run(&header, sign * strategy, &[4.0, 12.0], &events)], &expected);
        }
    }
    assert_picobarns(&[&run("", -2, &[10.0, 6.0], &events)], &[15.0, -5.0, 4.0, 2.0]);
    assert_picobarns(&[&run("", -3, &[10.0, 6.0], &events)], &[6.0, -2.0, 8.0, 4.0]);
    let sherpa = run("", 3, &[1.0], &[("trials='1'", 1, 10.0), ("trials='4'", 1, 20.0)]);
    assert!(assert_picobarns(&[&sherpa], &[2.0, 4.0]).is_empty());
    let grouped = run("", -4, &[4.0], &[("a", 1, 5.0), ("", 1, -3.0), ("b", 1, 6.0)]);
    let grouped = grouped
        .replace("<event a", "<eventgroup><event")
        .replace("<event b", "</eventgroup><event");
    assert_picobarns(&[&grouped], &[2.5, -1.5, 3.0]);
}

#[test]
fn the_cross_sections_of_runs_average_by_their_events() {
    let empty = run("<initrwgt><weight id='doubled'/></initrwgt>", 4, &[4.0], &[]);
    let (short, long) =
        (run("", 3, &[8.0], &[("", 1, 1.0)]), run("", 4, &[4.0], &[("", 1, 4.0); 3]));
    assert!(assert_picobarns(&[&short, &long, &empty], &[2.0, 1.0, 1.0, 1.0]).is_empty());
}

#[test]
fn doubtful_cross_sections_are_reported() {
    let warnings = assert_picobarns(&[&run("", 4, &[70.0], &[("", 1, 1.0); 2])], &[0.5, 0.5]);
    assert!(warnings[0].contains("the header states 7.0000e1 pb"));
    for (text, fault) in [
        (run("", 3, &[-1.0], &[("", 1, 1.0)]), "no cross section"),
        (run("", 5, &[1.0], &[("", 1, 1.0)]), "IDWTUP is 5"),
        (run("", 2, &[1.0], &[("", 1, 1.0), ("", 2, 1.0)]), "event 2: <init> has no process 2"),
        (run("", 3, &[1.0], &[("trials='2'", 1, 1.0), ("", 1, 1.0)]), "event 2: only some"),
        (run("", 4, &[1.0], &[]), "no events"),
    ] {
        let message = files(&[&text]).2.normalisation().unwrap_err().to_string();
        assert!(message.contains(fault), "{message}");
    }
}

#[test]
fn no_header_panics() {
    use rand::RngExt;
    let mut random = crate::math::random::stream(5, "test", &[]);
    let words: Vec<&str> = SAMPLE.split_inclusive([' ', '\n', '>', '_']).collect();
    let mut outcomes = [0; 2];
    for _ in 0..1500 {
        let mut changed = words.clone();
        for _ in 0..random.random_range(1..4) {
            changed[random.random_range(1..words.len())] =
                words[random.random_range(0..words.len())];
        }
        let (_folder, _, runs) = files(&[&changed.concat()]);
        let outcome = runs.weight_points(&names(&["cHW", "cHB"])).and(runs.normalisation());
        outcomes[usize::from(outcome.is_ok())] += 1;
        assert!(outcome.is_err() || outcome.is_ok_and(|one| one.picobarns.is_finite()));
    }
    assert!(outcomes[0] > 0 && outcomes[1] > 0, "{outcomes:?}");
}
