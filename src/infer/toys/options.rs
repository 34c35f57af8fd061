//! What every calculation with toys can be told.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use serde::{Serialize, Serializer};

use crate::error::{Error, Result, require};

const MOST_TOYS: usize = 1_000_000_000;
const MOST_STARTS: usize = 10_000;
const MOST_SHARDS: usize = 1_000_000;

/// How many toys to draw at each point, and how. A plain number converts into it.
///
/// ```
/// let toys = densfit::Toys::new(10_000).seed(7).file("region.toys");
/// ```
#[derive(Clone, Debug)]
pub struct Toys {
    pub(super) count: usize,
    pub(super) seed: u64,
    pub(super) starts: Option<usize>,
    pub(super) file: Option<PathBuf>,
}

impl Toys {
    /// This many toys at each point, with seed 0.
    pub fn new(count: usize) -> Self {
        Self { count, seed: 0, starts: None, file: None }
    }

    /// A toy depends on this seed, its point and its index alone.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Fits each toy from this many more starts, spread over the parameters' ranges. By default
    /// only a likelihood with many minima gets any.
    pub fn starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// Keeps the toys' results in this file as they come, and resumes from what it holds.
    pub fn file(self, path: impl Into<PathBuf>) -> Self {
        Self { file: Some(path.into()), ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let (count, starts) = (self.count, self.starts.unwrap_or(0));
        require!(
            (1..=MOST_TOYS).contains(&count),
            "the number of toys must be 1 to {MOST_TOYS}, not {count}"
        );
        require!(starts <= MOST_STARTS, "a toy takes at most {MOST_STARTS} starts");
        Ok(())
    }
}

impl From<usize> for Toys {
    fn from(count: usize) -> Self {
        Self::new(count)
    }
}

/// One of the parts of a run, written `I/N`. Count from 1 to N or from 0 to N - 1: shard 0 is shard N.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) number: usize,
    pub(super) count: usize,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { number: 1, count: 1 };

    /// Shard `index` of `count`.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        require!(
            (1..=MOST_SHARDS).contains(&count) && index <= count,
            "there is no shard {index}/{count}; I/N needs I from 1 to N, and N up to {MOST_SHARDS}"
        );
        let number = if index == 0 { count } else { index };
        Ok(Self { number, count })
    }

    /// Whether this shard gets the piece of work with this number.
    pub(super) fn owns(self, piece: usize) -> bool {
        piece % self.count + 1 == self.number
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |part: &str| part.trim().parse().ok();
        match text.split_once('/').map(|(index, count)| (number(index), number(count))) {
            Some((Some(index), Some(count))) => Self::new(index, count),
            _ => Err(Error::input(format!("`{text}` is not I/N, as in `3/10`"))),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

impl Serialize for Shard {
    fn serialize<S: Serializer>(&self, output: S) -> std::result::Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

/// What a finished shard holds. [`merge`](crate::merge) makes the result from all shards' files.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ShardResult {
    /// Which shard it is.
    pub shard: Shard,
    /// Its toys.
    pub toys: usize,
    /// Those whose fit failed.
    pub failed: usize,
    /// What is known before the toys, and a reader should know.
    pub warnings: Vec<String>,
}
