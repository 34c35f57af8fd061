//! Tells a file's format, and hands the file to its reader.

use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::handle::{Handle, read_up_to, unreadable};
use super::source::TableSource;
use super::{numpy, parquet, text};
use crate::error::{Error, Result};
use crate::io::paths;

const SIGNATURE_BYTES: u64 = 8;

enum InputFormat {
    Text,
    Gzip,
    Parquet,
    Npy,
    Npz,
}

/// Opens a file in the format that its first bytes show. `wanted` helps to find a text's header.
pub(super) fn open(path: &Path, wanted: &[String]) -> Result<Box<dyn TableSource>> {
    let file = paths::label(path);
    let failed = |cause| Error::io(Path::new(&file), cause);
    let mut handle = Handle::open(path).map_err(failed)?;
    let mut start = read_up_to(handle.clone(), SIGNATURE_BYTES).map_err(failed)?;
    let mut open = || -> Result<Box<dyn TableSource>> {
        if let InputFormat::Gzip = recognise(path, &start)? {
            let unpack = || MultiGzDecoder::new(handle.clone());
            start = read_up_to(unpack(), SIGNATURE_BYTES).map_err(unreadable)?;
            if let InputFormat::Text = recognise(path, &start)? {
                return text::open(&file, unpack(), &start, wanted);
            }
            handle = Handle::of_stream(unpack()).map_err(unreadable)?;
        }
        let length = || handle.length().map_err(unreadable);
        match recognise(path, &start)? {
            InputFormat::Text => text::open(&file, handle.clone(), &start, wanted),
            InputFormat::Gzip => Err(Error::input("it is compressed twice; unpack it first")),
            InputFormat::Parquet => parquet::open(&file, handle.clone(), length()?),
            InputFormat::Npy => numpy::open_npy(&file, handle.clone(), length()?),
            // A failure to fetch a stream is told from damage only out here.
            InputFormat::Npz => length().and_then(|_| numpy::open_npz(&file, handle.clone())),
        }
    };
    open().map_err(|error| error.within(&file))
}

fn recognise(path: &Path, start: &[u8]) -> Result<InputFormat> {
    let extension = paths::extension(path);
    let refusal = match (start, extension.as_str()) {
        ([], _) => "the file is empty".to_owned(),
        ([0x1f, 0x8b, ..], _) => return Ok(InputFormat::Gzip),
        ([b'P', b'A', b'R', b'1', 0..=8 | 0x0e..=0x1f, ..], _) => return Ok(InputFormat::Parquet),
        ([0x93, b'N', b'U', b'M', b'P', b'Y', ..], _) => return Ok(InputFormat::Npy),
        (_, "xlsx" | "xls" | "ods") => "this is a spreadsheet; save it as CSV".to_owned(),
        ([b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..], _) => return Ok(InputFormat::Npz),
        ([b'r', b'o', b'o', b't', 0, ..], _) | (_, "root") => convert_first("ROOT", path),
        ([0x89, b'H', b'D', b'F', ..], _) | (_, "h5" | "hdf5" | "hdf") => {
            convert_first("HDF5", path)
        }
        ([0x28, 0xb5, 0x2f, 0xfd, ..] | [0xfd, b'7', b'z', ..], _) | (_, "bz2") => {
            "only gzip compression is read; unpack the file first".to_owned()
        }
        (_, "parquet" | "pq") => return Ok(InputFormat::Parquet),
        (_, "npy") => return Ok(InputFormat::Npy),
        (_, "npz") => return Ok(InputFormat::Npz),
        _ => return Ok(InputFormat::Text),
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
    let path = if paths::is_standard_stream(path) { Path::new("FILE") } else { path };
    format!(
        "{format} files must be converted first: python -m densfit convert {} {}",
        for_shell(path),
        for_shell(&path.with_extension("parquet"))
    )
}
