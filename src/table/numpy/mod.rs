//! NumPy's `.npy` arrays and `.npz` archives.

mod array;
mod reader;
mod writer;

pub(super) use reader::{open_npy, open_npz};
pub(super) use writer::NumpySink;

const MAGIC: &[u8] = b"\x93NUMPY";

/// The start of an `.npy` file with this header. Only format 3 may hold UTF-8.
fn preamble(header: &str) -> Vec<u8> {
    const ALIGNMENT: usize = 64;
    let is_short_ascii = header.is_ascii() && header.len() + ALIGNMENT < usize::from(u16::MAX);
    let (version, length_bytes) = if is_short_ascii { (1, 2) } else { (3, 4) };
    let start = MAGIC.len() + 2 + length_bytes;
    let end = (start + header.len() + 1).next_multiple_of(ALIGNMENT);
    let length = (end - start).to_le_bytes();
    let mut bytes = [MAGIC, &[version, 0], &length[..length_bytes], header.as_bytes()].concat();
    bytes.resize(end - 1, b' ');
    bytes.push(b'\n');
    bytes
}
