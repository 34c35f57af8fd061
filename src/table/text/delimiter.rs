//! Ranks the delimiters that a text table may have.

use std::cmp::Reverse;

use super::cells::{self, SPACES};
use super::lines::{LineBlock, comment};
use super::number::is_number;

/// In the order of preference where several do equally well.
const DELIMITERS: [u8; 5] = [b'\t', b';', b',', b'|', SPACES];

/// At least one delimiter for a block of at least one line, the likeliest first.
pub(super) fn candidates(block: &LineBlock) -> Vec<u8> {
    let mut ranked = DELIMITERS.map(|delimiter| (DelimiterScore::of(block, delimiter), delimiter));
    ranked.sort_by_key(|(score, _)| Reverse(*score));
    let has_numbers = ranked[0].0.numbers > 0;
    let possible = ranked.iter().filter(|(score, _)| score.numbers > 0 || !has_numbers);
    possible.map(|(_, delimiter)| *delimiter).collect()
}

/// How well a delimiter explains the lines. Earlier fields weigh more.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct DelimiterScore {
    rows_with_numbers: usize,
    numbers: usize,
    /// This decides where there is only a header.
    splits_last_line: bool,
}

impl DelimiterScore {
    fn of(block: &LineBlock, delimiter: u8) -> Self {
        let mut score = Self::default();
        let mut last = block.line(0);
        // The first line cannot be data.
        for line in (1..block.len()).map(|index| block.line(index)) {
            if comment(line).is_none() {
                let cells = cells::split(line, delimiter);
                let numbers = cells.iter().filter(|cell| is_number(cell)).count();
                score.rows_with_numbers += usize::from(numbers > 0);
                score.numbers += numbers;
                last = line;
            }
        }
        let last = cells::split(last, delimiter);
        score.splits_last_line =
            last.len() > 1 && !last.iter().any(|cell| cells::has_stray_quote(cell));
        score
    }
}
