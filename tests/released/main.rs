//! Uses each public item of every release, so that a change which breaks a user's program fails
//! to compile here. `.ci/released record` writes the modules.
#![allow(dead_code, deprecated, clippy::all)]

/// The type has these traits.
macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {
        const _: () = {
            const fn has<T: ?Sized + $($bounds)+>() {}
            has::<$type>()
        };
    };
}

/// The struct has these public fields, of exactly these types.
macro_rules! fields {
    ($type:ty { $($name:tt: $field:ty),* }) => {
        const _: fn($type) = |this| { $(let _: *const $field = &raw const this.$name;)* };
    };
}

#[rustfmt::skip]
#[path = "80bf2c7/api.rs"]
mod release_80bf2c7;
