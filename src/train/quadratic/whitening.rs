//! Coordinates in which the mean weight is `|u|²`, and the points at which `M` is trained.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand::seq::index::sample;

use crate::density::basis::TrainedParameter;
use crate::density::quadratic::terms::QuadraticTerms;
use crate::error::{Result, require};
use crate::math::{packed, random};

/// A direction that adds less than this share to the mean weight, anywhere in the ranges, is taken
/// to add nothing. Its interference is then below the root of that.
const NEGLIGIBLE: f64 = 1e-8;
/// Sets of points, and the points in each. More of the latter make a step less noisy, and slower.
const SETS: usize = 64;
const POINTS: [usize; 2] = [15, 63];

/// `W̄ = Lᵀ L`, by Cholesky's method with pivoting.
pub(super) struct MeanFactor {
    pub rows: DMatrix<f64>,
    /// A right inverse of `L`.
    pub inverse: DMatrix<f64>,
    /// The entry of `t` that each coordinate was formed from.
    pub pivots: Vec<usize>,
    /// The most negative pivot, as a share of the constant term. A squared amplitude has none.
    pub deficit: f64,
}

impl MeanFactor {
    /// The constant term comes first, unless it vanishes.
    pub fn new(mean: &[f64], size: usize) -> Result<Self> {
        let mut rest = packed::unpack(mean, size);
        let largest = rest.diagonal().max();
        require!(
            largest.is_normal() && largest > 0.0,
            "the rate is nowhere positive; check the signs of the weights"
        );
        let scale = if rest[0] > NEGLIGIBLE * largest { rest[0] } else { largest };
        let (mut rows, mut pivots, mut deficit) = (Vec::new(), Vec::new(), 0.0f64);
        loop {
            let pivot =
                if pivots.is_empty() && rest[0] == scale { 0 } else { rest.diagonal().iamax() };
            let (value, column) = (rest[(pivot, pivot)], rest.column(pivot).into_owned());
            if value.abs() <= (NEGLIGIBLE * scale).max(1e-14 * largest) || pivots.len() == size {
                break;
            }
            rest.ger(-1.0 / value, &column, &column, 1.0);
            deficit = deficit.max(-value / scale);
            rows.push((column * value.signum() / value.abs().sqrt()).transpose());
            pivots.push(pivot);
        }
        let rows = DMatrix::from_rows(&rows);
        let mut square = DMatrix::identity(pivots.len(), pivots.len());
        rows.select_columns(&pivots).solve_upper_triangular_mut(&mut square);
        let mut inverse = DMatrix::zeros(size, pivots.len());
        pivots
            .iter()
            .enumerate()
            .for_each(|(row, &pivot)| inverse.set_row(pivot, &square.row(row)));
        Ok(Self { rows, inverse, pivots, deficit })
    }

    /// `u` at unit length, or zero where the rate vanishes.
    pub fn direction(&self, t: Vec<f64>) -> DVector<f64> {
        let u = &self.rows * DVector::from(t);
        u.try_normalize(0.0).unwrap_or(u)
    }

    /// Sets of directions at random points of the ranges, each with the origin.
    ///
    /// Fits vary one coefficient, a few or all, so the number that are not zero is drawn evenly in
    /// its log. So is their size, from where the squares match the constant term up to the range.
    pub fn training_points(
        &self,
        terms: &QuadraticTerms,
        parameters: &[TrainedParameter],
    ) -> Vec<Vec<DVector<f64>>> {
        let (mut stream, count) = (random::stream(0, "points", &[]), parameters.len());
        let natural = |index: usize| {
            (self.rows.column(0).norm() / self.rows.column(1 + index).norm()).clamp(0.01, 1.0)
        };
        let mut draw = |is_origin: bool| {
            let mut t = [vec![1.0], vec![0.0; count]].concat();
            let active = (((count + 1) as f64).powf(stream.random()) as usize).min(count);
            let depth: f64 = stream.random();
            for index in sample(&mut stream, count, if is_origin { 0 } else { active }) {
                let [low, high] =
                    parameters[index].span.map(|end| terms.couplings[index].value(end));
                let size = (natural(index) / (active as f64).sqrt()).powf(depth);
                t[1 + index] = if size.is_nan() { 1.0 } else { size }
                    * (low + (high - low) * stream.random::<f64>());
            }
            self.direction(t)
        };
        let points = (3 * packed::length(self.rows.nrows())).clamp(POINTS[0], POINTS[1]);
        let has_origin = self.rows.column(0).norm() > 0.0;
        (0..SETS)
            .map(|_| (0..points).map(|index| draw(index == 0 && has_origin)).collect())
            .collect()
    }
}
