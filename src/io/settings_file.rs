//! TOML files, with errors that show the line.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::{Spanned, Value};

use crate::error::{Error, Result, require};

/// The newest format of the settings files that this densfit reads.
const VERSION: i64 = 1;
const LARGEST_FILE: usize = 16 << 20;

/// Reads a TOML file in UTF-8, UTF-16 with a byte-order mark, or Latin-1.
pub(crate) fn read<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(LARGEST_FILE as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::io(path, cause))?;
    let origin = path.display().to_string();
    check_size(bytes.len(), &origin)?;
    let encoding = match Encoding::for_bom(&bytes) {
        Some((marked, _)) => marked,
        None if std::str::from_utf8(&bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    parse(&encoding.decode(&bytes).0, &origin)
}

/// Parses TOML. `origin` names the text in errors.
pub(crate) fn parse<T: DeserializeOwned>(text: &str, origin: &str) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        version: Option<Spanned<Value>>,
    }
    check_size(text.len(), origin)?;
    require!(!text.contains('\0'), "{origin}: this is not a TOML file; it holds binary data");
    let text = text.trim_start_matches('\u{feff}');
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let explain = |error: toml::de::Error| {
        let message = reword(error.message());
        at_line(message, &text, error.span(), origin)
    };
    if let Some(version) = toml::from_str::<Versioned>(&text).map_err(explain)?.version {
        check_version(version.get_ref())
            .map_err(|error| at_line(error, &text, Some(version.span()), origin))?;
    }
    toml::from_str(&text).map_err(explain)
}

fn check_size(bytes: usize, origin: &str) -> Result<()> {
    require!(
        bytes <= LARGEST_FILE,
        "{origin}: a TOML file may have at most {} MiB; is this the right file?",
        LARGEST_FILE >> 20
    );
    Ok(())
}

fn check_version(version: &Value) -> Result<()> {
    match version.as_integer() {
        Some(1..=VERSION) => Ok(()),
        Some(newer) if newer > VERSION => Err(Error::input(format!(
            "version {newer} of this format needs a newer densfit; this one reads version {VERSION}"
        ))),
        _ => Err(Error::input(format!(
            "`version` is the format's version; write `version = {VERSION}`, or leave it out"
        ))),
    }
}

/// Puts serde's messages in the words of someone who writes TOML, with a suggestion.
fn reword(message: &str) -> Error {
    for (start, what) in [("unknown field `", "key"), ("unknown variant `", "choice")] {
        let parts = message.strip_prefix(start).and_then(|rest| rest.rsplit_once("`, expected "));
        if let Some((name, expected)) = parts {
            return Error::unknown(what, name, expected.split('`').skip(1).step_by(2));
        }
    }
    const TERMS: [(&str, &str); 9] = [
        ("missing field", "missing key"),
        ("expected f64", "expected a number"),
        ("expected f32", "expected a number"),
        ("expected i64", "expected a whole number"),
        ("expected usize", "expected a whole number, 0 or more"),
        ("expected u64", "expected a whole number, 0 or more"),
        ("expected u32", "expected a whole number, 0 or more"),
        (
            "map, expected a sequence",
            "a table, expected a list; a section that may repeat has [[double brackets]]",
        ),
        ("expected a sequence", "expected a list"),
    ];
    let replace = |message: String, (theirs, ours): &(&str, &str)| message.replace(theirs, ours);
    Error::input(TERMS.iter().fold(message.trim_end().to_owned(), replace))
}

/// Adds the place to `error`, and the line with a marker under `span`.
fn at_line(error: Error, text: &str, span: Option<Range<usize>>, origin: &str) -> Error {
    const CONTEXT: usize = 60;
    // What the whole file lacks has the empty span at its start.
    let span = span.filter(|span| span.end > 0);
    let Some(((before, after), span)) =
        span.and_then(|span| Some((text.split_at_checked(span.start)?, span)))
    else {
        return error.within(origin);
    };
    let number = before.matches('\n').count() + 1;
    let before = before.rsplit('\n').next().unwrap_or_default();
    let hidden = before.chars().count().saturating_sub(CONTEXT);
    let before: String = before.chars().skip(hidden).collect();
    let after: String = after.chars().take_while(|&letter| letter != '\n').take(CONTEXT).collect();
    let marked = after.char_indices().take_while(|(at, _)| *at < span.len()).count();
    let line = format!("{before}{after}").replace(char::is_control, " ");
    let marker = " ".repeat(before.chars().count()) + &"^".repeat(marked.max(1));
    Error::input(format!("{origin}, line {number}: {error}\n    {line}\n    {marker}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Settings {
        version: Option<u32>,
        observable: Vec<Observable>,
    }

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(deny_unknown_fields)]
    struct Observable {
        name: String,
        kind: Option<Kind>,
        scale: Option<f64>,
    }

    #[derive(Debug, Deserialize, PartialEq)]
    #[serde(rename_all = "lowercase")]
    enum Kind {
        Real,
        Integer,
    }

    const TEXT: &str = "version = 1\n[[observable]]\nname = 'größe'\n";

    #[test]
    fn errors_show_the_line_and_the_fix() {
        let cases = [
            (
                format!("{TEXT}  knid = 'real'"),
                "a.toml, line 4: no key `knid`; did you mean `kind`?\n      knid = 'real'\n      ^^^^",
            ),
            (format!("{TEXT}kind = 'intger'"), "no choice `intger`; did you mean `integer`?"),
            (format!("{TEXT}scale = 'x'"), "expected a number"),
            (format!("{TEXT}scale = 1,5"), "a.toml, line 4: "),
            (format!("{TEXT}\n[[observable]]\n"), "line 5: missing key `name`"),
            ("[observable]\nname = 'x'".to_owned(), "[[double brackets]]"),
            ("# nothing".to_owned(), "a.toml: missing key `observable`"),
            ("novel = 1\nversion = 2".to_owned(), "line 2: version 2 of this format needs a newer"),
            ("version = '1'".to_owned(), "write `version = 1`"),
            (format!("a = {}", "[".repeat(10_000)), "line 1: "),
            (" ".repeat(LARGEST_FILE + 1), "at most 16 MiB"),
        ];
        for (text, expected) in cases {
            let message = parse::<Settings>(&text, "a.toml").unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }

    #[test]
    fn encodings_and_line_ends_make_no_difference() {
        let windows = format!("\u{feff}{}", TEXT.replace('\n', "\r\n"));
        let files = [
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.into_bytes(),
            TEXT.replace('\n', "\r").chars().map(|letter| letter as u8).collect(),
        ];
        let file = tempfile::NamedTempFile::new().unwrap();
        for bytes in files {
            std::fs::write(&file, bytes).unwrap();
            assert_eq!(read::<Settings>(file.path()).unwrap(), parse(TEXT, "").unwrap());
        }
    }

    #[test]
    fn any_changed_letter_gives_settings_or_an_error_with_the_origin() {
        for (at, old) in TEXT.char_indices() {
            for new in ["", "\n", "'", "\"", "[", "=", "é", "\\"] {
                let text = [&TEXT[..at], new, &TEXT[at + old.len_utf8()..]].concat();
                match parse::<Settings>(&text, "a.toml") {
                    Ok(settings) => assert_eq!(settings.observable.len(), 1),
                    Err(error) => assert!(error.to_string().starts_with("a.toml")),
                }
            }
        }
    }
}
