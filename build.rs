//! Names the shared library after the version of the C interface.

const SOURCE: &str = include_str!("src/ffi/status.rs");

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let version = SOURCE
        .lines()
        .find_map(|line| line.strip_prefix("pub const DENSFIT_ABI_VERSION: i32 = "))
        .and_then(|rest| rest.strip_suffix(';'))
        .expect("src/ffi/status.rs defines DENSFIT_ABI_VERSION");
    let argument = match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        // Idle worker threads outlive every call, so `dlclose` must not unmap their code.
        Ok("linux" | "freebsd") => format!("-Wl,-z,nodelete,-soname,libdensfit.so.{version}"),
        Ok("macos") => format!("-Wl,-install_name,@rpath/libdensfit.{version}.dylib"),
        _ => return,
    };
    println!("cargo::rustc-link-arg-cdylib={argument}");
}
