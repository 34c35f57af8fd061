//! `ratio`, `classify` and `reweight`.

use std::path::{Path, PathBuf};

use super::events::{check_table_output, result_table};
use super::outcome::Outcome;
use super::target::{Plot, count, read_events};
use super::validation::read_simulation;
use crate::error::{Error, Result, require};
use crate::{Axis, LikelihoodRatio, Model, Point, RatioScan, Table};

/// Show how each observable's histogram changes with the parameters
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit ratio model.safetensors --reference c_x=0,c_y=0 --over c_x=-0.5:0.5:5 \\\n      --plot ratios.svg"
)]
pub(super) struct RatioCommand {
    /// The model file
    model: PathBuf,
    /// The point that events are drawn at, and that the ratios are to
    #[arg(long, value_name = "POINT")]
    reference: Point,
    /// A parameter to scan; without a range it takes the simulated values, or five steps
    #[arg(long, value_name = "AXIS", required = true, num_args = 1.., value_delimiter = ',')]
    over: Vec<Axis>,
    /// Simulated events, with columns for the parameters, to compare with
    #[arg(long, value_name = "FILE")]
    simulation: Option<PathBuf>,
    /// The simulation's column of event weights
    #[arg(long, value_name = "COLUMN", requires = "simulation")]
    weight: Option<String>,
    /// Keep to this observable [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    observable: Vec<String>,
    /// The number of events to draw
    #[arg(short = 'n', long, value_name = "N", default_value_t = 100_000, value_parser = count)]
    events: usize,
    /// The number of bins
    #[arg(long, value_name = "N", default_value_t = 20)]
    bins: usize,
    #[command(flatten)]
    plot: Plot,
    /// Plot the model's ratios over the simulation's
    #[arg(long, requires_all = ["simulation", "plot"])]
    double_ratio: bool,
    /// The seed of all random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl RatioCommand {
    pub fn run(self) -> Result<Outcome> {
        let inputs: Vec<PathBuf> =
            [&self.model].into_iter().chain(&self.simulation).cloned().collect();
        self.plot.check(&inputs)?;
        require!(
            self.over.len() <= 2 || !self.plot.is_wanted(),
            "--plot draws ratios over one or two parameters"
        );
        let model = Model::load(&self.model)?;
        let mut scan = RatioScan::new(self.reference, self.over)
            .events(self.events)
            .bins(self.bins)
            .seed(self.seed);
        if let Some(path) = &self.simulation {
            scan = scan.simulation(read_simulation(
                &model,
                path,
                Point::new(),
                self.weight.as_deref(),
            )?);
        }
        let result = self.observable.iter().fold(scan, RatioScan::observable).run(&model)?;
        self.plot.draw(|| match self.double_ratio {
            true => result.double_ratio_figure(),
            false => result.figure(),
        })?;
        Outcome::of(&result)
    }
}

/// Tell two points or two models apart by their log likelihood ratio; --plot draws the ROC curve
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit classify model.safetensors observed.csv --at c_x=1,c_y=0 --against c_x=0,c_y=0 \\\n      -o ratios.csv"
)]
pub(super) struct Classify {
    /// The model of the numerator
    model: PathBuf,
    /// Events whose log ratios are written, in a column `log_ratio`
    #[arg(requires = "output")]
    data: Option<PathBuf>,
    /// The numerator's point
    #[arg(long, value_name = "POINT")]
    at: Option<Point>,
    /// The denominator's point
    #[arg(long, value_name = "POINT")]
    against: Option<Point>,
    /// The model of the denominator [default: MODEL]
    #[arg(long, value_name = "MODEL")]
    against_model: Option<PathBuf>,
    /// The table to write; - is standard output
    #[arg(short, long, value_name = "FILE", requires = "data")]
    output: Option<PathBuf>,
    /// Drop and count events that are out of range; a column `row` then numbers the others from 0
    #[arg(long)]
    drop_outside: bool,
    /// Take the ROC curve on your own events of each side, in place of the models'
    #[arg(long, num_args = 2, value_names = ["NUMERATOR", "DENOMINATOR"])]
    samples: Vec<PathBuf>,
    /// The samples' column of event weights
    #[arg(long, value_name = "COLUMN", requires = "samples")]
    weight: Option<String>,
    /// Events to draw from each side for the ROC curve
    #[arg(
        short = 'n',
        long,
        value_name = "N",
        default_value_t = 100_000,
        conflicts_with = "samples",
        value_parser = count
    )]
    events: usize,
    #[command(flatten)]
    plot: Plot,
    /// The seed of all random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Classify {
    pub fn run(self) -> Result<Outcome> {
        let inputs = [&self.model].into_iter().chain(&self.against_model).chain(&self.data);
        let inputs: Vec<PathBuf> = inputs.chain(&self.samples).cloned().collect();
        self.plot.check(&inputs)?;
        (self.output.iter()).try_for_each(|path| check_table_output(path, &inputs))?;
        let model = Model::load(&self.model)?;
        let other = self.against_model.as_ref().map(Model::load).transpose()?;
        let ratio = LikelihoodRatio::of_models(
            (&model, self.at.unwrap_or_default()),
            (other.as_ref().unwrap_or(&model), self.against.unwrap_or_default()),
        )?;
        let mut warnings = Vec::new();
        let mut read = |path: &PathBuf, weight: Option<&str>| -> Result<(Table, Table)> {
            let mut events = read_events(&model, path, weight)?;
            let (result, dropped) = result_table(&model, &mut events, self.drop_outside)?;
            warnings.extend(dropped);
            Ok((events, result))
        };
        let weight = self.weight.as_deref();
        let roc = match &self.samples[..] {
            [] => ratio.roc(self.events, self.seed)?,
            [first, second] => {
                ratio.roc_of(&read(first, weight)?.0, &read(second, weight)?.0, weight)?
            }
            _ => return Err(Error::input("--samples takes two files, once")),
        };
        self.plot.draw(|| Ok(roc.figure()))?;
        let mut outcome = Outcome::of(&roc)?;
        let mut data = None;
        if let Some((path, output)) = self.data.as_ref().zip(self.output.as_ref()) {
            let (events, mut result) = read(path, None)?;
            result.push("log_ratio", ratio.log_ratios(&events)?)?;
            result.write(output)?;
            outcome = wrote(outcome, &result, output);
            data = Some(events);
        }
        warnings.extend(ratio.warnings(data.as_ref())?);
        Ok(outcome.with("warnings", warnings))
    }
}

fn wrote(outcome: Outcome, table: &Table, path: &Path) -> Outcome {
    outcome
        .headed(format_args!("wrote {} events to {}", table.rows(), path.display()))
        .with("events", table.rows())
        .with("file", path.to_string_lossy())
        .wrote(path)
}

/// Write the weights that move your own events from one point to another
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit reweight model.safetensors events.csv --from c_x=0,c_y=0 --to c_x=0.5,c_y=0 \\\n      -o weights.csv"
)]
pub(super) struct Reweight {
    /// The model file
    model: PathBuf,
    /// The events
    data: PathBuf,
    /// The point that they were simulated at
    #[arg(long, value_name = "POINT")]
    from: Point,
    /// The point to move them to
    #[arg(long, value_name = "POINT")]
    to: Point,
    /// The column of the weights that they already have
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// Also multiply by the ratio of the learned rates
    #[arg(long)]
    rate: bool,
    /// The table to write, with a column `weight`; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Drop and count events that are out of range; a column `row` then numbers the others from 0
    #[arg(long)]
    drop_outside: bool,
}

impl Reweight {
    pub fn run(self) -> Result<Outcome> {
        check_table_output(&self.output, &[self.model.clone(), self.data.clone()])?;
        let model = Model::load(&self.model)?;
        for (point, option) in [(&self.from, "--from"), (&self.to, "--to")] {
            model.theta(point).map_err(|error| error.within(option))?;
        }
        let factor = if self.rate { model.rate(&self.to)? / model.rate(&self.from)? } else { 1.0 };
        require!(
            factor.is_finite() && factor >= 0.0,
            "the ratio of the learned rates is {factor}; a point is too far from the trained range"
        );
        let weight = self.weight.as_deref();
        let mut events = read_events(&model, &self.data, weight)?;
        let (mut table, dropped) = result_table(&model, &mut events, self.drop_outside)?;
        let mut result =
            LikelihoodRatio::new(&model, self.to, self.from)?.reweight(&events, weight)?;
        result.warnings.extend(dropped);
        table.push("weight", result.weights.iter().map(|weight| weight * factor).collect())?;
        table.write(&self.output)?;
        Ok(wrote(Outcome::of(&result)?, &table, &self.output))
    }
}
