//! Takes one event after another from the XML.

use std::io::{self, BufRead, BufReader, Read, Take};

use encoding_rs::UTF_8;
use indexmap::IndexSet;
use quick_xml::events::{BytesStart, Event};

use super::event::LheEvent;
use super::header::LheHeader;
use super::syntax::{attribute, lenient_xml, number};
use crate::error::{Error, Result, require};
use crate::table::damage::damaged;
use crate::table::handle::unreadable;
use crate::table::source::{MOST_COLUMNS, check_column_count};
use crate::table::text::decoded;

/// With what stands between it and the one before.
const LONGEST_EVENT: u64 = 16 << 20;
const BUFFER_BYTES: usize = 1 << 16;
const JOINED_FILES: &str = "another file seems to start here; keep the files apart, and name them \
                            with a pattern such as 'run_*.lhe'";

pub(super) struct EventStream {
    input: Take<BufReader<Box<dyn Read>>>,
    buffer: Vec<u8>,
    builder: EventBuilder,
    /// The number of the current event, from 1.
    pub number: u64,
}

impl EventStream {
    /// `start` is the first bytes of `input`.
    pub fn open(input: impl Read + 'static, start: &[u8]) -> Result<(LheHeader, Self)> {
        // As UTF-8, a Latin-1 letter in a comment is replaced, where the XML reader would refuse it.
        let mut input = BufReader::with_capacity(BUFFER_BYTES, decoded(input, start, Some(UTF_8)));
        let header = LheHeader::read(&mut input)?;
        let mut names: IndexSet<String> = header.weights.iter().map(|w| w.id.clone()).collect();
        let listed = header.listed_weights.iter().map(|name| names.insert_full(name.clone()).0);
        let listed = listed.collect();
        let builder = EventBuilder { names, listed, takes_new_names: true, ..Default::default() };
        Ok((header, Self { input: input.take(0), buffer: Vec::new(), builder, number: 0 }))
    }

    pub fn event(&self) -> &LheEvent {
        &self.builder.event
    }

    /// Those of the header, and then those that only the first event has.
    pub fn weight_names(&self) -> &IndexSet<String> {
        &self.builder.names
    }

    /// Moves to the next event, and tells whether there is one.
    pub fn advance(&mut self) -> Result<bool> {
        self.number += 1;
        self.input.set_limit(LONGEST_EVENT);
        match self.read_event() {
            Ok(true) => Ok(true),
            Ok(false) => self.read_rest().map(|()| false),
            Err(_) if self.input.limit() == 0 => {
                Err(Error::input(format!("it is longer than {} MiB", LONGEST_EVENT >> 20)))
            }
            Err(error) => Err(error),
        }
    }

    fn read_event(&mut self) -> Result<bool> {
        // A reader remembers each tag that is left open, so one for the whole file would grow.
        let (mut xml, builder) = (lenient_xml(&mut self.input), &mut self.builder);
        loop {
            self.buffer.clear();
            match xml.read_event_into(&mut self.buffer).map_err(malformed)? {
                Event::Start(tag) => builder.open(&tag)?,
                Event::Text(text) => builder.add_text(&text),
                Event::CData(text) => builder.add_text(&text),
                Event::GeneralRef(_) => builder.add_text("&"),
                Event::End(tag) => match (tag.name().0, builder.is_in_event) {
                    ("event", true) => return builder.finish().map(|()| true),
                    ("event", false) => return Err(damaged("`<event>` is missing")),
                    ("LesHouchesEvents", false) => return Ok(false),
                    (name, _) => builder.close(name),
                },
                Event::Eof if builder.is_in_event => return Err(damaged("`</event>` is missing")),
                Event::Eof => return Err(damaged("it ends without `</LesHouchesEvents>`")),
                _ => {}
            }
        }
    }

    /// Gzip's checksum comes at the very end, and files that `cat` joined must not lose events.
    fn read_rest(&mut self) -> Result<()> {
        loop {
            self.buffer.clear();
            self.input.set_limit(LONGEST_EVENT);
            if self.input.read_until(b'>', &mut self.buffer).map_err(unreadable)? == 0 {
                return Ok(());
            }
            require!(!self.buffer.ends_with(b"</event>"), "{JOINED_FILES}");
        }
    }
}

fn malformed(cause: quick_xml::Error) -> Error {
    match cause {
        quick_xml::Error::Io(cause) => unreadable(io::Error::new(cause.kind(), cause.to_string())),
        _ => damaged(cause),
    }
}

/// What the text at the reader's position belongs to.
#[derive(Clone, Copy, Default)]
enum TextRole {
    #[default]
    Ignored,
    EventLines,
    /// The weight with this index, whose text starts here.
    Weight(usize, usize),
    WeightList,
}

/// Gathers an event from its tags and texts.
#[derive(Default)]
struct EventBuilder {
    event: LheEvent,
    names: IndexSet<String>,
    takes_new_names: bool,
    /// For each number in `<weights>`, its index in `names`.
    listed: Vec<usize>,
    /// The `<wgt>` tags of the last event, with their indices in `names`. The next event has the
    /// same as a rule, and comparing a tag is much faster than parsing it.
    known_tags: Vec<(String, Option<usize>)>,
    tags_seen: usize,
    is_in_event: bool,
    /// The events so far in the `<eventgroup>` that is open.
    group_size: Option<usize>,
    role: TextRole,
    lines: String,
    list: String,
}

impl EventBuilder {
    fn open(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        self.role = TextRole::Ignored;
        match (tag.name().0, self.is_in_event) {
            ("wgt", true) => {
                if let Some(index) = self.weight_index(tag)? {
                    self.role = TextRole::Weight(index, self.event.weight_text.len());
                }
            }
            ("weights", true) => self.role = TextRole::WeightList,
            ("event", false) => self.begin(tag)?,
            ("event", true) => return Err(damaged("`</event>` is missing")),
            ("eventgroup", false) => self.group_size = Some(0),
            ("init" | "LesHouchesEvents", _) => return Err(Error::input(JOINED_FILES)),
            _ => {}
        }
        Ok(())
    }

    fn begin(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        let trials = attribute(tag, "trials").map(|text| number(&text)).transpose();
        self.event.trials = trials.map_err(|error| error.within("its trials"))?;
        require!(self.event.trials.is_none_or(|trials| trials >= 0.0), "its trials are negative");
        self.event.continues_group = self.group_size.is_some_and(|size| size > 0);
        self.group_size = self.group_size.map(|size| size + 1);
        self.event.named_weights.clear();
        for text in [&mut self.event.weight_text, &mut self.lines, &mut self.list] {
            text.clear();
        }
        (self.is_in_event, self.role, self.tags_seen) = (true, TextRole::EventLines, 0);
        Ok(())
    }

    fn weight_index(&mut self, tag: &BytesStart<'_>) -> Result<Option<usize>> {
        let position = self.tags_seen;
        self.tags_seen += 1;
        if let Some((known, index)) = self.known_tags.get(position)
            && **known == **tag
        {
            return Ok(*index);
        }
        check_column_count(self.tags_seen as u64)?;
        let index = attribute(tag, "id").and_then(|id| match self.takes_new_names {
            true => Some(self.names.insert_full(id).0),
            false => self.names.get_index_of(&id),
        });
        self.known_tags.truncate(position);
        self.known_tags.push((tag.to_string(), index));
        Ok(index)
    }

    fn add_text(&mut self, text: &str) {
        let target = match self.role {
            TextRole::Ignored => return,
            TextRole::EventLines => &mut self.lines,
            TextRole::Weight(..) => &mut self.event.weight_text,
            TextRole::WeightList => &mut self.list,
        };
        target.push_str(text);
        target.push('\n');
    }

    fn close(&mut self, name: &str) {
        match (std::mem::take(&mut self.role), name) {
            (TextRole::Weight(index, start), _) => {
                self.event.place_weight(index, start..self.event.weight_text.len());
            }
            (_, "eventgroup") => self.group_size = None,
            _ => {}
        }
    }

    fn finish(&mut self) -> Result<()> {
        (self.is_in_event, self.takes_new_names, self.role) = (false, false, TextRole::Ignored);
        self.event.read_lines(&self.lines)?;
        // With a number more or fewer, any of the others could be under the wrong name.
        let words = || self.list.split_ascii_whitespace();
        if words().take(MOST_COLUMNS + 1).count() == self.listed.len() {
            for (&index, word) in self.listed.iter().zip(words()) {
                if !self.event.has_weight(index) {
                    let start = self.event.weight_text.len();
                    self.event.weight_text.push_str(word);
                    self.event.place_weight(index, start..start + word.len());
                }
            }
        }
        Ok(())
    }
}
