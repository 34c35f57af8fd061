//! The terms `t_i t_j` of a quadratic form in the parameters.

use serde::{Deserialize, Serialize};

use crate::error::{Result, quoted, require};
use crate::math::packed;

/// The slope of a square root is infinite at zero, so it is taken no nearer than this, in units of
/// the range. A fit then sees a steep and finite gradient on that bound.
const NEAR_ZERO: f64 = 1e-6;

/// How a parameter enters the amplitude: `t = (θ - origin) / unit`, or that of `√θ`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Coupling {
    pub square_root: bool,
    pub origin: f64,
    pub unit: f64,
}

impl Coupling {
    /// Brings a finite range to within ±1. The origin is 0 wherever the range holds it.
    pub fn new(range: [f64; 2], square_root: bool) -> Self {
        let [low, high] = if square_root { range.map(f64::sqrt) } else { range };
        let origin = if low <= 0.0 && 0.0 <= high { 0.0 } else { 0.5 * (low + high) };
        Self { square_root, origin, unit: (high - origin).max(origin - low) }
    }

    pub fn value(&self, theta: f64) -> f64 {
        (if self.square_root { theta.sqrt() } else { theta } - self.origin) / self.unit
    }

    /// The inverse of [`Self::value`].
    pub fn parameter(&self, t: f64) -> f64 {
        (self.origin + self.unit * t).powi(1 + i32::from(self.square_root))
    }

    fn slope(&self, theta: f64) -> f64 {
        let inner =
            if self.square_root { 0.5 / theta.sqrt().max(NEAR_ZERO * self.unit) } else { 1.0 };
        inner / self.unit
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct QuadraticTerms {
    pub couplings: Vec<Coupling>,
    /// The [`packed`] entries that count as zero, rising.
    pub dropped: Vec<usize>,
}

impl QuadraticTerms {
    /// The length of `t`.
    pub fn size(&self) -> usize {
        1 + self.couplings.len()
    }

    /// An infinite parameter stands for its squared term alone.
    pub fn vector(&self, theta: &[f64]) -> Vec<f64> {
        if let Some(only) = theta.iter().position(|value| value.is_infinite()) {
            let unit = self.couplings[only].unit;
            return (0..self.size()).map(|index| f64::from(index == 1 + only) / unit).collect();
        }
        let values = self.couplings.iter().zip(theta).map(|(coupling, &x)| coupling.value(x));
        std::iter::once(1.0).chain(values).collect()
    }

    pub fn is_kept(&self, entry: usize) -> bool {
        self.dropped.binary_search(&entry).is_err()
    }

    /// The terms at a point.
    pub fn at<'a>(&'a self, theta: &'a [f64]) -> TermsAt<'a> {
        let t = self.vector(theta);
        let mut factors = Vec::with_capacity(packed::length(t.len()));
        factors.extend(packed::products(&t));
        self.dropped.iter().for_each(|&entry| factors[entry] = 0.0);
        TermsAt { terms: self, theta, t, factors }
    }

    /// Terms are those about the origin, so whatever names single ones needs that to be 0.
    pub fn require_origin(&self, what: &str, names: &[&str]) -> Result<()> {
        let shifted =
            self.couplings.iter().zip(names).filter(|(coupling, _)| coupling.origin != 0.0);
        let shifted = quoted(shifted.map(|(_, name)| name));
        require!(
            shifted.is_empty(),
            "{what} the terms about 0, which is outside the trained range of {shifted}; train \
             with a `range` that includes 0"
        );
        Ok(())
    }

    pub fn is_valid(&self) -> bool {
        let entries = packed::length(self.size());
        self.couplings.iter().all(|coupling| coupling.unit.is_normal())
            && self.dropped.is_sorted()
            && self.dropped.iter().all(|&entry| entry < entries)
    }
}

/// A term as people write it, such as `a`, `a^2` or `a*b`.
pub(crate) fn term_name((i, j): (usize, usize), names: &[&str]) -> String {
    match (i, j) {
        (0, _) => "1".to_owned(),
        (_, 0) => names[i - 1].to_owned(),
        _ if i == j => format!("{}^2", names[i - 1]),
        _ => format!("{}*{}", names[j - 1], names[i - 1]),
    }
}

pub(crate) struct TermsAt<'a> {
    terms: &'a QuadraticTerms,
    theta: &'a [f64],
    t: Vec<f64>,
    /// Their dot product with a matrix's entries is the form's value.
    pub factors: Vec<f64>,
}

impl TermsAt<'_> {
    pub fn value(&self, matrix: &[f64]) -> f64 {
        crate::math::numbers::dot(&self.factors, matrix)
    }

    /// The entries, and their factors, that give `∂(tᵀ M t)/∂θ_k = 2 t'_k Σ_j M_kj t_j`.
    pub fn derivative(&self, parameter: usize) -> impl Iterator<Item = (usize, f64)> {
        let slope = 2.0 * self.terms.couplings[parameter].slope(self.theta[parameter]);
        let row = self.t.iter().enumerate();
        row.map(move |(j, t)| (packed::index(1 + parameter, j), slope * t))
            .filter(|(entry, _)| self.terms.is_kept(*entry))
    }

    pub fn slope(&self, matrix: &[f64], parameter: usize) -> f64 {
        self.derivative(parameter).map(|(entry, factor)| factor * matrix[entry]).sum()
    }
}
