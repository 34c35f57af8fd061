//! The header of one NumPy array: where its columns lie, and how their numbers are stored.

use std::io::Read;

use half::f16;
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::error::{Result, require};
use crate::table::damage::{damaged, decode};
use crate::table::handle::read_up_to;
use crate::table::source::check_column_count;

const MAGIC: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: u64 = 1 << 20;
pub(super) const LONGEST_RECORD: usize = 4 << 20;

/// Takes one number from the start of each `stride` bytes.
type Gather = fn(bytes: &[u8], stride: usize) -> Vec<f64>;

/// One column of an array.
#[derive(Clone)]
pub(super) struct Field {
    /// Empty unless the array is structured.
    pub(super) name: String,
    /// The position in the file of the record that holds the first value.
    pub(super) start: u64,
    /// The bytes from one record to the next.
    pub(super) stride: usize,
    /// The position of the value in its record.
    pub(super) offset: usize,
    /// `None` unless the column has one number per row.
    pub(super) gather: Option<Gather>,
}

pub(super) struct Array {
    pub(super) rows: u64,
    pub(super) structured: bool,
    /// Empty for an array that is no table: pickled, or with no or too many dimensions.
    pub(super) fields: Vec<Field>,
}

impl Array {
    /// Reads the header of an `.npy` file of `length` bytes.
    pub(super) fn read(input: impl Read, length: u64) -> Result<Self> {
        let (header, start) = read_header(input)?;
        let dtype = header.dtype();
        let size = dtype.num_bytes().filter(|_| !header.uses_pickled_array());
        let structured = matches!(dtype, DType::Record(_));
        let (rows, width, size) = match (header.shape(), size) {
            (&[rows], Some(size @ 1..=LONGEST_RECORD)) => (rows, 1, size),
            (&[rows, width], Some(size @ 1..=16)) if !structured => (rows, width, size),
            _ => (0, 0, 0),
        };
        let claimed = (u128::from(rows) * u128::from(width)).saturating_mul(size as u128);
        let held = length.saturating_sub(start);
        if width > 0 && claimed != u128::from(held) {
            return Err(damaged(format!(
                "its header claims {claimed} bytes of data, and there are {held}"
            )));
        }
        let fields = match &dtype {
            DType::Record(members) if width > 0 => record_fields(members, start, size),
            // Too wide for a table, which matters only if someone asks for it.
            _ if check_column_count(width).is_err() => Vec::new(),
            _ => (0..width as usize)
                .map(|column| {
                    let (start, stride, offset) = match header.order() {
                        Order::C => (start, width as usize * size, column * size),
                        Order::Fortran => (start + rows * (column * size) as u64, size, 0),
                    };
                    Field { name: String::new(), start, stride, offset, gather: gatherer(&dtype) }
                })
                .collect(),
        };
        Ok(Self { rows, structured, fields })
    }
}

fn record_fields(members: &[npyz::Field], start: u64, stride: usize) -> Vec<Field> {
    let mut offset = 0;
    let mut fields = Vec::new();
    for member in members {
        fields.push(Field {
            name: member.name.clone(),
            start,
            stride,
            offset,
            gather: gatherer(&member.dtype),
        });
        offset += member.dtype.num_bytes().unwrap_or(0);
    }
    fields
}

/// The start of an `.npy` file with this header. Only format 3 may hold UTF-8.
pub(super) fn preamble(header: &str) -> Vec<u8> {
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

/// The header, and the position of the data after it.
fn read_header(mut input: impl Read) -> Result<(NpyHeader, u64)> {
    let mut next = |count| match read_up_to(&mut input, count).map_err(damaged)? {
        bytes if bytes.len() as u64 == count => Ok(bytes),
        _ => Err(damaged("it ends inside its header")),
    };
    let (version, length_bytes) = match next(8)?.strip_prefix(MAGIC) {
        Some([1, _]) => (1, 2),
        Some(&[version @ (2 | 3), _]) => (version, 4),
        _ => return Err(damaged("it does not start like a NumPy array")),
    };
    let length = next(length_bytes)?.into_iter().rev();
    let length = length.fold(0, |sum, byte| sum << 8 | u64::from(byte));
    require!(
        length <= LONGEST_HEADER,
        "its header claims {length} bytes, and the limit is {LONGEST_HEADER}"
    );
    let text = match version {
        3 => String::from_utf8(next(length)?).map_err(damaged)?,
        _ => next(length)?.into_iter().map(char::from).collect(),
    };
    check_nesting(&text)?;
    let header = decode(|| NpyHeader::from_reader(&preamble(text.trim_end())[..]))?;
    Ok((header, 8 + length_bytes + length))
}

/// The header's parser recurses, and its time for a letter doubles with each level.
fn check_nesting(header: &str) -> Result<()> {
    const DEEPEST: usize = 8;
    /// Enough for the longest header of a structured array, whose fields are three levels deep.
    const MOST_EFFORT: u64 = LONGEST_HEADER << 3;
    let (mut depth, mut effort, mut quote) = (0_usize, 0_u64, None);
    let mut letters = header.chars();
    while let Some(letter) = letters.next() {
        match (quote, letter) {
            (Some(_), '\\') => drop(letters.next()),
            (Some(open), _) if letter == open => quote = None,
            (None, '\'' | '"') => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        effort += if quote.is_none() { 1 << depth } else { 0 };
        require!(
            depth <= DEEPEST && effort <= MOST_EFFORT,
            "the array's type is nested too deeply"
        );
    }
    Ok(())
}

fn gatherer(dtype: &DType) -> Option<Gather> {
    let DType::Plain(scalar) = dtype else {
        return None;
    };
    macro_rules! stored_as {
        ($number:ty, $widen:expr) => {
            match scalar.endianness() {
                Endianness::Big => {
                    |all, stride| gather(all, stride, <$number>::from_be_bytes, $widen)
                }
                _ => |all, stride| gather(all, stride, <$number>::from_le_bytes, $widen),
            }
        };
    }
    Some(match (scalar.type_char(), scalar.size_field()) {
        (TypeChar::Float, 8) => stored_as!(f64, f64::from),
        (TypeChar::Float, 4) => stored_as!(f32, f64::from),
        (TypeChar::Float, 2) => stored_as!(f16, f64::from),
        (TypeChar::Int, 8) => stored_as!(i64, |value| value as f64),
        (TypeChar::Int, 4) => stored_as!(i32, f64::from),
        (TypeChar::Int, 2) => stored_as!(i16, f64::from),
        (TypeChar::Int, 1) => stored_as!(i8, f64::from),
        (TypeChar::Uint, 8) => stored_as!(u64, |value| value as f64),
        (TypeChar::Uint, 4) => stored_as!(u32, f64::from),
        (TypeChar::Uint, 2) => stored_as!(u16, f64::from),
        (TypeChar::Uint | TypeChar::Bool, 1) => stored_as!(u8, f64::from),
        _ => return None,
    })
}

fn gather<T, const SIZE: usize>(
    bytes: &[u8],
    stride: usize,
    decode: impl Fn([u8; SIZE]) -> T,
    widen: impl Fn(T) -> f64,
) -> Vec<f64> {
    let value = |record: &[u8]| record.first_chunk().map_or(f64::NAN, |x| widen(decode(*x)));
    bytes.chunks(stride).map(value).collect()
}
