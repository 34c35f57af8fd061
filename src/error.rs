//! The one error type, and the wording helpers that its messages share.

use std::fmt;
use std::path::Path;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, for callers that react to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file's contents, a name or an option is wrong.
    Input,
    /// A file could not be read or written.
    Io,
    /// The input was fine, but the calculation has no valid result.
    NoResult,
    /// A progress callback asked to stop.
    Cancelled,
}

/// A failure, with a message that names its cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// An error of the given kind, for use in a likelihood of your own.
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn no_result(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NoResult, message)
    }

    pub(crate) fn io(path: &Path, cause: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Io, format!("{}: {cause}", path.display()))
    }

    /// Puts the place where it happened in front of the message.
    pub(crate) fn within(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format!("{place}: {}", self.message))
    }

    /// `name` is none of the `known` names of a `what`, such as "parameter".
    pub(crate) fn unknown<S: AsRef<str>>(
        what: &str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        const LISTED: usize = 20;
        let known: Vec<String> = known.into_iter().map(|s| s.as_ref().to_owned()).collect();
        let hint = match closest(name, &known) {
            Some(near) => format!("did you mean `{near}`?"),
            None if known.is_empty() => "there are none".to_owned(),
            None if known.len() > LISTED => format!("there are {}, …", quoted(&known[..LISTED])),
            None => format!("there are {}", quoted(&known)),
        };
        Self::input(format!("no {what} `{name}`; {hint}"))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// The place of `name` among the `known` names of a `what`, or else [`Error::unknown`].
pub(crate) fn position<S: AsRef<str>>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = S>,
) -> Result<usize> {
    let known: Vec<S> = known.into_iter().collect();
    let found = known.iter().position(|known| known.as_ref() == name);
    found.ok_or_else(|| Error::unknown(what, name, known))
}

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn closest<'a, S: AsRef<str>>(name: &str, known: &'a [S]) -> Option<&'a str> {
    let name = name.to_lowercase();
    let allowed = (name.chars().count() / 3).max(1);
    // As `fixed` is for `fix`.
    let is_inflected =
        |stem: &str| stem.len() >= 3 && name.starts_with(stem) && name.len() <= stem.len() + 2;
    known
        .iter()
        .map(|k| (strsim::osa_distance(&name, &k.as_ref().to_lowercase()), k))
        .filter(|(distance, k)| *distance <= allowed || is_inflected(k.as_ref()))
        .min_by_key(|(distance, _)| *distance)
        .map(|(_, k)| k.as_ref())
}

/// Names in backticks, joined by commas.
pub(crate) fn quoted<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| format!("`{}`", name.as_ref())).collect();
    names.join(", ")
}

/// Returns an input error with a formatted message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::error::Error::input(format!($($message)+)));
        }
    };
}
pub(crate) use require;
