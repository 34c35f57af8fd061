//! Trains on exact simulators and scores the result. `docs/accuracy.md` has the method.
//!
//! `cargo bench --bench accuracy -- [PROBLEM]... [seeds=N] [TABLE.OPTION=VALUE]...`

mod score;
mod simulators;

use std::time::Instant;

use densfit::{Error, ErrorKind, Result, ToyModel};
use simulators::{Simulator, Toy};

const PROBLEMS: [&str; 5] = ["dense", "sparse", "smooth", "small", "ridge"];

fn simulator(problem: &str) -> Result<Box<dyn Simulator>> {
    Ok(match problem {
        "dense" => Box::new(Toy(ToyModel::dense_grid())),
        "sparse" => Box::new(Toy(ToyModel::sparse_grid())),
        "smooth" => Box::new(simulators::smooth()),
        "small" => Box::new(simulators::smooth().with_events(10_000)),
        "ridge" => Box::new(simulators::ridge()),
        _ => {
            return Err(Error::new(
                ErrorKind::Input,
                format!("`{problem}` is none of {PROBLEMS:?}"),
            ));
        }
    })
}

fn main() -> std::result::Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let (seeds, options): (Vec<_>, Vec<_>) = arguments
        .iter()
        .filter_map(|argument| argument.split_once('='))
        .partition(|(key, _)| *key == "seeds");
    let seeds: u64 = seeds.first().map_or(Ok(3), |(_, count)| count.parse())?;
    let named: Vec<&str> =
        arguments.iter().map(String::as_str).filter(|argument| !argument.contains('=')).collect();
    println!("problem  seed  overlap  RMS of q  excess loss  seconds");
    for &problem in if named.is_empty() { &PROBLEMS[..] } else { &named } {
        let simulator = simulator(problem)?;
        // The ridge pins its parameters far inside one step of the score's grid.
        let cases = if problem == "ridge" { None } else { Some(score::cases(&*simulator)?) };
        let mut means = [0.0; 4];
        for seed in 1..=seeds {
            let training = simulator.training(seed)?.set("training.seed", seed)?;
            let training = options
                .iter()
                .try_fold(training, |training, (key, value)| training.set(key, value))?;
            let start = Instant::now();
            let model = training.run()?;
            let seconds = start.elapsed().as_secs_f64();
            let [overlap, error] =
                cases.as_ref().map_or(Ok([f64::NAN; 2]), |cases| score::regions(&model, cases))?;
            let row = [overlap, error, score::excess_loss(&model, &*simulator)?, seconds];
            print_row(problem, &seed.to_string(), row);
            means.iter_mut().zip(row).for_each(|(mean, value)| *mean += value / seeds as f64);
        }
        if seeds > 1 {
            print_row(problem, "mean", means);
        }
    }
    Ok(())
}

fn print_row(problem: &str, seed: &str, [overlap, error, excess, seconds]: [f64; 4]) {
    let [overlap, error] = [overlap, error]
        .map(|value| if value.is_nan() { "-".to_owned() } else { format!("{value:.3}") });
    println!("{problem:7}  {seed:>4}  {overlap:>7}  {error:>8}  {excess:11.4}  {seconds:7.1}");
}
