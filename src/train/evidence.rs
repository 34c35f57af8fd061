//! What events that a pilot network has not seen say about `φ` at each parameter point.
//!
//! With `s` an event's derivative of ln p by `φ`, and `F` the mean of `s sᵀ`, one Newton step gives
//! the estimate `φ + F⁻¹ s`. Multiplied by `F^½`, its noise has unit variance in every component.

use nalgebra::{DMatrix, DVector};

use super::basis_search::Evidence;
use super::dataset::{Events, GROUP};
use super::fused::Pass;
use super::objective::Problem;
use super::span::Points;
use super::survey::WeightSums;
use crate::kernel::{self, BLOCK, Row};

const MOST_EVENTS: usize = 2_000_000;
/// Parameters that differ in every row are binned into 2 to this power of cells.
const MOST_SPLITS: usize = 11;

/// The training events from group `first` on, sorted into cells of equal or near parameter values.
pub(super) struct Cells {
    first: usize,
    of_event: Vec<u32>,
    count: usize,
}

impl Cells {
    pub fn new(events: &Events, first: usize, on_grid: bool) -> Self {
        let rows = first * GROUP..events.weights.len().min(first * GROUP + MOST_EVENTS);
        let columns: Vec<&[f32]> = events.columns[events.observables..]
            .iter()
            .map(|column| &column[rows.clone()])
            .collect();
        let mut cells = Self {
            first,
            of_event: vec![0; rows.len()],
            count: 0,
        };
        if on_grid {
            let (mut known, mut key) = (indexmap::IndexSet::<Vec<u32>>::new(), Vec::new());
            for (row, cell) in cells.of_event.iter_mut().enumerate() {
                key.clear();
                key.extend(columns.iter().map(|column| column[row].to_bits()));
                *cell = known
                    .get_index_of(&key)
                    .unwrap_or_else(|| known.insert_full(key.clone()).0)
                    as u32;
            }
            cells.count = known.len();
        } else {
            cells.split(&mut (0..rows.len() as u32).collect::<Vec<_>>(), &columns, 0);
        }
        cells
    }

    /// Halves the rows at the median of each parameter in turn.
    fn split(&mut self, rows: &mut [u32], columns: &[&[f32]], depth: usize) {
        if depth == MOST_SPLITS || rows.len() < 8 {
            rows.iter()
                .for_each(|&row| self.of_event[row as usize] = self.count as u32);
            self.count += 1;
            return;
        }
        let (column, middle) = (columns[depth % columns.len()], rows.len() / 2);
        rows.select_nth_unstable_by(middle, |&a, &b| {
            column[a as usize]
                .total_cmp(&column[b as usize])
                .then(a.cmp(&b))
        });
        let (low, high) = rows.split_at_mut(middle);
        self.split(low, columns, depth + 1);
        self.split(high, columns, depth + 1);
    }
}

/// Weighted sums over one cell.
#[derive(Clone)]
struct Cell {
    weights: WeightSums,
    magnitude: f64,
    factors: DVector<f64>,
    scores: DVector<f64>,
    scaled: Vec<f64>,
}

pub(super) fn gather<'a>(problem: &Problem<'a>, weights: &[f32], cells: &Cells) -> Evidence<'a> {
    let (events, rank) = (&problem.data.training, problem.network.rank());
    let zeros = DVector::zeros(rank);
    let empty = Cell {
        weights: WeightSums::default(),
        magnitude: 0.0,
        factors: zeros.clone(),
        scores: zeros,
        scaled: vec![0.0; problem.parameters.len()],
    };
    let (mut sums, mut information, mut pass) = (
        vec![empty; cells.count],
        DMatrix::<f64>::zeros(rank, rank),
        Pass::default(),
    );
    let groups: Vec<u32> = (cells.first as u32..)
        .take(cells.of_event.len() / GROUP)
        .collect();
    for (groups, of_event) in groups
        .chunks(BLOCK / GROUP)
        .zip(cells.of_event.chunks(BLOCK))
    {
        pass.load(problem, events, &events.weights, groups);
        let event_weights: Row = pass.weights;
        pass.forward(problem, weights);
        let (factors, weighted_scores) = pass.back_to_junction(&problem.network, weights);
        for (row, column) in (0..rank).flat_map(|row| (0..=row).map(move |column| (row, column))) {
            information[(row, column)] += kernel::dot(
                &weighted_scores[row][..of_event.len()],
                &weighted_scores[column][..],
            );
        }
        for (lane, &cell) in of_event.iter().enumerate() {
            let (cell, weight) = (&mut sums[cell as usize], f64::from(event_weights[lane]));
            cell.weights.add(weight);
            for component in 0..rank {
                cell.factors[component] += weight * f64::from(factors[component][lane]);
                cell.scores[component] += f64::from(weighted_scores[component][lane]);
            }
            for (parameter, sum) in cell.scaled.iter_mut().enumerate() {
                *sum += weight.abs()
                    * f64::from(
                        events.scaled_parameter(parameter)[groups[0] as usize * GROUP + lane],
                    );
            }
            cell.magnitude += weight.abs();
        }
    }
    information.fill_upper_triangle_with_lower_triangle();
    information /= sums.iter().map(|cell| cell.weights.squares).sum::<f64>();
    sums.retain(|cell| cell.weights.sum > 0.0);
    Evidence {
        responses: whitened_estimates(&sums, information),
        points: Points {
            parameters: problem.parameters,
            scaled: sums
                .iter()
                .map(|cell| cell.scaled.iter().map(|sum| sum / cell.magnitude).collect())
                .collect(),
            roots: sums
                .iter()
                .map(|cell| cell.weights.effective().sqrt())
                .collect(),
        },
    }
}

/// One response for each direction of `φ` that the density depends on at all.
fn whitened_estimates(cells: &[Cell], information: DMatrix<f64>) -> Vec<Vec<f64>> {
    let (size, floor) = (information.nrows(), 1e-8 * information.trace());
    let Some(eigen) = floor
        .is_normal()
        .then(|| information.try_symmetric_eigen(1e-12, 100 * size))
        .flatten()
    else {
        return Vec::new();
    };
    let directions = eigen
        .eigenvalues
        .iter()
        .zip(eigen.eigenvectors.column_iter());
    let response = |(&value, vector): (&f64, nalgebra::DVectorView<'_, f64>)| {
        let estimate = |cell: &Cell| {
            let sum =
                value.sqrt() * vector.dot(&cell.factors) + vector.dot(&cell.scores) / value.sqrt();
            sum / cell.weights.squares.sqrt()
        };
        cells.iter().map(estimate).collect()
    };
    directions
        .filter(|(value, _)| **value > floor)
        .map(response)
        .collect()
}
