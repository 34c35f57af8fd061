//! The command, run as a user runs it.

mod coefficients;
mod cuts;
mod faults;
#[cfg(target_os = "linux")]
mod limits;
mod results;

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

use crate::simulated::{BROAD, PEAK, assert_mentions, normal_events};

const ANALYSIS: &str = r#"
[[parameter]]
name = "mu"
range = [0, 10]

[[parameter]]
name = "k"
range = [0.1, 3]
constraint = { normal = { mean = 1.0, sigma = 0.1 } }

[[channel]]
name = "signal_region"
data = "observed.csv"

[[channel.component]]
name = "signal"
model = "peak.safetensors"
yield = "mu * rate"

[[channel.component]]
name = "background"
model = "broad.safetensors"
yield = "100 * k"
fix = { stretch = 0 }

[[channel]]
name = "control"
count = 51

[[channel.component]]
name = "background"
yield = "50 * k"
"#;

/// A folder with two models, observed events and an analysis file.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        PEAK.save(folder.path("peak.safetensors")).unwrap();
        BROAD.save(folder.path("broad.safetensors")).unwrap();
        normal_events(0.3, 1.5, 400, 1).write(folder.path("observed.csv")).unwrap();
        folder.write("analysis.toml", ANALYSIS);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_densfit"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }

    #[track_caller]
    fn json(&self, arguments: &str) -> Value {
        let output = self.run(&format!("{arguments} --json"));
        assert!(
            output.status.success(),
            "{arguments}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        let result: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert!(result["warnings"].is_array());
        result
    }

    #[track_caller]
    fn fails(&self, arguments: &str, code: i32, words: &[&str]) {
        let output = self.run(arguments);
        assert_mentions(String::from_utf8_lossy(&output.stderr), words);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(code), 0), "{arguments}");
    }
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
