//! The `densfit` command.

fn main() -> std::process::ExitCode {
    densfit::run_command()
}
