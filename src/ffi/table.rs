//! Tables of events.

use std::ffi::{CString, c_char};
use std::sync::Arc;

use super::pointers::*;
use super::{OptionsHandle, Threads, c_text, from_rows, guard, on_this_thread, to_rows};
use crate::commands::{Options, TOY_POINTS, toy_points};
use crate::error::require;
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
            on_this_thread(read).map(TableHandle::new)
        })
    }
}

/// Simulates the exact toy model. Options: `events` at each point, `at` or `grid`, and `seed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_table_from_toy_model(
    options: *const OptionsHandle,
    table: *mut *mut TableHandle,
) -> i32 {
    let options = unsafe { OptionsHandle::from_pointer(options) };
    let simulate = |options: &Options| {
        ToyModel::simulate(&toy_points(options)?, options.needed("events")?, options.seed()?)
    };
    let run = || options.run_checked(("the toy model", TOY_POINTS), Threads::default(), simulate);
    unsafe { create(table, || run().map(TableHandle::new)) }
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
        on_this_thread(|| table.write(path))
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
