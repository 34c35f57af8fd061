use std::f64::consts::{FRAC_PI_2, LN_2};
use std::path::{Path, PathBuf};

use super::*;
use crate::error::Result;
use crate::table::{ParticleLists, Table, list_length};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

fn extraction(formulas: &[(&str, &str)], cut: &str) -> Result<Extraction> {
    let particles = [("jet".to_owned(), vec![1, 2, 21]), ("higgs".to_owned(), vec![25])];
    let formulas = formulas.iter().map(|&(name, text)| (name.to_owned(), text.to_owned()));
    Extraction::new(particles.into(), formulas.collect(), (!cut.is_empty()).then(|| cut.to_owned()))
}

/// Hands `read` the observable `x` and the column `weight`.
fn with_wanted<T>(read: impl FnOnce(WantedColumns<'_>) -> T) -> T {
    read(WantedColumns {
        observables: &["x".into()],
        others: &["weight".into()],
        normalisation: None,
    })
}

fn of_particles(formula: &str, cut: &str) -> Result<Extracted> {
    let extraction = extraction(&[("x", formula)], cut)?;
    with_wanted(|wanted| extraction.read(&fixture("les_houches/higgs_jets.lhe"), wanted))
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(outcome: Result<T>, parts: &[&str]) {
    let message = outcome.unwrap_err().to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message:?} lacks one of {parts:?}");
}

#[test]
fn functions_of_particles_have_their_closed_forms() {
    let angle = 0.8_f64.asin();
    for (formula, exact) in [
        ("pt(jet[0])", 80.0),
        ("pt(jet[1])", 50.0),
        ("eta(jet[0])", LN_2),
        ("rapidity(higgs[0])", 0.5 * (74.0_f64 / 314.0).ln()),
        ("phi(jet[1])", angle),
        ("mass(higgs[0])", 144.0),
        ("mass(jet[0] + jet[1])", 16_400_f64.sqrt()),
        ("energy(jet[0] + jet[1] + higgs[0])", 344.0),
        ("delta_phi(jet[0], jet[1])", -FRAC_PI_2 - angle),
        ("delta_phi(jet[0], higgs[0])", FRAC_PI_2 + angle),
        ("delta_r(jet[1], jet[0])", LN_2.hypot(FRAC_PI_2 + angle)),
        ("count(jet) + scale", 102.0),
        ("max(1, pt(jet[1]), 3) - min(2, particles)", 48.0),
    ] {
        let found = of_particles(formula, "scale == 100").unwrap().passed.column("x").unwrap()[0];
        assert!((found - exact).abs() < 1e-12, "{formula}: {found}");
    }
}

#[test]
fn an_absent_particle_fails_the_cut_unless_the_rest_settles_it() {
    for (cut, passes) in [
        ("count(jet) >= 2 && pt(jet[1]) > 30", [true, false, false]),
        ("pt(jet[1]) < 30", [false, false, true]),
        ("!(pt(jet[1]) > 30)", [false, false, true]),
        ("count(jet) < 2 || pt(jet[1]) < 30", [false, true, true]),
        ("pt(jet[1]) < 30 || count(jet) < 2", [false, true, true]),
        ("scale != 100 && x <= 50 || weight > 3", [true, true, false]),
    ] {
        assert_eq!(of_particles("pt(jet[0])", cut).unwrap().passes, passes, "{cut}");
    }
    let two_jets = of_particles("pt(jet[1])", "x > 0").unwrap();
    assert_eq!(two_jets.passed.column("x").unwrap(), [50.0, 13.0]);
    assert_eq!(two_jets.failed.column("weight").unwrap(), [-1.0]);
    assert!(two_jets.passed.locate(1).ends_with("higgs_jets.lhe, event 3"));
    assert!(two_jets.failed.locate(0).ends_with("higgs_jets.lhe, event 2"));
}

#[test]
fn undefined_values_are_errors_only_in_events_that_pass() {
    assert_refused(
        of_particles("pt(jet[1])", ""),
        &["higgs_jets.lhe, event 2", "`x`", "`count(jet) >= 2`"],
    );
    for formula in ["sqrt(weight)", "1 / (weight + 1)", "max(0, log(weight))", "log(weight) > 0"] {
        assert_refused(of_particles(formula, ""), &["event 2", "`x` gives no finite number"]);
        assert_eq!(of_particles(formula, "weight > 0").unwrap().passed.rows(), 2);
    }
    assert_refused(of_particles("scale", "sqrt(weight) > 1"), &["event 2", "the cut gives no"]);
    assert_refused(of_particles("scale", "scael > 1"), &["higgs_jets.lhe: the cut", "`scale`?"]);
}

#[test]
fn faults_are_found_before_any_file_is_read() {
    for (formula, fault) in [
        ("pt(jets[0])", "did you mean `jet`?"),
        ("pt(jet)", "is used as in"),
        ("count(jet[0])", "is used as in"),
        ("delta_r(jet[0])", "is used as in"),
        ("pt(jet[0] - jet[1])", "their sums"),
        ("pt(jet[-1])", "whole number"),
        ("jet[0] + 1", "is a particle"),
        ("log(x)", "its own value"),
        ("1 + 2", "neither"),
        ("0 < a < 1", "ambiguous"),
        ("!a > 1", "ambiguous"),
        ("a = 1", "write `==`"),
        ("min(a)", "two or more"),
    ] {
        assert_refused(extraction(&[("x", formula)], ""), &["the formula of `x`", fault]);
    }
    assert_refused(extraction(&[("a", "b"), ("b", "a")], ""), &["its own value"]);
    assert_refused(extraction(&[], "a >"), &["the cut", "at the end"]);
    let positrons = ParticleLists::from([("e".to_owned(), vec![-11])]);
    assert_refused(Extraction::new(positrons, Default::default(), None), &["`e`", "write 11"]);
}

#[test]
fn it_is_stored_as_its_text_and_checked_when_loaded() {
    let original = extraction(&[("x", "pt(jet[0])")], "x > 1").unwrap();
    let text = serde_json::to_string(&original).unwrap();
    let copy: Extraction = serde_json::from_str(&text).unwrap();
    assert!(copy == original && copy != Extraction::default() && !copy.is_empty());
    assert_eq!((copy.formula("x"), copy.cut()), (Some("pt(jet[0])"), Some("x > 1")));
    assert!(serde_json::from_str::<Extraction>(&text.replace("x > 1", "x >")).is_err());
    assert!(serde_json::from_str::<Extraction>("{}").unwrap().is_empty());
}

#[test]
fn a_column_replaces_the_formula_of_its_name() {
    let apply = |cut, columns: &[(&str, [f64; 3])]| {
        let columns = columns.iter().map(|(name, values)| (*name, values.to_vec()));
        let table = Table::from_columns(columns.chain([("weight", vec![1.0; 3])])).unwrap();
        with_wanted(|wanted| extraction(&[("x", "2 * X")], cut)?.apply(&table, wanted))
    };
    let computed = apply("n > 0", &[("X", [f64::NAN, 2.0, 3.0]), ("n", [0.0, 1.0, 1.0])]).unwrap();
    assert_eq!(computed.passed.column("x").unwrap(), [4.0, 6.0]);
    assert_eq!(computed.passed.locate(1), "row 3");
    assert_refused(apply("", &[("X", [1.0, f64::NAN, 3.0])]), &["row 2", "column `X`"]);
    assert_refused(apply("count(jet) > 0", &[("X", [1.0; 3])]), &["Les Houches"]);

    let drawn = [("x", [1.0, 2.0, 3.0])];
    let whole = apply("x > 1 && count(jet) > 0", &drawn).unwrap();
    assert!(whole.passed.column("x").unwrap() == drawn[0].1 && whole.skipped_cut.is_some());
    let cut = apply("x > 1", &drawn).unwrap();
    assert!(cut.passes == [false, true, true] && cut.skipped_cut.is_none());
}

#[test]
fn rows_keep_their_places_through_a_cut_in_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let numbers: Vec<f64> = (1..=40_000).map(f64::from).collect();
    let table = Table::from_columns([("n", numbers.clone()), ("weight", numbers)]).unwrap();
    let extraction = extraction(&[("x", "-n")], "sin(n^2) > 0").unwrap();
    for (name, unit, offset) in
        [("a.csv", "line", 1.0), ("a.parquet", "row", 0.0), ("a.npz", "row", 0.0)]
    {
        let path = folder.path().join(name);
        table.write(&path).unwrap();
        let all = with_wanted(|wanted| extraction.read(&path, wanted)).unwrap();
        assert_eq!(all.passed.rows() + all.failed.rows(), table.rows());
        for (part, passes) in [(&all.passed, true), (&all.failed, false)] {
            for (row, n) in part.column("weight").unwrap().iter().enumerate() {
                assert_eq!((n * n).sin() > 0.0, passes);
                assert_eq!(part.locate(row), format!("{}, {unit} {}", path.display(), n + offset));
            }
        }
    }
}

#[test]
fn lists_have_a_length_and_entries_for_formulas() {
    for name in ["tables/lists.parquet", "tables/lists.npz"] {
        assert_eq!(list_length(&fixture(name), "fixed").unwrap(), 3);
        assert_refused(list_length(&fixture(name), "weight"), &[name, "does not hold a list"]);
        let extraction = extraction(&[("x", "fixed[2] + fixed[0]")], "fixed[0] > 0").unwrap();
        let events = with_wanted(|wanted| extraction.read(&fixture(name), wanted)).unwrap();
        assert_eq!(events.passed.column("x").unwrap(), [8.0, 14.0, 20.0]);
    }
}
