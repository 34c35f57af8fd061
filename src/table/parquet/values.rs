//! Parquet's numeric types as `f64`.

use half::f16;
use parquet::basic::{ConvertedType, LogicalType, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use super::pages::ensure;

/// What the stored values of a numeric column mean.
#[derive(Clone, Copy)]
pub(super) enum NumberType {
    Plain,
    Unsigned,
    Half,
    /// An integer, to be divided by this power of ten.
    Decimal(f64),
}

impl NumberType {
    /// `None` unless the column holds numbers, in lists or not.
    pub(super) fn of(column: &ColumnDescriptor) -> Option<Self> {
        use ConvertedType as Converted;
        let is_bytes = matches!(
            column.physical_type(),
            Type::BYTE_ARRAY | Type::FIXED_LEN_BYTE_ARRAY | Type::INT96
        );
        match (column.converted_type(), column.logical_type_ref()) {
            (_, Some(LogicalType::Float16)) => Some(Self::Half),
            (Converted::DECIMAL, _) => Some(Self::Decimal(10f64.powi(column.type_scale()))),
            (
                Converted::UINT_8 | Converted::UINT_16 | Converted::UINT_32 | Converted::UINT_64,
                _,
            ) => Some(Self::Unsigned),
            (Converted::INT_8 | Converted::INT_16 | Converted::INT_32 | Converted::INT_64, _) => {
                Some(Self::Plain)
            }
            (Converted::NONE, None | Some(LogicalType::Unknown)) if !is_bytes => Some(Self::Plain),
            _ => None,
        }
    }

    fn integer(self, signed: i64, unsigned: u64) -> f64 {
        match self {
            Self::Unsigned => unsigned as f64,
            Self::Decimal(divisor) => signed as f64 / divisor,
            Self::Plain | Self::Half => signed as f64,
        }
    }

    fn bytes(self, bytes: &[u8]) -> f64 {
        match (self, bytes) {
            (Self::Half, &[low, high]) => f16::from_le_bytes([low, high]).to_f64(),
            (Self::Decimal(divisor), [first, rest @ ..]) => {
                // Big-endian two's complement. Only 256-bit values reach past an `i128`.
                let (head, tail) = rest.split_at(rest.len().min(15));
                let start = i128::from(first.cast_signed());
                let head = head.iter().fold(start, |sum, &byte| sum << 8 | i128::from(byte));
                let exact = tail
                    .iter()
                    .try_fold(head, |sum, &byte| sum.checked_mul(256)?.checked_add(byte.into()));
                let rounded = |sum, &byte| 256.0 * sum + f64::from(byte);
                exact.map_or_else(|| tail.iter().fold(head as f64, rounded), |sum| sum as f64)
                    / divisor
            }
            _ => f64::NAN,
        }
    }
}

/// Decodes one column of one row group.
pub(super) struct Decoder {
    pub(super) reader: ColumnReader,
    pub(super) kind: NumberType,
    /// The definition level of a value that is not null.
    pub(super) present: i16,
}

/// The values of some rows that are not null, and the levels that place them (Melnik et al.,
/// "Dremel", VLDB 2010). A row starts wherever the repetition level is 0.
struct LevelledValues {
    values: Vec<f64>,
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
}

/// The lists of some rows.
pub(super) struct Lists {
    /// Row after row.
    pub(super) values: Vec<f64>,
    /// `None` for a list that is null or empty, or that holds a null.
    pub(super) lengths: Vec<Option<usize>>,
}

impl Decoder {
    /// The next `rows` values, with NaN for null.
    pub(super) fn read(&mut self, rows: usize) -> Result<Vec<f64>> {
        let LevelledValues { values, definitions, .. } = self.read_levelled(rows)?;
        if values.len() == rows {
            return Ok(values);
        }
        ensure(definitions.len() == rows, "a column has fewer values than rows")?;
        let mut values = values.into_iter();
        let value_at = |level| (level == self.present).then(|| values.next()).flatten();
        Ok(definitions.into_iter().map(value_at).map(|value| value.unwrap_or(f64::NAN)).collect())
    }

    pub(super) fn read_lists(&mut self, rows: usize) -> Result<Lists> {
        let LevelledValues { values, definitions, repetitions } = self.read_levelled(rows)?;
        let mut definitions = definitions.as_slice();
        let length = |row: &[i16]| {
            let levels = definitions.split_off(..row.len())?;
            levels.iter().all(|&level| level == self.present).then_some(row.len())
        };
        let lengths: Vec<_> = repetitions.chunk_by(|_, &next| next != 0).map(length).collect();
        let is_whole =
            lengths.len() == rows && lengths.iter().flatten().sum::<usize>() <= values.len();
        ensure(is_whole, "a column has fewer values than rows")?;
        Ok(Lists { values, lengths })
    }

    fn read_levelled(&mut self, rows: usize) -> Result<LevelledValues> {
        let kind = self.kind;
        match &mut self.reader {
            ColumnReader::DoubleColumnReader(reader) => read(reader, rows, |x| x),
            ColumnReader::FloatColumnReader(reader) => read(reader, rows, f64::from),
            ColumnReader::BoolColumnReader(reader) => read(reader, rows, f64::from),
            ColumnReader::Int32ColumnReader(reader) => {
                read(reader, rows, |x| kind.integer(x.into(), x.cast_unsigned().into()))
            }
            ColumnReader::Int64ColumnReader(reader) => {
                read(reader, rows, |x| kind.integer(x, x.cast_unsigned()))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                read(reader, rows, |x| kind.bytes(x.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                read(reader, rows, |x| kind.bytes(x.data()))
            }
            ColumnReader::Int96ColumnReader(_) => {
                Err(ParquetError::General("a timestamp is marked as a number".to_owned()))
            }
        }
    }
}

fn read<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    rows: usize,
    convert: impl Fn(T::T) -> f64,
) -> Result<LevelledValues> {
    let (mut definitions, mut repetitions, mut values) =
        (Vec::new(), Vec::new(), Vec::with_capacity(rows));
    let (records, ..) =
        reader.read_records(rows, Some(&mut definitions), Some(&mut repetitions), &mut values)?;
    ensure(records == rows, "a column has fewer rows than claimed")?;
    Ok(LevelledValues {
        values: values.into_iter().map(convert).collect(),
        definitions,
        repetitions,
    })
}
