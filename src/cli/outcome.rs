//! What a command prints, and its exit code.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::error::{Error, ErrorKind, Result};
use crate::io::output;

/// A result as JSON and as text. Its fields `warnings` and `valid` decide what else is shown.
pub(super) struct Outcome {
    fields: Map<String, Value>,
    text: String,
    /// Standard output already holds a table, so the result must not go there.
    displaced: bool,
}

impl Outcome {
    pub fn of(result: &(impl Serialize + Display)) -> Result<Self> {
        Self::new(result, result)
    }

    pub fn new(fields: &impl Serialize, text: impl Display) -> Result<Self> {
        let Ok(Value::Object(mut fields)) = serde_json::to_value(fields) else {
            return Err(Error::no_result("the result cannot be written as a JSON object"));
        };
        fields.entry("warnings").or_insert(json!([]));
        Ok(Self { fields, text: text.to_string(), displaced: false })
    }

    /// Adds a JSON field.
    pub fn with(mut self, name: &str, value: impl Serialize) -> Self {
        self.fields.insert(name.to_owned(), json!(value));
        self
    }

    /// Puts a line before the text.
    pub fn headed(mut self, line: impl Display) -> Self {
        self.text = format!("{line}\n{}", self.text);
        self
    }

    /// Notes that the command wrote a file, which may be standard output.
    pub fn wrote(mut self, path: &Path) -> Self {
        self.displaced |=
            crate::io::paths::is_standard_stream(path) || path == Path::new("/dev/stdout");
        self
    }
}

pub(super) fn present(outcome: Result<Outcome>, as_json: bool) -> ExitCode {
    match outcome.and_then(|outcome| show(&outcome, as_json)) {
        Ok(is_valid) => ExitCode::from(u8::from(!is_valid)),
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error}"));
            let is_bad_input = matches!(error.kind(), ErrorKind::Input | ErrorKind::Io);
            if as_json && !is_bad_input {
                _ = print(
                    &json!({ "valid": false, "error": error.to_string(), "warnings": [error.to_string()] }),
                );
            }
            ExitCode::from(if is_bad_input { 2 } else { 1 })
        }
    }
}

fn show(outcome: &Outcome, as_json: bool) -> Result<bool> {
    for warning in
        outcome.fields["warnings"].as_array().into_iter().flatten().filter_map(Value::as_str)
    {
        say(format_args!("warning: {warning}"));
    }
    let text =
        if as_json { &Value::from(outcome.fields.clone()).to_string() } else { &outcome.text };
    match (outcome.displaced, as_json) {
        (true, true) => say(text),
        (true, false) => {}
        (false, _) if text.is_empty() => {}
        (false, _) => print(text)?,
    }
    Ok(outcome.fields.get("valid") != Some(&Value::Bool(false)))
}

fn print(text: &impl Display) -> Result<()> {
    let mut stream = std::io::stdout().lock();
    writeln!(stream, "{text}")
        .and_then(|()| stream.flush())
        .map_err(|cause| output::failure(Path::new("-"), &cause))
}

/// A line on standard error. Unlike `eprintln!`, it does not panic where that is closed.
pub(super) fn say(line: impl Display) {
    _ = writeln!(std::io::stderr(), "{line}");
}
