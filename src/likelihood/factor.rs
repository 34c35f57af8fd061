//! A density as a channel uses it: with the analysis's parameters, and the channel's observables.

use std::sync::Arc;

use crate::density::interface::of_columns;
use crate::density::{BoundEvents, Columns, Density};
use crate::error::Result;
use crate::kernel::resized;

/// Where one of a model's parameters gets its value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Slot {
    Parameter(usize),
    Fixed(f64),
}

impl Slot {
    pub fn index(self) -> Option<usize> {
        if let Self::Parameter(index) = self { Some(index) } else { None }
    }
}

/// One density in a product.
pub(super) struct Factor {
    pub density: Arc<dyn Density>,
    pub slots: Vec<Slot>,
    /// The channel's column for each of the model's observables.
    pub columns: Vec<usize>,
    /// For a variation, the point whose density it is divided by.
    pub reference: Option<Vec<f64>>,
}

impl Factor {
    pub fn theta(&self, point: &[f64]) -> impl Iterator<Item = f64> + Clone {
        self.slots.iter().map(|slot| match *slot {
            Slot::Parameter(index) => point[index],
            Slot::Fixed(value) => value,
        })
    }

    /// The values for each event: its log density, then its score.
    pub fn stride(&self) -> usize {
        1 + self.slots.len()
    }

    /// Adds derivatives by the model's parameters to those by the analysis's.
    pub fn add_gradient(&self, factor: f64, slopes: &[f64], gradient: &mut [f64]) {
        for (slot, slope) in self.slots.iter().zip(slopes) {
            slot.index().into_iter().for_each(|index| gradient[index] += factor * slope);
        }
    }

    /// Events in the channel's order of columns.
    pub fn sample(&self, theta: &[f64], count: usize, seed: u64) -> Result<Columns> {
        crate::runtime::limits::require_in_memory(count, self.columns.len())?;
        let mut ordered = vec![Vec::new(); self.columns.len()];
        for (values, &column) in
            self.density.draw(theta, count, seed)?.into_iter().zip(&self.columns)
        {
            ordered[column] = values;
        }
        Ok(ordered)
    }

    /// `event(index, values)` gives an event in the channel's order of columns.
    pub fn bind(
        &self,
        count: usize,
        budget: usize,
        event: impl Fn(usize, &mut [f64]) + Sync,
    ) -> BoundFactor {
        let in_order = self.columns.is_sorted();
        let events = self.density.bind(count, budget, &|index, values| {
            event(index, values);
            if !in_order {
                let by_column = values.to_vec();
                values
                    .iter_mut()
                    .zip(&self.columns)
                    .for_each(|(value, &column)| *value = by_column[column]);
            }
        });
        let reference = self.reference.as_ref().map(|theta| events.log_densities(theta));
        BoundFactor { events, reference }
    }

    pub fn bind_columns(&self, columns: &[Vec<f64>], budget: usize) -> BoundFactor {
        self.bind(columns[0].len(), budget, of_columns(columns))
    }
}

pub(super) struct BoundFactor {
    pub events: Box<dyn BoundEvents>,
    /// For a variation, each event's log density at the reference.
    pub reference: Option<Vec<f64>>,
}

/// The last result for some values of a model's parameters.
#[derive(Default)]
pub(super) struct Cache {
    theta: Option<Vec<f64>>,
    pub values: Vec<f64>,
}

impl Cache {
    /// Calls `compute` for `length` new values, unless `theta` is what it was last time.
    pub fn refresh(
        &mut self,
        theta: impl Iterator<Item = f64> + Clone,
        length: usize,
        compute: impl FnOnce(&[f64], &mut [f64]),
    ) {
        if self.theta.as_ref().is_some_and(|known| known.iter().copied().eq(theta.clone())) {
            return;
        }
        let known = self.theta.get_or_insert_default();
        known.clear();
        known.extend(theta);
        compute(known, resized(&mut self.values, length));
    }
}

impl BoundFactor {
    /// Brings each event's log factor and score in `cache` up to `point`.
    pub fn refresh(&self, factor: &Factor, point: &[f64], cache: &mut Cache) {
        let stride = factor.stride();
        cache.refresh(factor.theta(point), self.events.len() * stride, |theta, values| {
            self.events.per_event(theta, values, stride);
            for (value, reference) in
                values.iter_mut().step_by(stride).zip(self.reference.iter().flatten())
            {
                *value -= reference;
            }
        });
    }

    /// Each event's log factor.
    pub fn logs(&self, factor: &Factor, point: &[f64]) -> Vec<f64> {
        let mut logs = self.events.log_densities(&factor.theta(point).collect::<Vec<_>>());
        logs.iter_mut()
            .zip(self.reference.iter().flatten())
            .for_each(|(log, reference)| *log -= reference);
        logs
    }
}

/// Puts more events after those in `columns`.
pub(super) fn append(columns: &mut Columns, more: Columns) {
    columns.resize(more.len(), Vec::new());
    columns.iter_mut().zip(more).for_each(|(column, values)| column.extend(values));
}
