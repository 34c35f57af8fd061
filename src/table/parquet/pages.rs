//! Feeds the Parquet decoder, and checks each claimed size before memory is taken for it.

use std::io::{BufReader, Read};
use std::sync::Arc;

use bytes::Bytes;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;

use crate::table::handle::{Handle, read_up_to};

const LARGEST_PAGE: usize = 1 << 30;
/// More than the widest decimal takes, with its length and its level.
const BYTES_PER_VALUE: usize = 64;
/// Room for the entries of a dictionary that no row uses.
const SPARE_BYTES: usize = 64 << 20;

pub(super) fn ensure(holds: bool, otherwise: &str) -> Result<()> {
    holds.then_some(()).ok_or_else(|| ParquetError::General(otherwise.to_owned()))
}

/// The bytes of a file.
#[derive(Clone)]
pub(super) struct Chunks {
    handle: Handle,
    length: u64,
    /// Set where every reader starts at the header of a page.
    largest_page: Option<u64>,
}

impl Chunks {
    pub(super) fn new(handle: Handle, length: u64) -> Self {
        Self { handle, length, largest_page: None }
    }

    /// The pages of one column in one row group.
    pub(super) fn pages(
        &self,
        column: &ColumnChunkMetaData,
        values: usize,
    ) -> Result<Box<dyn PageReader>> {
        let possible = values.saturating_mul(BYTES_PER_VALUE).saturating_add(SPARE_BYTES);
        let claimed = usize::try_from(column.uncompressed_size())?;
        let chunks = Self {
            largest_page: Some(claimed.min(possible).min(LARGEST_PAGE) as u64),
            ..self.clone()
        };
        let pages = SerializedPageReader::new(Arc::new(chunks), column, values, None)?;
        Ok(Box::new(CheckedPages { pages, peeked: None }))
    }
}

impl Length for Chunks {
    fn len(&self) -> u64 {
        self.length
    }
}

impl ChunkReader for Chunks {
    type T = BufReader<Handle>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        if let Some(largest) = self.largest_page {
            let size = claimed_page_size(&read_up_to(self.handle.at(start), 8)?);
            let is_sound = size.is_some_and(|size| size <= largest);
            ensure(is_sound, "a page claims an impossible size")?;
        }
        Ok(BufReader::new(self.handle.at(start)))
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        let is_inside = length as u64 <= self.length.saturating_sub(start);
        ensure(is_inside, "data lies past the end of the file")?;
        ensure(length <= LARGEST_PAGE, "a page or the footer claims more than 1 GiB")?;
        let mut bytes = Vec::new();
        ensure(bytes.try_reserve_exact(length).is_ok(), "a page or the footer exceeds the memory")?;
        bytes.resize(length, 0);
        self.handle.at(start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// A page header starts with two Thrift integers: the page's type, and its unpacked size.
fn claimed_page_size(header: &[u8]) -> Option<u64> {
    const NEXT_INTEGER: u8 = 0x15;
    let [NEXT_INTEGER, _, NEXT_INTEGER, size @ ..] = header else {
        return None;
    };
    let last = size.iter().position(|byte| byte & 0x80 == 0)?;
    let groups = size[..=last].iter().rev();
    let zigzag = groups.fold(0, |value, byte| value << 7 | u64::from(byte & 0x7f));
    Some(zigzag / 2)
}

struct CheckedPages {
    pages: SerializedPageReader<Chunks>,
    /// A page is peeked at whole, since `pages` would go on after the header that it peeked at,
    /// where [`Chunks`] expects another.
    peeked: Option<Page>,
}

impl Iterator for CheckedPages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for CheckedPages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        if self.peeked.is_some() {
            return Ok(self.peeked.take());
        }
        let page = self.pages.get_next_page()?;
        if let Some(page) = page.as_ref().filter(|page| page.is_dictionary_page()) {
            let has_room = page.num_values() as usize <= 8 * page.buffer().len();
            ensure(has_room, "a dictionary claims an impossible size")?;
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.peeked = self.get_next_page()?;
        Ok(self.peeked.as_ref().map(|page| PageMetadata {
            num_rows: match page {
                Page::DataPageV2 { num_rows, .. } => Some(*num_rows as usize),
                _ => None,
            },
            num_levels: page.is_data_page().then(|| page.num_values() as usize),
            is_dict: page.is_dictionary_page(),
        }))
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.get_next_page().map(drop)
    }
}
