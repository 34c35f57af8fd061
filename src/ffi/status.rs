//! Status codes and messages, and the guard that keeps panics on this side.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::pointers::c_text;
use crate::error::{ErrorKind, Result};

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
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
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

/// Runs the body of an exported function, and turns its error or its panic into a status.
pub(super) fn guard(body: impl FnOnce() -> Result<()>) -> i32 {
    silence_guarded_panics();
    let was_guarded = IS_GUARDED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(body));
    IS_GUARDED.set(was_guarded);
    let (status, message) = match outcome {
        Ok(Ok(())) => return DENSFIT_OK,
        Ok(Err(error)) => (status(error.kind()), error.to_string()),
        Err(payload) => (DENSFIT_INTERNAL_ERROR, panic_message(&*payload)),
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

fn panic_message(payload: &(dyn Any + Send)) -> String {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    let cause = owned.or(payload.downcast_ref::<&str>().copied());
    format!("a fault in densfit, please report it: {}", cause.unwrap_or("no cause is known"))
}

/// A worker's panic travels to the guard too. Any other still reaches the earlier hook.
fn silence_guarded_panics() {
    static INSTALL: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_GUARDED.get() && rayon::current_thread_index().is_none() {
                earlier(info);
            }
        }));
    });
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
