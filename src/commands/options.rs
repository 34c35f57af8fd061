//! The values that a caller gives, their check against the declarations, and how to read them.

use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use indexmap::IndexMap;

use super::declaration::{Declaration, Need, library_option};
use super::kind::{Kind, parse, whole};
use crate::error::{Error, Result, require};
use crate::{Model, Point, Prior, Simulation, Table};

pub(crate) const MOST_THREADS: u16 = 4096;

/// What the library takes everywhere, so that one set of options can serve many calls.
pub(crate) const UNIVERSAL: &[Declaration] = &[
    library_option("threads", Kind::Whole).help("Threads to use [default: every core]").check(
        |text| {
            require!(
                text.parse().is_ok_and(|n: u16| n <= MOST_THREADS),
                "the limit is {MOST_THREADS}"
            );
            Ok(())
        },
    ),
    library_option("seed", Kind::Whole).help("The seed of all random numbers"),
];

#[derive(Clone)]
pub(crate) enum Value {
    Entries(Vec<String>),
    /// File names, which need not be UTF-8.
    Paths(Vec<PathBuf>),
    Table(Arc<Table>),
    Model(Model),
    Sections(Vec<Options>),
}

/// Options by name. Calculations get them from [`Options::checked`].
#[derive(Clone, Default)]
pub(crate) struct Options {
    /// The command line takes remarks that cannot wait for the result. The library does not.
    say: Option<fn(&str)>,
    values: IndexMap<&'static str, Value>,
    /// Empty until they are checked.
    declared: Vec<&'static Declaration>,
    pub priors: Vec<Prior>,
    pub simulator: Option<Simulation>,
}

impl Options {
    pub fn of_command_line(say: fn(&str)) -> Self {
        Self { say: Some(say), ..Self::default() }
    }

    pub fn set(&mut self, option: &Declaration, value: Value) {
        match (self.values.get_mut(option.name), value) {
            (Some(Value::Sections(earlier)), Value::Sections(more)) => earlier.extend(more),
            (Some(Value::Entries(earlier)), Value::Entries(more)) if option.accumulates() => {
                earlier.extend(more);
            }
            (_, value) => _ = self.values.insert(option.name, value),
        }
    }

    /// These options for a `user` that declares some, and refuses the others.
    pub fn checked(
        &self,
        user: &str,
        declared: impl IntoIterator<Item = &'static Declaration>,
    ) -> Result<Self> {
        let declared = declared.into_iter().chain(UNIVERSAL).collect();
        let mut checked = Self { declared, ..self.clone() };
        let priors = (!self.priors.is_empty()).then_some("prior");
        let simulator = self.simulator.as_ref().map(|_| "simulator");
        for name in self.values.keys().copied().chain(priors).chain(simulator) {
            let Some(option) = checked.find(name) else {
                let known = checked.declared.iter().map(|option| option.name);
                return Err(Error::unknown("option", name, known).within(user));
            };
            checked.check_value(option)?;
        }
        checked.declared.iter().try_for_each(|option| checked.check_relations(option))?;
        Ok(checked)
    }

    /// A setter knows only that some calculation takes the value.
    fn check_value(&mut self, option: &'static Declaration) -> Result<()> {
        match self.values.get_mut(option.name) {
            Some(Value::Entries(entries)) => entries.iter_mut().try_for_each(|entry| {
                let place = |error: Error| error.within(format_args!("option `{}`", option.name));
                option.canonical(entry).map(|canonical| *entry = canonical).map_err(place)
            }),
            Some(Value::Sections(all)) => {
                all.iter_mut().enumerate().try_for_each(|(i, section)| {
                    let place = format!("{} {}", option.name, i + 1);
                    section.checked(&place, option.section).map(|checked| *section = checked)
                })
            }
            _ => Ok(()),
        }
    }

    fn check_relations(&self, option: &Declaration) -> Result<()> {
        let is_on =
            |name| self.has(name) && (self.declaration(name).kind != Kind::Flag || self.flag(name));
        if !is_on(option.name) {
            return if option.need == Need::Required { Err(missing(option.name)) } else { Ok(()) };
        }
        let name = self.spell(option.name);
        for &other in option.needs {
            let is_output = matches!(self.declaration(other).kind, Kind::Output(_));
            let is_waived = is_output && !self.is_command_line();
            require!(is_on(other) || is_waived, "{name} needs {}", self.spell(other));
        }
        for &other in option.excludes {
            require!(!is_on(other), "{name} cannot be used with {}", self.spell(other));
        }
        Ok(())
    }

    fn find(&self, name: &str) -> Option<&'static Declaration> {
        self.declared.iter().copied().find(|option| option.name == name)
    }

    /// A misspelt name must not pass for an option that was left out.
    fn declaration(&self, name: &str) -> &'static Declaration {
        self.find(name).unwrap_or_else(|| panic!("option `{name}` is read, but not declared"))
    }

    fn value(&self, name: &str) -> Option<&Value> {
        self.values.get(self.declaration(name).name)
    }

    pub(super) fn declared(&self) -> impl Iterator<Item = &'static Declaration> {
        self.declared.iter().copied()
    }

    pub(super) fn is_command_line(&self) -> bool {
        self.say.is_some()
    }

    pub(super) fn remark(&self, remark: impl ToString) {
        self.say.inspect(|say| say(&remark.to_string()));
    }

    /// An option as its caller writes it, for messages.
    pub(super) fn spell(&self, name: &str) -> String {
        let option = self.declaration(name);
        match (self.is_command_line(), option.long()) {
            (true, Some(flag)) => format!("--{flag}"),
            (true, None) => option.value_name(),
            (false, _) => format!("`{name}`"),
        }
    }

    /// Whether it was given. The readers below fall back on the default.
    pub fn has(&self, name: &str) -> bool {
        self.value(name).is_some()
    }

    pub(super) fn entries(&self, name: &str) -> Vec<&str> {
        match self.value(name) {
            Some(Value::Entries(entries)) => entries.iter().map(String::as_str).collect(),
            Some(_) => Vec::new(),
            None => self.declaration(name).default.into_iter().collect(),
        }
    }

    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.entries(name).pop()
    }

    pub fn flag(&self, name: &str) -> bool {
        self.text(name) == Some("true")
    }

    pub(super) fn list<T: FromStr>(&self, name: &str) -> Result<Vec<T>> {
        let read = |entry| parse(entry, &format!("what {} takes here", self.spell(name)));
        self.entries(name).into_iter().map(read).collect()
    }

    pub fn get<T: FromStr>(&self, name: &str) -> Result<Option<T>> {
        Ok(self.list(name)?.pop())
    }

    pub fn needed<T: FromStr>(&self, name: &str) -> Result<T> {
        self.get(name)?.ok_or_else(|| missing(name))
    }

    pub(super) fn exactly<T: FromStr, const N: usize>(&self, name: &str) -> Result<[T; N]> {
        self.list(name)?.try_into().map_err(|entries: Vec<T>| {
            let (name, count) = (self.spell(name), entries.len());
            Error::input(format!("{name} has {count} entries; it needs {N}"))
        })
    }

    pub(super) fn pair<T: FromStr>(&self, name: &str) -> Result<Option<[T; 2]>> {
        self.has(name).then(|| self.exactly(name)).transpose()
    }

    /// A point that was not given names nothing.
    pub fn point(&self, name: &str) -> Result<Point> {
        Ok(self.list::<Point>(name)?.iter().flat_map(Point::iter).collect())
    }

    /// The one option that is read before the others are checked, since it governs the call.
    pub fn threads(&self) -> Option<usize> {
        let Value::Entries(entries) = self.values.get("threads")? else { return None };
        whole(entries.last()?).ok().map(|count| count as usize)
    }

    pub fn seed(&self) -> Result<u64> {
        Ok(self.get("seed")?.unwrap_or(0))
    }

    /// Passes an option, if it has a value, to a builder's method.
    pub(super) fn apply<B, T: FromStr>(
        &self,
        builder: B,
        name: &str,
        method: impl FnMut(B, T) -> B,
    ) -> Result<B> {
        Ok(self.get(name)?.into_iter().fold(builder, method))
    }

    /// Passes all entries of an option, if it was given, to a builder's method.
    pub(super) fn apply_list<B, T: FromStr>(
        &self,
        builder: B,
        name: &str,
        method: impl FnOnce(B, Vec<T>) -> B,
    ) -> Result<B> {
        Ok(if self.has(name) { method(builder, self.list(name)?) } else { builder })
    }

    pub(super) fn paths(&self, name: &str) -> Vec<PathBuf> {
        match self.value(name) {
            Some(Value::Paths(paths)) => paths.clone(),
            _ => self.entries(name).into_iter().map(PathBuf::from).collect(),
        }
    }

    pub(super) fn path(&self, name: &str) -> Option<PathBuf> {
        self.paths(name).pop()
    }

    pub(super) fn needed_path(&self, name: &str) -> Result<PathBuf> {
        self.path(name).ok_or_else(|| missing(name))
    }

    /// Every column, as it is.
    pub(super) fn table(&self, name: &str) -> Result<Option<Arc<Table>>> {
        match self.value(name) {
            Some(Value::Table(table)) => Ok(Some(table.clone())),
            _ => self.path(name).map(|path| Table::read(path).map(Arc::new)).transpose(),
        }
    }

    /// The events as `model` reads them, with the `other` columns.
    pub(super) fn events(&self, name: &str, model: &Model, other: &[&str]) -> Result<Arc<Table>> {
        match self.value(name) {
            Some(Value::Table(table)) => model.prepared(table, other),
            _ => model.read_events(self.needed_path(name)?, other).map(Arc::new),
        }
    }

    pub(super) fn model(&self, name: &str) -> Result<Option<Model>> {
        match self.value(name) {
            Some(Value::Model(model)) => Ok(Some(model.clone())),
            _ => self.path(name).map(Model::load).transpose(),
        }
    }

    /// What `read` makes of each section of this name.
    pub fn sections<T>(&self, name: &str, read: impl Fn(&Self) -> Result<T>) -> Result<Vec<T>> {
        let Some(Value::Sections(sections)) = self.value(name) else {
            return Ok(Vec::new());
        };
        let one = |(index, section)| {
            read(section).map_err(|error| error.within(format_args!("{name} {}", index + 1)))
        };
        sections.iter().enumerate().map(one).collect()
    }
}

pub(super) fn missing(name: &str) -> Error {
    Error::input(format!("option `{name}` is needed"))
}
