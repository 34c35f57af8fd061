//! Simulated events in the latent space, grouped by their parameter values.

use std::ops::Range;

use indexmap::IndexMap;

use crate::density::Model;
use crate::error::Result;
use crate::runtime::{self, in_batches};

/// Fewer events than this say too little about a point, which then joins its neighbours.
const LEAST_EVENTS: usize = 200;
/// With more distinct points than this, they are binned into about [`BINNED_CELLS`] cells.
const MOST_CELLS: usize = 1024;
const BINNED_CELLS: usize = 16;
/// The events that one thread takes at a time.
const PIECE: usize = 4096;

/// Events with the same parameter values.
pub(super) struct Group {
    pub theta: Vec<f64>,
    pub rows: Vec<usize>,
}

/// Events as a model sees them.
pub(crate) struct Layout<'a> {
    pub(super) model: &'a Model,
    /// One column per observable.
    pub(super) latents: &'a [Vec<f32>],
    pub(super) weights: &'a [f64],
    pub(super) groups: Vec<Group>,
    /// The groups of each simulated point, or of each bin of neighbouring points.
    pub(super) cells: Vec<Range<usize>>,
}

/// A share of one cell's events, as parameter values with their rows.
pub(super) type Piece<'a> = Vec<(&'a [f64], &'a [usize])>;

impl<'a> Layout<'a> {
    /// Lays out the `rows`, where `theta(row, parameter)` gives the parameter values.
    pub fn new(
        model: &'a Model,
        latents: &'a [Vec<f32>],
        weights: &'a [f64],
        rows: impl Iterator<Item = usize>,
        theta: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let parameters = model.trained_parameters().len();
        let (mut by_point, mut key) = (IndexMap::<Vec<u64>, Vec<usize>>::new(), Vec::new());
        for row in rows {
            key.clear();
            key.extend((0..parameters).map(|index| (theta(row, index) + 0.0).to_bits()));
            match by_point.get_mut(&key) {
                Some(rows) => rows.push(row),
                None => _ = by_point.insert(key.clone(), vec![row]),
            }
        }
        let theta_of = |key: Vec<u64>| key.into_iter().map(f64::from_bits).collect();
        let group = |(key, rows)| Group { theta: theta_of(key), rows };
        let groups = by_point.into_iter().map(group).collect();
        let mut layout = Self { model, latents, weights, groups, cells: Vec::new() };
        let binned = LEAST_EVENTS.max(2 * count(&layout.groups) / (3 * BINNED_CELLS));
        let least = if layout.groups.len() > MOST_CELLS { binned } else { LEAST_EVENTS };
        layout.divide(0..layout.groups.len(), least);
        layout
    }

    /// Halves the groups along the widest parameter for as long as both parts keep `least` events.
    fn divide(&mut self, range: Range<usize>, least: usize) {
        let groups = &mut self.groups[range.clone()];
        let mut widths: Vec<(usize, f64)> = (self.model.trained_parameters().iter().enumerate())
            .map(|(index, parameter)| {
                let [low, high] = extent(groups, index).map(|end| parameter.scaled(end).0);
                (index, high - low)
            })
            .collect();
        widths.sort_by(|a, b| b.1.total_cmp(&a.1));
        match widths.iter().find_map(|&(index, _)| cut(groups, index, least)) {
            Some(place) => {
                self.divide(range.start..range.start + place, least);
                self.divide(range.start + place..range.end, least);
            }
            None => self.cells.push(range),
        }
    }

    /// Does `work(cell, number, piece)` on every piece in parallel, and then hands each result to
    /// `gather(cell, result)` in order.
    pub(super) fn process<T: Send>(
        &self,
        stage: &str,
        work: impl Fn(usize, usize, &Piece<'_>) -> Result<T> + Sync,
        mut gather: impl FnMut(usize, T),
    ) -> Result<()> {
        let mut pieces: Vec<(usize, Piece<'_>)> = Vec::new();
        for (cell, range) in self.cells.iter().enumerate() {
            let mut room = 0;
            for group in &self.groups[range.clone()] {
                for rows in group.rows.chunks(PIECE) {
                    if rows.len() > room {
                        pieces.push((cell, Vec::new()));
                        room = PIECE;
                    }
                    room -= rows.len();
                    let last = pieces.len() - 1;
                    pieces[last].1.push((&group.theta, rows));
                }
            }
        }
        let results = in_batches(stage, pieces.len(), |number| {
            work(pieces[number].0, number, &pieces[number].1)
        })?;
        (pieces.iter().zip(results)).for_each(|((cell, _), result)| gather(*cell, result));
        Ok(())
    }
}

/// The latent values of events that have a column for each observable.
pub(super) fn project(model: &Model, columns: &[Vec<f64>]) -> Vec<Vec<f32>> {
    runtime::map(columns.len(), |index| {
        let mut event = vec![0.0; index + 1];
        let latent = |row: usize| {
            (event.iter_mut().zip(columns)).for_each(|(x, column)| *x = column[row]);
            model.variables()[index].project(event[index], &event).0
        };
        (0..columns[index].len()).map(latent).collect()
    })
}

pub(super) fn count(groups: &[Group]) -> usize {
    groups.iter().map(|group| group.rows.len()).sum()
}

/// The smallest and the largest value of a parameter.
pub(super) fn extent(groups: &[Group], parameter: usize) -> [f64; 2] {
    let values = groups.iter().map(|group| group.theta[parameter]);
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [low.min(value), high.max(value)]
    })
}

/// Sorts by a parameter, and finds the most even cut between two of its values.
fn cut(groups: &mut [Group], parameter: usize, least: usize) -> Option<usize> {
    groups.sort_by(|a, b| a.theta[parameter].total_cmp(&b.theta[parameter]));
    let (total, mut before) = (count(groups), 0);
    let cuts = groups.windows(2).enumerate().filter_map(|(index, pair)| {
        before += pair[0].rows.len();
        let smaller = before.min(total - before);
        let differs = pair[0].theta[parameter] < pair[1].theta[parameter];
        (differs && smaller >= least).then_some((smaller, index + 1))
    });
    cuts.max().map(|(_, place)| place)
}
