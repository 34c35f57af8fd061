//! Writing tables, whole or in batches.

use std::io;
use std::path::{Path, PathBuf};

use super::columns::Table;
use super::numpy::NumpySink;
use super::parquet::ParquetSink;
use super::source::{BATCH_ROWS, Sink, check_column_count};
use super::text::TextSink;
use crate::error::{Error, Result, require};
use crate::io::output::{self, AtomicFile};
use crate::io::paths;

enum OutputFormat {
    Text { delimiter: char, compressed: bool },
    Parquet,
    Numpy { archive: bool },
}

impl OutputFormat {
    fn of(path: &Path) -> Result<Self> {
        let compressed = paths::extension(path) == "gz";
        let text = |delimiter| Self::Text { delimiter, compressed };
        let extension = match compressed {
            true => paths::extension(&path.with_extension("")),
            false => paths::extension(path),
        };
        match extension.as_str() {
            "csv" => Ok(text(',')),
            "tsv" => Ok(text('\t')),
            "parquet" | "pq" if !compressed => Ok(Self::Parquet),
            "npy" | "npz" if !compressed => Ok(Self::Numpy { archive: extension == "npz" }),
            _ if output::is_stream(path) => Ok(text(',')),
            _ => Err(Error::input(format!(
                "{}: the extension chooses the format; use .csv, .tsv, .csv.gz, .tsv.gz, \
                 .parquet, .npy or .npz",
                path.display()
            ))),
        }
    }
}

impl Table {
    /// Writes the table, so that every number reads back exactly.
    ///
    /// The extension chooses the format: `.csv`, `.tsv`, either with `.gz`, `.parquet`, `.npy` or
    /// `.npz`. `-` is CSV on standard output. An earlier file stays until the new one is whole.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut writer = TableWriter::create(path.as_ref(), self.names())?;
        writer.append(self)?;
        writer.finish()
    }
}

/// Writes a table batch by batch. The file appears only with [`TableWriter::finish`].
pub(crate) struct TableWriter {
    path: PathBuf,
    names: Vec<String>,
    is_integer: Vec<bool>,
    sink: Box<dyn Sink>,
}

impl TableWriter {
    /// Refuses a path whose extension names no format.
    pub(crate) fn check_path(path: &Path) -> Result<()> {
        OutputFormat::of(path).map(drop)
    }

    pub(crate) fn create(path: &Path, names: &[String]) -> Result<Self> {
        Self::create_with_integers(path, names, &[])
    }

    /// The columns named in `integers` are stored as 64-bit integers where the format has types.
    pub(crate) fn create_with_integers(
        path: &Path,
        names: &[String],
        integers: &[String],
    ) -> Result<Self> {
        let format = OutputFormat::of(path)?;
        check_names(names, integers).map_err(|error| error.within(path.display()))?;
        let is_integer: Vec<bool> = names.iter().map(|name| integers.contains(name)).collect();
        let sink = open_sink(format, AtomicFile::create(path)?, names, &is_integer);
        Ok(Self {
            path: path.to_owned(),
            names: names.to_vec(),
            is_integer,
            sink: sink.map_err(|cause| output::failure(path, &cause))?,
        })
    }

    /// Adds the rows of `table`, whose columns are taken by name.
    pub(crate) fn append(&mut self, table: &Table) -> Result<()> {
        let mut columns = Vec::new();
        for (name, &is_integer) in self.names.iter().zip(&self.is_integer) {
            let values = table.column(name)?;
            if is_integer {
                check_integers(name, values).map_err(|error| error.within(self.path.display()))?;
            }
            columns.push(values);
        }
        for start in (0..table.rows()).step_by(BATCH_ROWS) {
            let rows = start..table.rows().min(start + BATCH_ROWS);
            let batch: Vec<&[f64]> = columns.iter().map(|all| &all[rows.clone()]).collect();
            let outcome = self.sink.append(&batch);
            outcome.map_err(|cause| output::failure(&self.path, &cause))?;
        }
        Ok(())
    }

    pub(crate) fn finish(self) -> Result<()> {
        let file = self.sink.finish();
        file.map_err(|cause| output::failure(&self.path, &cause))?.finish()
    }
}

fn open_sink(
    format: OutputFormat,
    file: AtomicFile,
    names: &[String],
    is_integer: &[bool],
) -> io::Result<Box<dyn Sink>> {
    Ok(match format {
        OutputFormat::Text { delimiter, compressed } => {
            Box::new(TextSink::new(file, names, delimiter, compressed)?)
        }
        OutputFormat::Parquet => Box::new(ParquetSink::new(file, names, is_integer)?),
        OutputFormat::Numpy { archive } => {
            Box::new(NumpySink::new(file, names, is_integer, archive)?)
        }
    })
}

fn check_names(names: &[String], integers: &[String]) -> Result<()> {
    require!(!names.is_empty(), "a table needs at least one column");
    check_column_count(names.len() as u64)?;
    for (index, name) in names.iter().enumerate() {
        require!(
            !name.is_empty() && !name.contains(char::is_control),
            "the column name {name:?} is empty or holds a control character"
        );
        require!(!names[..index].contains(name), "column `{name}` appears twice");
    }
    match integers.iter().find(|name| !names.contains(name)) {
        Some(name) => Err(Error::unknown("column", name, names)),
        None => Ok(()),
    }
}

fn check_integers(name: &str, values: &[f64]) -> Result<()> {
    for value in values {
        require!(
            value.fract() == 0.0 && value.abs() < i64::MAX as f64,
            "column `{name}` is for integers, and cannot hold {value:?}"
        );
    }
    Ok(())
}
