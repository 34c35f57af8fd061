//! The `densfit` command: each calculation as a subcommand.

mod arguments;
mod present;
mod progress;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use crate::commands::{self, CALCULATIONS, MOST_THREADS, Subject};
use crate::runtime::Runtime;

/// Inference from simulated events: learn p(x | θ), then ask what observed events say about θ.
#[derive(clap::Parser)]
#[command(name = "densfit", version, max_term_width = 100, after_help = HELP)]
#[command(subcommand_required = true, arg_required_else_help = true)]
struct GlobalArguments {
    /// Threads to use; no result depends on it [default: every core]
    #[arg(long, global = true, value_name = "N", display_order = LAST)]
    #[arg(value_parser = clap::value_parser!(u16).range(0..=i64::from(MOST_THREADS)))]
    threads: Option<u16>,
    /// Print one JSON object in place of text
    #[arg(long, global = true, display_order = LAST)]
    json: bool,
}

/// After a calculation's options, and before `--help`, which clap puts at 999.
const LAST: usize = 998;
const HELP: &str = "\
A POINT is a=1,b=2. An AXIS is a or a=LOW:HIGH:NODES. A TARGET is MODEL DATA, or one analysis file.
Exit codes: 0 done, 1 no valid result, 2 bad input.

Example:
  densfit demo";

/// Runs the `densfit` command with the arguments of this process.
#[doc(hidden)]
pub fn run_command() -> ExitCode {
    let subcommands = CALCULATIONS.iter().map(arguments::subcommand);
    let matches = GlobalArguments::command().subcommands(subcommands).get_matches();
    let GlobalArguments { threads, json } =
        GlobalArguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let (name, matches) = matches.subcommand().unwrap_or(("", &matches));
    let bar = progress::Bar::new();
    let runtime = Runtime::new().threads(threads.map_or(0, usize::from)).on_progress(bar.monitor());
    let shown = commands::find(name).and_then(|calculation| {
        let options = arguments::options(calculation, matches);
        let outcome = runtime.run(|| calculation.run(Subject::default(), &options));
        bar.clear();
        present::show(&outcome?, json, arguments::writes_to_stdout(calculation, matches))
    });
    present::exit_code(shown, json)
}
