//! `sample`, `extract` and `logpdf`, and what all calculations with a value for each event share.

use std::path::Path;
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::json;

use super::prelude::*;
use crate::density::SAMPLE_CHUNK;
use crate::density::model::reading::ROW_COLUMN;
use crate::density::observable::selection::kept_rows;
use crate::table::TableWriter;
use crate::{Model, Table, runtime};

/// Events that `sample` holds at once: enough to keep 64 threads busy, in little memory.
const SAMPLE_BATCH: usize = 64 * SAMPLE_CHUNK;

pub(super) const DATA: Declaration =
    positional("data", Kind::Table).help("The events").shown_as("DATA").required();
pub(super) const STREAMED: Declaration = option("output", Kind::Output(OutputFormat::Table))
    .help("The table to write; - is standard output")
    .short('o')
    .required();
/// The library also gets these columns as the result's table "events".
pub(super) const OUTPUT: Declaration = STREAMED.saves("events").required_on_command_line();
pub(super) const DROP_OUTSIDE: Declaration = option("drop_outside", Kind::Flag).help(
    "Drop and count events that are out of range; a column `row` then numbers the others from 0",
);

/// The events of a table that get a value each.
pub(super) struct Selected {
    pub events: Arc<Table>,
    /// The result so far: each event's `row`, if events may have been cut or dropped.
    columns: Table,
    /// The events that failed the cut.
    failed: usize,
    pub warnings: Vec<String>,
}

impl Selected {
    pub fn read(
        model: &Model,
        options: &Options,
        name: &str,
        weight: Option<&str>,
    ) -> Result<Self> {
        Self::with_columns(model, options, name, weight.as_slice())
    }

    fn with_columns(model: &Model, options: &Options, name: &str, other: &[&str]) -> Result<Self> {
        let mut events = options.events(name, model, other)?;
        let (mut warnings, mut rows) =
            (events.warnings().to_vec(), events.input_rows().map(Vec::from));
        let failed = events.failures();
        if options.flag("drop_outside") {
            let (outside, warning) = model.select(&events)?.drop_outside();
            let kept: Vec<usize> = kept_rows(events.rows(), &outside).collect();
            let in_input = |&row: &usize| rows.as_ref().map_or(row, |rows| rows[row]);
            rows = Some(kept.iter().map(in_input).collect());
            events = events.take_rows(&kept).into();
            warnings.extend(warning);
        }
        let rows = rows.map(|rows| (ROW_COLUMN, rows.into_iter().map(|row| row as f64).collect()));
        Ok(Self { events, columns: Table::from_columns(rows)?, failed, warnings })
    }

    /// Adds the values as a `column` for the output. Without one, they are also the `field`.
    pub fn attach(
        mut self,
        outcome: Outcome,
        options: &Options,
        [column, field]: [&str; 2],
        values: Vec<f64>,
    ) -> Result<Outcome> {
        let outcome = match options.path("output") {
            Some(path) => wrote(outcome, values.len(), &path),
            None => outcome.with(field, &values),
        };
        self.columns.push(column, values)?;
        Ok(outcome.columns("events", self.columns))
    }

    /// Adds the columns of `tables` for the output. Without one, they are also the field `columns`.
    pub fn attach_tables(
        mut self,
        outcome: Outcome,
        options: &Options,
        tables: &[Table],
    ) -> Result<Outcome> {
        let mut columns = indexmap::IndexMap::new();
        for table in tables {
            for name in table.names() {
                columns.insert(name, table.column(name)?);
                self.columns.push(name, table.column(name)?.to_vec())?;
            }
        }
        let outcome = match options.path("output") {
            Some(path) => wrote(outcome, self.events.rows(), &path),
            None => outcome.with("columns", &columns),
        };
        Ok(outcome.columns("events", self.columns))
    }
}

pub(super) fn wrote(mut outcome: Outcome, events: usize, path: &Path) -> Outcome {
    outcome = outcome.headed(format_args!("wrote {events} events to {}", path.display()));
    outcome.text.truncate(outcome.text.trim_end().len());
    outcome.with("events", events).with("file", path.to_string_lossy())
}

/// Says how many events there are, and where they went if there is an output.
pub(super) fn counted(outcome: Outcome, events: usize, options: &Options) -> Outcome {
    match options.path("output") {
        Some(path) => wrote(outcome, events, &path),
        None => outcome.with("events", events),
    }
}

pub(super) fn only_warnings(warnings: Vec<String>) -> Result<Outcome> {
    Outcome::new(&json!({ "warnings": warnings }), "")
}

pub(super) const SAMPLE: Calculation = Calculation {
    name: "sample",
    about: "Draw events from a model",
    example: "densfit sample model.safetensors --at c_x=0.8,c_y=0 -n 1000 -o events.csv",
    options: &[&[AT, EVENTS.required(), STREAMED, SEED]],
    work: Work::Model(sample),
};

fn sample(model: &Model, options: &Options) -> Result<Outcome> {
    let (at, path) = (model_point(model, options, "at")?, options.needed_path("output")?);
    let (theta, count, seed) = (model.theta(&at)?, options.needed("events")?, options.seed()?);
    let domains = || model.variables().iter().map(|variable| &variable.domain);
    let names: Vec<String> = domains().map(|domain| domain.name.clone()).collect();
    let integers: Vec<String> =
        domains().filter(|domain| domain.integer).map(|domain| domain.name.clone()).collect();
    let mut writer = TableWriter::create_with_integers(&path, &names, &integers)?;
    for first in (0..count).step_by(SAMPLE_BATCH) {
        runtime::report("sampling", first as u64, count as u64)?;
        let columns =
            model.sample_columns(&theta, first..(first + SAMPLE_BATCH).min(count), seed)?;
        writer.append(&Table::from_columns(names.iter().zip(columns))?)?;
    }
    writer.finish()?;
    Ok(wrote(only_warnings(model.warnings(&at, None)?)?, count, &path))
}

pub(super) const EXTRACT: Calculation = Calculation {
    name: "extract",
    about: "Write the observables of the events that pass a model's cut, as its formulas give them",
    example: "densfit extract model.safetensors events.lhe.gz --keep weight -o events.csv",
    options: &[&[
        DATA,
        option("keep", Kind::Names).help("Further columns to copy").shown_as("COLUMN"),
        OUTPUT,
        DROP_OUTSIDE,
    ]],
    work: Work::Model(extract),
};

fn extract(model: &Model, options: &Options) -> Result<Outcome> {
    let keep = options.entries("keep");
    let Selected { events, mut columns, failed, warnings } =
        Selected::with_columns(model, options, "data", &keep)?;
    for name in model.observables().into_iter().chain(keep).collect::<IndexSet<_>>() {
        columns.push(name, events.column(name)?.to_vec())?;
    }
    let outcome = counted(only_warnings(warnings)?, events.rows(), options);
    Ok(outcome.with("failed", failed).columns("events", model.extraction().exempt(columns)))
}

pub(super) const LOGPDF: Calculation = Calculation {
    name: "logpdf",
    about: "Write each event's log density, in the data's own units",
    example: "densfit logpdf model.safetensors observed.csv --at c_x=0.8,c_y=0 -o density.csv",
    options: &[&[DATA, AT, OUTPUT, DROP_OUTSIDE]],
    work: Work::Model(log_density),
};

fn log_density(model: &Model, options: &Options) -> Result<Outcome> {
    let at = model_point(model, options, "at")?;
    let data = Selected::read(model, options, "data", None)?;
    let values = model.log_density(&data.events, &at)?;
    let warnings = data.warnings.iter().cloned().chain(model.warnings(&at, Some(&data.events))?);
    let outcome = only_warnings(warnings.collect())?;
    data.attach(outcome, options, ["log_density", "log_densities"], values)
}
