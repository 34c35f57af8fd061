//! The `densfit` command. It parses, calls the library and presents.

mod demo;
mod events;
mod fitting;
mod models;
mod outcome;
mod posterior;
mod progress;
mod ratios;
mod target;
mod toys;
mod validation;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::Result;
use crate::runtime::Runtime;
use outcome::Outcome;

/// Inference from simulated events: learn p(x | θ), then ask what observed events say about θ.
#[derive(Parser)]
#[command(name = "densfit", version, max_term_width = 100, after_help = HELP)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; no result depends on it [default: every core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(0..=4096))]
    threads: Option<u16>,
    /// Print one JSON object in place of text
    #[arg(long, global = true)]
    json: bool,
}

const HELP: &str = "\
A POINT is a=1,b=2. An AXIS is a or a=LOW:HIGH:NODES. A TARGET is MODEL DATA, or one analysis file.
Exit codes: 0 done, 1 no valid result, 2 bad input.

Example:
  densfit demo";

#[derive(Subcommand)]
enum Command {
    Demo(demo::Demo),
    Toy(events::Toy),
    Train(models::Train),
    Info(models::Info),
    Sample(events::Sample),
    Logpdf(events::LogDensity),
    Probability(models::Probability),
    Fit(fitting::FitCommand),
    Scan(fitting::ScanCommand),
    Contour(fitting::ContourCommand),
    Impacts(fitting::ImpactsCommand),
    #[command(flatten)]
    Toys(toys::Command),
    Posterior(Box<posterior::PosteriorCommand>),
    Ratio(ratios::RatioCommand),
    Classify(ratios::Classify),
    Reweight(ratios::Reweight),
    Validate(validation::Validate),
    Interpolation(validation::InterpolationCommand),
    Goodness(validation::Goodness),
}

impl Command {
    fn run(self) -> Result<Outcome> {
        match self {
            Self::Demo(command) => command.run(),
            Self::Toy(command) => command.run(),
            Self::Train(command) => command.run(),
            Self::Info(command) => command.run(),
            Self::Sample(command) => command.run(),
            Self::Logpdf(command) => command.run(),
            Self::Probability(command) => command.run(),
            Self::Fit(command) => command.run(),
            Self::Scan(command) => command.run(),
            Self::Contour(command) => command.run(),
            Self::Impacts(command) => command.run(),
            Self::Toys(command) => command.run(),
            Self::Posterior(command) => command.run(),
            Self::Ratio(command) => command.run(),
            Self::Classify(command) => command.run(),
            Self::Reweight(command) => command.run(),
            Self::Validate(command) => command.run(),
            Self::Interpolation(command) => command.run(),
            Self::Goodness(command) => command.run(),
        }
    }
}

/// Runs the `densfit` command with the arguments of this process.
#[doc(hidden)]
pub fn run_command() -> ExitCode {
    let Arguments { command, threads, json } = Arguments::parse();
    let bar = progress::Bar::new();
    let runtime = Runtime::new().threads(threads.map_or(0, usize::from)).on_progress(bar.monitor());
    let outcome = runtime.run(|| command.run());
    bar.clear();
    outcome::present(outcome, json)
}
