//! Reads the columns of a Parquet file that hold numbers, or lists of them.

use std::collections::HashMap;

use indexmap::IndexMap;
use parquet::column::reader::get_column_reader;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData};
use parquet::schema::types::ColumnDescriptor;

use super::pages::{Chunks, ensure};
use super::values::{Decoder, Lists, NumberType};
use crate::error::{Error, Result};
use crate::runtime;
use crate::table::damage::decode;
use crate::table::handle::Handle;
use crate::table::origin::Origin;
use crate::table::source::{
    BatchConsumer, FileColumn, MOST_COLUMNS, TableSource, batch_rows, check_column_count,
    check_entry, check_numeric, not_a_list,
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
    Ok(Box::new(ParquetSource {
        file: file.to_owned(),
        columns,
        entries: HashMap::new(),
        chunks,
        metadata,
    }))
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
    FileColumn { name, numeric: column.max_rep_level() == 0 && NumberType::of(column).is_some() }
}

struct ParquetSource {
    file: String,
    columns: Vec<FileColumn>,
    /// For each added column, the position of its column of lists and its index in them.
    entries: HashMap<usize, (usize, usize)>,
    chunks: Chunks,
    metadata: ParquetMetaData,
}

impl ParquetSource {
    fn decoder(&self, group: &RowGroupMetaData, index: usize) -> Result<Decoder> {
        decode(|| {
            let chunk = group.column(index);
            let column = chunk.column_descr_ptr();
            let longest_list = if column.max_rep_level() == 0 { 1 } else { MOST_COLUMNS as i64 };
            let possible = group.num_rows()..=group.num_rows() * longest_list;
            ensure(
                possible.contains(&chunk.num_values()),
                "a column and its row group differ in length",
            )?;
            let pages = self.chunks.pages(chunk, usize::try_from(chunk.num_values())?)?;
            Ok::<_, ParquetError>(Decoder {
                kind: NumberType::of(&column).unwrap_or(NumberType::Plain),
                present: column.max_def_level(),
                reader: get_column_reader(column, pages),
            })
        })
    }
}

/// A column of the file that is read, and the columns of a batch that come from it.
struct StoredColumn {
    /// That of its lists, if it has any.
    length: Option<usize>,
    /// Positions in a batch, with the indices in the lists.
    outputs: Vec<(usize, usize)>,
}

impl ParquetSource {
    fn check_list(&self, column: usize) -> Result<()> {
        let stored = self.metadata.file_metadata().schema_descr().columns().get(column);
        let is_list =
            stored.is_some_and(|one| one.max_rep_level() == 1 && NumberType::of(one).is_some());
        is_list.then_some(()).ok_or_else(|| not_a_list(&self.columns[column]))
    }

    /// By position in the file.
    fn stored_columns(&self, picked: &[usize]) -> Result<IndexMap<usize, StoredColumn>> {
        check_numeric(&self.columns, picked)?;
        let mut all = IndexMap::new();
        for (position, index) in picked.iter().enumerate() {
            let (column, entry) = self.entries.get(index).copied().unwrap_or((*index, 0));
            if !all.contains_key(&column) {
                let length = if column == *index { None } else { self.list_length(column)? };
                all.insert(column, StoredColumn { length, outputs: Vec::new() });
            }
            let stored = &mut all[&column];
            if let Some(length) = stored.length {
                check_entry(&self.columns[column], entry, length)?;
            }
            stored.outputs.push((position, entry));
        }
        Ok(all)
    }

    /// The outputs of one stored column, for the `rows` after the first `done`.
    fn read_column(
        &self,
        (&column, stored): (&usize, &StoredColumn),
        decoder: &mut Decoder,
        done: u64,
        rows: usize,
    ) -> Result<Vec<Vec<f64>>> {
        let in_file = |error: Error| error.within(&self.file);
        let Some(length) = stored.length else {
            return Ok(vec![decode(|| decoder.read(rows)).map_err(in_file)?]);
        };
        let Lists { values, lengths } = decode(|| decoder.read_lists(rows)).map_err(in_file)?;
        if let Some(row) = lengths.iter().position(|&found| found != Some(length)) {
            let error = irregular_list(&self.columns[column], lengths[row], length);
            return Err(error.within(Origin::rows(&self.file, done).locate(row)));
        }
        let entries = |entry| values[entry..].iter().step_by(length).take(rows).copied().collect();
        Ok(stored.outputs.iter().map(|&(_, entry)| entries(entry)).collect())
    }
}

fn irregular_list(column: &FileColumn, found: Option<usize>, expected: usize) -> Error {
    let name = &column.name;
    Error::input(match found {
        None => format!("the list in column `{name}` is null or empty, or holds a null"),
        Some(found) => format!(
            "the list in column `{name}` has {found} entries, and that of row 1 has {expected}"
        ),
    })
}

impl TableSource for ParquetSource {
    fn columns(&self) -> &[FileColumn] {
        &self.columns
    }

    fn list_length(&self, column: usize) -> Result<Option<usize>> {
        self.check_list(column)?;
        let Some(group) = self.metadata.row_groups().iter().find(|group| group.num_rows() > 0)
        else {
            return Ok(None);
        };
        let mut decoder = self.decoder(group, column)?;
        let length = decode(|| decoder.read_lists(1))?.lengths[0];
        let length =
            length.ok_or_else(|| irregular_list(&self.columns[column], None, 0).within("row 1"))?;
        check_column_count(length as u64).map(|()| Some(length))
    }

    fn add_entry(&mut self, column: usize, entry: usize, name: &str) -> Result<()> {
        self.check_list(column)?;
        self.entries.insert(self.columns.len(), (column, entry));
        self.columns.push(FileColumn { name: name.to_owned(), numeric: true });
        Ok(())
    }

    fn read(&mut self, picked: &[usize], consume: BatchConsumer<'_>) -> Result<()> {
        let in_file = |error: Error| error.within(&self.file);
        let stored = self.stored_columns(picked).map_err(in_file)?;
        let most_rows = batch_rows(stored.values().map(|column| column.length.unwrap_or(1)).sum());
        let mut done = 0;
        for group in self.metadata.row_groups() {
            let end = done + group.num_rows().unsigned_abs();
            let task = |(index, column)| {
                Ok(((index, column), self.decoder(group, usize::clone(index))?, Ok(Vec::new())))
            };
            let mut tasks: Vec<((&usize, &StoredColumn), _, _)> =
                stored.iter().map(task).collect::<Result<_>>().map_err(in_file)?;
            while done < end {
                let rows = (end - done).min(most_rows as u64) as usize;
                runtime::for_each(&mut tasks, |_, (column, decoder, outputs)| {
                    *outputs = self.read_column(*column, decoder, done, rows);
                });
                let mut columns = vec![Vec::new(); picked.len()];
                for ((_, column), _, outputs) in &mut tasks {
                    let outputs = std::mem::replace(outputs, Ok(Vec::new()))?;
                    for (&(position, _), values) in column.outputs.iter().zip(outputs) {
                        columns[position] = values;
                    }
                }
                consume(columns, Origin::rows(&self.file, done))?;
                done += rows as u64;
            }
        }
        Ok(())
    }
}
