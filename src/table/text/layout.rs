//! Finds the delimiter and the header from the first lines of a text table.
//!
//! The header lies above the first row of data, and every line below it is read or refused.

use std::collections::HashSet;

use super::cells::{self, SPACES, filled_width, unquote};
use super::lines::{LineBlock, comment};
use super::number::is_number;
use super::{column_names, delimiter};
use crate::error::{Error, Result, require};
use crate::table::names::fold;
use crate::table::source::check_column_count;

/// How the lines of a file are to be read.
pub(super) struct TextLayout {
    pub(super) delimiter: u8,
    /// Empty for a column that has none, such as an index.
    pub(super) names: Vec<String>,
    /// The cells in a row, counting the empty ones after trailing delimiters.
    pub(super) padded_width: usize,
    /// The index of the first line below the header.
    pub(super) body: usize,
}

impl TextLayout {
    /// `wanted` only decides between lines that could each be the header.
    pub(super) fn detect(block: &LineBlock, wanted: &[String]) -> Result<Self> {
        require!(block.len() > 0, "the file is empty");
        let delimiters = delimiter::candidates(block);
        let likeliest = delimiters[0];
        for delimiter in delimiters {
            let grid = SplitLines::new(block, delimiter)?;
            let Some(header) = grid.best_header(wanted)? else {
                continue;
            };
            // Any header is one name to a delimiter that it does not contain.
            let splits = cells::split(block.line(header.index), likeliest).len() > 1;
            if delimiter == likeliest || header.names.len() > 1 || !splits {
                return Ok(grid.layout(header));
            }
        }
        SplitLines::new(block, likeliest)?.ragged_layout()
    }

    /// Whether a row has a cell for each name, and nothing more.
    pub(super) fn fits(&self, cells: &[&[u8]]) -> bool {
        cells.len() == self.names.len()
            || (cells.len() == self.padded_width && filled_width(cells) <= self.names.len())
    }
}

/// A line that is neither blank nor a comment.
struct SplitLine<'a> {
    index: usize,
    cells: Vec<&'a [u8]>,
}

/// A line that could be the header.
struct HeaderLine {
    index: usize,
    names: Vec<String>,
    commented: bool,
}

impl HeaderLine {
    fn new(index: usize, cells: &[&[u8]], commented: bool) -> Self {
        let filled = cells[..filled_width(cells)].iter();
        Self { index, names: filled.map(|cell| column_names::read_name(cell)).collect(), commented }
    }

    fn count_of(&self, wanted: &[String]) -> usize {
        let names: HashSet<String> = self.names.iter().map(|name| fold(name)).collect();
        wanted.iter().filter(|w| names.contains(&fold(w))).count()
    }
}

/// The first lines under one delimiter.
struct SplitLines<'a> {
    block: &'a LineBlock,
    delimiter: u8,
    /// The rows from the first one that is surely data.
    data: Vec<SplitLine<'a>>,
    above: Vec<SplitLine<'a>>,
}

impl<'a> SplitLines<'a> {
    fn new(block: &'a LineBlock, delimiter: u8) -> Result<Self> {
        let mut rows = Vec::new();
        for index in (0..block.len()).filter(|&index| comment(block.line(index)).is_none()) {
            let cells = cells::split(block.line(index), delimiter);
            check_column_count(cells.len() as u64)?;
            if !cells::is_blank(&cells) {
                rows.push(SplitLine { index, cells });
            }
        }
        let data = rows.split_off(first_data_row(&rows));
        Ok(Self { block, delimiter, data, above: rows })
    }

    /// The header that fits the data, and has the most wanted names. Of equals, a plain line wins
    /// over a comment, names over the units below them, and a late comment over an early one.
    fn best_header(&self, wanted: &[String]) -> Result<Option<HeaderLine>> {
        let mut headers = Vec::new();
        for header in self.plain_headers(wanted).chain(self.commented_headers()) {
            if self.fits(header.names.len()) {
                headers.push(header);
            } else if !header.commented && self.lacks_index_name(&header)? {
                let names = [vec![String::new()], header.names].concat();
                headers.push(HeaderLine { names, ..header });
            }
        }
        headers.sort_by_cached_key(|header| {
            let named = header.names.iter().filter(|name| !name.is_empty()).count();
            let order = match header.commented {
                true => (0, header.index, 0),
                false => (named, self.paragraph(header.index), usize::MAX - header.index),
            };
            (header.count_of(wanted), order)
        });
        if let [.., second, best] = &headers[..] {
            let is_complete = !wanted.is_empty() && second.count_of(wanted) == wanted.len();
            require!(
                !(is_complete && best.commented) || second.names == best.names,
                "the comments on lines {} and {} could both be the header; remove one",
                self.block.number(second.index),
                self.block.number(best.index)
            );
        }
        Ok(headers.pop())
    }

    fn plain_headers(&self, wanted: &[String]) -> impl Iterator<Item = HeaderLine> {
        self.above.iter().filter_map(|row| {
            let header = HeaderLine::new(row.index, &row.cells, false);
            (are_names(&row.cells) || header.count_of(wanted) > 0).then_some(header)
        })
    }

    /// `numpy.savetxt` takes any text as its header, so the delimiter there may be another.
    fn commented_headers(&self) -> impl Iterator<Item = HeaderLine> {
        let end = self.data.first().map_or(self.block.len(), |row| row.index);
        (0..end).filter_map(|index| {
            let text = comment(self.block.line(index))?;
            let cells = [self.delimiter, b',', SPACES]
                .into_iter()
                .map(|delimiter| cells::split(text, delimiter))
                .find(|cells| self.fits(filled_width(cells)))?;
            are_names(&cells).then(|| HeaderLine::new(index, &cells, true))
        })
    }

    /// The lines before this one that are no rows. Each empty line or comment raises it.
    fn paragraph(&self, index: usize) -> usize {
        self.block.number(index) as usize - self.above.partition_point(|row| row.index < index)
    }

    /// Whether most rows have this many columns.
    fn fits(&self, width: usize) -> bool {
        let fits = |row: &&SplitLine| (filled_width(&row.cells)..=row.cells.len()).contains(&width);
        width > 0 && 2 * self.data.iter().filter(fits).count() >= self.data.len()
    }

    /// R gives its quoted row numbers no header cell, and aligned text leaves a gap above them.
    /// Without such a sign, the missing name could as well be the last one.
    fn lacks_index_name(&self, header: &HeaderLine) -> Result<bool> {
        let counts_from = |first: usize| {
            self.data.iter().zip(first..).all(|(row, number)| {
                filled_width(&row.cells) == header.names.len() + 1
                    && unquote(row.cells[0]) == number.to_string().as_bytes()
            })
        };
        let is_last = self.above.last().is_some_and(|row| row.index == header.index);
        if !(is_last && (counts_from(0) || counts_from(1))) {
            return Ok(false);
        }
        let indent = |index| {
            let line = self.block.line(index);
            line.len() - line.trim_ascii_start().len()
        };
        let is_marked = |row: &SplitLine| {
            row.cells[0].starts_with(b"\"")
                || indent(header.index) > indent(row.index) + row.cells[0].len()
        };
        require!(
            self.data.iter().all(is_marked),
            "the header on line {} has one name fewer than the rows have cells; if the first \
             column is an index, give it a name too",
            self.block.number(header.index)
        );
        Ok(true)
    }

    fn layout(&self, header: HeaderLine) -> TextLayout {
        let mut widths: Vec<usize> = self.data.iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        let usual = widths.get(widths.len().saturating_sub(1) / 2);
        TextLayout {
            delimiter: self.delimiter,
            padded_width: header.names.len().max(usual.copied().unwrap_or(0)),
            names: header.names,
            body: header.index + 1,
        }
    }

    /// No header fits. The likeliest one lets the reader name the first line that differs.
    fn ragged_layout(&self) -> Result<TextLayout> {
        match self.plain_headers(&[]).last() {
            Some(header) => Ok(self.layout(header)),
            None => Err(Error::input(format!(
                "there is no header above line {}; add a line with one name per column",
                self.block.number(self.data.first().map_or(0, |row| row.index))
            ))),
        }
    }
}

/// The first row with a number in the column where most rows have their first one. A line such
/// as `Run,12` above the header has its number elsewhere.
fn first_data_row(rows: &[SplitLine]) -> usize {
    let first_number = |row: &SplitLine| row.cells.iter().position(|cell| is_number(cell));
    let mut columns: Vec<usize> = rows.iter().filter_map(first_number).collect();
    columns.sort_unstable();
    let usual = columns.get(columns.len().saturating_sub(1) / 2);
    let is_data = |row: &SplitLine| {
        let cell = usual.and_then(|&column| row.cells.get(column));
        cell.is_some_and(|cell| is_number(cell)) && !are_names(&row.cells)
    };
    rows.iter().position(is_data).unwrap_or(rows.len())
}

/// A column may be called `inf` or `true`, but not `1.5`.
fn are_names(cells: &[&[u8]]) -> bool {
    let is_numeral = |cell: &&[u8]| is_number(cell) && cell.iter().any(u8::is_ascii_digit);
    let is_word = |cell: &&[u8]| !cell.is_empty() && !is_number(cell);
    !cells.iter().any(is_numeral) && cells.iter().any(is_word)
}
