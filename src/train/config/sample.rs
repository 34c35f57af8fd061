//! The samples of a training, as the user describes them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::options::within;
use crate::error::{Error, Result, require};
use crate::math::point::Point;
use crate::table::Table;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "the name of a list column, or a list of columns")]
pub(crate) enum CoefficientColumns {
    List(String),
    Separate(Vec<String>),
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
    pub(crate) table: Option<Arc<Table>>,
    #[serde(default, skip_serializing_if = "Point::is_empty")]
    pub(crate) at: Point,
    pub(crate) weight: Option<String>,
    pub(crate) rate: Option<f64>,
    pub(crate) coefficients: Option<CoefficientColumns>,
    pub(crate) coefficient_order: Option<Vec<String>>,
    pub(crate) only: Option<String>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(crate) weights: IndexMap<String, Point>,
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
            coefficients: None,
            coefficient_order: None,
            only: None,
            weights: IndexMap::new(),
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

    /// The column of event weights. It multiplies those at points, and coefficients.
    pub fn weight(mut self, column: impl Into<String>) -> Self {
        self.weight = Some(column.into());
        self
    }

    /// The expected number of events at this sample's parameter values.
    pub fn rate(mut self, events: f64) -> Self {
        self.rate = Some(events);
        self
    }

    /// Adds a column of the events' weights at a point. A parameter that neither it nor
    /// [`Sample::at`] names is 0.
    pub fn weight_at(mut self, column: impl Into<String>, point: impl Into<Point>) -> Self {
        self.weights.insert(column.into(), point.into());
        self
    }

    /// The coefficients of each event's weight in `t = [1, θ]`, in the order `for i, for j ≤ i`:
    /// one list column, or a column for each.
    pub fn coefficients(mut self, columns: &[&str]) -> Self {
        self.coefficients = Some(match columns {
            [list] => CoefficientColumns::List((*list).to_owned()),
            _ => {
                CoefficientColumns::Separate(columns.iter().map(|&name| name.to_owned()).collect())
            }
        });
        self
    }

    /// The parameters that the [coefficients](Sample::coefficients) were stored for, if they are
    /// not the training's in its order. Those that the training leaves out are 0.
    pub fn coefficient_order(mut self, parameters: &[&str]) -> Self {
        self.coefficient_order = Some(parameters.iter().map(|&name| name.to_owned()).collect());
        self
    }

    /// Says that the events are of this parameter's squared term alone, as a signal without its
    /// background is. Their rate is that term's where the parameter is 1.
    pub fn only(mut self, parameter: impl Into<String>) -> Self {
        self.only = Some(parameter.into());
        self
    }

    pub(crate) fn paths(&self, folder: &Path) -> Vec<PathBuf> {
        match &self.file {
            Files::One(path) => vec![folder.join(path)],
            Files::Several(paths) => paths.iter().map(|path| folder.join(path)).collect(),
        }
    }

    pub(crate) fn check(&self, parameters: &[&str]) -> Result<()> {
        self.at.align(parameters)?;
        within("rate", self.rate, 0.0, 1e300)?;
        for (column, point) in &self.weights {
            point.align(parameters).map_err(|error| error.within(format!("weight `{column}`")))?;
        }
        let has_coefficients = self.coefficients.is_some();
        let kinds = [!self.weights.is_empty(), has_coefficients, self.only.is_some()];
        require!(
            kinds.into_iter().filter(|&is_given| is_given).count() <= 1,
            "give only one of `weights`, `coefficients` and `only`"
        );
        require!(
            self.rate.is_none() || (self.weights.is_empty() && !has_coefficients),
            "`rate` belongs to one point; with `weights` or `coefficients` their sums are the rate"
        );
        require!(
            self.at.is_empty() || !(has_coefficients || self.only.is_some()),
            "a sample with `coefficients` or `only` belongs to no point; remove its `at`"
        );
        require!(
            has_coefficients || self.coefficient_order.is_none(),
            "`coefficient_order` needs `coefficients`"
        );
        let order = self.coefficient_order.as_deref().unwrap_or_default();
        for (index, name) in order.iter().enumerate() {
            require!(!order[..index].contains(name), "`coefficient_order` has `{name}` twice");
        }
        match self.only.as_deref().filter(|name| !parameters.contains(name)) {
            Some(name) => Err(Error::unknown("parameter", name, parameters).within("`only`")),
            None => Ok(()),
        }
    }
}
