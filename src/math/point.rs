//! Parameter values by name.

use std::fmt;
use std::str::FromStr;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, quoted, require};

/// Values of some parameters, by name. As text it is `a=1,b=2`, and in JSON an object.
///
/// ```
/// let point: densfit::Point = "m_z=91.2, resolution=1".parse()?;
/// assert_eq!(point, densfit::Point::from([("m_z", 91.2), ("resolution", 1.0)]));
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Point(IndexMap<String, f64>);

impl Point {
    /// A point that names no parameter.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets one parameter, replacing any earlier value.
    pub fn set(&mut self, name: impl Into<String>, value: f64) {
        self.0.insert(name.into(), value);
    }

    /// The value of one parameter.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.get(name).copied()
    }

    /// Names and values, in the order in which they were set.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.0.iter().map(|(name, value)| (name.as_str(), *value))
    }

    /// Whether no parameter is named.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The value given for each of `names`. Any other name, and any value not finite, is an error.
    pub(crate) fn align<S: AsRef<str>>(&self, names: &[S]) -> Result<Vec<Option<f64>>> {
        for (name, value) in self.iter() {
            if !names.iter().any(|known| known.as_ref() == name) {
                return Err(Error::unknown("parameter", name, names));
            }
            require!(value.is_finite(), "parameter `{name}` is {value}; it must be finite");
        }
        Ok(names.iter().map(|name| self.get(name.as_ref())).collect())
    }

    /// As [`Point::align`], where every name needs a value.
    pub(crate) fn complete<S: AsRef<str>>(&self, names: &[S]) -> Result<Vec<f64>> {
        let values = self.align(names)?;
        let missing = names.iter().filter(|name| self.get(name.as_ref()).is_none());
        let missing = quoted(missing);
        require!(missing.is_empty(), "the point gives no value for {missing}");
        Ok(values.into_iter().flatten().collect())
    }
}

impl<S: Into<String>> FromIterator<(S, f64)> for Point {
    fn from_iter<I: IntoIterator<Item = (S, f64)>>(pairs: I) -> Self {
        Self(pairs.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }
}

impl<S: Into<String>, const N: usize> From<[(S, f64); N]> for Point {
    fn from(pairs: [(S, f64); N]) -> Self {
        pairs.into_iter().collect()
    }
}

impl FromStr for Point {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut point = Self::new();
        for pair in text.split(',').map(str::trim).filter(|pair| !pair.is_empty()) {
            let Some((name, value)) = pair.rsplit_once('=') else {
                return Err(Error::input(format!("`{pair}` is not NAME=VALUE, as in `a=1,b=2.5`")));
            };
            let (name, value) = (name.trim(), value.trim());
            let number = value.parse().ok().filter(|number: &f64| number.is_finite());
            let Some(number) = number else {
                return Err(Error::input(format!("`{value}` for `{name}` is not a finite number")));
            };
            require!(point.get(name).is_none(), "`{name}` is given twice in `{text}`");
            point.set(name, number);
        }
        Ok(point)
    }
}

impl fmt::Display for Point {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs: Vec<String> = self.iter().map(|(name, x)| format!("{name}={x}")).collect();
        formatter.write_str(&pairs.join(","))
    }
}
