//! Shares the posterior out among the modes.
//!
//! Each frame has a Student's t density `q` and a mass `w`. Mode `k` owns the share
//! `r = w q / Σ w q` of the posterior density at each position. The shares add up to one, so a
//! chain over the mode and the position has the exact posterior as its marginal, however badly
//! the frames fit.

use nalgebra::DVector;

use super::{ModeFrame, TargetDensity};
use crate::error::Result;
use crate::likelihood::Likelihood;

/// The degrees of freedom of the frames' densities. Heavy tails keep the shares' slopes gentle.
const FREEDOM: f64 = 12.0;

/// The frames, with masses that add up to one.
#[derive(Clone, Debug)]
pub(super) struct ModeMixture {
    pub frames: Vec<ModeFrame>,
    /// For each frame, the logarithm of `w q` at its centre.
    ln_heights: Vec<f64>,
}

/// How a position lies among the frames.
pub(super) struct Shares {
    /// They add up to one.
    pub shares: Vec<f64>,
    standards: Vec<DVector<f64>>,
    /// The logarithm of `Σ w q`.
    ln_total: f64,
}

impl ModeMixture {
    pub fn new(mut frames: Vec<ModeFrame>) -> Self {
        let masses: Vec<f64> = frames.iter().map(|frame| frame.ln_mass).collect();
        let total = ln_sum(&masses);
        frames.iter_mut().for_each(|frame| frame.ln_mass -= total);
        let ln_height = |frame: &ModeFrame| frame.ln_mass - frame.ln_volume();
        let ln_heights = frames.iter().map(ln_height).collect();
        Self { frames, ln_heights }
    }

    pub fn len(&self) -> usize {
        self.frames.len()
    }

    pub fn shares(&self, position: &[f64]) -> Shares {
        let standard = |frame: &ModeFrame| frame.standard(position);
        let standards: Vec<_> = self.frames.iter().map(standard).collect();
        let term = |(standard, height): (&DVector<f64>, &f64)| height - tail(standard.as_slice()).0;
        let terms: Vec<f64> = standards.iter().zip(&self.ln_heights).map(term).collect();
        let ln_total = ln_sum(&terms);
        let shares = terms.iter().map(|term| (term - ln_total).exp()).collect();
        Shares { shares, standards, ln_total }
    }

    /// Minus the logarithm of one mode's part of the posterior, divided by its frame's mass, as a
    /// density over its standard coordinates.
    pub fn potential(
        &self,
        target: &TargetDensity,
        mode: usize,
        standard: &[f64],
        gradient: &mut [f64],
    ) -> Result<f64> {
        let frame = &self.frames[mode];
        let position = frame.position(standard);
        let mut slopes = DVector::zeros(standard.len());
        let mut potential = target.nll_and_gradient(position.as_slice(), slopes.as_mut_slice())?;
        gradient.fill(0.0);
        if self.len() > 1 && potential.is_finite() {
            let shares = self.shares(position.as_slice());
            let (height, stiffness) = tail(standard);
            potential += height + shares.ln_total;
            self.add_total_slope(shares, &mut slopes);
            (gradient.iter_mut().zip(standard)).for_each(|(slope, at)| *slope = stiffness * at);
        }
        for (slope, axis) in gradient.iter_mut().zip(frame.root.column_iter()) {
            *slope += axis.dot(&slopes);
        }
        let is_defined = potential.is_finite() && gradient.iter().all(|slope| slope.is_finite());
        Ok(if is_defined { potential } else { f64::INFINITY })
    }

    /// Whether a place belongs to another mode: this one has the lesser share of it, and it lies
    /// deeper in another frame.
    pub fn is_in_other_mode(&self, mode: usize, standard: &[f64]) -> bool {
        let shares = self.shares(self.frames[mode].position(standard).as_slice());
        let depth = tail(standard).0;
        let is_deeper = |other: &DVector<f64>| tail(other.as_slice()).0 < depth - 0.5;
        shares.shares[mode] < 0.5 && shares.standards.iter().any(is_deeper)
    }

    /// What [`Self::potential`] adds to the target's own, at a position with these shares.
    pub fn mixture_term(&self, mode: usize, shares: &Shares) -> f64 {
        let height = || tail(shares.standards[mode].as_slice()).0;
        if self.len() == 1 { 0.0 } else { height() + shares.ln_total }
    }

    /// Adds the derivatives of `ln Σ w q` by the position.
    fn add_total_slope(&self, shares: Shares, slopes: &mut DVector<f64>) {
        let parts = shares.standards.into_iter().zip(shares.shares);
        for (frame, (mut standard, share)) in self.frames.iter().zip(parts) {
            let stiffness = tail(standard.as_slice()).1;
            (frame.root).tr_solve_lower_triangular_unchecked_mut(&mut standard);
            slopes.axpy(-share * stiffness, &standard, 1.0);
        }
    }
}

/// How far the t density's logarithm lies below its peak, and the factor that turns `standard`
/// into the gradient of that.
fn tail(standard: &[f64]) -> (f64, f64) {
    let square: f64 = standard.iter().map(|value| value * value).sum();
    let power = FREEDOM + standard.len() as f64;
    let height = 0.5 * power * (square / FREEDOM).ln_1p();
    (height, power / (FREEDOM + square))
}

fn ln_sum(logarithms: &[f64]) -> f64 {
    let largest = logarithms.iter().copied().fold(f64::MIN, f64::max);
    let sum: f64 = logarithms.iter().map(|term| (term - largest).exp()).sum();
    largest + sum.ln()
}
