//! The options handle: what it stores, and how calculations read it.

use std::str::FromStr;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;

use super::callbacks::Monitor;
use super::catalogue::{self, Kind};
use crate::error::{Error, Result, require};
use crate::{Model, Point, Prior, Runtime, Simulation, Table};

/// Options by name, for any function that takes them. That function refuses those it has no use
/// for, except `threads`, `seed` and the progress callback.
#[derive(Clone, Default)]
pub struct Options {
    values: IndexMap<&'static str, Value>,
    pub(super) monitor: Option<Monitor>,
    pub(super) priors: Vec<Prior>,
    pub(super) simulator: Option<Simulation>,
    /// A callback must stay on the caller's thread.
    pub(super) is_serial: bool,
}

#[derive(Clone)]
pub(super) enum Value {
    Entries(Vec<String>),
    Table(Arc<Table>),
    Model(Model),
    Sections(Vec<Options>),
}

impl Options {
    /// The caller's options, or none for a null pointer.
    pub(super) unsafe fn from_pointer<'a>(pointer: *const Self) -> &'a Self {
        static NONE: LazyLock<Options> = LazyLock::new(Options::default);
        unsafe { pointer.as_ref() }.unwrap_or(&NONE)
    }

    /// Sets `NAME` or `NAME.KEY` to the text that `value` makes for the option's kind.
    pub(super) fn set(&mut self, name: &str, value: impl FnOnce(Kind) -> String) -> Result<()> {
        let (option, key) = name.split_once('.').unzip();
        let (option, kind) = catalogue::find(option.unwrap_or(name))?;
        require!(key.is_none() || kind.has_keys(), "no option `{name}`");
        let text = match key {
            Some(key) => format!("{key}={}", value(kind)),
            None => value(kind),
        };
        let entries = kind.entries(option, &text);
        let entries = entries.map_err(|error| error.within(format_args!("option `{name}`")))?;
        match self.values.get_mut(option) {
            Some(Value::Entries(earlier)) if kind.accumulates() => earlier.extend(entries),
            _ => _ = self.values.insert(option, Value::Entries(entries)),
        }
        Ok(())
    }

    /// Sets a table or a model, or adds sections.
    pub(super) fn attach(&mut self, name: &str, value: Value) -> Result<()> {
        let (option, kind) = catalogue::find(name)?;
        let (needed, what) = match value {
            Value::Table(_) => (Kind::Table, "table"),
            Value::Model(_) => (Kind::Model, "model"),
            _ => (Kind::Sections, "section"),
        };
        require!(kind == needed, "option `{name}` takes no {what}");
        match (self.values.get_mut(option), value) {
            (Some(Value::Sections(earlier)), Value::Sections(more)) => earlier.extend(more),
            (_, value) => _ = self.values.insert(option, value),
        }
        Ok(())
    }

    /// Refuses every option but those in `names`, which spaces separate.
    pub(super) fn accept(&self, user: &str, names: &str) -> Result<()> {
        let accepted = || names.split_whitespace().chain(["threads", "seed"]);
        let priors = (!self.priors.is_empty()).then_some("prior");
        let simulator = self.simulator.as_ref().map(|_| "simulator");
        let mut given = self.values.keys().copied().chain(priors).chain(simulator);
        match given.find(|name| accepted().all(|known| known != *name)) {
            Some(name) => Err(Error::unknown("option", name, accepted()).within(user)),
            None => Ok(()),
        }
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.values.contains_key(name)
    }

    pub(super) fn entries(&self, name: &str) -> Vec<&str> {
        match self.values.get(name) {
            Some(Value::Entries(entries)) => entries.iter().map(String::as_str).collect(),
            _ => Vec::new(),
        }
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.entries(name).pop()
    }

    pub(super) fn list<T: FromStr>(&self, name: &str) -> Result<Vec<T>> {
        let parse = |entry| catalogue::parse(entry, &format!("what option `{name}` takes here"));
        self.entries(name).into_iter().map(parse).collect()
    }

    pub(super) fn get<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.list(name)?.pop())
    }

    pub(super) fn needed<T: FromStr>(&self, name: &str) -> Result<T> {
        self.get(name)?.ok_or_else(|| missing(name))
    }

    /// An option that must have exactly `N` entries.
    pub(super) fn exactly<T: FromStr, const N: usize>(&self, name: &str) -> Result<[T; N]> {
        self.list(name)?.try_into().map_err(|entries: Vec<T>| {
            let count = entries.len();
            Error::input(format!("option `{name}` has {count} entries; it needs {N}"))
        })
    }

    pub(super) fn pair(&self, name: &str) -> Result<Option<[f64; 2]>> {
        self.has(name).then(|| self.exactly(name)).transpose()
    }

    pub(super) fn point(&self, name: &str) -> Result<Point> {
        let points: Vec<Point> = self.list(name)?;
        Ok(points.iter().flat_map(Point::iter).collect())
    }

    pub(super) fn seed(&self) -> Result<u64> {
        Ok(self.get("seed")?.unwrap_or(0))
    }

    /// Passes an option, if it is set, to a builder's method.
    pub(super) fn apply<B, T: FromStr>(
        &self,
        builder: B,
        name: &str,
        method: impl FnOnce(B, T) -> B,
    ) -> Result<B> {
        Ok(if self.text(name).is_some() { method(builder, self.needed(name)?) } else { builder })
    }

    /// Passes the option `cl`, if it is set, to a builder's method.
    pub(super) fn with_levels<B>(&self, builder: B, method: fn(B, Vec<f64>) -> B) -> Result<B> {
        let levels = self.has("cl").then(|| self.list("cl")).transpose()?;
        Ok(levels.into_iter().fold(builder, method))
    }

    /// Of a file, only the `columns` are read, or all where none is named.
    pub(super) fn table(&self, name: &str, columns: &[&str]) -> Result<Option<Arc<Table>>> {
        Ok(match (self.values.get(name), self.text(name)) {
            (Some(Value::Table(table)), _) => Some(table.clone()),
            (_, Some(path)) if columns.is_empty() => Some(Table::read(path)?.into()),
            (_, Some(path)) => Some(Table::read_columns(path, columns)?.into()),
            _ => None,
        })
    }

    pub(super) fn model(&self, name: &str) -> Result<Option<Model>> {
        match self.values.get(name) {
            Some(Value::Model(model)) => Ok(Some(model.clone())),
            _ => self.text(name).map(Model::load).transpose(),
        }
    }

    /// What `read` makes of each section of this name, whose options must be among `accepted`.
    pub(super) fn sections<T>(
        &self,
        name: &str,
        accepted: &str,
        read: impl Fn(&Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let Some(Value::Sections(sections)) = self.values.get(name) else {
            return Ok(Vec::new());
        };
        let one = |(index, section): (usize, &Self)| {
            let place = format!("{name} {}", index + 1);
            section.accept(&place, accepted)?;
            read(section).map_err(|error| error.within(place))
        };
        sections.iter().enumerate().map(one).collect()
    }

    /// Runs `work` with these threads and this progress callback.
    pub(super) fn run<T>(&self, inherited: Threads, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let threads = Threads {
            count: self.get("threads")?.or(inherited.count),
            is_serial: self.is_serial || inherited.is_serial,
        };
        match self.monitor {
            Some(monitor) => monitor.watch(threads.runtime(0), work),
            None => threads.runtime(0).run(work),
        }
    }
}

pub(super) fn missing(name: &str) -> Error {
    Error::input(format!("option `{name}` is needed"))
}

/// What a handle says about threads.
#[derive(Clone, Copy, Default)]
pub(super) struct Threads {
    pub count: Option<usize>,
    /// A callback must stay on the caller's thread.
    pub is_serial: bool,
}

impl Threads {
    pub fn runtime(self, default: usize) -> Runtime {
        Runtime::new().threads(if self.is_serial { 1 } else { self.count.unwrap_or(default) })
    }
}
