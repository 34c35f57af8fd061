//! The quadratic model of the objective, and its minimum inside a box.

use nalgebra::{DMatrix, DVector};

use super::{Iterate, SmoothPiece};
use crate::math::{difference, dot};

/// A positive definite estimate of the Hessian, which one fit hands to the next.
///
/// It serves any fit whose free parameters were all free when it was measured.
#[derive(Clone, Debug)]
pub(crate) struct Metric(pub(super) DMatrix<f64>);

/// The way to the model's minimum.
pub(super) struct NewtonStep {
    pub direction: Vec<f64>,
    /// How far the model falls on the way: the estimated distance to the minimum.
    pub gain: f64,
}

impl Metric {
    pub(super) fn diagonal(curvatures: Vec<f64>) -> Self {
        Self(DMatrix::from_diagonal(&DVector::from_vec(curvatures)))
    }

    /// The error of one parameter while the others stand still.
    pub fn width(&self, parameter: usize) -> f64 {
        self.0[(parameter, parameter)].sqrt().recip()
    }

    /// How much the model rises over `step` from its minimum.
    pub fn rise(&self, step: &[f64]) -> f64 {
        0.5 * dot(step, &times(&self.0, step))
    }

    /// The step from `from`, which may lie outside `piece`, to the model's minimum inside it.
    pub(super) fn step(&self, from: &Iterate, piece: &SmoothPiece) -> Option<NewtonStep> {
        let lower = difference(&piece.lower, &from.point);
        let upper = difference(&piece.upper, &from.point);
        let direction = minimise_quadratic(&self.0, &from.gradient, &lower, &upper)?;
        let gain = -dot(&from.gradient, &direction) - self.rise(&direction);
        gain.is_finite().then_some(NewtonStep { direction, gain })
    }

    /// The BFGS update `B + y yᵀ / sᵀy - B s sᵀB / sᵀB s` for a step `s` that changes the gradient
    /// by `y` (Nocedal and Wright, Numerical Optimization, 2nd ed., eq. 6.19).
    pub(super) fn learn(&mut self, from: &Iterate, to: &Iterate) {
        let step = difference(&to.point, &from.point);
        let change = difference(&to.gradient, &from.gradient);
        let expected_change = times(&self.0, &step);
        let (found, expected) = (dot(&step, &change), dot(&step, &expected_change));
        if !(expected > 0.0 && expected.is_finite() && found.is_finite()) {
            return;
        }
        if found > 1e-8 * expected {
            self.add_outer(&expected_change, -1.0 / expected);
            self.add_outer(&change, 1.0 / found);
        } else {
            // No upward curvature: lengthen the next step along this line.
            self.add_outer(&expected_change, -0.75 / expected);
        }
    }

    /// Whether no parameter has become much stiffer than in `earlier`, as it does at a kink.
    pub(super) fn resembles(&self, earlier: &Self) -> bool {
        (0..self.0.nrows()).all(|i| self.width(i) > 0.5 * earlier.width(i))
    }

    fn add_outer(&mut self, vector: &[f64], factor: f64) {
        for (mut column, right) in self.0.column_iter_mut().zip(vector) {
            for (entry, left) in column.iter_mut().zip(vector) {
                *entry += factor * (left * right);
            }
        }
    }
}

fn times(symmetric: &DMatrix<f64>, vector: &[f64]) -> Vec<f64> {
    let columns = symmetric.as_slice().chunks(vector.len().max(1));
    columns.map(|column| dot(column, vector)).collect()
}

/// The `x` between `lower` and `upper` that minimises `linear·x + x·matrix·x / 2`, by the primal
/// active-set method (Nocedal and Wright, algorithm 16.3). None unless the matrix is positive
/// definite.
pub(super) fn minimise_quadratic(
    matrix: &DMatrix<f64>,
    linear: &[f64],
    lower: &[f64],
    upper: &[f64],
) -> Option<Vec<f64>> {
    let size = linear.len();
    let mut x: Vec<f64> = (0..size).map(|i| lower[i].max(0.0).min(upper[i])).collect();
    let mut free: Vec<usize> = (0..size).filter(|&i| lower[i] < x[i] && x[i] < upper[i]).collect();
    let slope = |x: &[f64], i: usize| linear[i] + dot(&matrix.as_slice()[i * size..][..size], x);
    for _ in 0..4 * size + 4 {
        let count = free.len();
        let block = DMatrix::from_fn(count, count, |row, column| matrix[(free[row], free[column])]);
        let mut newton = DVector::from_fn(count, |row, _| -slope(&x, free[row]));
        block.cholesky()?.solve_mut(&mut newton);

        let face = |row: usize| if newton[row] > 0.0 { upper[free[row]] } else { lower[free[row]] };
        let blocked = (0..count)
            .filter(|&row| newton[row] != 0.0)
            .map(|row| (row, (face(row) - x[free[row]]) / newton[row]))
            .filter(|(_, length)| *length < 1.0)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let length = blocked.map_or(1.0, |(_, length)| length);
        for (&i, step) in free.iter().zip(&newton) {
            x[i] = (x[i] + length * step).max(lower[i]).min(upper[i]);
        }
        if let Some((row, _)) = blocked {
            x[free[row]] = face(row);
            free.swap_remove(row);
            continue;
        }

        let released = (0..size)
            .filter(|i| !free.contains(i))
            .map(|i| (i, slope(&x, i) / matrix[(i, i)].sqrt()))
            .filter(|&(i, pull)| if pull < 0.0 { x[i] < upper[i] } else { x[i] > lower[i] })
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        match released {
            Some((i, pull)) if pull.abs() > 1e-10 => free.push(i),
            _ => break,
        }
    }
    Some(x)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn the_quadratic_minimum_meets_the_optimality_conditions(
            root in prop::collection::vec(-1.0..1.0, 25),
            linear in prop::collection::vec(-3.0..3.0, 5),
            lower in prop::collection::vec(-2.0..0.5, 5),
        ) {
            let root = DMatrix::from_vec(5, 5, root);
            let matrix = &root * root.transpose() + DMatrix::identity(5, 5) * 0.01;
            let upper: Vec<f64> = lower.iter().map(|lower| lower + 2.0).collect();
            let x = minimise_quadratic(&matrix, &linear, &lower, &upper).unwrap();
            for (i, curved) in times(&matrix, &x).iter().enumerate() {
                let slope = linear[i] + curved;
                prop_assert!((lower[i]..=upper[i]).contains(&x[i]));
                prop_assert!(slope < 1e-8 || x[i] == lower[i]);
                prop_assert!(slope > -1e-8 || x[i] == upper[i]);
            }
        }
    }
}
