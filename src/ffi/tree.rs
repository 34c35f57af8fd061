//! A result's fields, in a form that C can read by path.

use std::ffi::CString;

use serde_json::Value;

use super::c_text;
use crate::error::{Error, Result, require};

pub(super) enum Node {
    /// Flags are 1 and 0, and an absent value is NaN.
    Number(f64),
    Text(CString),
    List(Vec<Node>),
    Fields(Vec<(CString, Node)>),
}

impl Node {
    /// `exact` has the infinities that JSON turns into null.
    pub fn new(json: &Value, exact: Option<&toml::Value>) -> Self {
        match json {
            Value::Null => Self::Number(exact.and_then(toml::Value::as_float).unwrap_or(f64::NAN)),
            Value::Bool(flag) => Self::Number(f64::from(*flag)),
            Value::Number(number) => Self::Number(number.as_f64().unwrap_or(f64::NAN)),
            Value::String(text) => Self::Text(c_text(text)),
            Value::Array(items) => {
                let item = |(index, item)| Self::new(item, exact.and_then(|all| all.get(index)));
                Self::List(items.iter().enumerate().map(item).collect())
            }
            Value::Object(fields) => {
                let field = |(key, value): (&String, _)| {
                    let exact = exact.and_then(|all| all.get(key));
                    (c_text(key), Self::new(value, exact))
                };
                Self::Fields(fields.iter().map(field).collect())
            }
        }
    }

    pub fn children(&self) -> Vec<&Self> {
        match self {
            Self::List(items) => items.iter().collect(),
            Self::Fields(fields) => fields.iter().map(|(_, node)| node).collect(),
            _ => Vec::new(),
        }
    }

    /// Every node that `path` leads to.
    pub fn select(&self, path: &str) -> Result<Vec<&Self>> {
        if path.is_empty() {
            return Ok(vec![self]);
        }
        if let Some((node, rest)) = self.field(path) {
            return node.select(rest);
        }
        let (step, rest) = path.split_once('.').unwrap_or((path, ""));
        let child = |index: usize| match self {
            Self::List(items) => items.get(index),
            Self::Fields(fields) => fields.get(index).map(|(_, node)| node),
            _ => None,
        };
        match (step.parse().ok().and_then(child), self) {
            (Some(child), _) => child.select(rest),
            (None, Self::List(_) | Self::Fields(_)) if step == "*" => {
                let parts = self.children().into_iter().map(|child| child.select(rest));
                Ok(parts.collect::<Result<Vec<_>>>()?.concat())
            }
            (None, Self::Fields(fields)) => {
                let keys = fields.iter().map(|(key, _)| key.to_string_lossy());
                Err(Error::unknown("field", step, keys))
            }
            (None, _) => Err(Error::input(format!(
                "no entry `{step}` among {}, which count from 0",
                self.children().len()
            ))),
        }
    }

    /// The field that `path` starts with, and the rest. A name may itself hold dots.
    fn field<'a>(&self, path: &'a str) -> Option<(&Self, &'a str)> {
        let Self::Fields(fields) = self else {
            return None;
        };
        let matches = fields.iter().filter_map(|(key, node)| {
            let rest = path.strip_prefix(key.to_str().ok()?)?;
            let rest = rest.strip_prefix('.').or(rest.is_empty().then_some(""))?;
            Some((node, rest))
        });
        matches.min_by_key(|(_, rest)| rest.len())
    }

    /// Appends every number at or below this node, in order.
    pub fn flatten(&self, numbers: &mut Vec<f64>) -> Result<()> {
        require!(!matches!(self, Self::Text(_)), "it holds text");
        if let Self::Number(number) = self {
            numbers.push(*number);
        }
        let mut children = self.children().into_iter();
        children.try_for_each(|child| child.flatten(numbers))
    }
}

#[cfg(test)]
mod tests {
    use indexmap::IndexMap;

    use super::*;

    #[test]
    fn paths_take_names_with_dots_positions_and_wildcards() -> Result<()> {
        let value = IndexMap::from([("a", [1.0, 2.0]), ("a.b", [3.0, f64::INFINITY])]);
        let tree =
            Node::new(&serde_json::json!(value), toml::Value::try_from(&value).ok().as_ref());
        let numbers = |path: &str| {
            let mut numbers = Vec::new();
            let nodes = tree.select(path)?;
            nodes.iter().try_for_each(|node| node.flatten(&mut numbers))?;
            Ok::<_, Error>(numbers)
        };
        assert_eq!(numbers("a.1")?, [2.0]);
        assert_eq!(numbers("a.b")?, [3.0, f64::INFINITY]);
        assert_eq!(numbers("*.0")?, [1.0, 3.0]);
        assert_eq!(numbers("1.0")?, [3.0]);
        assert!(numbers("a.2").is_err() && numbers("b").is_err() && numbers("a.0.*").is_err());
        Ok(())
    }
}
