//! The covariance at a minimum, and the corrections that weighted data need.

use nalgebra::{DMatrix, DVector};

use crate::error::{Result, require};
use crate::infer::minimise::{Curvature, Minimiser};
use crate::likelihood::Likelihood;

/// The covariance of all parameters. Rows of fixed parameters are zero.
#[derive(Clone, Debug)]
pub(crate) struct Covariance {
    /// The inverse Hessian of the nll, without its flat directions.
    inverse_hessian: DMatrix<f64>,
    /// `H⁻¹ V H⁻¹` with `V = Σ w² ∇ln p ∇ln pᵀ`, for weighted data (Langenbruch, arXiv:1911.01303).
    sandwich: Option<DMatrix<f64>>,
    /// The parameters whose error is infinite.
    pub flat: Vec<usize>,
    /// Whether the Hessian had a negative eigenvalue, whose size was used instead.
    pub is_forced: bool,
    unit: f64,
}

impl Covariance {
    pub fn new(
        likelihood: &dyn Likelihood,
        minimiser: &Minimiser,
        point: &[f64],
        curvature: &Curvature,
    ) -> Result<Self> {
        let inverse_hessian = curvature.inverse() / minimiser.unit();
        let variance = gradient_variance(likelihood, minimiser, point)?;
        Ok(Self {
            sandwich: variance.map(|variance| &inverse_hessian * variance * &inverse_hessian),
            inverse_hessian,
            flat: curvature.flat_parameters(),
            is_forced: curvature.falling_direction().is_some(),
            unit: minimiser.unit(),
        })
    }

    pub fn is_weighted(&self) -> bool {
        self.sandwich.is_some()
    }

    pub fn get(&self, i: usize, j: usize) -> f64 {
        if i == j && self.flat.contains(&i) {
            return f64::INFINITY;
        }
        self.sandwich.as_ref().unwrap_or(&self.inverse_hessian)[(i.min(j), i.max(j))]
    }

    pub fn error(&self, parameter: usize) -> f64 {
        self.get(parameter, parameter).sqrt()
    }

    /// The geometric mean of the parameters' scales: about `Σw² / Σw`, and 1 without weights.
    pub fn typical_scale(&self) -> f64 {
        let scales = (0..self.inverse_hessian.nrows()).filter_map(|i| self.try_scale(&[i], &[1.0]));
        let logarithms: Vec<f64> = scales.map(f64::ln).collect();
        match logarithms.len() {
            0 => self.unit,
            count => (logarithms.iter().sum::<f64>() / count as f64).exp(),
        }
    }

    /// What divides twice the profiled nll, at `offset` from the best fit in these parameters, to
    /// make it χ² distributed. It is `dᵀH d / dᵀC⁻¹d`, with the offset `d` and the sandwich `C`.
    pub fn scale(&self, parameters: &[usize], offset: &[f64]) -> f64 {
        self.try_scale(parameters, offset).unwrap_or(self.unit)
    }

    fn try_scale(&self, parameters: &[usize], offset: &[f64]) -> Option<f64> {
        let sandwich = self.sandwich.as_ref()?;
        let offset = DVector::from_column_slice(offset);
        let form = |matrix: &DMatrix<f64>| {
            let block = matrix.select_rows(parameters).select_columns(parameters);
            Some(block.cholesky()?.solve(&offset).dot(&offset))
        };
        Some(form(&self.inverse_hessian)? / form(sandwich)?).filter(|scale| scale.is_normal())
    }
}

/// A first guess of the nll's unit at a valid point, in proportion to the weights.
pub(super) fn first_unit(
    likelihood: &dyn Likelihood,
    minimiser: &Minimiser,
    point: &[f64],
) -> Result<f64> {
    let Some(variance) = gradient_variance(likelihood, minimiser, point)? else {
        return Ok(1.0);
    };
    // The spread of the nll over one step, which with n events is about √n weights.
    let spread = |i: usize| variance[(i, i)].sqrt() * minimiser.parameters()[i].scale();
    let spreads = minimiser.free().map(spread).filter(|spread| spread.is_normal());
    Ok(spreads.reduce(f64::min).map_or(1.0, |spread| 0.1 * spread))
}

fn gradient_variance(
    likelihood: &dyn Likelihood,
    minimiser: &Minimiser,
    point: &[f64],
) -> Result<Option<DMatrix<f64>>> {
    let Some(entries) = likelihood.gradient_variance(point)? else {
        return Ok(None);
    };
    let size = point.len();
    require!(
        entries.len() == size * size,
        "the gradient's variance has {} entries, but {size} parameters need {}",
        entries.len(),
        size * size
    );
    let variance = DMatrix::from_fn(size, size, |i, j| {
        let is_used = minimiser.is_free(i) && minimiser.is_free(j);
        if is_used { entries[i * size + j] } else { 0.0 }
    });
    require!(
        variance.iter().all(|entry| entry.is_finite()),
        "the gradient's variance is not finite; check the weights"
    );
    Ok(Some(variance))
}

/// [`Likelihood::information`] as a matrix.
pub(crate) fn information(
    likelihood: &dyn Likelihood,
    point: &[f64],
) -> Result<Option<DMatrix<f64>>> {
    let (Some(entries), size) = (likelihood.information(point)?, point.len()) else {
        return Ok(None);
    };
    let (count, needed) = (entries.len(), size * size);
    require!(
        count == needed,
        "the information has {count} entries, but {size} parameters need {needed}"
    );
    Ok(Some(DMatrix::from_row_slice(size, size, &entries)))
}
