//! The one handle for every calculation's result.

use std::ffi::{CString, c_char};
use std::sync::OnceLock;

use super::pointers::{buffer, create, destroy, file_path, handle, put, string};
use super::{Node, TableHandle, c_text, guard, on_this_thread};
use crate::commands::Outcome;
use crate::error::{Error, Result, require};

/// What a calculation found, with the fields of the command's JSON. It never changes.
///
/// A path joins names and positions with dots, as in "parameters.mass.value" or
/// "regions.0.rings.0". Positions count from 0, and `*` stands for every entry.
pub struct ResultHandle {
    outcome: Outcome,
    tree: Node,
    json: OnceLock<CString>,
    summary: CString,
}

impl From<Outcome> for ResultHandle {
    fn from(mut outcome: Outcome) -> Self {
        let tree = Node::new(&outcome.fields, outcome.exact.take().as_ref());
        Self { tree, json: OnceLock::new(), summary: c_text(&outcome.text), outcome }
    }
}

/// Gives `read` the nodes at a path, and names the path in any error.
unsafe fn at_path<'a>(
    result: *const ResultHandle,
    path: *const c_char,
    read: impl FnOnce(&[&'a Node]) -> Result<()>,
) -> i32 {
    guard(|| {
        let (result, path) = unsafe { (handle(result, "result")?, string(path, "path")?) };
        let outcome = result.tree.select(path).and_then(|nodes| read(&nodes));
        outcome.map_err(|error| error.within(format_args!("path `{path}`")))
    })
}

/// Frees a result.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_free(result: *mut ResultHandle) {
    unsafe { destroy(result) }
}

/// The result as one JSON object, where a number that is not finite is null. The result owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_json(
    result: *const ResultHandle,
    text: *mut *const c_char,
) -> i32 {
    guard(|| unsafe {
        let result = handle(result, "result")?;
        let json = result.json.get_or_init(|| c_text(&result.outcome.fields.to_string()));
        put(text, "text", json.as_ptr())
    })
}

/// The result as the command prints it, without the `warnings`. The result owns the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_summary(
    result: *const ResultHandle,
    text: *mut *const c_char,
) -> i32 {
    guard(|| unsafe { put(text, "text", handle(result, "result")?.summary.as_ptr()) })
}

/// The number of entries in the list or the object at a path.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_length(
    result: *const ResultHandle,
    path: *const c_char,
    length: *mut usize,
) -> i32 {
    unsafe {
        at_path(result, path, |nodes| match nodes {
            [node @ (Node::List(_) | Node::Fields(_))] => {
                put(length, "length", node.children().len())
            }
            _ => Err(Error::input("it is not one list or object")),
        })
    }
}

/// The number at a path. True and false are 1 and 0, and an absent value is NaN.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_number(
    result: *const ResultHandle,
    path: *const c_char,
    value: *mut f64,
) -> i32 {
    unsafe {
        at_path(result, path, |nodes| match nodes {
            [Node::Number(number)] => put(value, "value", *number),
            _ => Err(Error::input("it is not one number")),
        })
    }
}

/// Copies every number at or below a path, in order, and writes their `count`. A matrix goes row
/// by row, and a ring as x, y, x, y. With `values` NULL it only counts; too small a `capacity`
/// is an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_numbers(
    result: *const ResultHandle,
    path: *const c_char,
    values: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> i32 {
    unsafe {
        at_path(result, path, |nodes| {
            let mut numbers = Vec::new();
            nodes.iter().try_for_each(|node| node.flatten(&mut numbers))?;
            let needed = numbers.len();
            put(count, "count", needed)?;
            if !values.is_null() {
                require!(
                    needed <= capacity,
                    "it holds {needed} numbers, and `capacity` is {capacity}"
                );
                buffer(values, needed, "values")?.copy_from_slice(&numbers);
            }
            Ok(())
        })
    }
}

/// The text at a path, such as "warnings.0". The result owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_text(
    result: *const ResultHandle,
    path: *const c_char,
    text: *mut *const c_char,
) -> i32 {
    unsafe {
        at_path(result, path, |nodes| match nodes {
            [Node::Text(found)] => put(text, "text", found.as_ptr()),
            _ => Err(Error::input("it is not one text")),
        })
    }
}

/// The name of an entry of the object at a path, such as "parameters". The result owns it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_key(
    result: *const ResultHandle,
    path: *const c_char,
    index: usize,
    text: *mut *const c_char,
) -> i32 {
    unsafe {
        at_path(result, path, |nodes| match nodes {
            [Node::Fields(fields)] if index < fields.len() => {
                put(text, "text", fields[index].0.as_ptr())
            }
            _ => Err(Error::input(format!("it has no named entry {index}"))),
        })
    }
}

/// Makes a table of a posterior's "draws" or "predictive" events, or of the "events" of a
/// calculation that gives each event a value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_table(
    result: *const ResultHandle,
    name: *const c_char,
    table: *mut *mut TableHandle,
) -> i32 {
    unsafe {
        create(table, || {
            let (result, name) = (handle(result, "result")?, string(name, "name")?);
            result.outcome.table(name).map(TableHandle::new)
        })
    }
}

/// Writes a file: the "plot" as SVG or PNG, a posterior's "trace" or "draws", a ratio scan's
/// "double_ratio", or a validation's "report" as HTML or "model" with its dataset size.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_result_save(
    result: *const ResultHandle,
    name: *const c_char,
    path: *const c_char,
) -> i32 {
    guard(|| unsafe {
        let (result, name, path) =
            (handle(result, "result")?, string(name, "name")?, file_path(path)?);
        on_this_thread(|| result.outcome.save(name, &path))
    })
}
