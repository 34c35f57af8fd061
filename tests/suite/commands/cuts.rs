//! Every reader of events goes through a model's formulas and its cut.

use densfit::{Analysis, Model, Point, Table};

use super::{Folder, number};

const TRAINING: &str = r#"
cut = "phi > 0 && energy < 0.8"
observable = [
    { name = "energy", formula = "mass / 1000", range = [0.3, 0.8] },
    { name = "cos_theta", range = [-1, 1] },
]
parameter = [{ name = "c1", range = [-1, 1] }]
sample = [{ file = "simulation.csv", coefficients = "coefficients" }]
training = { epochs = 1 }
"#;

fn has_warning(result: &serde_json::Value, words: &str) -> bool {
    result["warnings"].as_array().unwrap().iter().any(|text| text.as_str().unwrap().contains(words))
}

/// A model, raw events, and the rows of those that pass.
fn trained() -> (Folder, Vec<usize>) {
    let folder = Folder(tempfile::tempdir().unwrap());
    folder.write("training.toml", TRAINING);
    folder.json("toy-eft --coefficients 1 --weighted -n 4000 -o simulation.csv");
    folder.json("toy-eft --coefficients 1 --at c1=0 -n 1000 -o raw.csv");
    folder.json("train training.toml -o model.safetensors");
    let raw = Table::read(folder.path("raw.csv")).unwrap();
    let [phi, mass] = ["phi", "mass"].map(|name| raw.column(name).unwrap());
    let passing = (0..raw.rows()).filter(|&row| phi[row] > 0.0 && mass[row] < 800.0).collect();
    (folder, passing)
}

#[test]
fn events_that_fail_are_counted_and_the_others_keep_their_rows() {
    let (folder, passing) = trained();
    let count = format!("{} of 1000 events fail", 1000 - passing.len());
    for command in [
        "fit model.safetensors raw.csv",
        "logpdf model.safetensors raw.csv --at c1=0 -o logs.csv",
        "reweight model.safetensors raw.csv --from c1=0 --to c1=0.1 --drop-outside -o weights.csv",
        "classify model.safetensors raw.csv --at c1=1 --against c1=0 -n 1000 -o ratios.csv",
        "extract model.safetensors raw.csv -o passed.csv",
        "validate model.safetensors raw.csv --at c1=0",
        "coverage model.safetensors --at c1=0 --events 20 --toys 10 --simulation raw.csv",
    ] {
        assert!(has_warning(&folder.json(command), &count), "{command}");
    }
    for name in ["logs.csv", "weights.csv", "ratios.csv", "passed.csv"] {
        let written = Table::read(folder.path(name)).unwrap();
        let rows = written.column("row").unwrap().iter().map(|&row| row as usize);
        assert_eq!(rows.collect::<Vec<_>>(), passing, "{name}");
    }

    let model = Model::load(folder.path("model.safetensors")).unwrap();
    let read = model.read_events(folder.path("raw.csv"), &[]).unwrap();
    assert_eq!(read.input_rows(), Some(&passing[..]));
    let at = Point::from([("c1", 0.3)]);
    let nll = |events| Analysis::of_shape(&model, events).build().unwrap().nll(&at).unwrap();
    assert_eq!(nll(read), nll(Table::read(folder.path("raw.csv")).unwrap()));
}

#[test]
fn a_cut_is_skipped_in_silence_for_drawn_events_alone() {
    let (folder, _) = trained();
    folder.json("sample model.safetensors --at c1=0 -n 100 -o drawn.csv");
    assert!(!has_warning(&folder.json("fit model.safetensors drawn.csv"), "cut"));
    folder.json("extract model.safetensors raw.csv --keep rapidity -o other.csv");
    assert!(has_warning(&folder.json("fit model.safetensors other.csv"), "cut was not applied"));
}

#[test]
fn a_toy_is_refitted_whole_where_the_model_spills_over_its_cut() {
    let (folder, _) = trained();
    folder.write(
        "training.toml",
        TRAINING.replace("phi > 0 && energy < 0.8", "abs(cos_theta) > 0.1 && energy < 0.8"),
    );
    folder.json("train training.toml -o model.safetensors");
    folder.json("draw model.safetensors --at c1=0 --events 1000 -o toy");
    let spilt = folder.json("extract model.safetensors toy/channel1.csv -o passed.csv");
    assert!(number(&spilt["failed"]) > 0.0);
    assert!(!has_warning(&folder.json("fit toy/analysis.toml"), "cut"));
}

#[test]
fn the_models_of_a_channel_must_agree() {
    let (folder, _) = trained();
    let component =
        |name| format!("{{ name = '{name}', model = '{name}.safetensors', yield = 'rate / 2' }}");
    let components = ["model", "other"].map(component).join(", ");
    let channel = format!("[[channel]]\nname = 'a'\ndata = 'raw.csv'\ncomponent = [{components}]");
    folder.write("analysis.toml", channel);
    let train_other = |from, to| {
        folder.write("other.toml", TRAINING.replace(from, to));
        folder.json("train other.toml -o other.safetensors");
    };
    train_other("phi > 0", "phi>0");
    assert!(has_warning(&folder.json("fit analysis.toml"), "events fail"));
    train_other("phi > 0", "phi > 1");
    folder.fails("fit analysis.toml", 2, &["channel `a`", "the cut is `phi > 1", "`other`"]);
}
