//! Cuts text in any usual encoding into numbered lines.

use std::io::{BufRead, BufReader, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{Error, Result, require};
use crate::table::handle::unreadable;

const LONGEST_LINE: usize = 4 << 20;
const BUFFER_BYTES: usize = 1 << 18;

/// Cells that start like a comment, and whose rows must not vanish.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];

/// The text of a comment line, without its mark.
pub(super) fn comment(line: &[u8]) -> Option<&[u8]> {
    let line = line.trim_ascii_start();
    let text = line.strip_prefix(b"#")?;
    let is_cell = |error: &&str| line.starts_with(error.as_bytes());
    let marks = text.iter().take_while(|&&byte| byte == b'#').count();
    (!SPREADSHEET_ERRORS.iter().any(is_cell)).then_some(&text[marks..])
}

/// Text as UTF-8 without a byte-order mark. `start` is the first bytes of `input`, which give away
/// UTF-16 without such a mark. Other text is decoded as `usual`, or else left as it is.
pub(in crate::table) fn decoded(
    input: impl Read + 'static,
    start: &[u8],
    usual: Option<&'static Encoding>,
) -> Box<dyn Read> {
    let unmarked = match start {
        [1..=0x7f, 0, _, 0, ..] => Some(UTF_16LE),
        [0, 1..=0x7f, 0, ..] => Some(UTF_16BE),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => None,
        _ => usual,
    };
    let mut builder = DecodeReaderBytesBuilder::new();
    Box::new(builder.encoding(unmarked).utf8_passthru(usual.is_none()).strip_bom(true).build(input))
}

/// Lines in one buffer, each with its number in the file.
#[derive(Default)]
pub(super) struct LineBlock {
    text: Vec<u8>,
    numbers_and_ends: Vec<(u64, usize)>,
}

impl LineBlock {
    pub(super) fn len(&self) -> usize {
        self.numbers_and_ends.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.text.len()
    }

    pub(super) fn number(&self, index: usize) -> u64 {
        self.numbers_and_ends[index].0
    }

    pub(super) fn line(&self, index: usize) -> &[u8] {
        let previous = self.numbers_and_ends[..index].last();
        &self.text[previous.map_or(0, |(_, end)| *end)..self.numbers_and_ends[index].1]
    }
}

/// Reads the lines that are not empty. A line end inside quotes does not end a line.
pub(super) struct Lines {
    input: BufReader<Box<dyn Read>>,
    count: u64,
    after_carriage_return: bool,
}

impl Lines {
    /// `start` is the first bytes of `input`.
    pub(super) fn new(input: impl Read + 'static, start: &[u8]) -> Self {
        Self {
            input: BufReader::with_capacity(BUFFER_BYTES, decoded(input, start, None)),
            count: 0,
            after_carriage_return: false,
        }
    }

    /// Adds the next line to `block`, and tells whether there was one.
    pub(super) fn read_into(&mut self, block: &mut LineBlock) -> Result<bool> {
        let start = block.text.len();
        loop {
            let number = self.count + 1;
            if !self.append_line(&mut block.text, start)? {
                return Ok(false);
            }
            if block.text[start..].trim_ascii().is_empty() {
                block.text.truncate(start);
                continue;
            }
            if comment(&block.text[start..]).is_none() {
                self.close_quotes(&mut block.text, start, number)?;
            }
            block.numbers_and_ends.push((number, block.text.len()));
            return Ok(true);
        }
    }

    fn close_quotes(&mut self, text: &mut Vec<u8>, start: usize, number: u64) -> Result<()> {
        let mut open = ends_in_quotes(&text[start..], false);
        while open {
            text.push(b'\n');
            let resumed = text.len();
            require!(
                resumed - start < LONGEST_LINE / 2 && self.append_line(text, start)?,
                "the quote that opens on line {number} is never closed"
            );
            open = ends_in_quotes(&text[resumed..], true);
        }
        Ok(())
    }

    /// Appends all up to the next LF, CR or CRLF to the line that begins at `start`.
    fn append_line(&mut self, text: &mut Vec<u8>, start: usize) -> Result<bool> {
        let before = text.len();
        self.count += 1;
        loop {
            let buffer = self.input.fill_buf().map_err(unreadable)?;
            if std::mem::take(&mut self.after_carriage_return) && buffer.first() == Some(&b'\n') {
                self.input.consume(1);
                continue;
            }
            if buffer.is_empty() {
                return Ok(text.len() > before);
            }
            let end = memchr::memchr3(b'\n', b'\r', 0, buffer);
            let (length, ending) = end.map_or((buffer.len(), None), |at| (at, Some(buffer[at])));
            text.extend_from_slice(&buffer[..length]);
            self.input.consume(length + usize::from(end.is_some()));
            require!(
                text.len() - start <= LONGEST_LINE,
                "line {} is longer than the limit of {} MiB",
                self.count,
                LONGEST_LINE >> 20
            );
            match ending {
                None => {}
                Some(0) => return Err(self.not_text()),
                Some(byte) => {
                    self.after_carriage_return = byte == b'\r';
                    return Ok(true);
                }
            }
        }
    }

    fn not_text(&self) -> Error {
        Error::input(format!(
            "line {} holds binary data; a table must be text, Parquet, .npy or .npz",
            self.count
        ))
    }
}

/// A quote opens only where a cell may start, so that `5" pipe` is plain text.
fn ends_in_quotes(line: &[u8], mut open: bool) -> bool {
    let mut closed_at = None;
    for at in memchr::memchr_iter(b'"', line) {
        if open {
            (open, closed_at) = (false, Some(at));
        } else {
            open = at == 0 || closed_at == Some(at - 1) || b",;|\t ".contains(&line[at - 1]);
        }
    }
    open
}
