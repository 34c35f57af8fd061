//! Orthogonal directions among functions of the parameters, over a set of weighted points.

use nalgebra::{DMatrix, DVector};

use crate::density::basis::{Term, TrainedParameter};
use crate::math::numbers::dot;

/// Parameter points in scaled units, each with the square root of its weight.
pub(super) struct Points<'a> {
    pub parameters: &'a [TrainedParameter],
    pub scaled: Vec<Vec<f64>>,
    pub roots: Vec<f64>,
}

impl Points<'_> {
    /// A term's weighted values.
    pub fn column(&self, term: &Term) -> Vec<f64> {
        let value = |(point, root): (&Vec<f64>, &f64)| {
            root * term.of_scaled(self.parameters, |index| point[index])
        };
        self.scaled.iter().zip(&self.roots).map(value).collect()
    }

    /// The terms that the points can tell from a constant and from the terms before them.
    pub fn independent(&self, terms: impl IntoIterator<Item = Term>) -> Vec<Term> {
        let mut span = Span::with_constant(self);
        terms.into_iter().filter(|term| span.try_add(self.column(term))).collect()
    }
}

/// An orthonormal basis that grows one column at a time.
#[derive(Clone, Default)]
pub(super) struct Span {
    pub directions: Vec<Vec<f64>>,
}

/// A column with the directions of a [`Span`] taken out.
#[derive(Clone)]
pub(super) struct Remainder {
    pub values: Vec<f64>,
    original_square: f64,
}

impl Span {
    pub fn with_constant(points: &Points<'_>) -> Self {
        let mut span = Self::default();
        span.try_add(points.column(&Term::default()));
        span
    }

    pub fn remainder(&self, column: Vec<f64>) -> Remainder {
        let mut remainder = Remainder { original_square: dot(&column, &column), values: column };
        self.directions.iter().for_each(|direction| remainder.remove(direction));
        remainder
    }

    pub fn try_add(&mut self, column: Vec<f64>) -> bool {
        let direction = self.remainder(column).direction();
        direction.map(|direction| self.directions.push(direction)).is_some()
    }
}

impl Remainder {
    pub fn remove(&mut self, direction: &[f64]) {
        let along = dot(&self.values, direction);
        self.values.iter_mut().zip(direction).for_each(|(value, unit)| *value -= along * unit);
    }

    /// The squared length, unless single-precision rounding of the points could explain it.
    pub fn square(&self) -> Option<f64> {
        Some(dot(&self.values, &self.values))
            .filter(|&square| square > 1e-7 * self.original_square && square > 1e-20)
    }

    pub fn direction(&self) -> Option<Vec<f64>> {
        let length = self.square()?.sqrt();
        Some(self.values.iter().map(|value| value / length).collect())
    }
}

/// The eigenvalues of a covariance that are not negligible, the largest first, with their vectors.
pub(super) fn principal_axes(covariance: DMatrix<f64>) -> Vec<(f64, DVector<f64>)> {
    let (size, floor) = (covariance.nrows(), 1e-8 * covariance.trace());
    let Some(eigen) =
        floor.is_normal().then(|| covariance.try_symmetric_eigen(1e-12, 100 * size)).flatten()
    else {
        return Vec::new();
    };
    let axes = eigen
        .eigenvalues
        .iter()
        .zip(eigen.eigenvectors.column_iter())
        .map(|(&value, vector)| (value, vector.into_owned()));
    let mut axes: Vec<_> = axes.filter(|(value, _)| *value > floor).collect();
    axes.sort_by(|a, b| b.0.total_cmp(&a.0));
    axes
}
