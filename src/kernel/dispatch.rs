//! The choice of vector instructions.

use std::sync::LazyLock;

use pulp::Arch;

/// Every path that this processor can run, the fastest first.
fn available() -> Vec<(&'static str, Arch)> {
    let mut paths = Vec::new();
    #[cfg(target_arch = "x86_64")]
    {
        paths.extend(pulp::x86::V4::try_new().map(|simd| ("avx512", Arch::V4(simd))));
        paths.extend(pulp::x86::V3::try_new().map(|simd| ("avx2", Arch::V3(simd))));
    }
    #[cfg(target_arch = "aarch64")]
    paths.extend(pulp::aarch64::Neon::try_new().map(|simd| ("neon", Arch::Neon(simd))));
    paths.push(("portable", Arch::Scalar));
    paths
}

static CHOSEN: LazyLock<(&str, Arch)> = LazyLock::new(|| {
    let wanted = std::env::var("DENSFIT_VECTOR").unwrap_or_default();
    let paths = available();
    *paths.iter().find(|(name, _)| *name == wanted).unwrap_or(&paths[0])
});

/// The vector instructions in use: `avx512`, `avx2`, `neon` or `portable`.
///
/// The environment variable `DENSFIT_VECTOR` selects one of these, if the processor has it.
pub fn vector_instructions() -> &'static str {
    CHOSEN.0
}

#[inline(always)]
pub(super) fn arch() -> Arch {
    #[cfg(test)]
    if let Some(arch) = FORCED.get() {
        return arch;
    }
    CHOSEN.1
}

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<Arch>> = const { std::cell::Cell::new(None) };
}

/// The result of `work` on each path of this processor. The portable one comes last.
#[cfg(test)]
pub(crate) fn on_every_path<T>(mut work: impl FnMut() -> T) -> Vec<T> {
    let run = |(_, arch)| {
        FORCED.set(Some(arch));
        let result = crate::Runtime::new().threads(1).run(&mut work);
        FORCED.set(None);
        result
    };
    available().into_iter().map(run).collect()
}

/// The bound makes `work` a plain `FnOnce`. Any other closure is called through a shim that is not
/// inlined, and its body would be compiled without the vector instructions.
#[inline(always)]
pub(super) fn run_with<S: pulp::Simd, T>(simd: S, work: impl FnOnce() -> T) -> T {
    simd.vectorize(work)
}

/// Compiles the body once per instruction set, and runs the chosen one. Everything that the body
/// calls must be `#[inline(always)]`, for the same reason.
#[rustfmt::skip]
macro_rules! vectorised {
    (|$simd:ident| $body:expr) => {{
        use $crate::kernel::dispatch::{arch, run_with};
        match arch() {
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V4($simd) => run_with($simd, #[inline(always)] || $body),
            #[cfg(target_arch = "x86_64")]
            pulp::Arch::V3($simd) => run_with($simd, #[inline(always)] || $body),
            #[cfg(target_arch = "aarch64")]
            pulp::Arch::Neon($simd) => run_with($simd, #[inline(always)] || $body),
            _ => {
                let $simd = pulp::Scalar::new();
                run_with($simd, #[inline(always)] || $body)
            }
        }
    }};
}
pub(super) use vectorised;
