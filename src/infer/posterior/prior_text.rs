//! Priors from text, and in words.

use std::fmt;
use std::str::FromStr;

use super::{Family, Prior};
use crate::error::{Error, Result, require};

const FAMILIES: [(&str, &str); 4] = [
    ("uniform", "uniform(LOW,HIGH)"),
    ("normal", "normal(MEAN,SIGMA)"),
    ("log_normal", "log_normal(MEDIAN,SIGMA)"),
    ("log_uniform", "log_uniform(LOW,HIGH)"),
];

impl FromStr for Prior {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            Error::input(format!(
                "`{text}` is not NAME=PRIOR, as in 'a=normal(0,1)'; give each prior on its own"
            ))
        };
        let (names, call) = text.split_once('=').ok_or_else(malformed)?;
        let (kind, arguments) = match call.trim().split_once('(') {
            Some((kind, rest)) => (kind, rest.strip_suffix(')').ok_or_else(malformed)?),
            None => (call, ""),
        };
        if arguments.contains('(') {
            return Err(malformed());
        }
        let names: Vec<&str> = names.split(',').map(str::trim).collect();
        build(&names, kind.trim(), &numbers(arguments)?)
    }
}

/// The numbers of a list, in which brackets only group for the reader.
fn numbers(text: &str) -> Result<Vec<f64>> {
    if text.trim().is_empty() {
        return Ok(Vec::new());
    }
    let number = |item: &str| {
        let item = item.trim_matches(['[', ']', ' ']);
        let parsed = item.parse();
        parsed.map_err(|_| Error::input(format!("`{item}` in a prior is not a number")))
    };
    text.split(',').map(number).collect()
}

fn build(names: &[&str], kind: &str, numbers: &[f64]) -> Result<Prior> {
    let folded = |name: &str| name.to_lowercase().replace(['_', '-'], "");
    let family = FAMILIES.iter().find(|family| folded(family.0) == folded(kind));
    let (kind, usage) =
        *family.ok_or_else(|| Error::unknown("prior", kind, FAMILIES.map(|family| family.0)))?;
    let (name, size) = (names[0], names.len());
    if size > 1 {
        require!(
            kind == "normal" && numbers.len() == size + size * size,
            "a prior of several parameters is normal, with their means and their covariance, \
             as in 'a,b=normal([0,0],[[1,0.5],[0.5,1]])'"
        );
        let (mean, covariance) = numbers.split_at(size);
        return Ok(Prior::correlated_normal(names, mean, covariance));
    }
    Ok(match (kind, numbers) {
        ("uniform", []) => Prior::uniform(name, f64::NEG_INFINITY, f64::INFINITY),
        ("uniform", &[lower, upper]) => Prior::uniform(name, lower, upper),
        ("log_uniform", []) => Prior::log_uniform(name, 0.0, f64::INFINITY),
        ("log_uniform", &[lower, upper]) => Prior::log_uniform(name, lower, upper),
        ("normal", &[mean, sigma]) => Prior::normal(name, mean, sigma),
        ("log_normal", &[median, sigma]) => Prior::log_normal(name, median, sigma),
        _ => return Err(Error::input(format!("write this prior as {usage}"))),
    })
}

impl fmt::Display for Prior {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.names.join(", "), self.family)
    }
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uniform(..) => write!(formatter, "uniform"),
            Self::LogUniform(..) => write!(formatter, "log-uniform"),
            Self::Normal { mean, sigma } => {
                write!(formatter, "normal (mean {mean}, sigma {sigma})")
            }
            Self::LogNormal { median, sigma } => {
                write!(formatter, "log-normal (median {median}, sigma {sigma})")
            }
            Self::Correlated { .. } => write!(formatter, "correlated normal"),
            Self::Custom(_) => write!(formatter, "custom"),
        }
    }
}
