//! What there is to say about an option: its name, kind, default, help and checks.

use super::kind::Kind;
use crate::error::Result;

/// One option of a calculation. [`option`] and [`positional`] begin one, and the methods go on.
#[derive(Clone, Copy)]
pub(crate) struct Declaration {
    /// In the library. The command line has `--name`, with hyphens for underscores.
    pub name: &'static str,
    pub kind: Kind,
    /// The options of each section, for [`Kind::Sections`].
    pub section: &'static [Declaration],
    pub(super) help: &'static str,
    pub default: Option<&'static str>,
    pub need: Need,
    pub needs: &'static [&'static str],
    pub excludes: &'static [&'static str],
    check: fn(&str) -> Result<()>,
    pub saves: Option<&'static str>,
    pub spelling: Spelling,
    pub short: Option<char>,
    pub placeholder: Option<&'static str>,
    pub arity: Arity,
    pub followed_by: Option<&'static str>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Need {
    Optional,
    Required,
    /// The library has another way: a handle, sections, or a point that names nothing.
    RequiredOnCommandLine,
}

/// How the command line gives an option.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Spelling {
    Flag(&'static str),
    Positional,
    LibraryOnly,
}

/// How many words follow a flag.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arity {
    One,
    AtMostOne,
    AtLeastOne,
}

pub(crate) const fn option(name: &'static str, kind: Kind) -> Declaration {
    Declaration {
        name,
        kind,
        section: &[],
        help: "",
        default: None,
        need: Need::Optional,
        needs: &[],
        excludes: &[],
        check: |_| Ok(()),
        saves: None,
        spelling: Spelling::Flag(name),
        short: None,
        placeholder: None,
        arity: Arity::One,
        followed_by: None,
    }
}

/// An option that the command line takes without a flag, and requires.
pub(super) const fn positional(name: &'static str, kind: Kind) -> Declaration {
    Declaration { spelling: Spelling::Positional, ..option(name, kind) }.required_on_command_line()
}

/// An option without a flag, which the command line leaves to its files.
pub(super) const fn library_option(name: &'static str, kind: Kind) -> Declaration {
    Declaration { spelling: Spelling::LibraryOnly, ..option(name, kind) }
}

/// What `[[name]]` is in a training file or an analysis file.
pub(crate) const fn sections(name: &'static str, section: &'static [Declaration]) -> Declaration {
    Declaration { section, ..library_option(name, Kind::Sections) }
}

/// A part of a calculation that is done unless it is set to false, or `--no-name` is given.
/// Its help names the part, as in "the profile intervals".
pub(super) const fn step(name: &'static str) -> Declaration {
    option(name, Kind::Flag).default("true")
}

/// Builder methods, each as `method(argument) => field: value`.
macro_rules! setters {
    ($($(#[$doc:meta])* $method:ident($($argument:tt)*) => $field:ident: $value:expr;)*) => {$(
        $(#[$doc])*
        pub const fn $method(self, $($argument)*) -> Self {
            Self { $field: $value, ..self }
        }
    )*};
}

impl Declaration {
    setters! {
        help(text: &'static str) => help: text;
        default(text: &'static str) => default: Some(text);
        required() => need: Need::Required;
        required_on_command_line() => need: Need::RequiredOnCommandLine;
        optional() => need: Need::Optional;
        /// Only the command line needs an output among them, as the library saves from the result.
        needs(options: &'static [&'static str]) => needs: options;
        excludes(options: &'static [&'static str]) => excludes: options;
        /// A check of each entry, beyond that of its kind.
        check(function: fn(&str) -> Result<()>) => check: function;
        /// Writes the result's file of this name to this output.
        saves(file: &'static str) => saves: Some(file);
        /// A flag that is not the option's name.
        flag(flag: &'static str) => spelling: Spelling::Flag(flag);
        short(letter: char) => short: Some(letter);
        /// What the command's help shows for the value, in place of the kind's word.
        shown_as(word: &'static str) => placeholder: Some(word);
        arity(words: Arity) => arity: words;
        /// The flag takes a second value, for this other option.
        followed_by(option: &'static str) => followed_by: Some(option);
    }

    pub fn is_step(&self) -> bool {
        self.kind == Kind::Flag && self.default == Some("true")
    }

    /// The flag without its dashes, if there is one.
    pub fn long(&self) -> Option<String> {
        let Spelling::Flag(flag) = self.spelling else { return None };
        Some(format!("{}{}", if self.is_step() { "no-" } else { "" }, flag.replace('_', "-")))
    }

    pub fn value_name(&self) -> String {
        match self.placeholder.unwrap_or(self.kind.words().1) {
            "" => self.name.to_uppercase(),
            word => word.to_owned(),
        }
    }

    /// The help, where `verb` says what the option does to a [`step`].
    pub fn explanation(&self, verb: &str) -> String {
        if self.is_step() { format!("{verb} {}", self.help) } else { self.help.to_owned() }
    }

    /// Whether setting it again adds to the earlier entries.
    pub fn accumulates(&self) -> bool {
        self.kind.accumulates() || self.arity == Arity::AtLeastOne
    }

    /// The entries in a value, each of them checked.
    pub fn entries(&self, text: &str) -> Result<Vec<String>> {
        let entries = self.kind.split(text)?.into_iter();
        entries.map(|entry| self.canonical(entry).map(|_| entry.to_owned())).collect()
    }

    /// A checked entry, in the form that `FromStr` reads.
    pub(super) fn canonical(&self, entry: &str) -> Result<String> {
        let entry = self.kind.canonical(self.name, entry)?;
        (self.check)(&entry).map(|()| entry)
    }
}
