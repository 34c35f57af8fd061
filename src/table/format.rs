//! Tells a file's format, and hands the file to its reader.

use std::io::Read;
use std::path::Path;

use flate2::read::MultiGzDecoder;

use super::handle::{Handle, read_up_to, unreadable};
use super::lhe::LheSource;
use super::source::TableSource;
use super::{numpy, parquet, text};
use crate::error::{Error, Result};
use crate::io::paths;

/// Enough for an XML declaration and a comment before `<LesHouchesEvents>`.
const SIGNATURE_BYTES: u64 = 1024;
const GZIP_SIGNATURE: [u8; 2] = [0x1f, 0x8b];

enum InputFormat {
    Text,
    LesHouches,
    Parquet,
    Npy,
    Npz,
}

/// A file whose first bytes have been seen.
struct RecognisedFile {
    label: String,
    handle: Handle,
    is_gzipped: bool,
    /// These are of the unpacked bytes.
    start: Vec<u8>,
    format: InputFormat,
}

impl RecognisedFile {
    fn open(path: &Path) -> Result<Self> {
        let label = paths::label(path);
        let failed = |cause| Error::io(Path::new(&label), cause);
        let handle = Handle::open(path).map_err(failed)?;
        let mut start = read_up_to(handle.clone(), SIGNATURE_BYTES).map_err(failed)?;
        let is_gzipped = start.starts_with(&GZIP_SIGNATURE) || start == GZIP_SIGNATURE[..1];
        if is_gzipped {
            let unpacked = read_up_to(MultiGzDecoder::new(handle.clone()), SIGNATURE_BYTES);
            start = unpacked.map_err(|cause| unreadable(cause).within(&label))?;
        }
        let format = recognise(path, &start).map_err(|error| error.within(&label))?;
        Ok(Self { label, handle, is_gzipped, start, format })
    }

    fn stream(&self) -> Box<dyn Read + Send> {
        match self.is_gzipped {
            true => Box::new(MultiGzDecoder::new(self.handle.clone())),
            false => Box::new(self.handle.clone()),
        }
    }

    /// The unpacked bytes and their number. Fetching them first tells a full disk from damage.
    fn whole(&self) -> Result<(Handle, u64)> {
        let handle = match self.is_gzipped {
            true => Handle::of_stream(self.stream()).map_err(unreadable)?,
            false => self.handle.clone(),
        };
        let length = handle.length().map_err(unreadable)?;
        Ok((handle, length))
    }

    fn source(&self, wanted: &[String]) -> Result<Box<dyn TableSource>> {
        let Self { label, start, .. } = self;
        match self.format {
            InputFormat::Text => text::open(label, self.stream(), start, wanted),
            InputFormat::LesHouches => Ok(Box::new(LheSource::open(label, self.stream(), start)?)),
            InputFormat::Parquet => {
                self.whole().and_then(|(all, size)| parquet::open(label, all, size))
            }
            InputFormat::Npy => {
                self.whole().and_then(|(all, size)| numpy::open_npy(label, all, size))
            }
            InputFormat::Npz => numpy::open_npz(label, self.whole()?.0),
        }
    }
}

/// Opens a file in the format that its first bytes show. `wanted` helps to find a text's header.
pub(super) fn open(path: &Path, wanted: &[String]) -> Result<Box<dyn TableSource>> {
    let file = RecognisedFile::open(path)?;
    file.source(wanted).map_err(|error| error.within(&file.label))
}

pub(super) fn is_les_houches(path: &Path) -> Result<bool> {
    Ok(matches!(RecognisedFile::open(path)?.format, InputFormat::LesHouches))
}

pub(super) fn open_les_houches(path: &Path) -> Result<LheSource> {
    let file = RecognisedFile::open(path)?;
    LheSource::open(&file.label, file.stream(), &file.start)
        .map_err(|error| error.within(&file.label))
}

/// In any encoding, XML starts with `<`.
fn starts_les_houches(path: &Path, start: &[u8]) -> bool {
    let text: String =
        start.iter().filter(|byte| byte.is_ascii_graphic()).map(|&byte| char::from(byte)).collect();
    let is_named =
        [path, &path.with_extension("")].iter().any(|path| paths::extension(path) == "lhe");
    text.starts_with('<') && (is_named || text.contains("<LesHouchesEvents"))
}

fn recognise(path: &Path, start: &[u8]) -> Result<InputFormat> {
    let extension = paths::extension(path);
    let refusal = match (start, extension.as_str()) {
        ([], _) => "the file is empty".to_owned(),
        _ if start.starts_with(&GZIP_SIGNATURE) => {
            "it is compressed twice; unpack it first".to_owned()
        }
        _ if starts_les_houches(path, start) => return Ok(InputFormat::LesHouches),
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
