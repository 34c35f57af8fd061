//! Writes a structured `.npy` array, or an `.npz` archive with an array per column.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::array::preamble;
use crate::io::output::AtomicFile;
use crate::table::source::Sink;

const VALUE_BYTES: usize = 8;

/// The headers need the number of rows, so the values wait in a temporary file.
pub(in crate::table) struct NumpySink {
    file: AtomicFile,
    names: Vec<String>,
    is_integer: Vec<bool>,
    archive: bool,
    /// For an array, record after record. For an archive, each batch column after column.
    values: File,
    batch_rows: Vec<usize>,
}

impl NumpySink {
    pub(in crate::table) fn new(
        file: AtomicFile,
        names: &[String],
        is_integer: &[bool],
        archive: bool,
    ) -> io::Result<Self> {
        Ok(Self {
            values: file.scratch()?,
            file,
            names: names.to_vec(),
            is_integer: is_integer.to_vec(),
            archive,
            batch_rows: Vec::new(),
        })
    }

    fn dtype(&self, column: usize) -> &'static str {
        if self.is_integer[column] { "'<i8'" } else { "'<f8'" }
    }

    fn preamble(&self, dtype: &str) -> Vec<u8> {
        let rows: usize = self.batch_rows.iter().sum();
        preamble(&format!("{{'descr': {dtype}, 'fortran_order': False, 'shape': ({rows},), }}"))
    }

    fn write_array(&mut self) -> io::Result<()> {
        let field = |(column, name): (usize, &String)| {
            let name = name.replace('\\', r"\\").replace('\'', r"\'");
            format!("('{name}', {})", self.dtype(column))
        };
        let fields: Vec<String> = self.names.iter().enumerate().map(field).collect();
        let preamble = self.preamble(&format!("[{}]", fields.join(", ")));
        self.file.write_all(&preamble)?;
        self.values.rewind()?;
        io::copy(&mut self.values, &mut self.file).map(drop)
    }

    fn write_archive(&mut self) -> io::Result<()> {
        let preambles: Vec<Vec<u8>> =
            (0..self.names.len()).map(|column| self.preamble(self.dtype(column))).collect();
        let options = SimpleFileOptions::default()
            .compression_method(CompressionMethod::Stored)
            .large_file(true);
        let mut archive = ZipWriter::new_stream(&mut self.file);
        for (column, name) in self.names.iter().enumerate() {
            archive.start_file(format!("{name}.npy"), options)?;
            archive.write_all(&preambles[column])?;
            let mut batch_start = 0;
            for rows in &self.batch_rows {
                let length = (rows * VALUE_BYTES) as u64;
                self.values.seek(SeekFrom::Start(batch_start + column as u64 * length))?;
                io::copy(&mut (&self.values).take(length), &mut archive)?;
                batch_start += self.names.len() as u64 * length;
            }
        }
        archive.finish()?;
        Ok(())
    }
}

impl Sink for NumpySink {
    fn append(&mut self, columns: &[&[f64]]) -> io::Result<()> {
        let rows = columns[0].len();
        let (row_step, column_step) = if self.archive { (1, rows) } else { (columns.len(), 1) };
        let mut batch = vec![[0; VALUE_BYTES]; rows * columns.len()];
        for (column, values) in columns.iter().enumerate() {
            for (row, &value) in values.iter().enumerate() {
                batch[row * row_step + column * column_step] = match self.is_integer[column] {
                    true => (value as i64).to_le_bytes(),
                    false => value.to_le_bytes(),
                };
            }
        }
        self.batch_rows.push(rows);
        self.values.write_all(batch.as_flattened())
    }

    fn finish(mut self: Box<Self>) -> io::Result<AtomicFile> {
        match self.archive {
            true => self.write_archive()?,
            false => self.write_array()?,
        }
        Ok(self.file)
    }
}
