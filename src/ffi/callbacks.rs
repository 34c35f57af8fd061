//! The caller's functions, behind checks of what they answer.

use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::ops::ControlFlow;
use std::rc::Rc;

use super::pointers::null;
use super::{c_text, from_rows};
use crate::error::{Error, ErrorKind, Result, require};
use crate::runtime::limits;
use crate::{Point, Runtime, Simulation};

/// A callback's answer: go on.
pub const DENSFIT_CALLBACK_OK: i32 = 0;
/// A term's or a prior's answer: the point is not allowed, so step back from it.
pub const DENSFIT_CALLBACK_INVALID: i32 = 1;
/// A callback's answer: end the calculation with DENSFIT_CANCELLED.
pub const DENSFIT_CALLBACK_STOP: i32 = 2;

/// Is told that `done` of `total` units of a stage are finished. `stage` lives for this call.
pub type ProgressCallback = Option<
    unsafe extern "C" fn(
        user_data: *mut c_void,
        stage: *const c_char,
        done: u64,
        total: u64,
    ) -> i32,
>;

/// Writes a function's `value` at the `count` values in `point`, and its `count` derivatives.
pub type FunctionCallback = Option<
    unsafe extern "C" fn(
        user_data: *mut c_void,
        point: *const f64,
        count: usize,
        value: *mut f64,
        gradient: *mut f64,
    ) -> i32,
>;

/// Writes `rows` unweighted events of `columns` values each. `point` holds all `count` parameters
/// of the likelihood, in its order. The events must depend on `point` and `seed` alone.
pub type SimulatorCallback = Option<
    unsafe extern "C" fn(
        user_data: *mut c_void,
        point: *const f64,
        count: usize,
        seed: u64,
        events: *mut f64,
        rows: usize,
        columns: usize,
    ) -> i32,
>;

#[derive(Clone, Copy)]
pub(super) struct UserData(pub *mut c_void);

// SAFETY: it is only handed back to its callback, and on another thread only where the caller
// has declared that callback thread-safe.
unsafe impl Send for UserData {}
unsafe impl Sync for UserData {}

impl UserData {
    fn get(self) -> *mut c_void {
        self.0
    }
}

fn require_ok(answer: i32, callback: &str) -> Result<()> {
    match answer {
        DENSFIT_CALLBACK_OK => Ok(()),
        DENSFIT_CALLBACK_STOP => {
            Err(Error::new(ErrorKind::Cancelled, format!("cancelled by the {callback} callback")))
        }
        _ => Err(Error::input(format!("the {callback} callback failed with code {answer}"))),
    }
}

#[derive(Clone, Copy)]
pub(super) struct Monitor {
    callback: ProgressCallback,
    user_data: UserData,
}

impl Monitor {
    pub fn new(callback: ProgressCallback, user_data: UserData) -> Option<Self> {
        callback.map(|_| Self { callback, user_data })
    }

    /// Runs `work`, and reports its progress.
    pub fn watch<T>(self, runtime: Runtime, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let answer = Rc::new(Cell::new(DENSFIT_CALLBACK_OK));
        let last = answer.clone();
        let runtime = runtime.on_progress(move |progress| {
            if let (Some(callback), DENSFIT_CALLBACK_OK) = (self.callback, last.get()) {
                let (stage, data) = (c_text(progress.stage), self.user_data.get());
                last.set(unsafe { callback(data, stage.as_ptr(), progress.done, progress.total) });
            }
            let goes_on = last.get() == DENSFIT_CALLBACK_OK;
            if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        let result = runtime.run(work);
        require_ok(answer.get(), "progress").and(result)
    }
}

/// A likelihood term or a prior.
#[derive(Clone, Copy)]
pub(super) struct Function {
    callback: unsafe extern "C" fn(*mut c_void, *const f64, usize, *mut f64, *mut f64) -> i32,
    user_data: UserData,
    /// The infinity that stands for a point that is not allowed.
    excluded: f64,
}

impl Function {
    pub fn new(callback: FunctionCallback, user_data: UserData, excluded: f64) -> Result<Self> {
        let callback = callback.ok_or_else(|| null("callback"))?;
        Ok(Self { callback, user_data, excluded })
    }

    pub fn call(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        assert_eq!(point.len(), gradient.len());
        // What the callback forgets to write must not pass for a number.
        let mut value = f64::NAN;
        gradient.fill(f64::NAN);
        let (data, slopes) = (self.user_data.get(), gradient.as_mut_ptr());
        let answer =
            unsafe { (self.callback)(data, point.as_ptr(), point.len(), &mut value, slopes) };
        if answer != DENSFIT_CALLBACK_INVALID {
            require_ok(answer, "function")?;
        }
        if answer == DENSFIT_CALLBACK_INVALID || value == self.excluded {
            gradient.fill(0.0);
            return Ok(self.excluded);
        }
        require!(
            value.is_finite() && gradient.iter().all(|slope| slope.is_finite()),
            "at {point:?} the callback gave the value {value} and the gradient {gradient:?}; \
             it must write finite numbers, or call the point invalid"
        );
        Ok(value)
    }
}

pub(super) fn simulation(
    label: &str,
    names: &[&str],
    callback: SimulatorCallback,
    user_data: UserData,
) -> Result<Simulation> {
    let callback = callback.ok_or_else(|| null("callback"))?;
    let names = from_rows(names, &[])?.names().to_vec();
    let simulate = move |point: &Point, seed: u64, rows: usize| {
        let point: Vec<f64> = point.iter().map(|(_, value)| value).collect();
        let (data, columns) = (user_data.get(), names.len());
        limits::require_in_memory(rows, columns)?;
        let mut events = vec![f64::NAN; rows * columns];
        let (at, output) = (point.as_ptr(), events.as_mut_ptr());
        let answer = unsafe { callback(data, at, point.len(), seed, output, rows, columns) };
        require_ok(answer, "simulator")?;
        require!(
            events.iter().all(|value| value.is_finite()),
            "the simulator left a value unwritten or not finite, at {point:?} with seed {seed}"
        );
        from_rows(&names, &events)
    };
    Ok(Simulation::from_fn(label, simulate))
}
