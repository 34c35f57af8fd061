//! Tables of events.

use std::ffi::{CString, c_char};
use std::sync::Arc;

use super::options::{Options, Threads};
use super::pointers::{
    array, buffer, c_text, create, destroy, file_path, handle, put, require_length, strings,
};
use super::status::guard;
use crate::error::{Error, Result, require};
use crate::{Table, ToyModel};

/// Events as named columns. It never changes.
pub struct TableHandle {
    pub(super) table: Arc<Table>,
    names: Vec<CString>,
}

impl TableHandle {
    pub(super) fn new(table: impl Into<Arc<Table>>) -> Self {
        let table = table.into();
        let names = table.names().iter().map(|name| c_text(name)).collect();
        Self { table, names }
    }
}

pub(super) fn from_rows(names: &[impl AsRef<str>], values: &[f64]) -> Result<Table> {
    require!(!names.is_empty(), "a table needs at least one column");
    let column = |index| values.iter().skip(index).step_by(names.len());
    let columns = names.iter().enumerate();
    Table::from_columns(columns.map(|(i, name)| (name.as_ref(), column(i).copied().collect())))
}

/// `output` has room for exactly these columns.
pub(super) fn to_rows(table: &Table, names: &[&str], output: &mut [f64]) -> Result<()> {
    for (index, name) in names.iter().enumerate() {
        let slots = output.iter_mut().skip(index).step_by(names.len());
        slots.zip(table.column(name)?).for_each(|(to, from)| *to = *from);
    }
    Ok(())
}

/// Makes a table from a copy of `rows` events, each of `columns` values with these `names`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_new(
    names: *const *const c_char,
    values: *const f64,
    rows: usize,
    columns: usize,
    table: *mut *mut TableHandle,
) -> i32 {
    unsafe {
        create(table, || {
            let values = array(values, rows.saturating_mul(columns), "values")?;
            from_rows(&strings(names, columns, "names")?, values).map(TableHandle::new)
        })
    }
}

/// Reads the `count` named columns of a text, Parquet or NumPy file; with 0, every numeric one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_read(
    path: *const c_char,
    names: *const *const c_char,
    count: usize,
    table: *mut *mut TableHandle,
) -> i32 {
    unsafe {
        create(table, || {
            let (path, names) = (file_path(path)?, strings(names, count, "names")?);
            let read = || match count {
                0 => Table::read(path),
                _ => Table::read_columns(path, &names),
            };
            Threads::default().runtime(1).run(read).map(TableHandle::new)
        })
    }
}

/// Simulates the exact toy model. Options: `events` at each point, `at` or `grid`, and `seed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_from_toy_model(
    options: *const Options,
    table: *mut *mut TableHandle,
) -> i32 {
    let options = unsafe { Options::from_pointer(options) };
    let simulate = || {
        let place = if options.has("grid") { "grid" } else { "at" };
        options.accept("the toy model", &format!("events {place}"))?;
        let points = match options.text("grid") {
            Some("dense") => ToyModel::dense_grid(),
            Some("sparse") => ToyModel::sparse_grid(),
            Some(other) => return Err(Error::unknown("grid", other, ["dense", "sparse"])),
            None => vec![options.point("at")?],
        };
        ToyModel::simulate(&points, options.needed("events")?, options.seed()?)
            .map(TableHandle::new)
    };
    unsafe { create(table, || options.run(Threads::default(), simulate)) }
}

/// Frees a table.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_free(table: *mut TableHandle) {
    unsafe { destroy(table) }
}

/// Writes a table in the format that the extension of `path` names.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_write(
    table: *const TableHandle,
    path: *const c_char,
) -> i32 {
    guard(|| unsafe {
        let (table, path) = (&handle(table, "table")?.table, file_path(path)?);
        Threads::default().runtime(1).run(|| table.write(path))
    })
}

/// The numbers of events and of columns.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_size(
    table: *const TableHandle,
    rows: *mut usize,
    columns: *mut usize,
) -> i32 {
    guard(|| unsafe {
        let table = &handle(table, "table")?.table;
        put(rows, "rows", table.rows())?;
        put(columns, "columns", table.names().len())
    })
}

/// The name of a column, counted from 0. The table owns the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_name(
    table: *const TableHandle,
    column: usize,
    name: *mut *const c_char,
) -> i32 {
    guard(|| unsafe {
        let names = &handle(table, "table")?.names;
        let count = names.len();
        require!(column < count, "no column {column} among {count}");
        put(name, "name", names[column].as_ptr())
    })
}

/// Copies the `columns` named columns into `values`, event by event. `rows` must be the table's.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_values(
    table: *const TableHandle,
    names: *const *const c_char,
    values: *mut f64,
    rows: usize,
    columns: usize,
) -> i32 {
    guard(|| unsafe {
        let table = &handle(table, "table")?.table;
        require_length("rows", rows, table.rows())?;
        let names = strings(names, columns, "names")?;
        let values = buffer(values, rows.saturating_mul(columns), "values")?;
        to_rows(table, &names, values)
    })
}
