//! Reads the columns of an `.npy` array, or of the arrays in an `.npz` archive.

use std::collections::{BTreeMap, HashMap};
use std::io::{self, Read};

use zip::ZipArchive;

use super::array::{Array, Field, LONGEST_RECORD};
use crate::error::{Error, Result, require};
use crate::table::damage::decode;
use crate::table::handle::Handle;
use crate::table::origin::Origin;
use crate::table::source::{
    BatchConsumer, FileColumn, MOST_COLUMNS, TableSource, batch_rows, check_column_count,
    check_entry, check_numeric, not_a_list,
};

const BATCH_BYTES: usize = 16 << 20;

pub(in crate::table) fn open_npy(
    file: &str,
    handle: Handle,
    length: u64,
) -> Result<Box<dyn TableSource>> {
    let array = Array::read(handle.clone(), length)?;
    let mut source = NumpySource::new(file, Container::Plain(handle));
    source.add_only_array(0, array)?;
    Ok(Box::new(source))
}

pub(in crate::table) fn open_npz(file: &str, handle: Handle) -> Result<Box<dyn TableSource>> {
    let mut archive = decode(|| ZipArchive::new(handle))?;
    let count = archive.len();
    check_column_count(count as u64)?;
    let mut source = NumpySource::new(file, Container::Archive(archive.clone()));
    for entry in 0..count {
        let name = decode(|| archive.name_for_index(entry).transpose())?.unwrap_or_default();
        let Some(key) = name.strip_suffix(".npy").map(str::to_owned) else {
            continue;
        };
        let member = decode(|| archive.by_index(entry))?;
        let length = member.size();
        let array = Array::read(member, length);
        let array = array.map_err(|error| error.within(format!("array `{key}`")))?;
        if count == 1 && (key == "arr_0" || array.fields.len() > 1) {
            source.add_only_array(entry, array)?;
        } else {
            source.add_named_array(entry, key, array);
        }
        check_column_count(source.columns.len() as u64)?;
    }
    require!(!source.columns.is_empty(), "this ZIP archive holds no NumPy array; unpack it first");
    Ok(Box::new(source))
}

#[derive(Clone)]
enum Container {
    Plain(Handle),
    Archive(ZipArchive<Handle>),
}

impl Container {
    /// The bytes of one array from `start` on.
    fn open(&mut self, entry: usize, start: u64) -> Result<Box<dyn Read + '_>> {
        match self {
            Self::Plain(handle) => Ok(Box::new(handle.at(start))),
            Self::Archive(archive) => {
                let mut member = decode(|| archive.by_index(entry))?;
                decode(|| io::copy(&mut (&mut member).take(start), &mut io::sink()))?;
                Ok(Box::new(member))
            }
        }
    }
}

/// Where a column's values are.
#[derive(Clone)]
struct ArrayColumn {
    entry: usize,
    rows: u64,
    field: Field,
}

struct NumpySource {
    file: String,
    container: Container,
    columns: Vec<FileColumn>,
    /// `None` for an array that is not a column.
    places: Vec<Option<ArrayColumn>>,
    /// The columns of each two-dimensional array with a name, by its position.
    lists: HashMap<usize, Vec<ArrayColumn>>,
    positional: bool,
}

impl NumpySource {
    fn new(file: &str, container: Container) -> Self {
        let (columns, places, lists) = Default::default();
        Self { file: file.to_owned(), container, columns, places, lists, positional: false }
    }

    fn add_only_array(&mut self, entry: usize, array: Array) -> Result<()> {
        require!(
            array.fields.iter().any(|field| field.gather.is_some()),
            "the array is no table; it needs a row per event, with at most {MOST_COLUMNS} columns \
             of integers or floats in at most {} MiB, and no Python objects",
            LONGEST_RECORD >> 20
        );
        self.positional = !array.structured;
        self.add_fields(entry, array);
        Ok(())
    }

    fn add_named_array(&mut self, entry: usize, name: String, mut array: Array) {
        match &mut array.fields[..] {
            [_, ..] if array.structured => {}
            [only] => only.name = name,
            fields => {
                let column =
                    |field: &Field| ArrayColumn { entry, rows: array.rows, field: field.clone() };
                self.lists.insert(self.columns.len(), fields.iter().map(column).collect());
                return self.add(name, None);
            }
        }
        self.add_fields(entry, array);
    }

    fn add_fields(&mut self, entry: usize, Array { rows, fields, .. }: Array) {
        for field in fields {
            self.add(field.name.clone(), Some(ArrayColumn { entry, rows, field }));
        }
    }

    fn add(&mut self, name: String, place: Option<ArrayColumn>) {
        let numeric = place.as_ref().is_some_and(|place| place.field.gather.is_some());
        self.columns.push(FileColumn { name, numeric });
        self.places.push(place);
    }

    fn list(&self, column: usize) -> Result<&[ArrayColumn]> {
        let list = self.lists.get(&column).map(Vec::as_slice);
        let list =
            list.filter(|list| list.first().is_some_and(|first| first.field.gather.is_some()));
        list.ok_or_else(|| not_a_list(&self.columns[column]))
    }

    fn places(&self, picked: &[usize]) -> Result<Vec<&ArrayColumn>> {
        check_numeric(&self.columns, picked)?;
        let places: Vec<&ArrayColumn> =
            picked.iter().flat_map(|&index| &self.places[index]).collect();
        for place in &places {
            require!(
                place.rows == places[0].rows,
                "column `{}` has {} rows, and column `{}` has {}",
                places[0].field.name,
                places[0].rows,
                place.field.name,
                place.rows
            );
        }
        Ok(places)
    }
}

/// Consecutive records, and the picked columns in them with their positions in a batch.
struct RecordStream<'a> {
    input: Box<dyn Read + 'a>,
    fields: Vec<(usize, &'a Field)>,
}

impl RecordStream<'_> {
    fn read(&mut self, rows: usize, buffer: &mut Vec<u8>, columns: &mut [Vec<f64>]) -> Result<()> {
        buffer.resize(rows * self.fields[0].1.stride, 0);
        decode(|| self.input.read_exact(buffer))?;
        for &(position, field) in &self.fields {
            if let Some(gather) = field.gather {
                columns[position] = gather(&buffer[field.offset..], field.stride);
            }
        }
        Ok(())
    }
}

fn open_streams<'a>(
    places: &[&'a ArrayColumn],
    containers: &'a mut [Container],
) -> Result<Vec<RecordStream<'a>>> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (position, place) in places.iter().enumerate() {
        let group = groups.entry((place.entry, place.field.start)).or_default();
        group.push((position, &place.field));
    }
    let mut streams = Vec::new();
    for (((entry, start), fields), container) in groups.into_iter().zip(containers) {
        let input = container.open(entry, start)?;
        streams.push(RecordStream { input, fields });
    }
    Ok(streams)
}

impl TableSource for NumpySource {
    fn columns(&self) -> &[FileColumn] {
        &self.columns
    }

    fn is_positional(&self) -> bool {
        self.positional
    }

    fn list_length(&self, column: usize) -> Result<Option<usize>> {
        Ok(Some(self.list(column)?.len()))
    }

    fn add_entry(&mut self, column: usize, entry: usize, name: &str) -> Result<()> {
        let list = self.list(column)?;
        check_entry(&self.columns[column], entry, list.len())?;
        let mut place = list[entry].clone();
        place.field.name = name.to_owned();
        self.add(name.to_owned(), Some(place));
        Ok(())
    }

    fn read(&mut self, picked: &[usize], consume: BatchConsumer<'_>) -> Result<()> {
        let in_file = |error: Error| error.within(&self.file);
        let places = self.places(picked).map_err(in_file)?;
        let mut containers = vec![self.container.clone(); places.len()];
        let mut streams = open_streams(&places, &mut containers).map_err(in_file)?;
        let widest = places.iter().map(|place| place.field.stride).max();
        let batch_rows = batch_rows(places.len()).min(BATCH_BYTES / widest.unwrap_or(1));
        let mut buffer = Vec::new();
        for done in (0..places[0].rows).step_by(batch_rows) {
            let rows = (places[0].rows - done).min(batch_rows as u64) as usize;
            let mut columns = vec![Vec::new(); places.len()];
            for stream in &mut streams {
                stream.read(rows, &mut buffer, &mut columns).map_err(in_file)?;
            }
            consume(columns, Origin::rows(&self.file, done))?;
        }
        // An archive checks its checksums only at the end of each array.
        if let Container::Archive(_) = self.container {
            for stream in &mut streams {
                decode(|| io::copy(&mut stream.input, &mut io::sink())).map_err(in_file)?;
            }
        }
        Ok(())
    }
}
