//! Reads the numeric columns of a Parquet file.

use parquet::column::reader::get_column_reader;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData};
use parquet::schema::types::ColumnDescriptor;

use super::pages::{Chunks, ensure};
use super::values::{Decoder, NumberType};
use crate::error::{Error, Result};
use crate::runtime;
use crate::table::damage::decode;
use crate::table::handle::Handle;
use crate::table::origin::Origin;
use crate::table::source::{
    BATCH_ROWS, BatchConsumer, FileColumn, TableSource, check_column_count, check_numeric,
};

const MOST_ROWS: i64 = 1 << 40;

/// Reads the footer.
pub(in crate::table) fn open(
    file: &str,
    handle: Handle,
    length: u64,
) -> Result<Box<dyn TableSource>> {
    let chunks = Chunks::new(handle, length);
    let metadata = decode(|| ParquetMetaDataReader::new().parse_and_finish(&chunks))?;
    decode(|| check_row_counts(&metadata))?;
    let schema = metadata.file_metadata().schema_descr();
    check_column_count(schema.num_columns() as u64)?;
    let columns = schema.columns().iter().map(|column| describe(column)).collect();
    Ok(Box::new(ParquetSource { file: file.to_owned(), columns, chunks, metadata }))
}

fn check_row_counts(metadata: &ParquetMetaData) -> parquet::errors::Result<()> {
    let claimed = metadata.file_metadata().num_rows();
    let mut counts = metadata.row_groups().iter().map(RowGroupMetaData::num_rows);
    let total =
        counts.try_fold(0, |total: i64, rows| total.checked_add(rows).filter(|_| rows >= 0));
    let is_sound = total == Some(claimed) && claimed <= MOST_ROWS;
    ensure(is_sound, "the footer claims an impossible number of rows")
}

/// A struct's field is `outer.inner`, a list goes by its own name, and pandas' index has none.
fn describe(column: &ColumnDescriptor) -> FileColumn {
    let name = match column.path().parts() {
        [index] if index.starts_with("__index_level_") => String::new(),
        [list, ..] if column.max_rep_level() > 0 => list.clone(),
        parts => parts.join("."),
    };
    FileColumn { name, numeric: NumberType::of(column).is_some() }
}

struct ParquetSource {
    file: String,
    columns: Vec<FileColumn>,
    chunks: Chunks,
    metadata: ParquetMetaData,
}

impl ParquetSource {
    fn decoder(&self, group: &RowGroupMetaData, index: usize) -> Result<Decoder> {
        decode(|| {
            let chunk = group.column(index);
            let column = chunk.column_descr_ptr();
            let is_whole = chunk.num_values() == group.num_rows();
            ensure(is_whole, "a column and its row group differ in length")?;
            let pages = self.chunks.pages(chunk, usize::try_from(group.num_rows())?)?;
            Ok::<_, ParquetError>(Decoder {
                kind: NumberType::of(&column).unwrap_or(NumberType::Plain),
                present: column.max_def_level(),
                reader: get_column_reader(column, pages),
            })
        })
    }
}

impl TableSource for ParquetSource {
    fn columns(&self) -> &[FileColumn] {
        &self.columns
    }

    fn read(&mut self, picked: &[usize], consume: BatchConsumer<'_>) -> Result<()> {
        let in_file = |error: Error| error.within(&self.file);
        check_numeric(&self.columns, picked).map_err(in_file)?;
        let mut done = 0;
        for group in self.metadata.row_groups() {
            let end = done + group.num_rows().unsigned_abs();
            let decoders = picked.iter().map(|&index| self.decoder(group, index));
            let mut decoders = decoders.collect::<Result<Vec<_>>>().map_err(in_file)?;
            while done < end {
                let rows = (end - done).min(BATCH_ROWS as u64);
                let columns = read_batch(&mut decoders, rows as usize).map_err(in_file)?;
                consume(columns, Origin::rows(&self.file, done))?;
                done += rows;
            }
        }
        Ok(())
    }
}

fn read_batch(decoders: &mut [Decoder], rows: usize) -> Result<Vec<Vec<f64>>> {
    let mut tasks: Vec<_> = decoders.iter_mut().map(|decoder| (decoder, Ok(Vec::new()))).collect();
    runtime::for_each(&mut tasks, |_, (decoder, values)| {
        *values = decode(|| decoder.read(rows));
    });
    tasks.into_iter().map(|(_, values)| values).collect()
}
