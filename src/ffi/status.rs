//! Status codes and messages, and the guard that keeps panics on this side.

use std::cell::RefCell;
use std::ffi::{CString, c_char};

use crate::error::{ErrorKind, Result};
use crate::runtime::panics;

/// The version of this interface, and of the shared library's name. Additions leave it alone.
pub const DENSFIT_ABI_VERSION: i32 = 1;

/// The call succeeded.
pub const DENSFIT_OK: i32 = 0;
/// An argument, an option, a file's contents or a callback's answer is wrong.
pub const DENSFIT_BAD_INPUT: i32 = 1;
/// A file could not be read or written.
pub const DENSFIT_IO_ERROR: i32 = 2;
/// The input was fine, but the calculation has no result.
pub const DENSFIT_NO_RESULT: i32 = 3;
/// A callback asked to stop.
pub const DENSFIT_CANCELLED: i32 = 4;
/// A fault in densfit itself.
pub const DENSFIT_INTERNAL_ERROR: i32 = 5;

thread_local! {
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// The library's DENSFIT_ABI_VERSION, which must equal the header's.
#[unsafe(no_mangle)]
pub extern "C" fn densfit_abi_version() -> i32 {
    DENSFIT_ABI_VERSION
}

/// The release, such as "0.1.0". The text is static.
#[unsafe(no_mangle)]
pub extern "C" fn densfit_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Why this thread's last failed call failed. Never NULL; valid until the thread's next failure.
#[unsafe(no_mangle)]
pub extern "C" fn densfit_last_error() -> *const c_char {
    let message = MESSAGE.try_with(|message| message.borrow().as_ptr());
    message.unwrap_or(c"".as_ptr())
}

/// A zero byte would cut the text short, so it is replaced.
pub(super) fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', "\u{fffd}")).unwrap_or_default()
}

/// Runs the body of an exported function, and turns its error or its panic into a status.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> i32 {
    let (status, message) = match panics::catch(body) {
        Ok(Ok(())) => return DENSFIT_OK,
        Ok(Err(error)) => (status(error.kind()), error.to_string()),
        Err(cause) => {
            (DENSFIT_INTERNAL_ERROR, format!("a fault in densfit, please report it: {cause}"))
        }
    };
    // The message is gone only while the thread ends.
    _ = MESSAGE.try_with(|slot| slot.replace(c_text(&message)));
    status
}

fn status(kind: ErrorKind) -> i32 {
    match kind {
        ErrorKind::Input => DENSFIT_BAD_INPUT,
        ErrorKind::Io => DENSFIT_IO_ERROR,
        ErrorKind::NoResult => DENSFIT_NO_RESULT,
        ErrorKind::Cancelled => DENSFIT_CANCELLED,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status_with_its_message() {
        assert_eq!(guard(|| panic!("cell {}", 7)), DENSFIT_INTERNAL_ERROR);
        let message = MESSAGE.with_borrow(|message| message.to_string_lossy().into_owned());
        assert!(message.ends_with("cell 7"), "{message}");
        assert_eq!(guard(|| Ok(())), DENSFIT_OK);
    }
}
