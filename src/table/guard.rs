//! Turns a panic of another crate's decoder into an error.

use std::cell::Cell;
use std::fmt::Display;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::{Error, Result};

thread_local! {
    static DECODING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `decode`, whose errors and panics both mean that the file is damaged.
pub(super) fn decode<T, E: Display>(
    decode: impl FnOnce() -> std::result::Result<T, E>,
) -> Result<T> {
    silence_panics_while_decoding();
    let was_decoding = DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(was_decoding);
    outcome.map_err(|_| damaged("its contents cannot be decoded"))?.map_err(damaged)
}

/// The error for a file that breaks the rules of its format.
pub(super) fn damaged(cause: impl Display) -> Error {
    const LONGEST: usize = 200;
    let cause = cause.to_string();
    let first_line = cause.lines().next().unwrap_or_default();
    let cause: String = first_line.chars().take(LONGEST).collect();
    Error::input(format!("the file is damaged or cut off ({cause})"))
}

/// Every other panic still reaches the hook that the program had set.
fn silence_panics_while_decoding() {
    static INSTALL: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !DECODING.get() {
                earlier(info);
            }
        }));
    });
}
