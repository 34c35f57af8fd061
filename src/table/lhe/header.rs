//! What a Les Houches file says before its first event.

use std::io::{BufRead, Read};

use indexmap::IndexMap;
use quick_xml::events::Event;

use super::syntax::{attribute, fields, integer, lenient_xml, lines, number, sections};
use crate::error::{Error, Result, require};
use crate::table::damage::damaged;
use crate::table::handle::unreadable;
use crate::table::source::check_column_count;

const LONGEST_HEADER: u64 = 64 << 20;

/// A process's cross section in pb, `XSECUP`, and its error, `XERRUP`.
#[derive(Clone, Copy)]
pub(super) struct StatedCrossSection {
    pub value: f64,
    pub error: f64,
}

/// A `<weight>` of `<initrwgt>`.
pub(super) struct DeclaredWeight {
    pub id: String,
    pub text: String,
    /// Counts the `<weightgroup>` tags before it, opening and closing.
    pub group: usize,
    /// As MadGraph gives the weights for scales and PDFs.
    pub has_more_attributes: bool,
}

pub(super) struct LheHeader {
    /// `IDWTUP`.
    pub strategy: i32,
    /// By `LPRUP`.
    pub processes: IndexMap<i32, StatedCrossSection>,
    /// That of MadGraph's run card, in lower case.
    pub event_norm: Option<String>,
    /// The text of `<slha>`.
    pub parameter_card: String,
    pub weights: Vec<DeclaredWeight>,
    /// The names of the numbers in an event's `<weights>`.
    pub listed_weights: Vec<String>,
}

impl LheHeader {
    /// Reads up to `</init>`.
    pub fn read(input: &mut impl BufRead) -> Result<Self> {
        let (text, init_start) = read_text(input)?;
        let init = sections(&text[init_start..], "init").pop().unwrap_or_default();
        let (strategy, processes) = read_init(init).map_err(|error| error.within("<init>"))?;
        let weights = declared_weights(&text)?;
        let mut listed_weights = weight_infos(&text);
        if listed_weights.is_empty() {
            listed_weights = weights.iter().map(|weight| weight.id.clone()).collect();
        }
        check_column_count(listed_weights.len() as u64)?;
        let (event_norm, parameter_card) = (event_norm(&text), sections(&text, "slha").join("\n"));
        Ok(Self { strategy, processes, event_norm, parameter_card, weights, listed_weights })
    }
}

/// The text up to `</init>` without its comments, and where `<init>` starts in it.
fn read_text(input: &mut impl BufRead) -> Result<(String, usize)> {
    let mut input = input.take(LONGEST_HEADER);
    let (mut text, mut piece, mut init_start) = (String::new(), Vec::new(), None);
    // The end of the comment or the CDATA section that is open.
    let mut awaited = None;
    loop {
        piece.clear();
        if input.read_until(b'>', &mut piece).map_err(unreadable)? == 0 {
            require!(input.limit() > 0, "the header is longer than {} MiB", LONGEST_HEADER >> 20);
            return Err(damaged("it ends before `</init>`"));
        }
        let piece = String::from_utf8_lossy(&piece);
        let tag = &piece[piece.rfind('<').unwrap_or(0)..];
        let name = tag.split(|c: char| c == '>' || c.is_whitespace()).next().unwrap_or_default();
        let start = text.len();
        match (awaited, piece.split_once("<!--")) {
            (Some("-->"), _) => {}
            (None, Some((before, _))) if !before.contains("<![CDATA[") => {
                text += before;
                awaited = Some("-->");
            }
            (None, _) if piece.contains("<![CDATA[") => {
                text += &piece;
                awaited = Some("]]>");
            }
            _ => text += &piece,
        }
        match (awaited, name, init_start) {
            (Some(end), ..) => awaited = awaited.filter(|_| !piece.ends_with(end)),
            (_, "<init", _) => init_start = Some(start),
            (_, "</init", Some(init_start)) => return Ok((text, init_start)),
            (_, "</event", _) => return Err(Error::input("no <init> block precedes the events")),
            _ => {}
        }
    }
}

fn read_init(text: &str) -> Result<(i32, IndexMap<i32, StatedCrossSection>)> {
    let numbers = text.split('<').next().unwrap_or_default();
    let mut lines = lines(numbers).filter(|line| !line.starts_with('#'));
    let [.., strategy, count] = fields::<10>(lines.next().unwrap_or_default(), "the first line")?;
    let mut processes = IndexMap::<i32, StatedCrossSection>::new();
    for _ in 0..integer(count)?.unsigned_abs() {
        let [value, error, _, id] = fields(lines.next().unwrap_or_default(), "each process")?;
        // Some generators give all their processes one number.
        let stated = processes.entry(integer(id)?);
        let stated = stated.or_insert(StatedCrossSection { value: 0.0, error: 0.0 });
        stated.value += number(value)?;
        stated.error = stated.error.hypot(number(error).unwrap_or(0.0));
    }
    Ok((integer(strategy)?, processes))
}

/// Each tag that starts with `<weight`, with the text up to the next. A fault in one of them then
/// spoils no other.
fn weight_tags(text: &str) -> impl Iterator<Item = &str> {
    let starts: Vec<usize> = text.match_indices("<weight").map(|(start, _)| start).collect();
    let ends = starts.clone().into_iter().skip(1).chain([text.len()]);
    starts.into_iter().zip(ends).map(|(start, end)| &text[start..end])
}

/// Of an id that is declared twice, the last declaration holds.
fn declared_weights(text: &str) -> Result<Vec<DeclaredWeight>> {
    let (mut weights, mut group) = (IndexMap::new(), 0);
    for element in sections(text, "initrwgt").into_iter().flat_map(weight_tags) {
        group += usize::from(element.starts_with("<weightgroup"));
        if let Ok(Event::Start(tag) | Event::Empty(tag)) =
            lenient_xml(element.as_bytes()).read_event()
            && tag.name().0 == "weight"
            && let Some(id) = attribute(&tag, "id")
        {
            let text = sections(element, "weight").pop().unwrap_or_default();
            let text = text.replace("<![CDATA[", "").replace("]]>", "");
            let has_more_attributes = tag.html_attributes().with_checks(false).nth(1).is_some();
            weights.insert(id.clone(), DeclaredWeight { id, text, group, has_more_attributes });
            check_column_count(weights.len() as u64)?;
        }
        group += usize::from(element.contains("</weightgroup"));
    }
    Ok(weights.into_values().collect())
}

fn weight_infos(text: &str) -> Vec<String> {
    let name = |element: &str| match lenient_xml(element.as_bytes()).read_event() {
        Ok(Event::Start(tag) | Event::Empty(tag)) => attribute(&tag, "name"),
        _ => None,
    };
    weight_tags(text)
        .filter(|element| element.starts_with("<weightinfo"))
        .filter_map(name)
        .collect()
}

/// From a line such as `average = event_norm ! a comment`.
fn event_norm(text: &str) -> Option<String> {
    sections(text, "MGRunCard").into_iter().flat_map(lines).find_map(|line| {
        let (value, name) = line.split(['!', '#']).next()?.split_once('=')?;
        let value = value.trim().trim_matches(['\'', '"']);
        name.trim().eq_ignore_ascii_case("event_norm").then(|| value.to_lowercase())
    })
}
