//! What a calculation found: fields, text, and the files and tables that it can give.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::{Figure, Table};

type FileWriter = Box<dyn Fn(&Path) -> Result<()> + Send + Sync>;

/// The default is no result at all, which is what the further ranks of an MPI job have.
#[derive(Default)]
pub(crate) struct Outcome {
    /// A JSON object that has `warnings`. If `valid` is false there, the command exits with 1.
    pub fields: Value,
    /// The same as far as TOML can hold it, for the infinities that JSON turns into null.
    pub exact: Option<toml::Value>,
    pub text: String,
    files: IndexMap<&'static str, FileWriter>,
    tables: IndexMap<&'static str, Arc<Table>>,
}

impl Outcome {
    pub(super) fn of(result: &(impl Serialize + Display)) -> Result<Self> {
        Self::new(result, result)
    }

    pub fn new(result: &impl Serialize, text: impl Display) -> Result<Self> {
        let Ok(Value::Object(mut fields)) = serde_json::to_value(result) else {
            return Err(Error::no_result("the result cannot be written as a JSON object"));
        };
        fields.entry("warnings").or_insert(json!([]));
        let exact = toml::Value::try_from(result).unwrap_or_else(|_| toml::Table::new().into());
        let (fields, text) = (fields.into(), text.to_string());
        Ok(Self { fields, exact: Some(exact), text, ..Self::default() })
    }

    /// A result with a "plot".
    pub(super) fn drawn<T: Serialize + Display + Send + Sync + 'static>(
        result: T,
        figure: impl Fn(&T) -> Result<Figure> + Send + Sync + 'static,
    ) -> Result<Self> {
        Ok(Self::of(&result)?.file("plot", move |path| figure(&result)?.save(path)))
    }

    /// Sets a field.
    pub(super) fn with(self, name: &str, value: impl Serialize) -> Self {
        self.with_inside(&[], name, value)
    }

    /// Sets a field of the object that `parents` lead to.
    pub(super) fn with_inside(
        mut self,
        parents: &[&str],
        name: &str,
        value: impl Serialize,
    ) -> Self {
        let (mut fields, mut exact) = (&mut self.fields, self.exact.as_mut());
        for &key in parents {
            (fields, exact) = (&mut fields[key], exact.and_then(|parent| parent.get_mut(key)));
        }
        fields[name] = json!(value);
        if let Some(toml::Value::Table(table)) = exact {
            table.remove(name);
            table.extend(toml::Value::try_from(value).map(|value| (name.to_owned(), value)));
        }
        self
    }

    /// Puts a line before the text.
    pub(super) fn headed(mut self, line: impl Display) -> Self {
        self.text = format!("{line}\n{}", self.text);
        self
    }

    /// Offers a file, which is only made if it is asked for.
    pub(super) fn file(
        mut self,
        name: &'static str,
        write: impl Fn(&Path) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        self.files.insert(name, Box::new(write));
        self
    }

    /// Offers columns as a table, and as a file of the same name unless `file` replaces that.
    pub(super) fn columns(mut self, name: &'static str, table: impl Into<Arc<Table>>) -> Self {
        let table = table.into();
        self.tables.insert(name, table.clone());
        self.file(name, move |path| table.write(path))
    }

    pub fn save(&self, name: &str, path: &Path) -> Result<()> {
        self.files.get(name).ok_or_else(|| Error::unknown("output", name, self.files.keys()))?(path)
    }

    pub fn table(&self, name: &str) -> Result<Arc<Table>> {
        self.tables
            .get(name)
            .cloned()
            .ok_or_else(|| Error::unknown("table", name, self.tables.keys()))
    }
}
