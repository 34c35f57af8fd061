//! XML and numbers, as generators write them.

use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::BytesStart;

use crate::error::{Error, Result};
use crate::table::text::{excerpt, parse_fortran};

/// A reader that minds neither unmatched tags nor a bare `&`.
pub(super) fn lenient_xml<R: BufRead>(input: R) -> Reader<R> {
    let mut reader = Reader::from_reader(input);
    let config = reader.config_mut();
    config.allow_dangling_amp = true;
    config.allow_unmatched_ends = true;
    config.check_end_names = false;
    config.trim_text_start = true;
    reader
}

/// An attribute's value, which may lack its quotes.
pub(super) fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut attributes = tag.html_attributes();
    let found = attributes.with_checks(false).flatten().find(|found| found.key.0 == name)?;
    let text = quick_xml::escape::unescape(&found.value).unwrap_or(found.value.as_ref().into());
    Some(text.trim().to_owned())
}

/// The text of each element with this name. It is searched for and not parsed, since headers hold
/// run cards with a bare `<`, after which an XML reader loses its place.
pub(super) fn sections<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let (opening, closing) = (format!("<{name}"), format!("</{name}"));
    let inside = |rest: &'a str| {
        let (tag, inside) = rest.split_once('>')?;
        let is_named = tag.is_empty() || tag.starts_with(char::is_whitespace);
        let inside = inside.split_once(&closing).map_or(inside, |(inside, _)| inside);
        (is_named && !tag.ends_with('/')).then_some(inside)
    };
    text.split(&opening).skip(1).filter_map(inside).collect()
}

/// The lines that are not blank.
pub(super) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes()).chain([text.len()]);
    let mut start = 0;
    ends.map(move |end| text[std::mem::replace(&mut start, end + 1)..end].trim_ascii())
        .filter(|line| !line.is_empty())
}

/// The fields of a line, which must have this many.
pub(super) fn fields<'a, const COUNT: usize>(
    line: &'a str,
    what: &str,
) -> Result<[&'a str; COUNT]> {
    let mut words = line.split_ascii_whitespace();
    let fields = [(); COUNT].map(|()| words.next().unwrap_or_default());
    let is_whole = !fields[COUNT - 1].is_empty() && words.next().is_none_or(|w| w.starts_with('#'));
    is_whole.then_some(fields).ok_or_else(|| {
        Error::input(format!("{what} needs {COUNT} numbers: `{}`", excerpt(line.as_bytes())))
    })
}

pub(super) fn number(text: &str) -> Result<f64> {
    let value = parse_fortran(text).filter(|value| value.is_finite());
    value.ok_or_else(|| {
        Error::input(format!("`{}` is not a finite number", excerpt(text.as_bytes())))
    })
}

pub(super) fn integer(text: &str) -> Result<i32> {
    text.parse()
        .map_err(|_| Error::input(format!("`{}` is not an integer", excerpt(text.as_bytes()))))
}
