//! Writes CSV and TSV.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::column_names::spell_name;
use crate::io::output::AtomicFile;
use crate::runtime;
use crate::table::source::Sink;

const ROWS_PER_TASK: usize = 1024;

enum TextOutput {
    Plain(AtomicFile),
    Gzip(GzEncoder<AtomicFile>),
}

pub(in crate::table) struct TextSink {
    stream: TextOutput,
    delimiter: char,
}

impl TextSink {
    pub(in crate::table) fn new(
        file: AtomicFile,
        names: &[String],
        delimiter: char,
        compressed: bool,
    ) -> io::Result<Self> {
        let stream = match compressed {
            true => TextOutput::Gzip(GzEncoder::new(file, Compression::default())),
            false => TextOutput::Plain(file),
        };
        let mut sink = Self { stream, delimiter };
        let names: Vec<String> = names.iter().map(|name| spell_name(name)).collect();
        sink.write((names.join(&delimiter.to_string()) + "\n").as_bytes())?;
        Ok(sink)
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        match &mut self.stream {
            TextOutput::Plain(file) => file.write_all(bytes),
            TextOutput::Gzip(encoder) => encoder.write_all(bytes),
        }
    }
}

impl Sink for TextSink {
    fn append(&mut self, columns: &[&[f64]]) -> io::Result<()> {
        let (rows, delimiter) = (columns[0].len(), self.delimiter as u8);
        let parts = runtime::map(rows.div_ceil(ROWS_PER_TASK), |task| {
            let mut text = Vec::new();
            for row in task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK) {
                for column in columns {
                    write_number(&mut text, column[row])?;
                    text.push(delimiter);
                }
                text.pop();
                text.push(b'\n');
            }
            io::Result::Ok(text)
        });
        parts.into_iter().try_for_each(|text| self.write(&text?))
    }

    fn finish(self: Box<Self>) -> io::Result<AtomicFile> {
        match self.stream {
            TextOutput::Plain(file) => Ok(file),
            TextOutput::Gzip(encoder) => encoder.finish(),
        }
    }
}

/// The fewest digits that read back as `value`. `{:?}` has an exponent where one is shorter.
fn write_number(text: &mut Vec<u8>, value: f64) -> io::Result<()> {
    match value.fract() == 0.0 && value.abs() <= i64::MAX as f64 {
        true => write!(text, "{value}"),
        false => write!(text, "{value:?}"),
    }
}
