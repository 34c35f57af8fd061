//! The observables, parameters and samples of a training, as the user describes them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::math::point::Point;
use crate::table::{self, Table};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ObservableKind {
    #[default]
    Continuous,
    Integer,
}

/// One column that a model describes: an `[[observable]]` of the training file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Observable {
    pub(crate) name: String,
    #[serde(default)]
    pub(crate) kind: ObservableKind,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) depends_on: Option<Vec<String>>,
    pub(crate) at_least: Option<String>,
    pub(crate) at_most: Option<String>,
    pub(crate) f: Option<f64>,
}

impl Observable {
    /// A continuous, unbounded observable.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Makes it take whole numbers only.
    pub fn integer(mut self) -> Self {
        self.kind = ObservableKind::Integer;
        self
    }

    /// Its closed range. Either end may be infinite.
    pub fn range(mut self, lower: f64, upper: f64) -> Self {
        self.range = Some([lower, upper]);
        self
    }

    /// The only parameters that it depends on, given the earlier observables.
    pub fn depends_on(mut self, parameters: &[&str]) -> Self {
        self.depends_on = Some(parameters.iter().map(|&name| name.to_owned()).collect());
        self
    }

    /// An earlier observable that it is never below.
    pub fn at_least(mut self, observable: impl Into<String>) -> Self {
        self.at_least = Some(observable.into());
        self
    }

    /// An earlier observable that it is never above.
    pub fn at_most(mut self, observable: impl Into<String>) -> Self {
        self.at_most = Some(observable.into());
        self
    }

    /// The paper's `f`: the share of its projection that is linear.
    pub fn linear_share(mut self, f: f64) -> Self {
        self.f = Some(f);
        self
    }
}

/// One parameter that the simulation varies: a `[[parameter]]` of the training file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SimulatedParameter {
    pub(crate) name: String,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) kinks: Option<Vec<f64>>,
}

impl SimulatedParameter {
    /// A parameter whose range is the span of the samples.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The range that fits keep to.
    pub fn range(mut self, lower: f64, upper: f64) -> Self {
        self.range = Some([lower, upper]);
        self
    }

    /// The values at which the density's slope jumps, in place of a search for them.
    pub fn kinks(mut self, values: &[f64]) -> Self {
        self.kinks = Some(values.to_vec());
        self
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "a file name, a pattern or a list of them")]
enum Files {
    One(PathBuf),
    Several(Vec<PathBuf>),
}

/// Simulated events: a `[[sample]]` of the training file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sample {
    file: Files,
    #[serde(skip)]
    table: Option<Arc<Table>>,
    #[serde(default, skip_serializing_if = "Point::is_empty")]
    pub(crate) at: Point,
    pub(crate) weight: Option<String>,
    pub(crate) rate: Option<f64>,
}

impl Sample {
    /// Events in a file, or in the files that a pattern matches.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            file: Files::One(path.into()),
            table: None,
            at: Point::new(),
            weight: None,
            rate: None,
        }
    }

    /// Events in memory.
    pub fn table(events: impl Into<Arc<Table>>) -> Self {
        Self { file: Files::Several(Vec::new()), table: Some(events.into()), ..Self::file("") }
    }

    /// Parameter values that hold for every event. The others are read from columns.
    pub fn at(mut self, point: impl Into<Point>) -> Self {
        self.at = point.into();
        self
    }

    /// The column of event weights.
    pub fn weight(mut self, column: impl Into<String>) -> Self {
        self.weight = Some(column.into());
        self
    }

    /// The expected number of events at this sample's parameter values.
    pub fn rate(mut self, events: f64) -> Self {
        self.rate = Some(events);
        self
    }

    pub(crate) fn paths(&self, folder: &Path) -> Vec<PathBuf> {
        match &self.file {
            Files::One(path) => vec![folder.join(path)],
            Files::Several(paths) => paths.iter().map(|path| folder.join(path)).collect(),
        }
    }

    /// Hands over the events in batches, which hold at least the `columns`.
    pub(crate) fn read(
        &self,
        folder: &Path,
        columns: &[String],
        mut each: impl FnMut(&Table) -> Result<()>,
    ) -> Result<()> {
        if let Some(table) = &self.table {
            return each(table);
        }
        self.paths(folder)
            .iter()
            .try_for_each(|path| table::read_batches(path, columns, |batch| each(&batch)))
    }
}
