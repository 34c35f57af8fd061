//! The likelihood as the minimiser sees it: rescaled, counted, and smooth inside a box.

use std::cell::Cell;

use super::Minimiser;
use crate::error::Result;
use crate::likelihood::Likelihood;

/// Differences of the objective below this may be rounding noise, so gradients decide instead.
pub(crate) const NOISE: f64 = 0.01;
/// The least barrier between two minima, or drop below the best fit, that is believed. A smaller
/// one resolves shallower minima, and takes more rounding noise for them.
pub(crate) const CLEAR_DIFFERENCE: f64 = 0.3 * NOISE;

/// How far from a kink, relative to its size, the gradient is taken to be one-sided.
const INSET: f64 = 1e-12;

/// One evaluation. An invalid point has an infinite value.
#[derive(Clone, Debug)]
pub(super) struct Iterate {
    pub point: Vec<f64>,
    pub value: f64,
    pub gradient: Vec<f64>,
}

impl Iterate {
    pub fn is_valid(&self) -> bool {
        self.value.is_finite()
    }
}

/// A box between bounds and known kinks. It has no width in a parameter that may not move.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct SmoothPiece {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
}

impl SmoothPiece {
    /// The parameters that may move.
    pub fn free(&self) -> impl Iterator<Item = usize> {
        (0..self.lower.len()).filter(|&i| self.lower[i] < self.upper[i])
    }

    /// `point + length * direction`, kept inside, and exactly on a face that the step reaches.
    pub fn advance(&self, point: &[f64], direction: &[f64], length: f64) -> Vec<f64> {
        let moved = |i: usize| {
            let (step, almost) = (length * direction[i], 1.0 - 1e-12);
            if step >= almost * (self.upper[i] - point[i]) {
                self.upper[i]
            } else if step <= almost * (self.lower[i] - point[i]) {
                self.lower[i]
            } else {
                (point[i] + step).max(self.lower[i]).min(self.upper[i])
            }
        };
        (0..point.len()).map(moved).collect()
    }

    /// The longest multiple of `direction` that stays inside.
    pub fn reach(&self, point: &[f64], direction: &[f64]) -> f64 {
        let reach = |i: usize| {
            let face = if direction[i] > 0.0 { &self.upper } else { &self.lower };
            (face[i] - point[i]) / direction[i]
        };
        let moving = self.free().filter(|&i| direction[i] != 0.0);
        moving.map(reach).fold(f64::INFINITY, f64::min)
    }
}

/// A likelihood in the minimiser's unit.
pub(super) struct Objective<'a> {
    pub settings: &'a Minimiser,
    pub likelihood: &'a dyn Likelihood,
    evaluations: Cell<usize>,
}

impl<'a> Objective<'a> {
    pub fn new(settings: &'a Minimiser, likelihood: &'a dyn Likelihood) -> Self {
        Self { settings, likelihood, evaluations: Cell::new(0) }
    }

    pub fn evaluations(&self) -> usize {
        self.evaluations.get()
    }

    /// Counts evaluations that were made elsewhere.
    pub fn add_evaluations(&self, evaluations: usize) {
        self.evaluations.set(self.evaluations.get() + evaluations);
    }

    /// The value at `point`, with the gradient that belongs to the inside of `piece`.
    pub fn sample(&self, point: Vec<f64>, piece: &SmoothPiece) -> Result<Iterate> {
        let mut gradient = vec![0.0; point.len()];
        let inside = self.inset(&point, piece, false);
        let mut value = self.call(inside.as_deref().unwrap_or(&point), &mut gradient)?;
        let usable = |gradient: &[f64]| piece.free().all(|i| gradient[i].is_finite());
        // A square root has a value on its bound, but a slope only beside it.
        if value.is_finite()
            && !usable(&gradient)
            && let Some(inside) = self.inset(&point, piece, true)
        {
            self.call(&inside, &mut gradient)?;
        }
        if !value.is_finite() || !usable(&gradient) {
            value = f64::INFINITY;
        }
        for (slope, parameter) in gradient.iter_mut().zip(&self.settings.parameters) {
            let known = slope.is_finite() && !parameter.is_fixed();
            *slope = if known { *slope / self.settings.unit } else { 0.0 };
        }
        Ok(Iterate { point, value: value / self.settings.unit, gradient })
    }

    fn call(&self, point: &[f64], gradient: &mut [f64]) -> Result<f64> {
        if !point.iter().all(|value| value.is_finite()) {
            return Ok(f64::INFINITY);
        }
        self.evaluations.set(self.evaluations.get() + 1);
        gradient.fill(0.0);
        self.likelihood.nll_and_gradient(point, gradient)
    }

    /// `point` moved off the kinks that it lies on, and perhaps the bounds. None if it is on none.
    fn inset(&self, point: &[f64], piece: &SmoothPiece, off_bounds: bool) -> Option<Vec<f64>> {
        let mut moved = None;
        for i in piece.free() {
            let inwards = match point[i] {
                value if value == piece.lower[i] => 1.0,
                value if value == piece.upper[i] => -1.0,
                _ => continue,
            };
            if off_bounds || self.settings.kinks[i].contains(&point[i]) {
                let size = point[i].abs().max(self.settings.parameters[i].scale());
                let distance = (INSET * size).min(0.5 * (piece.upper[i] - piece.lower[i]));
                moved.get_or_insert_with(|| point.to_vec())[i] += inwards * distance;
            }
        }
        moved
    }
}

/// The nll alone. It is infinite where the likelihood is not defined.
pub(crate) fn nll(likelihood: &dyn Likelihood, point: &[f64]) -> Result<f64> {
    let nll = likelihood.nll_and_gradient(point, &mut vec![0.0; point.len()])?;
    Ok(if nll.is_finite() { nll } else { f64::INFINITY })
}
