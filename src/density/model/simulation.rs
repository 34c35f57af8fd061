//! Simulated events that a model is compared with.

use std::sync::Arc;

use super::trained::Model;
use crate::density::observable::selection::kept_rows;
use crate::error::{Result, require};
use crate::math::point::Point;
use crate::table::Table;

/// Parameter values closer than this share of the trained range are the same, since files often
/// hold them in single precision.
const SAME_VALUE: f64 = 1e-6;

/// Simulated events with their parameter values and weights.
#[derive(Clone, Debug)]
pub struct SimulatedEvents {
    events: Arc<Table>,
    at: Point,
    weight: Option<String>,
}

impl SimulatedEvents {
    /// Unweighted events whose parameter values are in columns of the parameters' names.
    pub fn new(events: impl Into<Arc<Table>>) -> Self {
        Self { events: events.into(), at: Point::new(), weight: None }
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

    /// The events that pass the model's cut and are within its ranges.
    pub(crate) fn select(&self, model: &Model) -> Result<SelectedSimulation> {
        let names = model.parameters();
        let open = names.iter().copied().filter(|name| self.at.get(name).is_none());
        let others: Vec<&str> = open.chain(self.weight.as_deref()).collect();
        let table = &*model.prepared(&self.events, &others)?;
        let selection = model.select(table)?;
        let (outside, warning) = selection.drop_outside();
        let rows: Vec<usize> = kept_rows(table.rows(), &outside).collect();
        let column = |name: &str| -> Result<Vec<f64>> {
            let column = table.finite_column(name)?;
            Ok(rows.iter().map(|&row| column[row]).collect())
        };
        let parameters = (self.at.align(&names)?.into_iter().zip(&names))
            .map(|(given, name)| given.map_or_else(|| column(name), |x| Ok(vec![x; rows.len()])))
            .collect::<Result<_>>()?;
        let weights = (self.weight.as_deref()).map_or(Ok(vec![1.0; rows.len()]), column)?;
        let mut event = vec![0.0; model.variables().len()];
        let mut observables = vec![Vec::new(); event.len()];
        for &row in &rows {
            _ = selection.read(row, &mut event);
            (observables.iter_mut().zip(&event)).for_each(|(column, &x)| column.push(x));
        }
        require!(!rows.is_empty(), "the simulation has no events within the model's ranges");
        let sum: f64 = weights.iter().sum();
        require!(
            sum.is_normal() && sum > 0.0,
            "the simulation's weights sum to {sum}; the sum must be positive"
        );
        let mean = sum / rows.len() as f64;
        Ok(SelectedSimulation {
            observables,
            parameters,
            weights: weights.into_iter().map(|weight| weight / mean).collect(),
            warnings: table.warnings().iter().cloned().chain(warning).collect(),
        })
    }
}

/// Simulated events in range, as columns in the model's order.
pub(crate) struct SelectedSimulation {
    pub observables: Vec<Vec<f64>>,
    pub parameters: Vec<Vec<f64>>,
    /// Their mean is 1.
    pub weights: Vec<f64>,
    /// They count the events that were cut or dropped.
    pub warnings: Vec<String>,
}

impl SelectedSimulation {
    /// The rows that were simulated at `theta`.
    pub fn rows_at(&self, model: &Model, theta: &[f64]) -> Vec<usize> {
        let is_there = |row: &usize| {
            (self.parameters.iter().enumerate())
                .all(|(index, column)| model.is_same_value(index, column[*row], theta[index]))
        };
        (0..self.weights.len()).filter(is_there).collect()
    }
}

impl Model {
    /// Whether two values of a parameter differ by rounding alone.
    pub(crate) fn is_same_value(&self, parameter: usize, a: f64, b: f64) -> bool {
        let [low, high] = self.trained_parameters()[parameter].span;
        (a - b).abs() <= (SAME_VALUE * (high - low)).max(f64::from(f32::EPSILON) * a.abs())
    }
}

/// The distinct `values`, rising, unless there are more than `most`.
pub(crate) fn levels(values: impl IntoIterator<Item = f64>, most: usize) -> Option<Vec<f64>> {
    let mut levels: Vec<f64> = Vec::new();
    for value in values {
        if let Err(place) = levels.binary_search_by(|known| known.total_cmp(&(value + 0.0))) {
            levels.insert(place, value + 0.0);
            if levels.len() > most {
                return None;
            }
        }
    }
    Some(levels)
}
