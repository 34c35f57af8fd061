//! The functions that fill an options handle.

use std::ffi::{c_char, c_void};

use super::callbacks::{self};
use super::pointers::{array, create, destroy, handle, handle_mut, string, strings};
use super::{
    Function, FunctionCallback, ModelHandle, Monitor, OptionsHandle, ProgressCallback,
    SimulatorCallback, TableHandle, UserData, guard,
};
use crate::Prior;
use crate::commands::Value;

/// Makes empty options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_new(options: *mut *mut OptionsHandle) -> i32 {
    unsafe { create(options, || Ok(OptionsHandle::default())) }
}

/// Frees options.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_free(options: *mut OptionsHandle) {
    unsafe { destroy(options) }
}

/// Sets an option as the command spells it: "cl" to "0.68,0.95", "over" to "a=0:1:21", "data" to
/// a file. Points, axes, names and priors add to what was set before; the others replace it.
/// An unknown name or a bad value is refused at once, and changes nothing. See densfit_help().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_set_text(
    options: *mut OptionsHandle,
    name: *const c_char,
    text: *const c_char,
) -> i32 {
    guard(|| unsafe {
        let text = string(text, "text")?;
        handle_mut(options, "options")?.set(string(name, "name")?, |_| text.to_owned())
    })
}

/// Sets an option to a number; 1 and 0 are true and false. "fix.a" is the entry `a` of "fix".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_set_number(
    options: *mut OptionsHandle,
    name: *const c_char,
    value: f64,
) -> i32 {
    guard(|| unsafe {
        handle_mut(options, "options")?.set(string(name, "name")?, |_| value.to_string())
    })
}

/// Sets an option to a list of numbers. "over.a" takes the low end, the high end and the nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_set_numbers(
    options: *mut OptionsHandle,
    name: *const c_char,
    values: *const f64,
    count: usize,
) -> i32 {
    guard(|| unsafe {
        let values = array(values, count, "values")?;
        handle_mut(options, "options")?.set(string(name, "name")?, |kind| kind.join(values))
    })
}

/// Sets an option such as "data" or "simulation" to events in memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_set_table(
    options: *mut OptionsHandle,
    name: *const c_char,
    table: *const TableHandle,
) -> i32 {
    guard(|| unsafe {
        let value = Value::Table(handle(table, "table")?.table.clone());
        handle_mut(options, "options")?.attach(string(name, "name")?, value)
    })
}

/// Sets an option such as "model" to a model in memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_set_model(
    options: *mut OptionsHandle,
    name: *const c_char,
    model: *const ModelHandle,
) -> i32 {
    guard(|| unsafe {
        let value = Value::Model(handle(model, "model")?.model.clone());
        handle_mut(options, "options")?.attach(string(name, "name")?, value)
    })
}

/// Adds a copy of `section`, as `[[name]]` does in a training file or an analysis file.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_add_section(
    options: *mut OptionsHandle,
    name: *const c_char,
    section: *const OptionsHandle,
) -> i32 {
    guard(|| unsafe {
        let value = Value::Sections(vec![handle(section, "section")?.options.clone()]);
        handle_mut(options, "options")?.attach(string(name, "name")?, value)
    })
}

/// Sets the progress callback, or removes it with NULL. It always runs on the caller's thread.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_set_progress(
    options: *mut OptionsHandle,
    callback: ProgressCallback,
    user_data: *mut c_void,
) -> i32 {
    guard(|| unsafe {
        handle_mut(options, "options")?.monitor = Monitor::new(callback, UserData(user_data));
        Ok(())
    })
}

/// Adds a prior of your own on the named parameters. The callback gives the logarithm of its
/// density, up to a constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_add_prior(
    options: *mut OptionsHandle,
    names: *const *const c_char,
    count: usize,
    callback: FunctionCallback,
    user_data: *mut c_void,
    thread_safe: i32,
) -> i32 {
    guard(|| unsafe {
        let (options, names) = (handle_mut(options, "options")?, strings(names, count, "names")?);
        let function = Function::new(callback, UserData(user_data), f64::NEG_INFINITY)?;
        let log_density = move |values: &[f64], slopes: &mut [f64]| function.call(values, slopes);
        options.options.priors.push(Prior::custom(&names, log_density));
        options.is_serial |= thread_safe == 0;
        Ok(())
    })
}

/// Makes your simulator the source of toys. `names` are the columns of the events that it
/// writes. Stored toys are only merged or resumed under the same `label`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_options_set_simulator(
    options: *mut OptionsHandle,
    label: *const c_char,
    names: *const *const c_char,
    count: usize,
    callback: SimulatorCallback,
    user_data: *mut c_void,
    thread_safe: i32,
) -> i32 {
    guard(|| unsafe {
        let options = handle_mut(options, "options")?;
        let (label, names) = (string(label, "label")?, strings(names, count, "names")?);
        let simulation = callbacks::simulation(label, &names, callback, UserData(user_data))?;
        options.options.simulator = Some(simulation);
        options.is_serial |= thread_safe == 0;
        Ok(())
    })
}
