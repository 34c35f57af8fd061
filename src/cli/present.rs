//! What the command prints, and its exit code.

use std::fmt::Display;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use serde_json::{Value, json};

use crate::commands::Outcome;
use crate::error::{ErrorKind, Result};
use crate::io::output;

/// Prints a result with its warnings, and tells whether it is valid.
pub(super) fn show(outcome: &Outcome, as_json: bool, is_stdout_taken: bool) -> Result<bool> {
    let warnings = outcome.fields["warnings"].as_array().into_iter().flatten();
    warnings.filter_map(Value::as_str).for_each(|warning| say(format_args!("warning: {warning}")));
    let text = if as_json { &outcome.fields.to_string() } else { &outcome.text };
    match (is_stdout_taken, as_json) {
        _ if outcome.fields.is_null() || text.is_empty() => {}
        (true, true) => say(text),
        (true, false) => {}
        (false, _) => print(text)?,
    }
    Ok(outcome.fields["valid"] != false)
}

pub(super) fn exit_code(is_valid: Result<bool>, as_json: bool) -> ExitCode {
    match is_valid {
        Ok(is_valid) => ExitCode::from(u8::from(!is_valid)),
        Err(error) if output::is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error}"));
            let is_bad_input = matches!(error.kind(), ErrorKind::Input | ErrorKind::Io);
            if as_json && !is_bad_input {
                let message = error.to_string();
                _ = print(&json!({ "valid": false, "error": message, "warnings": [message] }));
            }
            ExitCode::from(if is_bad_input { 2 } else { 1 })
        }
    }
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
