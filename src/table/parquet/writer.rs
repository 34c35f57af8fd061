//! Writes Parquet, one row group at a time.

use std::io;
use std::sync::Arc;

use parquet::basic::{Compression, Repetition, Type as PhysicalType};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::DoubleType;
use parquet::errors::{ParquetError, Result};
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{ColumnPath, Type};

use crate::io::output::AtomicFile;
use crate::table::source::Sink;

const VALUES_PER_GROUP: usize = 1 << 22;

pub(in crate::table) struct ParquetSink {
    writer: SerializedFileWriter<AtomicFile>,
    pending: Vec<Vec<f64>>,
}

impl ParquetSink {
    pub(in crate::table) fn new(
        file: AtomicFile,
        names: &[String],
        is_integer: &[bool],
    ) -> io::Result<Self> {
        let mut properties = WriterProperties::builder().set_compression(Compression::SNAPPY);
        let mut fields = Vec::new();
        for (name, &is_integer) in names.iter().zip(is_integer) {
            let stored = match is_integer {
                true => PhysicalType::INT64,
                false => PhysicalType::DOUBLE,
            };
            let field = Type::primitive_type_builder(name, stored);
            fields.push(Arc::new(field.with_repetition(Repetition::REQUIRED).build()?));
            let path = ColumnPath::new(vec![name.clone()]);
            properties = properties.set_column_dictionary_enabled(path, is_integer);
        }
        let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
        Ok(Self {
            writer: SerializedFileWriter::new(file, schema.into(), properties.build().into())?,
            pending: vec![Vec::new(); names.len()],
        })
    }

    fn write_group(&mut self) -> Result<()> {
        let mut group = self.writer.next_row_group()?;
        let mut pending = self.pending.iter_mut();
        while let (Some(mut column), Some(values)) = (group.next_column()?, pending.next()) {
            if let ColumnWriter::Int64ColumnWriter(writer) = column.untyped() {
                let integers: Vec<i64> = values.iter().map(|&value| value as i64).collect();
                writer.write_batch(&integers, None, None)?;
            } else {
                column.typed::<DoubleType>().write_batch(values, None, None)?;
            }
            column.close()?;
            values.clear();
        }
        group.close().map(drop)
    }
}

impl Sink for ParquetSink {
    fn append(&mut self, columns: &[&[f64]]) -> io::Result<()> {
        for (pending, values) in self.pending.iter_mut().zip(columns) {
            pending.extend_from_slice(values);
        }
        if self.pending.len() * self.pending[0].len() >= VALUES_PER_GROUP {
            self.write_group().map_err(to_io)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<AtomicFile> {
        if !self.pending[0].is_empty() {
            self.write_group().map_err(to_io)?;
        }
        self.writer.into_inner().map_err(to_io)
    }
}

/// Unwraps a failed write, so that a full disk or a closed pipe is seen as such.
fn to_io(error: ParquetError) -> io::Error {
    match error {
        ParquetError::External(cause) => {
            cause.downcast().map_or_else(io::Error::other, |cause| *cause)
        }
        other => other.into(),
    }
}
