//! The distance to a minimum that may lie on a kink, where no single gradient vanishes.
//!
//! There, some convex combination of the gradients nearby does. The shortest one proves
//! convergence, or else points along the kink. This is the step of a bundle method (Kiwiel, Methods
//! of Descent for Nondifferentiable Optimization, 1985): `min ½ |Σ λ g|² + Σ λ α` with `λ ≥ 0`,
//! `Σ λ = 1`, where `α` is the locality measure of the gradient `g`.

use nalgebra::{DMatrix, DVector};

use super::{Iterate, Metric, NewtonStep, SmoothPiece, minimise_quadratic};
use crate::math::{difference, dot};

/// Gradients and faces further away than this, in the objective, are left out.
const NEARBY: f64 = 0.01;

/// A gradient, or the outward normal of a face, with its locality measure.
struct Cut {
    vector: DVector<f64>,
    locality: f64,
    is_gradient: bool,
}

/// The step against the shortest combination of the gradients at `here` and in `history`.
pub(super) fn combined_step(
    metric: &Metric,
    here: &Iterate,
    history: &[Iterate],
    piece: &SmoothPiece,
) -> Option<NewtonStep> {
    let free: Vec<usize> = piece.free().collect();
    let factor = metric.0.select_rows(&free).select_columns(&free).cholesky()?.unpack();
    let mut cuts = gradient_cuts(metric, here, history, &free);
    cuts.extend(face_cuts(metric, here, piece, &free));
    for cut in &mut cuts {
        factor.solve_lower_triangular_mut(&mut cut.vector);
    }

    let (mut shortest, mut locality) = (DVector::zeros(free.len()), 0.0);
    for (cut, weight) in cuts.iter().zip(best_weights(&cuts)?) {
        shortest.axpy(weight, &cut.vector, 1.0);
        locality += weight * cut.locality;
    }
    let gain = 0.5 * shortest.norm_squared() + locality;
    factor.tr_solve_lower_triangular_mut(&mut shortest);
    let mut direction = vec![0.0; here.point.len()];
    for (&i, step) in free.iter().zip(&shortest) {
        direction[i] = -step;
    }
    let direction = difference(&piece.advance(&here.point, &direction, 1.0), &here.point);
    gain.is_finite().then_some(NewtonStep { direction, gain })
}

fn gradient_cuts(metric: &Metric, here: &Iterate, history: &[Iterate], free: &[usize]) -> Vec<Cut> {
    let cut = |sample: &Iterate| {
        let offset = difference(&sample.point, &here.point);
        // This bounds the error of the sample's tangent without using the noisy values. It is
        // negative across a ridge, whose opposed gradients prove nothing.
        let error = dot(&offset, &sample.gradient) - dot(&offset, &here.gradient);
        let locality = error.max(metric.rise(&offset));
        (error >= 0.0 && locality < NEARBY).then(|| Cut {
            vector: DVector::from_fn(free.len(), |row, _| sample.gradient[free[row]]),
            locality,
            is_gradient: true,
        })
    };
    let newest_first = [here].into_iter().chain(history.iter().rev());
    newest_first.filter_map(cut).take(4 * free.len() + 20).collect()
}

fn face_cuts(metric: &Metric, here: &Iterate, piece: &SmoothPiece, free: &[usize]) -> Vec<Cut> {
    let mut cuts = Vec::new();
    for (row, &i) in free.iter().enumerate() {
        let width = metric.width(i);
        for (face, outwards) in [(piece.lower[i], -1.0), (piece.upper[i], 1.0)] {
            let locality = (face - here.point[i]).abs() / width;
            if locality < 1.0 {
                let mut vector = DVector::zeros(free.len());
                vector[row] = outwards / width;
                cuts.push(Cut { vector, locality, is_gradient: false });
            }
        }
    }
    cuts
}

/// The weights, none negative and the gradients' adding up to one, with the least total cost.
fn best_weights(cuts: &[Cut]) -> Option<Vec<f64>> {
    // The sum is held by a penalty. The cost is nearly homogeneous, so rescaling mends the rest.
    let penalty = 1.0 + cuts.first()?.vector.norm_squared();
    let share = |i: usize| f64::from(cuts[i].is_gradient);
    let count = cuts.len();
    let matrix = DMatrix::from_fn(count, count, |i, j| {
        let ridge = if i == j { 1.0 + 1e-12 } else { 1.0 };
        ridge * (cuts[i].vector.dot(&cuts[j].vector) + penalty * share(i) * share(j))
    });
    let linear: Vec<f64> = (0..count).map(|i| cuts[i].locality - penalty * share(i)).collect();
    let (lower, upper) = (vec![0.0; count], vec![f64::INFINITY; count]);
    let weights = minimise_quadratic(&matrix, &linear, &lower, &upper)?;
    let total: f64 = (0..count).map(|i| weights[i] * share(i)).sum();
    Some(weights.iter().map(|weight| weight / total).collect())
}
