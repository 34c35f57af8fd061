//! The declarations as the library's help: text to read, and fields for the bindings.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::calculation::Calculation;
use super::declaration::{Declaration, Need};
use super::kind::Kind;
use super::outcome::Outcome;
use super::target::TARGET;
use crate::error::{Error, Result};

const LIKELIHOOD: &str =
    "Build a likelihood from a model and its data, from an analysis file, or from sections";

/// Describes one of the calculations, or "likelihood"; with an empty name, all of them.
pub(crate) fn describe(calculations: &[Calculation], name: &str) -> Result<Outcome> {
    let of_calculation = |calculation: &Calculation| {
        let options: Vec<_> = calculation.settings().collect();
        (calculation.name.to_owned(), topic(calculation.about, calculation.subject().0, &options))
    };
    let topics: Map<String, Value> = calculations.iter().map(of_calculation).collect();
    let likelihood = topic(LIKELIHOOD, "options", &TARGET.iter().collect::<Vec<_>>());
    if name.is_empty() {
        let line = |(name, topic): (&String, &Value)| format!("{name}: {}", text(&topic["about"]));
        let lines: Vec<String> = topics.iter().map(line).collect();
        let fields = json!({ "calculations": topics, "likelihood": likelihood });
        return Outcome::new(&fields, lines.join("\n"));
    }
    let found = if name == "likelihood" { Some(&likelihood) } else { topics.get(name) };
    let found = found.ok_or_else(|| Error::unknown("calculation", name, topics.keys()))?;
    let mut page = format!("{}.\n\nOptions:", text(&found["about"]));
    list_options(&mut page, &found["options"], 1);
    Outcome::new(found, page)
}

fn topic(about: &str, takes: &str, options: &[&Declaration]) -> Value {
    json!({ "about": with_names(about, options), "takes": takes, "options": fields(options) })
}

fn fields(options: &[&Declaration]) -> Map<String, Value> {
    let one = |option: &&Declaration| {
        let mut help = with_names(&option.explanation("Include"), options);
        if let Kind::Choice(choices) = option.kind {
            _ = write!(help, " [one of: {}]", choices.join(", "));
        }
        let fields = json!({
            "kind": option.kind.words().0,
            "help": help,
            "default": option.default,
            "required": option.need == Need::Required,
            "accumulates": option.accumulates(),
            "flag": option.long().map(|flag| format!("--{flag}")),
            "options": fields(&option.section.iter().collect::<Vec<_>>()),
        });
        (option.name.to_owned(), fields)
    };
    options.iter().map(one).collect()
}

/// Help with the options' names in place of their flags.
fn with_names(help: &str, options: &[&Declaration]) -> String {
    let word = |word: &str| {
        let flag = word.trim_end_matches(|letter: char| !letter.is_alphanumeric());
        let is_named = |option: &&&Declaration| {
            option.long().is_some_and(|long| flag.strip_prefix("--") == Some(&long))
        };
        let named = options.iter().find(is_named);
        named.map_or(word.to_owned(), |option| word.replace(flag, &format!("`{}`", option.name)))
    };
    help.split(' ').map(word).collect::<Vec<_>>().join(" ")
}

fn list_options(page: &mut String, options: &Value, depth: usize) {
    for (name, option) in options.as_object().into_iter().flatten() {
        let note = match option["default"].as_str() {
            Some(default) => format!(", default {default}"),
            None if option["required"] == true => ", required".to_owned(),
            None => String::new(),
        };
        let (kind, help) = (text(&option["kind"]), text(&option["help"]));
        _ = write!(page, "\n{}{name} ({kind}{note}): {help}", "  ".repeat(depth));
        list_options(page, &option["options"], depth + 1);
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
