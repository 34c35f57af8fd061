//! C's pointers as Rust values. Each function needs its pointer to be null or valid.

use std::ffi::{CStr, c_char};
use std::path::PathBuf;

use super::guard;
use crate::error::{Error, Result, require};

pub(super) fn null(name: &str) -> Error {
    Error::input(format!("`{name}` is NULL"))
}

pub(super) unsafe fn handle<'a, T>(pointer: *const T, name: &str) -> Result<&'a T> {
    unsafe { pointer.as_ref() }.ok_or_else(|| null(name))
}

pub(super) unsafe fn handle_mut<'a, T>(pointer: *mut T, name: &str) -> Result<&'a mut T> {
    unsafe { pointer.as_mut() }.ok_or_else(|| null(name))
}

unsafe fn c_string<'a>(pointer: *const c_char, name: &str) -> Result<&'a CStr> {
    unsafe { handle(pointer, name).map(|_| CStr::from_ptr(pointer)) }
}

pub(super) unsafe fn string<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    let text = unsafe { c_string(pointer, name) }?.to_str();
    text.map_err(|_| Error::input(format!("`{name}` is not UTF-8")))
}

/// On Unix a file's name may be any bytes.
pub(super) unsafe fn file_path(pointer: *const c_char) -> Result<PathBuf> {
    #[cfg(unix)]
    let path = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(
        unsafe { c_string(pointer, "path") }?.to_bytes(),
    );
    #[cfg(not(unix))]
    let path = unsafe { string(pointer, "path") }?;
    Ok(path.into())
}

pub(super) unsafe fn strings<'a>(
    pointers: *const *const c_char,
    count: usize,
    name: &str,
) -> Result<Vec<&'a str>> {
    let pointers = unsafe { array(pointers, count, name) }?.iter();
    let read = |(index, &pointer)| unsafe { string(pointer, &format!("{name}[{index}]")) };
    pointers.enumerate().map(read).collect()
}

fn check_array<T>(pointer: *const T, length: usize, name: &str) -> Result<()> {
    require!(!pointer.is_null(), "`{name}` is NULL");
    require!(pointer.is_aligned(), "`{name}` is not aligned");
    require!(length <= isize::MAX as usize / size_of::<T>(), "`{name}` cannot be {length} long");
    Ok(())
}

pub(super) unsafe fn array<'a, T>(pointer: *const T, length: usize, name: &str) -> Result<&'a [T]> {
    if length == 0 {
        return Ok(&[]);
    }
    check_array(pointer, length, name)?;
    Ok(unsafe { std::slice::from_raw_parts(pointer, length) })
}

/// An array for output. It is zeroed first, since C need not have initialised it.
pub(super) unsafe fn buffer<'a>(
    pointer: *mut f64,
    length: usize,
    name: &str,
) -> Result<&'a mut [f64]> {
    if length == 0 {
        return Ok(&mut []);
    }
    check_array(pointer, length, name)?;
    unsafe {
        pointer.write_bytes(0, length);
        Ok(std::slice::from_raw_parts_mut(pointer, length))
    }
}

pub(super) unsafe fn put<T>(pointer: *mut T, name: &str, value: T) -> Result<()> {
    require!(!pointer.is_null(), "`{name}` is NULL");
    unsafe { pointer.write(value) };
    Ok(())
}

/// The whole body of a function that makes a handle.
pub(super) unsafe fn create<T>(output: *mut *mut T, make: impl FnOnce() -> Result<T>) -> i32 {
    guard(|| unsafe {
        put(output, "the new handle's address", std::ptr::null_mut())?;
        output.write(Box::into_raw(Box::new(make()?)));
        Ok(())
    })
}

/// The whole body of a function that frees a handle.
pub(super) unsafe fn destroy<T>(pointer: *mut T) {
    guard(|| {
        drop((!pointer.is_null()).then(|| unsafe { Box::from_raw(pointer) }));
        Ok(())
    });
}

pub(super) fn require_length(name: &str, given: usize, needed: usize) -> Result<()> {
    require!(given == needed, "`{name}` is {given}; it must be {needed}");
    Ok(())
}
