//! The header is current, and C programs get right answers from the shared library.

use std::path::Path;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_header_is_current() {
    let root = Path::new(ROOT);
    let mut generated = Vec::new();
    cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("cbindgen.toml")).unwrap())
        .with_src(root.join("src/ffi/mod.rs"))
        .generate()
        .unwrap()
        .write(&mut generated);
    let header = root.join("include/densfit.h");
    if std::env::var_os("DENSFIT_RENEW_HEADER").is_some() {
        std::fs::write(&header, &generated).unwrap();
    }
    assert!(
        std::fs::read(header).unwrap() == generated,
        "include/densfit.h is stale; run this test with DENSFIT_RENEW_HEADER=1, \
         and then scripts/generate_bindings.py"
    );
}

#[cfg(unix)]
mod programs {
    use std::env::consts::DLL_SUFFIX;
    use std::process::Command;

    use super::*;

    /// Neither the compiler nor the library has anything to say.
    fn run_silently(command: &mut Command) {
        let output = command.output().unwrap();
        let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(
            output.status.success() && said.is_empty(),
            "{command:?}: {}\n{said}",
            output.status
        );
    }

    fn compile_and_run(name: &str, folder: &Path) {
        let (root, program) = (Path::new(ROOT), folder.join(name));
        run_silently(
            Command::new(std::env::var_os("CC").unwrap_or("cc".into()))
                .args(["-std=c99", "-pedantic", "-Wall", "-Wextra", "-pthread"])
                .arg(format!("-I{ROOT}/include"))
                .arg(root.join(format!("tests/c/{name}.c")))
                .arg(format!("-L{}", folder.display()))
                .arg(format!("-Wl,-rpath,{}", folder.display()))
                .args(["-ldensfit", "-lm", "-o"])
                .arg(&program),
        );
        run_silently(Command::new(program).current_dir(folder));
    }

    #[test]
    fn c_programs_use_the_library() {
        let folder = tempfile::tempdir().unwrap();
        let name = format!("libdensfit{DLL_SUFFIX}");
        let library = std::env::current_exe().unwrap().with_file_name(&name);
        for link in [&name, "libdensfit.so.1", "libdensfit.1.dylib"] {
            std::os::unix::fs::symlink(&library, folder.path().join(link)).unwrap();
        }
        // The first program trains the model that the others load.
        for name in ["models", "quadratic", "calculations", "callbacks", "faults", "threads"] {
            compile_and_run(name, folder.path());
        }
        if cfg!(all(target_os = "linux", target_env = "gnu")) {
            compile_and_run("resources", folder.path());
        }
    }
}
