//! The kinds of value that options take, and the check of each.

use std::str::FromStr;

use crate::error::{Error, Result, require};
use crate::{Axis, Point, Prior, Training};

/// Whole numbers up to this may be written as `1e6`. Doubles are exact a little further, to 2⁵³.
const LARGEST_WITH_EXPONENT: f64 = 1e15;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Flag,
    Whole,
    Number,
    Pair,
    /// Two ends, which may be infinite.
    Range,
    Numbers,
    /// Probabilities between 0 and 1.
    Levels,
    Text,
    Choice(&'static [&'static str]),
    Point,
    Names,
    Axes,
    Priors,
    /// `OLD=NEW`, with commas between several.
    Renames,
    /// `TABLE.KEY=VALUE` for a training file.
    Assignments,
    /// `KEY=VALUE` for the training file's table of the option's name.
    Settings,
    /// A file to read.
    File,
    /// A table, or its file.
    Table,
    /// A model, or its file.
    Model,
    /// A file to write. It is checked before the work begins, and may not be an input.
    Output(OutputFormat),
    Sections,
    /// A function of the caller's, which has its own setter.
    Callback,
}

/// What the name of an output must suit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OutputFormat {
    Any,
    Figure,
    Table,
    FolderOrTable,
}

impl Kind {
    /// Its name in the library's help, and the word for a value in the command's.
    pub(super) fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Flag => ("flag", ""),
            Self::Whole => ("whole number", "N"),
            Self::Number => ("number", "VALUE"),
            Self::Pair => ("two numbers", "A,B"),
            Self::Range => ("range", "LOW:HIGH"),
            Self::Numbers => ("numbers", "VALUES"),
            Self::Levels => ("levels", "LEVELS"),
            Self::Text | Self::Choice(_) => ("text", ""),
            Self::Point => ("point", "POINT"),
            Self::Names => ("names", "NAME"),
            Self::Axes => ("axes", "AXIS"),
            Self::Priors => ("priors", "NAME=PRIOR"),
            Self::Renames | Self::Assignments => ("assignments", "KEY=VALUE"),
            Self::Settings => ("settings", "KEY=VALUE"),
            Self::File | Self::Output(_) => ("file", "FILE"),
            Self::Table => ("table", "FILE"),
            Self::Model => ("model", "MODEL"),
            Self::Sections => ("sections", ""),
            Self::Callback => ("callback", ""),
        }
    }

    pub(super) fn accumulates(self) -> bool {
        self.has_keys() || self == Self::Names
    }

    /// Whether `NAME.KEY` sets one entry.
    pub fn has_keys(self) -> bool {
        use Kind::{Assignments, Axes, Point, Priors, Renames, Settings};
        matches!(self, Point | Axes | Priors | Renames | Assignments | Settings)
    }

    pub fn is_path(self) -> bool {
        matches!(self, Self::File | Self::Table | Self::Model | Self::Output(_))
    }

    /// A list of numbers as this kind's text.
    pub fn join(self, numbers: &[f64]) -> String {
        let numbers: Vec<String> = numbers.iter().map(f64::to_string).collect();
        match self {
            Self::Axes => numbers.join(":"),
            Self::Settings | Self::Assignments => format!("[{}]", numbers.join(",")),
            _ => numbers.join(","),
        }
    }

    pub(super) fn split(self, text: &str) -> Result<Vec<&str>> {
        use Kind::{Axes, Levels, Names, Numbers, Pair, Range, Renames};
        let separators: &[char] = match self {
            Range => &[',', ':'],
            Pair | Numbers | Levels | Names | Axes | Renames => &[','],
            _ => return Ok(vec![text]),
        };
        let parts = text.split(separators).map(str::trim);
        let entries: Vec<&str> = parts.filter(|part| !part.is_empty()).collect();
        let is_pair = matches!(self, Pair | Range);
        require!(!is_pair || entries.len() == 2, "it takes two numbers, not `{text}`");
        require!(self != Levels || !entries.is_empty(), "it needs a level");
        Ok(entries)
    }

    /// Checks an entry of `option`, and gives it in the form that `FromStr` reads.
    pub(super) fn canonical(self, option: &str, text: &str) -> Result<String> {
        match self {
            Self::Flag => return flag(text).map(|flag| flag.to_string()),
            Self::Whole => return whole(text).map(|number| number.to_string()),
            Self::Number | Self::Pair | Self::Numbers => _ = finite(text)?,
            Self::Range => {
                require!(!parse::<f64>(text, "a number")?.is_nan(), "an end is NaN");
            }
            Self::Levels => {
                let level = finite(text)?;
                require!(
                    0.0 < level && level < 1.0,
                    "{level} is not between 0 and 1; 95 % is 0.95"
                );
            }
            Self::Choice(choices) if !choices.contains(&text) => {
                return Err(Error::unknown(option, text, choices));
            }
            Self::Point => _ = text.parse::<Point>()?,
            Self::Axes => _ = text.parse::<Axis>()?,
            Self::Priors => _ = text.parse::<Prior>()?,
            Self::Renames | Self::Assignments => _ = key_and_value(text)?,
            Self::Settings => _ = assign(Training::new(), &format!("{option}.{}", text.trim()))?,
            Self::Sections => return Err(Error::input("it takes a section of further options")),
            Self::Callback => return Err(Error::input("it takes a function")),
            Self::Text | Self::Choice(_) | Self::Names => {}
            Self::File | Self::Table | Self::Model | Self::Output(_) => {}
        }
        Ok(text.to_owned())
    }
}

pub(super) fn parse<T: FromStr>(text: &str, what: &str) -> Result<T> {
    text.trim().parse().map_err(|_| Error::input(format!("`{text}` is not {what}")))
}

fn flag(text: &str) -> Result<bool> {
    match text.trim() {
        "1" => Ok(true),
        "0" => Ok(false),
        _ => parse(text, "true, false, 1 or 0"),
    }
}

pub(super) fn whole(text: &str) -> Result<u64> {
    let is_whole = |x: &f64| x.fract() == 0.0 && (0.0..=LARGEST_WITH_EXPONENT).contains(x);
    let with_exponent = text.trim().parse().ok().filter(is_whole);
    with_exponent.map_or_else(|| parse(text, "a whole number, 0 or more"), |x| Ok(x as u64))
}

fn finite(text: &str) -> Result<f64> {
    let number: f64 = parse(text, "a number")?;
    require!(number.is_finite(), "{number} is not a finite number");
    Ok(number)
}

pub(super) fn key_and_value(text: &str) -> Result<(&str, &str)> {
    let pair = text.split_once('=').map(|(key, value)| (key.trim(), value.trim()));
    pair.ok_or_else(|| Error::input(format!("`{text}` is not KEY=VALUE")))
}

pub(super) fn assign(training: Training, assignment: &str) -> Result<Training> {
    let (key, value) = key_and_value(assignment)?;
    training.set(key, value)
}
