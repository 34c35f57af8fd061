//! Reads the rows of a text table.

use std::io::Read;
use std::ops::Range;

use super::cells::{self, decode};
use super::layout::TextLayout;
use super::lines::{LineBlock, Lines, comment};
use super::number::DecimalMark::{Comma, Point};
use super::number::{self, DecimalMark, Reading};
use crate::error::{Error, Result, require};
use crate::runtime;
use crate::table::origin::Origin;
use crate::table::source::{BATCH_ROWS, BatchConsumer, FileColumn, TableSource};

/// The layout is judged from this many lines, not counting comments.
const PROBED_LINES: usize = 200;
/// Each comment among the probed lines is tried as the header, which takes memory.
const PROBED_COMMENTS: usize = 100_000;
/// Bounds the memory of a batch of long lines.
const BLOCK_BYTES: usize = 16 << 20;
const LINES_PER_TASK: usize = 1024;

/// Reads the header. `start` is the first bytes of `input`.
pub(in crate::table) fn open(
    file: &str,
    input: impl Read + 'static,
    start: &[u8],
    wanted: &[String],
) -> Result<Box<dyn TableSource>> {
    let mut lines = Lines::new(input, start);
    let block = probe(&mut lines)?;
    let layout = TextLayout::detect(&block, wanted)?;
    let cell_counts = count_cells(&block, &layout);
    let columns = layout.names.iter().zip(&cell_counts).map(|(name, counts)| FileColumn {
        name: name.clone(),
        numeric: counts.numbers >= counts.texts,
    });
    let (file, columns) = (file.to_owned(), columns.collect());
    Ok(Box::new(TextSource { file, columns, cell_counts, layout, lines, block }))
}

/// The first lines.
fn probe(lines: &mut Lines) -> Result<LineBlock> {
    let (mut block, mut comments) = (LineBlock::default(), 0);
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
struct CellCounts {
    numbers: usize,
    texts: usize,
    proves_point: bool,
    proves_comma: bool,
}

fn count_cells(block: &LineBlock, layout: &TextLayout) -> Vec<CellCounts> {
    let mut cell_counts = vec![CellCounts::default(); layout.names.len()];
    let lines = (layout.body..block.len()).map(|index| block.line(index));
    for line in lines.filter(|line| comment(line).is_none()) {
        for (counts, cell) in cell_counts.iter_mut().zip(cells::split(line, layout.delimiter)) {
            match number::read(cell) {
                Reading::Number(_, mark) => {
                    counts.numbers += 1;
                    counts.proves_point |= mark == Some(Point);
                    counts.proves_comma |= mark == Some(Comma);
                }
                Reading::Ambiguous(..) | Reading::Grouped => counts.numbers += 1,
                Reading::Text => counts.texts += 1,
                Reading::Missing => {}
            }
        }
    }
    cell_counts
}

/// The one decimal mark that these columns prove.
fn proven_mark<'a>(
    mut columns: impl Iterator<Item = &'a CellCounts> + Clone,
) -> Option<DecimalMark> {
    let point = columns.clone().any(|counts| counts.proves_point);
    let comma = columns.any(|counts| counts.proves_comma);
    (point != comma).then_some(if point { Point } else { Comma })
}

struct TextSource {
    file: String,
    columns: Vec<FileColumn>,
    cell_counts: Vec<CellCounts>,
    layout: TextLayout,
    lines: Lines,
    block: LineBlock,
}

impl TextSource {
    /// Without proof, semicolons go with decimal commas, and all else with points.
    fn decimal_mark(&self, picked: &[usize]) -> DecimalMark {
        let usual = if self.layout.delimiter == b';' { Comma } else { Point };
        proven_mark(picked.iter().map(|&index| &self.cell_counts[index]))
            .or_else(|| proven_mark(self.cell_counts.iter()))
            .unwrap_or(usual)
    }

    fn fill_block(&mut self) -> Result<()> {
        while self.block.len() < BATCH_ROWS
            && self.block.bytes() < BLOCK_BYTES
            && self.lines.read_into(&mut self.block)?
        {}
        Ok(())
    }
}

impl TableSource for TextSource {
    fn columns(&self) -> &[FileColumn] {
        &self.columns
    }

    fn read(&mut self, picked: &[usize], consume: BatchConsumer<'_>) -> Result<()> {
        let decimal = self.decimal_mark(picked);
        let mut first = self.layout.body;
        loop {
            self.fill_block().map_err(|error| error.within(&self.file))?;
            if self.block.len() == 0 {
                return Ok(());
            }
            let parser = RowParser {
                file: &self.file,
                layout: &self.layout,
                starts_with_text: !self.columns[0].numeric,
                block: &std::mem::take(&mut self.block),
                picked,
                decimal,
            };
            let rows = parser.parse_from(std::mem::take(&mut first))?;
            if !rows.lines.is_empty() {
                consume(rows.columns, Origin::numbered(&self.file, "line", rows.lines))?;
            }
        }
    }
}

struct ParsedRows {
    columns: Vec<Vec<f64>>,
    lines: Vec<u64>,
}

impl ParsedRows {
    fn with_capacity(columns: usize, rows: usize) -> Self {
        Self {
            columns: (0..columns).map(|_| Vec::with_capacity(rows)).collect(),
            lines: Vec::with_capacity(rows),
        }
    }
}

/// Turns the lines of one block into numbers.
struct RowParser<'a> {
    file: &'a str,
    layout: &'a TextLayout,
    starts_with_text: bool,
    block: &'a LineBlock,
    picked: &'a [usize],
    decimal: DecimalMark,
}

impl<'a> RowParser<'a> {
    fn parse_from(&self, first: usize) -> Result<ParsedRows> {
        let count = self.block.len() - first;
        let parts = runtime::map(count.div_ceil(LINES_PER_TASK), |task| {
            let start = first + task * LINES_PER_TASK;
            self.parse_lines(start..self.block.len().min(start + LINES_PER_TASK))
        });
        let parts = parts.into_iter().collect::<Result<Vec<_>>>()?;
        let count = parts.iter().map(|part| part.lines.len()).sum();
        let mut rows = ParsedRows::with_capacity(self.picked.len(), count);
        for part in parts {
            rows.lines.extend(part.lines);
            for (column, values) in rows.columns.iter_mut().zip(part.columns) {
                column.extend(values);
            }
        }
        Ok(rows)
    }

    fn parse_lines(&self, indices: Range<usize>) -> Result<ParsedRows> {
        let mut rows = ParsedRows::with_capacity(self.picked.len(), indices.len());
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
pub(in crate::table) fn excerpt(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let text = decode(text).replace(char::is_control, " ");
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
