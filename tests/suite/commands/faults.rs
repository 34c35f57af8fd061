//! Bad input gets its exit code and its cause, and loses nothing.

use densfit::{Observable, Sample, Table, Training};

use super::{ANALYSIS, Folder};
use crate::simulated::{assert_mentions, normal_events};

#[test]
fn faulty_data_are_named() {
    let folder = Folder::new();
    folder.write("other.csv", "y\n1\n");
    folder.fails("fit peak.safetensors other.csv", 2, &["other.csv", "`x`"]);
    folder.write("hole.csv", "x\n1\nnan\n");
    folder.fails("fit peak.safetensors hole.csv", 2, &["hole.csv", "line 3", "`x`"]);
    folder.fails("fit peak.safetensors absent.csv", 2, &["absent.csv"]);
    folder.fails("fit peak.safetensors", 2, &["no observed data"]);
    folder.fails(
        "fit peak.safetensors observed.csv --fix maen=0",
        2,
        &["`maen`", "did you mean `mean`"],
    );
    folder.fails("sample peak.safetensors -n 1 -o one.csv", 2, &["--at", "`mean`"]);
}

#[test]
fn events_out_of_range_are_dropped_only_on_request() {
    let folder = Folder::new();
    let training = Training::new().observable(Observable::new("x").range(-4.0, 4.0));
    training
        .sample(Sample::table(normal_events(0.0, 1.0, 200, 1)))
        .run()
        .unwrap()
        .save(folder.path("bounded.safetensors"))
        .unwrap();
    folder.write("stray.csv", "x\n1\n5\n2\n");
    folder.fails(
        "fit bounded.safetensors stray.csv",
        2,
        &["stray.csv", "line 3", "`x` is 5", "[-4, 4]", "--drop-outside"],
    );
    folder.fails("logpdf bounded.safetensors stray.csv -o out.csv", 2, &["line 3"]);
    assert!(!folder.path("out.csv").exists());
    for command in
        ["fit bounded.safetensors stray.csv", "logpdf bounded.safetensors stray.csv -o out.csv"]
    {
        assert_mentions(
            &folder.json(&format!("{command} --drop-outside"))["warnings"],
            &["1 of 3"],
        );
    }
    assert_eq!(Table::read(folder.path("out.csv")).unwrap().column("row").unwrap(), [0.0, 2.0]);
}

#[test]
fn a_damaged_model_is_named() {
    let folder = Folder::new();
    let mut bytes = folder.read("peak.safetensors");
    for length in [0, 5, 100, bytes.len() - 1] {
        folder.write("cut.safetensors", &bytes[..length]);
        folder.fails("info cut.safetensors", 2, &["cut.safetensors", "cut off"]);
    }
    *bytes.last_mut().unwrap() ^= 1;
    folder.write("flipped.safetensors", &bytes);
    folder.fails("info flipped.safetensors", 2, &["checksum"]);
    let version =
        bytes.windows(17).position(|window| window == br#"format_version\":"#).unwrap() + 17;
    bytes[version] = b'9';
    folder.write("newer.safetensors", &bytes);
    folder.fails("info newer.safetensors", 2, &["version 9", "newer densfit"]);
}

#[test]
fn faulty_settings_are_named() {
    let folder = Folder::new();
    folder.write("training.toml", "[[observable]]\nname = \"x\"\nrnage = [0, 1]\n");
    folder.fails(
        "train training.toml -o model.safetensors",
        2,
        &["training.toml", "line 3", "rnage", "`range`"],
    );
    folder.write("misspelt.toml", ANALYSIS.replace("sigma", "simga"));
    folder.fails("fit misspelt.toml", 2, &["misspelt.toml", "line 9", "simga"]);
    folder.write("negative.toml", ANALYSIS.replace("50 * k", "-50 * k"));
    folder.fails("fit negative.toml", 1, &["`background`", "`control`", "negative"]);
}

#[cfg(not(feature = "cuda"))]
#[test]
fn a_missing_device_says_how_to_build_for_it() {
    let folder = Folder::new();
    folder.write(
        "training.toml",
        "[[observable]]\nname = \"x\"\n[[sample]]\nfile = \"observed.csv\"\n",
    );
    folder.fails("train training.toml -o model.safetensors --device cuda", 2, &["--features cuda"]);
}

#[test]
fn an_input_is_never_overwritten() {
    let folder = Folder::new();
    folder
        .write("training.toml", "[[observable]]\nname = \"x\"\n[[sample]]\nfile = \"obs*.csv\"\n");
    let before = folder.read("observed.csv");
    for command in [
        "train training.toml -o observed.csv",
        "logpdf peak.safetensors observed.csv --at mean=0 -o ./observed.csv",
    ] {
        folder.fails(command, 2, &["observed.csv", "replace the input"]);
    }
    assert_eq!(folder.read("observed.csv"), before);
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_the_earlier_file() {
    let folder = Folder::new();
    let (before, files) =
        (folder.read("observed.csv"), folder.0.path().read_dir().unwrap().count());
    let script = "trap '' XFSZ; ulimit -f 64; exec \"$0\" sample peak.safetensors --at mean=0 -n 100000 -o observed.csv";
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .args(["-c", script, env!("CARGO_BIN_EXE_densfit")])
        .current_dir(folder.0.path())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_mentions(String::from_utf8_lossy(&output.stderr), &["observed.csv"]);
    assert_eq!(
        (folder.read("observed.csv"), folder.0.path().read_dir().unwrap().count()),
        (before, files)
    );
}
