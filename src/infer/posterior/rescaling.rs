//! The rescaling that gives weighted data a posterior as wide as their sandwich covariance.

use nalgebra::{DMatrix, DVector};

use crate::error::Result;
use crate::infer::Fit;
use crate::likelihood::{Likelihood, Parameter};

/// Multiplies the nll's rise above the best fit by `dᵀC⁻¹d / dᵀHd`, as scans do. Here `d` is the
/// distance from the best fit, `C` the sandwich covariance and `H` the Hessian.
pub(super) struct Rescaling {
    /// The free parameters that the data constrain.
    indices: Vec<usize>,
    best: Vec<f64>,
    lowest: f64,
    /// `C⁻¹` and `H`, unless one is singular.
    forms: Option<[DMatrix<f64>; 2]>,
    /// The factor where the forms give none.
    typical: f64,
}

impl Rescaling {
    /// None for data without weights.
    pub fn new(likelihood: &dyn Likelihood, fit: &Fit) -> Result<Option<Self>> {
        let parameters = fit.parameters(likelihood)?;
        let start: Vec<f64> = parameters.iter().map(Parameter::initial).collect();
        if likelihood.gradient_variance(&start)?.is_none() {
            return Ok(None);
        }
        let optimum = fit.optimum(likelihood)?;
        let (minimiser, covariance) = (&optimum.minimiser, &optimum.covariance);
        let is_constrained = |index: &usize| !covariance.flat.contains(index);
        let indices: Vec<usize> = minimiser.free().filter(is_constrained).collect();
        let (_, curvature) = minimiser.refine(likelihood, optimum.best.clone())?;
        let inverse_hessian = curvature.inverse() / minimiser.unit();
        let inverted = |entry: &dyn Fn(usize, usize) -> f64| {
            let size = indices.len();
            let block = DMatrix::from_fn(size, size, |i, j| entry(indices[i], indices[j]));
            Some(block.cholesky()?.inverse())
        };
        let forms = inverted(&|i, j| covariance.get(i, j))
            .zip(inverted(&|i, j| inverse_hessian[(i, j)]))
            .map(<[_; 2]>::from);
        let (best, lowest) = (optimum.best.point.clone(), optimum.best.nll);
        Ok(Some(Self { indices, best, lowest, forms, typical: covariance.typical_scale().recip() }))
    }

    /// The rescaled nll. `gradient` is changed to match.
    pub fn apply(&self, nll: f64, point: &[f64], gradient: &mut [f64]) -> f64 {
        let rise = nll - self.lowest;
        let (factor, slopes) =
            self.factor(point).unwrap_or_else(|| (self.typical, DVector::zeros(0)));
        gradient.iter_mut().for_each(|slope| *slope *= factor);
        for (&index, slope) in self.indices.iter().zip(&slopes) {
            gradient[index] += rise * slope;
        }
        rise * factor
    }

    /// The ratio of the two quadratic forms, and its derivatives.
    fn factor(&self, point: &[f64]) -> Option<(f64, DVector<f64>)> {
        let offsets = self.indices.iter().map(|&i| point[i] - self.best[i]);
        let offset = DVector::from_iterator(self.indices.len(), offsets);
        let [wanted, found] = self.forms.as_ref()?.each_ref().map(|form| form * &offset);
        let denominator = found.dot(&offset);
        let factor = wanted.dot(&offset) / denominator;
        let slopes = (wanted - found * factor) * (2.0 / denominator);
        factor.is_normal().then_some((factor, slopes))
    }
}
