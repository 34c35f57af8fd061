//! The options handle: how it takes values by name, and the threads that it sets.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use super::{Monitor, TERM, Threads};
use crate::commands::{self, Declaration, Kind, Options, Value};
use crate::error::{Error, Result, require};

/// Options by name, for any function that takes them. That function refuses those it has no use
/// for, except `threads`, `seed` and the progress callback.
#[derive(Clone, Default)]
pub struct OptionsHandle {
    pub(super) options: Options,
    pub(super) monitor: Option<Monitor>,
    /// A callback must stay on the caller's thread.
    pub(super) is_serial: bool,
}

/// Every declaration of a name. There is at least one.
fn declarations(name: &str) -> Result<Vec<&'static Declaration>> {
    static ALL: LazyLock<Vec<&'static Declaration>> =
        LazyLock::new(|| commands::declarations().into_iter().chain(TERM).collect());
    let found: Vec<_> = ALL.iter().copied().filter(|option| option.name == name).collect();
    if found.is_empty() {
        let names: BTreeSet<&str> = ALL.iter().map(|option| option.name).collect();
        return Err(Error::unknown("option", name, names));
    }
    Ok(found)
}

impl OptionsHandle {
    /// The caller's options, or none for a null pointer.
    pub(super) unsafe fn from_pointer<'a>(pointer: *const Self) -> &'a Self {
        static NONE: LazyLock<OptionsHandle> = LazyLock::new(OptionsHandle::default);
        unsafe { pointer.as_ref() }.unwrap_or(&NONE)
    }

    /// Sets `NAME` or `NAME.KEY` to the text that `value` makes for the option's kind, if any
    /// calculation would take it.
    pub(super) fn set(&mut self, name: &str, value: impl Fn(Kind) -> String) -> Result<()> {
        let (option, key) = name.split_once('.').unzip();
        let mut first_fault = None;
        for option in declarations(option.unwrap_or(name))? {
            let text = match key {
                Some(key) if option.kind.has_keys() => format!("{key}={}", value(option.kind)),
                Some(_) => continue,
                None => value(option.kind),
            };
            match option.entries(&text) {
                Ok(entries) => {
                    self.options.set(option, Value::Entries(entries));
                    return Ok(());
                }
                Err(fault) => _ = first_fault.get_or_insert(fault),
            }
        }
        let fault = first_fault.map(|fault| fault.within(format_args!("option `{name}`")));
        Err(fault.unwrap_or_else(|| Error::input(format!("no option `{name}`"))))
    }

    /// Sets a table or a model, or adds a section.
    pub(super) fn attach(&mut self, name: &str, value: Value) -> Result<()> {
        let (kind, what) = match value {
            Value::Table(_) => (Kind::Table, "table"),
            Value::Model(_) => (Kind::Model, "model"),
            _ => (Kind::Sections, "section"),
        };
        let option = declarations(name)?[0];
        require!(option.kind == kind, "option `{name}` takes no {what}");
        self.options.set(option, value);
        Ok(())
    }

    /// Runs `work` on the options, as checked for a `user` that declares some.
    pub(super) fn run_checked<T>(
        &self,
        (user, declared): (&str, &'static [Declaration]),
        inherited: Threads,
        work: impl FnOnce(&Options) -> Result<T>,
    ) -> Result<T> {
        self.run(inherited, || work(&self.options.checked(user, declared)?))
    }

    /// Runs `work` with these threads and this progress callback.
    pub(super) fn run<T>(&self, inherited: Threads, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let threads = Threads {
            count: self.options.threads().or(inherited.count),
            is_serial: self.is_serial || inherited.is_serial,
        };
        match self.monitor {
            Some(monitor) => monitor.watch(threads.runtime(0), work),
            None => threads.runtime(0).run(work),
        }
    }
}
