//! `toy`, `sample` and `logpdf`: the commands that write a table.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::outcome::Outcome;
use super::target::{count, read_events};
use crate::density::SAMPLE_CHUNK;
use crate::density::observable::selection::kept_rows;
use crate::error::Result;
use crate::io::output;
use crate::table::TableWriter;
use crate::{Model, Point, Table, ToyModel, runtime};

pub(super) fn check_table_output(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    TableWriter::check_path(path).and_then(|()| output::check(path, inputs))
}

fn written(path: &Path, events: usize, warnings: Vec<String>) -> Result<Outcome> {
    let fields = json!({ "events": events, "file": path.to_string_lossy(), "warnings": warnings });
    Ok(Outcome::new(&fields, format_args!("wrote {events} events to {}", path.display()))?
        .wrote(path))
}

/// The table for results of each event, and warnings. If events out of range are to be dropped,
/// they leave `events`, and the table numbers the others.
pub(super) fn result_table(
    model: &Model,
    events: &mut Table,
    drop_outside: bool,
) -> Result<(Table, Vec<String>)> {
    if !drop_outside {
        return Ok(Default::default());
    }
    let (outside, warning) = model.select(events)?.drop_outside();
    let kept: Vec<usize> = kept_rows(events.rows(), &outside).collect();
    *events = events.take_rows(&kept);
    let rows = kept.iter().map(|&row| row as f64).collect();
    Ok((Table::from_columns([("row", rows)])?, warning.into_iter().collect()))
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Grid {
    Dense,
    Sparse,
}

/// Simulate events from the paper's exact toy model
#[derive(clap::Args)]
#[command(after_help = "Example:\n  densfit toy --grid dense -n 50000 -o simulation.parquet")]
pub(super) struct Toy {
    /// One point, as in c_x=0.8,c_y=0
    #[arg(long, value_name = "POINT", required_unless_present = "grid", conflicts_with = "grid")]
    at: Option<Point>,
    /// One of the paper's grids: 81 or 49 points
    #[arg(long)]
    grid: Option<Grid>,
    /// Events at each point
    #[arg(short = 'n', long, value_name = "N", value_parser = count)]
    events: usize,
    /// The table to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The seed of all random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Toy {
    pub fn run(self) -> Result<Outcome> {
        check_table_output(&self.output, &[])?;
        let points = match self.grid {
            Some(Grid::Dense) => ToyModel::dense_grid(),
            Some(Grid::Sparse) => ToyModel::sparse_grid(),
            None => self.at.into_iter().collect(),
        };
        let mut writer =
            TableWriter::create(&self.output, ToyModel::simulate(&points, 0, self.seed)?.names())?;
        for (index, point) in points.chunks(1).enumerate() {
            runtime::report("simulating", index as u64, points.len() as u64)?;
            writer.append(&ToyModel::simulate(point, self.events, self.seed)?)?;
        }
        writer.finish()?;
        written(&self.output, self.events * points.len(), Vec::new())
    }
}

/// Draw events from a model
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit sample model.safetensors --at c_x=0.8,c_y=0 -n 1000 -o events.csv"
)]
pub(super) struct Sample {
    /// The model file
    model: PathBuf,
    /// The parameters' values
    #[arg(long, value_name = "POINT", default_value = "", hide_default_value = true)]
    at: Point,
    /// The number of events
    #[arg(short = 'n', long, value_name = "N", value_parser = count)]
    events: usize,
    /// The table to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The seed of all random numbers
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

impl Sample {
    pub fn run(self) -> Result<Outcome> {
        const BATCH: usize = 64 * SAMPLE_CHUNK;
        check_table_output(&self.output, std::slice::from_ref(&self.model))?;
        let model = Model::load(&self.model)?;
        let theta = model.theta(&self.at).map_err(|error| error.within("--at"))?;
        let domains = || model.variables().iter().map(|variable| &variable.domain);
        let names: Vec<String> = domains().map(|domain| domain.name.clone()).collect();
        let integers: Vec<String> =
            domains().filter(|domain| domain.integer).map(|domain| domain.name.clone()).collect();
        let mut writer = TableWriter::create_with_integers(&self.output, &names, &integers)?;
        for first in (0..self.events).step_by(BATCH) {
            runtime::report("sampling", first as u64, self.events as u64)?;
            let columns =
                model.sample_columns(&theta, first..self.events.min(first + BATCH), self.seed)?;
            writer.append(&Table::from_columns(names.iter().zip(columns))?)?;
        }
        writer.finish()?;
        written(&self.output, self.events, model.warnings(&self.at, None)?)
    }
}

/// Write each event's log density, in the data's own units
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  densfit logpdf model.safetensors observed.csv --at c_x=0.8,c_y=0 -o density.csv"
)]
pub(super) struct LogDensity {
    /// The model file
    model: PathBuf,
    /// The events
    data: PathBuf,
    /// The parameters' values
    #[arg(long, value_name = "POINT", default_value = "", hide_default_value = true)]
    at: Point,
    /// The table to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Drop and count events that are out of range; a column `row` then numbers the others from 0
    #[arg(long)]
    drop_outside: bool,
}

impl LogDensity {
    pub fn run(self) -> Result<Outcome> {
        check_table_output(&self.output, &[self.model.clone(), self.data.clone()])?;
        let model = Model::load(&self.model)?;
        model.theta(&self.at).map_err(|error| error.within("--at"))?;
        let mut events = read_events(&model, &self.data, None)?;
        let (mut result, mut warnings) = result_table(&model, &mut events, self.drop_outside)?;
        result.push("log_density", model.log_density(&events, &self.at)?)?;
        result.write(&self.output)?;
        warnings.extend(model.warnings(&self.at, Some(&events))?);
        written(&self.output, result.rows(), warnings)
    }
}
