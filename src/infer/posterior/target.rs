//! The posterior density over unbounded coordinates, one for each free parameter.

use super::{Image, PosteriorDensity, Transform};
use crate::error::Result;
use crate::infer::{Minimum, Optimum};
use crate::likelihood::{Likelihood, Parameter};

/// Its nll, which is called the potential, includes the Jacobian of the transforms.
pub(super) struct TargetDensity<'a> {
    density: &'a PosteriorDensity<'a>,
    free: Vec<usize>,
    pub transforms: Vec<Transform>,
    /// The coordinates, as the minimiser wants them.
    coordinates: Vec<Parameter>,
    /// A whole point, for its fixed values.
    template: Vec<f64>,
}

impl<'a> TargetDensity<'a> {
    /// `optimum`, which is the density's own, gives the scales.
    pub fn new(density: &'a PosteriorDensity<'a>, optimum: &Optimum) -> Self {
        let parameters = density.parameters();
        let transform = |index: usize| {
            let (lower, upper) = parameters[index].bounds();
            Transform { lower, upper }
        };
        let mut target = Self {
            density,
            free: density.free().collect(),
            transforms: density.free().map(transform).collect(),
            coordinates: Vec::new(),
            template: optimum.best.point.clone(),
        };
        for (index, start) in density.free().zip(target.position_near(&optimum.best)) {
            let width = optimum.best.metric.width(index);
            let step = match transform(index) {
                map if map.is_identity() => width,
                map => (width / map.image(start).slope).min(1.0),
            };
            let coordinate = Parameter::new(parameters[index].name());
            target.coordinates.push(coordinate.start(start).step(step));
        }
        target
    }

    pub fn dimension(&self) -> usize {
        self.free.len()
    }

    /// The coordinates of one of the density's minima, moved off the bounds.
    pub fn position_near(&self, minimum: &Minimum) -> Vec<f64> {
        let coordinate = |(&index, transform): (&usize, &Transform)| {
            let Transform { lower, upper } = *transform;
            let value = minimum.point[index];
            let margin = (0.5 * minimum.metric.width(index)).max(1e-14 * value.abs());
            let margin = margin.min(0.1 * (upper - lower));
            transform.coordinate(value.max(lower + margin).min(upper - margin))
        };
        let pairs = self.free.iter().zip(&self.transforms);
        pairs.map(coordinate).collect()
    }

    /// The free parameters at `position`.
    pub fn images(&self, position: &[f64]) -> Vec<Image> {
        let pairs = self.transforms.iter().zip(position);
        pairs.map(|(transform, &at)| transform.image(at)).collect()
    }
}

/// The logarithm of the Jacobian determinant.
pub(super) fn ln_jacobian(images: &[Image]) -> f64 {
    images.iter().map(|image| image.slope.ln()).sum()
}

impl Likelihood for TargetDensity<'_> {
    fn parameters(&self) -> &[Parameter] {
        &self.coordinates
    }

    fn nll_and_gradient(&self, position: &[f64], gradient: &mut [f64]) -> Result<f64> {
        gradient.fill(0.0);
        let images = self.images(position);
        let jacobian = ln_jacobian(&images);
        if !jacobian.is_finite() || images.iter().any(|image| !image.value.is_finite()) {
            return Ok(f64::INFINITY);
        }
        let mut point = self.template.clone();
        for (&index, image) in self.free.iter().zip(&images) {
            point[index] = image.value;
        }
        let mut slopes = vec![0.0; point.len()];
        let height = self.density.nll_and_gradient(&point, &mut slopes)?;
        if height.is_finite() {
            for ((slope, &index), image) in gradient.iter_mut().zip(&self.free).zip(&images) {
                *slope = slopes[index] * image.slope - image.bend;
            }
        }
        Ok(height - jacobian)
    }

    fn kinks(&self, coordinate: usize) -> Vec<f64> {
        let kinks = self.density.kinks(self.free[coordinate]).into_iter();
        let mapped = kinks.map(|kink| self.transforms[coordinate].coordinate(kink));
        mapped.filter(|kink| kink.is_finite()).collect()
    }
}
