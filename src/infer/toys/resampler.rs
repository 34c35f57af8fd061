//! Draws datasets from a finite set of events, and tells what it costs that they share some.

use rand::RngExt;

use crate::error::{Result, require};
use crate::math::{effective_events, random};
use crate::table::Table;

/// Below this many datasets, the pool's own fluctuation is over a fifth of a fit's error.
const FEW_DATASETS: f64 = 25.0;

/// The events that one set of toys draws from.
pub(super) struct Resampler<'a> {
    table: &'a Table,
    rows: &'a [usize],
    /// The running sum of the weights, unless they are all equal.
    cumulative: Option<Vec<f64>>,
    /// `(Σw)² / Σw²`.
    pub effective: f64,
    size: usize,
}

impl<'a> Resampler<'a> {
    /// The `rows` of `table`, for datasets of about `size` events. No weight may be negative.
    pub fn new(table: &'a Table, rows: &'a [usize], weights: Option<&[f64]>, size: usize) -> Self {
        let (mut cumulative, mut effective) = (None, rows.len() as f64);
        if let Some(weights) = weights {
            let largest = rows.iter().map(|&row| weights[row]).fold(0.0, f64::max);
            let relative = || rows.iter().map(|&row| weights[row] / largest);
            if relative().any(|weight| weight != 1.0) {
                effective = effective_events(relative());
                let running = relative().scan(0.0, |sum, weight| {
                    *sum += weight;
                    Some(*sum)
                });
                cumulative = Some(running.collect());
            }
        }
        Self { table, rows, cumulative, effective, size }
    }

    /// How many datasets the events are worth.
    fn datasets(&self) -> f64 {
        self.effective / self.size as f64
    }

    /// The most that shared events add to `1 / toys` in the variance of a mean over toys. A mean
    /// over all the datasets in a pool varies no more than one over those that are disjoint.
    pub fn variance(&self, toys: usize) -> f64 {
        match self.cumulative {
            Some(_) => 1.0 / self.datasets(),
            None => (1.0 / self.datasets().floor() - 1.0 / toys as f64).max(0.0),
        }
    }

    pub fn warning(&self, toys: usize) -> Option<String> {
        let size = self.size;
        if self.datasets() < FEW_DATASETS {
            Some(format!(
                "the simulation is too small for datasets of {size} events: a pool of fewer than \
                 {FEW_DATASETS} datasets shifts all its toys together, and the errors are only \
                 rough; simulate more events"
            ))
        } else {
            (self.variance(toys) * toys as f64 > 1.0).then(|| format!(
                "the simulation is too small for {toys} independent datasets of {size} events, so \
                 toys share events; the errors are widened by the most that this can do"
            ))
        }
    }

    /// The events of one toy. Unweighted ones are drawn without replacement, so no toy has an event
    /// twice, and toys share none until the pool is used up and shuffled anew.
    pub fn draw(&self, seed: u64, index: usize, count: usize) -> Result<Table> {
        let length = self.rows.len();
        let positions: Vec<usize> = if let Some(cumulative) = &self.cumulative {
            let mut stream = random::stream(seed, "weighted pool", &[index as u64]);
            let position =
                |level: f64| cumulative.partition_point(|sum| *sum <= level).min(length - 1);
            (0..count).map(|_| position(stream.random::<f64>() * cumulative[length - 1])).collect()
        } else {
            require!(
                count <= length,
                "a toy needs {count} events, and the simulation has {length} for it; simulate more"
            );
            let disjoint = length / self.size;
            let mut stream = random::stream(seed, "deal", &[(index / disjoint) as u64]);
            // Any stride without a common factor visits each of the shuffled rows once.
            let mut strides = std::iter::repeat_with(|| stream.random_range(1..=length));
            let stride = strides.find(|&stride| is_coprime(stride, length)).unwrap_or(1);
            let first = stream.random_range(0..length) + (index % disjoint) * self.size;
            let position = |index| (index as u128 * stride as u128 % length as u128) as usize;
            (first..first + count).map(position).collect()
        };
        let rows: Vec<usize> = positions.into_iter().map(|position| self.rows[position]).collect();
        Ok(self.table.take_rows(&rows))
    }
}

fn is_coprime(mut first: usize, mut second: usize) -> bool {
    while second != 0 {
        (first, second) = (second, first % second);
    }
    first == 1
}
