//! A calculation's declarations as clap's arguments, and clap's matches as its options.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches};

use super::present::say;
use crate::commands::{Arity, Calculation, Declaration, Kind, Need, Options, Spelling, Value};
use crate::io::paths::is_standard_stream;

fn visible(calculation: &Calculation) -> impl Iterator<Item = &'static Declaration> {
    calculation.declarations().filter(|option| option.spelling != Spelling::LibraryOnly)
}

pub(super) fn subcommand(calculation: &Calculation) -> clap::Command {
    clap::Command::new(calculation.name)
        .about(calculation.about)
        .after_help(format!("Example:\n  {}", calculation.example))
        .args(visible(calculation).map(argument))
}

/// clap takes names that last as long as the process.
fn lasting(text: String) -> &'static str {
    text.leak()
}

fn argument(option: &'static Declaration) -> Arg {
    let mut argument = Arg::new(option.name).help(option.explanation("Skip")).short(option.short);
    argument = option.long().map(lasting).into_iter().fold(argument, Arg::long);
    if option.kind == Kind::Flag {
        return argument.action(ArgAction::SetTrue);
    }
    let repeats = option.accumulates() || option.kind == Kind::Levels;
    argument = argument
        .action(if repeats { ArgAction::Append } else { ArgAction::Set })
        .value_name(lasting(option.value_name()))
        .required(option.need != Need::Optional)
        .default_values(option.default)
        .allow_negative_numbers(option.kind == Kind::Number)
        .allow_hyphen_values(option.kind == Kind::Range);
    argument = match (option.arity, option.followed_by) {
        (_, Some(second)) => {
            argument.value_names([option.name, second].map(|name| lasting(name.to_uppercase())))
        }
        (Arity::One, _) => argument,
        (Arity::AtMostOne, _) => argument.num_args(0..=1).default_missing_value(""),
        (Arity::AtLeastOne, _) => argument.num_args(1..),
    };
    match option.kind {
        Kind::Choice(choices) => {
            argument.value_parser(PossibleValuesParser::new(choices).map(|choice| vec![choice]))
        }
        kind if kind.is_path() => argument.value_parser(clap::value_parser!(PathBuf)),
        _ => argument.value_parser(|text: &str| option.entries(text)),
    }
}

fn paths(matches: &ArgMatches, option: &Declaration) -> Vec<PathBuf> {
    matches.get_many(option.name).into_iter().flatten().cloned().collect()
}

pub(super) fn options(calculation: &Calculation, matches: &ArgMatches) -> Options {
    let mut options = Options::of_command_line(|remark| say(remark));
    let is_given =
        |option: &&Declaration| matches.value_source(option.name) == Some(ValueSource::CommandLine);
    for option in visible(calculation).filter(is_given) {
        let value = if option.kind == Kind::Flag {
            Value::Entries(vec![(!option.is_step()).to_string()])
        } else if option.kind.is_path() {
            let mut paths = paths(matches, option);
            let is_second = |other: &&Declaration| Some(other.name) == option.followed_by;
            if let Some(second) = calculation.declarations().find(is_second) {
                options.set(second, Value::Paths(paths.split_off(1)));
            }
            Value::Paths(paths)
        } else {
            let words = matches.get_many::<Vec<String>>(option.name).into_iter().flatten();
            Value::Entries(words.flatten().cloned().collect())
        };
        options.set(option, value);
    }
    options
}

/// Whether standard output gets a file, so that the result must not go there.
pub(super) fn writes_to_stdout(calculation: &Calculation, matches: &ArgMatches) -> bool {
    let outputs = visible(calculation).filter(|option| matches!(option.kind, Kind::Output(_)));
    let mut paths = outputs.flat_map(|option| paths(matches, option));
    paths.any(|path| is_standard_stream(&path) || path == Path::new("/dev/stdout"))
}
