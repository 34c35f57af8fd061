//! Every option's name, and the check of its value. Names are those of the command and its files.

use std::str::FromStr;

use crate::error::{Error, Result, require};
use crate::{Axis, Point, Prior, Shard, Training};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Flag,
    Whole,
    Number,
    Pair,
    Numbers,
    Levels,
    Text,
    Shard,
    /// A table, or its file.
    Table,
    /// A model, or its file.
    Model,
    /// A point. In a parameter's section, a plain number.
    Point,
    Names,
    Axes,
    Priors,
    Renames,
    /// A table of the training file.
    Settings,
    Sections,
}

const CATALOGUE: &[(Kind, &str)] = &[
    (Kind::Flag, "adaptive constant drop_outside intervals model_errors resume"),
    (
        Kind::Whole,
        "bins chains datasets draws events feature_memory max_tree_depth seed size starts \
         threads toy_starts toys warmup",
    ),
    (Kind::Number, "count dataset_size f null rate step target_acceptance tolerance"),
    (Kind::Pair, "log_normal normal poisson range"),
    (Kind::Numbers, "covariance kinks mean"),
    (Kind::Levels, "cl"),
    (
        Kind::Text,
        "at_least at_most checkpoint file grid kind leave_out name output predict \
         simulation_weight toml weight yield",
    ),
    (Kind::Shard, "shard"),
    (Kind::Table, "data denominator numerator simulation"),
    (Kind::Model, "against_model model"),
    (Kind::Point, "against asimov at fix from reference start to"),
    (Kind::Names, "depends_on parameters region show"),
    (Kind::Axes, "over poi"),
    (Kind::Priors, "prior"),
    (Kind::Renames, "rename"),
    (Kind::Settings, "network projection training"),
    (Kind::Sections, "channel component constraint observable parameter sample variation"),
];

/// An option's name as the catalogue has it, and its kind.
pub(super) fn find(name: &str) -> Result<(&'static str, Kind)> {
    let all = || {
        let named =
            |&(kind, names): &(Kind, &'static str)| names.split(' ').map(move |name| (name, kind));
        CATALOGUE.iter().flat_map(named)
    };
    all()
        .find(|(known, _)| *known == name)
        .ok_or_else(|| Error::unknown("option", name, all().map(|(known, _)| known)))
}

impl Kind {
    /// Whether setting it again adds to the earlier values.
    pub fn accumulates(self) -> bool {
        use Kind::{Axes, Names, Point, Priors, Renames, Settings};
        matches!(self, Point | Names | Axes | Priors | Renames | Settings)
    }

    /// Whether `NAME.KEY` sets one entry.
    pub fn has_keys(self) -> bool {
        self.accumulates() && self != Self::Names
    }

    /// A list of numbers as this kind's text.
    pub fn join(self, numbers: &[f64]) -> String {
        let numbers: Vec<String> = numbers.iter().map(f64::to_string).collect();
        match self {
            Self::Axes => numbers.join(":"),
            Self::Settings => format!("[{}]", numbers.join(",")),
            _ => numbers.join(","),
        }
    }

    /// The entries in a value, each of them checked.
    pub fn entries(self, option: &str, text: &str) -> Result<Vec<String>> {
        use Kind::{Axes, Levels, Names, Numbers, Pair, Renames};
        let entries: Vec<&str> = match self {
            Pair | Numbers | Levels | Names | Axes | Renames => {
                let parts = text.split(',').map(str::trim);
                parts.filter(|part| !part.is_empty()).collect()
            }
            _ => vec![text],
        };
        require!(self != Pair || entries.len() == 2, "it takes two numbers, not `{text}`");
        require!(self != Levels || !entries.is_empty(), "it needs a level");
        let checked = |entry| self.checked(option, entry);
        entries.into_iter().map(checked).collect()
    }

    fn checked(self, option: &str, text: &str) -> Result<String> {
        match self {
            Self::Flag => match text.trim() {
                "true" | "1" => return Ok("true".into()),
                "false" | "0" => return Ok("false".into()),
                _ => return Err(Error::input(format!("`{text}` is not true, false, 1 or 0"))),
            },
            Self::Whole => {
                let value: u64 = parse(text, "a whole number, 0 or more")?;
                require!(option != "threads" || value <= 4096, "the limit is 4096");
            }
            Self::Pair if option == "range" => {
                require!(!parse::<f64>(text, "a number")?.is_nan(), "an end is NaN");
            }
            Self::Number | Self::Pair | Self::Numbers => _ = finite(text)?,
            Self::Levels => {
                let level = finite(text)?;
                require!(
                    0.0 < level && level < 1.0,
                    "{level} is not between 0 and 1; 95 % is 0.95"
                );
            }
            Self::Point if finite(text).is_ok() => {}
            Self::Point => _ = text.parse::<Point>()?,
            Self::Shard => _ = text.parse::<Shard>()?,
            Self::Axes => _ = text.parse::<Axis>()?,
            Self::Priors => _ = text.parse::<Prior>()?,
            Self::Renames => _ = key_and_value(text)?,
            Self::Settings => _ = with_setting(Training::new(), option, text)?,
            Self::Text | Self::Table | Self::Model | Self::Names => {}
            Self::Sections => return Err(Error::input("it takes a section of further options")),
        }
        Ok(text.to_owned())
    }
}

pub(super) fn parse<T: FromStr>(text: &str, what: &str) -> Result<T> {
    let value = text.trim().parse();
    value.map_err(|_| Error::input(format!("`{text}` is not {what}")))
}

fn finite(text: &str) -> Result<f64> {
    let number: f64 = parse(text, "a number")?;
    require!(number.is_finite(), "{number} is not a finite number");
    Ok(number)
}

pub(super) fn key_and_value(text: &str) -> Result<(&str, &str)> {
    let pair = text.split_once('=');
    pair.map(|(key, value)| (key.trim(), value.trim()))
        .ok_or_else(|| Error::input(format!("`{text}` is not KEY=VALUE")))
}

pub(super) fn with_setting(training: Training, table: &str, entry: &str) -> Result<Training> {
    let (key, value) = key_and_value(entry)?;
    training.set(&format!("{table}.{key}"), value)
}
