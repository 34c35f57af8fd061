//! Reads the rows of a text table.

use std::io::Read;
use std::ops::Range;

use super::cells::{self, decode};
use super::layout::Layout;
use super::lines::{Block, Lines, comment};
use super::number::{self, Mark, Reading};
use crate::error::{Error, Result, require};
use crate::runtime;
use crate::table::origin::Origin;
use crate::table::source::{BATCH_ROWS, Column, Consumer, Source};

/// The layout is judged from this many lines, not counting comments.
const PROBED_LINES: usize = 200;
/// Each comment among the probed lines is tried as the header, which takes memory.
const PROBED_COMMENTS: usize = 100_000;
const BLOCK_BYTES: usize = 16 << 20;
const LINES_PER_TASK: usize = 1024;

/// Reads the header. `start` is the first bytes of `input`.
pub(in crate::table) fn open(
    file: &str,
    input: impl Read + 'static,
    start: &[u8],
    wanted: &[String],
) -> Result<Box<dyn Source>> {
    let mut lines = Lines::new(input, start);
    let block = probe(&mut lines)?;
    let layout = Layout::detect(&block, wanted)?;
    let surveys = survey(&block, &layout);
    let columns = layout.names.iter().zip(&surveys).map(|(name, survey)| Column {
        name: name.clone(),
        numeric: survey.numbers >= survey.texts,
    });
    Ok(Box::new(TextSource {
        file: file.to_owned(),
        columns: columns.collect(),
        surveys,
        layout,
        lines,
        block,
    }))
}

/// The first lines.
fn probe(lines: &mut Lines) -> Result<Block> {
    let (mut block, mut comments) = (Block::default(), 0);
    while block.len() - comments < PROBED_LINES
        && comments <= PROBED_COMMENTS
        && block.bytes() < BLOCK_BYTES
        && lines.read_into(&mut block)?
    {
        comments += usize::from(comment(block.line(block.len() - 1)).is_some());
    }
    require!(
        comments <= PROBED_COMMENTS,
        "over {PROBED_COMMENTS} comment lines stand above or among the first rows; remove them"
    );
    Ok(block)
}

/// What the first cells of a column hold.
#[derive(Clone, Default)]
struct Survey {
    numbers: usize,
    texts: usize,
    proves_point: bool,
    proves_comma: bool,
}

fn survey(block: &Block, layout: &Layout) -> Vec<Survey> {
    let mut surveys = vec![Survey::default(); layout.names.len()];
    let lines = (layout.body..block.len()).map(|index| block.line(index));
    for line in lines.filter(|line| comment(line).is_none()) {
        for (survey, cell) in surveys.iter_mut().zip(cells::split(line, layout.delimiter)) {
            match number::read(cell) {
                Reading::Number(_, mark) => {
                    survey.numbers += 1;
                    survey.proves_point |= mark == Some(Mark::Point);
                    survey.proves_comma |= mark == Some(Mark::Comma);
                }
                Reading::Ambiguous(..) | Reading::Grouped => survey.numbers += 1,
                Reading::Text => survey.texts += 1,
                Reading::Missing => {}
            }
        }
    }
    surveys
}

/// The one decimal mark that these columns prove.
fn proven_mark<'a>(mut surveys: impl Iterator<Item = &'a Survey> + Clone) -> Option<Mark> {
    let point = surveys.clone().any(|survey| survey.proves_point);
    match (point, surveys.any(|survey| survey.proves_comma)) {
        (true, false) => Some(Mark::Point),
        (false, true) => Some(Mark::Comma),
        _ => None,
    }
}

struct TextSource {
    file: String,
    columns: Vec<Column>,
    surveys: Vec<Survey>,
    layout: Layout,
    lines: Lines,
    block: Block,
}

impl TextSource {
    /// Without proof, semicolons go with decimal commas, and all else with points.
    fn decimal_mark(&self, picked: &[usize]) -> Mark {
        proven_mark(picked.iter().map(|&index| &self.surveys[index]))
            .or_else(|| proven_mark(self.surveys.iter()))
            .unwrap_or(match self.layout.delimiter {
                b';' => Mark::Comma,
                _ => Mark::Point,
            })
    }

    fn fill_block(&mut self) -> Result<()> {
        while self.block.len() < BATCH_ROWS
            && self.block.bytes() < BLOCK_BYTES
            && self.lines.read_into(&mut self.block)?
        {}
        Ok(())
    }
}

impl Source for TextSource {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn read(&mut self, picked: &[usize], consume: Consumer<'_>) -> Result<()> {
        let decimal = self.decimal_mark(picked);
        let mut first = self.layout.body;
        loop {
            self.fill_block().map_err(|error| error.within(&self.file))?;
            if self.block.len() == 0 {
                return Ok(());
            }
            let parser = Parser {
                file: &self.file,
                layout: &self.layout,
                starts_with_text: !self.columns[0].numeric,
                block: &std::mem::take(&mut self.block),
                picked,
                decimal,
            };
            let rows = parser.parse_from(std::mem::take(&mut first))?;
            if !rows.lines.is_empty() {
                consume(rows.columns, Origin::lines(&self.file, rows.lines.into_iter()))?;
            }
        }
    }
}

struct Rows {
    columns: Vec<Vec<f64>>,
    lines: Vec<u64>,
}

impl Rows {
    fn with_capacity(columns: usize, rows: usize) -> Self {
        Self {
            columns: (0..columns).map(|_| Vec::with_capacity(rows)).collect(),
            lines: Vec::with_capacity(rows),
        }
    }
}

/// Turns the lines of one block into numbers.
struct Parser<'a> {
    file: &'a str,
    layout: &'a Layout,
    starts_with_text: bool,
    block: &'a Block,
    picked: &'a [usize],
    decimal: Mark,
}

impl<'a> Parser<'a> {
    fn parse_from(&self, first: usize) -> Result<Rows> {
        let count = self.block.len() - first;
        let parts = runtime::map(count.div_ceil(LINES_PER_TASK), |task| {
            let start = first + task * LINES_PER_TASK;
            self.parse_lines(start..self.block.len().min(start + LINES_PER_TASK))
        });
        let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
        let count = parts.iter().map(|part| part.lines.len()).sum();
        let mut rows = Rows::with_capacity(self.picked.len(), count);
        for part in parts {
            rows.lines.extend(part.lines);
            for (column, values) in rows.columns.iter_mut().zip(part.columns) {
                column.extend(values);
            }
        }
        Ok(rows)
    }

    fn parse_lines(&self, indices: Range<usize>) -> Result<Rows> {
        let mut rows = Rows::with_capacity(self.picked.len(), indices.len());
        let mut cells = Vec::new();
        for index in indices {
            let number = self.block.number(index);
            let outcome = self.parse_line(self.block.line(index), &mut cells, &mut rows.columns);
            if outcome.map_err(|error| error.within(format!("{}, line {number}", self.file)))? {
                rows.lines.push(number);
            }
        }
        Ok(rows)
    }

    /// Adds a line's values to `columns`, and tells whether it is a row at all.
    fn parse_line(
        &self,
        line: &'a [u8],
        cells: &mut Vec<&'a [u8]>,
        columns: &mut [Vec<f64>],
    ) -> Result<bool> {
        cells::split_into(line, self.layout.delimiter, cells);
        if let Some(text) = comment(line) {
            require!(
                !(self.starts_with_text && self.layout.fits(cells)) || text.starts_with(b" "),
                "this may be a comment or a row; put a space after the `#`, or quotes around \
                 the cell"
            );
            return Ok(false);
        }
        if cells::is_blank(cells) {
            return Ok(false);
        }
        require!(
            self.layout.fits(cells),
            "the header has {} columns, and this line has {}: `{}`",
            self.layout.names.len(),
            cells.len(),
            excerpt(line)
        );
        for (column, &index) in columns.iter_mut().zip(self.picked) {
            let value = number::parse(cells[index], self.decimal).map_err(|fault| {
                let (cell, name) = (excerpt(cells[index]), &self.layout.names[index]);
                Error::input(format!("`{cell}` in column `{name}` {fault}"))
            })?;
            column.push(value);
        }
        Ok(true)
    }
}

/// The start of a file's text, made safe for a terminal.
fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let text = decode(text).replace(char::is_control, " ");
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
