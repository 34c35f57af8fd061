//! What the readers of all formats have in common, and the choice between them.

use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::guard::damaged;
use super::handle::{Handle, read_up_to};
use super::origin::Origin;
use super::{numpy, parquet, paths, text};
use crate::error::{Error, Result, require};

/// The most columns that a file may have.
pub(super) const MOST_COLUMNS: usize = 100_000;

/// The rows in a batch, unless they are very wide.
pub(super) const BATCH_ROWS: usize = 1 << 15;

/// A column of a file. Its name is empty if it has none.
pub(super) struct Column {
    pub(super) name: String,
    pub(super) numeric: bool,
}

impl AsRef<str> for Column {
    fn as_ref(&self) -> &str {
        &self.name
    }
}

/// Takes the values of a batch, column by column, with NaN where one is missing.
pub(super) type Consumer<'a> = &'a mut dyn FnMut(Vec<Vec<f64>>, Origin) -> Result<()>;

/// An open file whose header has been read.
pub(super) trait Source {
    fn columns(&self) -> &[Column];

    /// Whether the format has no names at all, so that columns go by position.
    fn is_positional(&self) -> bool {
        false
    }

    /// Streams the columns at these positions, of which there is at least one.
    fn read(&mut self, picked: &[usize], consume: Consumer<'_>) -> Result<()>;
}

pub(super) fn check_column_count(count: u64) -> Result<()> {
    require!(
        count <= MOST_COLUMNS as u64,
        "there are {count} columns, and the limit is {MOST_COLUMNS}; each event should be a row"
    );
    Ok(())
}

/// For binary formats, which give each column one type.
pub(super) fn check_numeric(columns: &[Column], picked: &[usize]) -> Result<()> {
    for &index in picked {
        let Column { name, numeric } = &columns[index];
        require!(
            *numeric,
            "column `{name}` does not hold one number per row; its type is text, a date, a list \
             or the like"
        );
    }
    Ok(())
}

enum Format {
    Text,
    Gzip,
    Parquet,
    Npy,
    Npz,
}

/// Opens a file in the format that its first bytes show. `wanted` helps to find a text's header.
pub(super) fn open(path: &Path, wanted: &[String]) -> Result<Box<dyn Source>> {
    const TELLING_BYTES: u64 = 8;
    let file = paths::label(path);
    let unreadable = |cause| Error::io(Path::new(&file), cause);
    let mut handle = Handle::open(path).map_err(unreadable)?;
    let mut start = read_up_to(handle.clone(), TELLING_BYTES).map_err(unreadable)?;
    let mut open = || -> Result<Box<dyn Source>> {
        if let Format::Gzip = format(path, &start)? {
            let unpacked = MultiGzDecoder::new(handle.clone());
            start =
                read_up_to(MultiGzDecoder::new(handle.clone()), TELLING_BYTES).map_err(damaged)?;
            if let Format::Text = format(path, &start)? {
                return text::open(&file, unpacked, &start, wanted);
            }
            handle = Handle::of_stream(unpacked).map_err(damaged)?;
        }
        match format(path, &start)? {
            Format::Text => text::open(&file, handle.clone(), &start, wanted),
            Format::Gzip => Err(Error::input("it is compressed twice; unpack it first")),
            Format::Parquet => parquet::open(&file, handle.clone()),
            Format::Npy => numpy::open_npy(&file, handle.clone()),
            Format::Npz => numpy::open_npz(&file, handle.clone()),
        }
    };
    open().map_err(|error| error.within(&file))
}

fn format(path: &Path, start: &[u8]) -> Result<Format> {
    let extension = paths::extension(path);
    let refusal = match (start, extension.as_str()) {
        ([], _) => "the file is empty".to_owned(),
        ([0x1f, 0x8b, ..], _) => return Ok(Format::Gzip),
        ([b'P', b'A', b'R', b'1', 0..=8 | 0x0e..=0x1f, ..], _) => return Ok(Format::Parquet),
        ([0x93, b'N', b'U', b'M', b'P', b'Y', ..], _) => return Ok(Format::Npy),
        (_, "xlsx" | "xls" | "ods") => "this is a spreadsheet; save it as CSV".to_owned(),
        ([b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..], _) => return Ok(Format::Npz),
        ([b'r', b'o', b'o', b't', 0, ..], _) | (_, "root") => convert_first("ROOT", path),
        ([0x89, b'H', b'D', b'F', ..], _) | (_, "h5" | "hdf5" | "hdf") => {
            convert_first("HDF5", path)
        }
        ([0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..], _) | (_, "bz2") => {
            "only gzip compression is read; unpack the file first".to_owned()
        }
        (_, "parquet" | "pq") => return Ok(Format::Parquet),
        (_, "npy") => return Ok(Format::Npy),
        (_, "npz") => return Ok(Format::Npz),
        _ => return Ok(Format::Text),
    };
    Err(Error::input(refusal))
}

fn convert_first(format: &str, path: &Path) -> String {
    let for_shell = |path: &Path| {
        let text = path.display().to_string();
        let plain = |letter: char| letter.is_alphanumeric() || "/._-".contains(letter);
        match text.chars().all(plain) {
            true => text,
            false => format!("'{}'", text.replace('\'', r"'\''")),
        }
    };
    let path = match paths::is_standard_stream(path) {
        true => Path::new("FILE"),
        false => path,
    };
    format!(
        "{format} files must be converted first: python -m densfit convert {} {}",
        for_shell(path),
        for_shell(&path.with_extension("parquet"))
    )
}
