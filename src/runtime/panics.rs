//! Catches a panic without letting it print.

use std::any::Any;
use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static IS_CAUGHT: Cell<bool> = const { Cell::new(false) };
}

/// The result of `work`, or the message of its panic.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    install_hook();
    with_caught(true, || panic::catch_unwind(AssertUnwindSafe(work)))
        .map_err(|payload| message(&*payload))
}

/// Whether a panic here would end in [`catch`].
pub(crate) fn are_caught() -> bool {
    IS_CAUGHT.get()
}

/// Lets a worker thread share the state of the thread that its panics travel to.
pub(crate) fn with_caught<T>(is_caught: bool, work: impl FnOnce() -> T) -> T {
    struct RestoreFlag(bool);
    impl Drop for RestoreFlag {
        fn drop(&mut self) {
            IS_CAUGHT.set(self.0);
        }
    }
    let _restore = RestoreFlag(IS_CAUGHT.replace(is_caught));
    work()
}

fn message(payload: &(dyn Any + Send)) -> String {
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    owned.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no cause is known").to_owned()
}

/// Every other panic still reaches the hook that the program had set.
fn install_hook() {
    static INSTALL: Once = Once::new();
    if std::thread::panicking() {
        return;
    }
    INSTALL.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !are_caught() {
                earlier(info);
            }
        }));
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Runtime, runtime};

    #[test]
    fn workers_are_silent_only_while_their_caller_catches() {
        Runtime::new().threads(2).run(|| {
            assert_eq!(catch(|| runtime::map(8, |_| are_caught())), Ok(vec![true; 8]));
            let failing = || runtime::map(8, |index| assert!(index != 5, "item {index}"));
            assert_eq!(catch(failing), Err("item 5".to_owned()));
            assert_eq!(runtime::map(8, |_| are_caught()), [false; 8]);
        });
    }
}
