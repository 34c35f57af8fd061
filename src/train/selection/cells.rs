//! Training events sorted into cells of equal or near parameter values.

use std::ops::Range;

use crate::density::basis::TrainedParameter;
use crate::math::weights::WeightSums;
use crate::train::data::dataset::{GROUP, LatentEvents};
use crate::train::span::Points;

/// More events resolve weaker terms, and slow the search for them.
const MOST_EVENTS: usize = 2_000_000;
/// Parameters that differ in every row are binned into 2 to this power of cells.
const MOST_SPLITS: usize = 11;

pub(crate) struct Cells {
    /// The events that were sorted, in whole groups.
    pub rows: Range<usize>,
    pub of_event: Vec<u32>,
    pub weights: Vec<WeightSums>,
}

impl Cells {
    /// Sorts the events from group `first` on.
    pub fn new(events: &LatentEvents, first: usize, on_grid: bool) -> Self {
        let rows = first * GROUP..events.weights.len().min(first * GROUP + MOST_EVENTS);
        let columns: Vec<&[f32]> = events.columns[events.observables..]
            .iter()
            .map(|column| &column[rows.clone()])
            .collect();
        let mut cells = Self { of_event: vec![0; rows.len()], weights: Vec::new(), rows };
        if on_grid {
            let (mut known, mut key) = (indexmap::IndexSet::<Vec<u32>>::new(), Vec::new());
            for (row, cell) in cells.of_event.iter_mut().enumerate() {
                key.clear();
                key.extend(columns.iter().map(|column| column[row].to_bits()));
                *cell = known.get_index_of(&key).unwrap_or_else(|| known.insert_full(key.clone()).0)
                    as u32;
            }
            cells.weights.resize(known.len(), WeightSums::default());
        } else {
            cells.split(&mut (0..cells.rows.len() as u32).collect::<Vec<_>>(), &columns, 0);
        }
        for (&cell, &weight) in cells.of_event.iter().zip(&events.weights[cells.rows.clone()]) {
            cells.weights[cell as usize].add(weight.into());
        }
        cells
    }

    /// Halves the rows at the median of each parameter in turn.
    fn split(&mut self, rows: &mut [u32], columns: &[&[f32]], depth: usize) {
        if depth == MOST_SPLITS || rows.len() < 8 {
            rows.iter().for_each(|&row| self.of_event[row as usize] = self.weights.len() as u32);
            return self.weights.push(WeightSums::default());
        }
        let (column, middle) = (columns[depth % columns.len()], rows.len() / 2);
        rows.select_nth_unstable_by(middle, |&a, &b| {
            column[a as usize].total_cmp(&column[b as usize]).then(a.cmp(&b))
        });
        let (low, high) = rows.split_at_mut(middle);
        self.split(low, columns, depth + 1);
        self.split(high, columns, depth + 1);
    }

    /// The groups of the events that were sorted.
    pub fn groups(&self) -> Vec<u32> {
        (self.rows.start / GROUP..self.rows.end / GROUP).map(|group| group as u32).collect()
    }

    /// Each cell's mean position, weighted by its effective events.
    pub fn points<'a>(
        &self,
        events: &LatentEvents,
        parameters: &'a [TrainedParameter],
    ) -> Points<'a> {
        let mut scaled = vec![vec![0.0; parameters.len()]; self.weights.len()];
        for (row, &cell) in self.rows.clone().zip(&self.of_event) {
            let count = self.weights[cell as usize].count as f64;
            for (parameter, mean) in scaled[cell as usize].iter_mut().enumerate() {
                *mean += f64::from(events.scaled_parameter(parameter)[row]) / count;
            }
        }
        Points {
            parameters,
            scaled,
            roots: self.weights.iter().map(|sums| sums.effective().sqrt()).collect(),
        }
    }

    /// What brings a cell's weighted sum of values with unit variance to unit variance.
    pub fn scale(&self, cell: usize) -> f64 {
        let sums = self.weights[cell];
        if sums.sum > 0.0 { sums.squares.sqrt().recip() } else { 0.0 }
    }
}
