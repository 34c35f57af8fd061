//! One observable of a model: its bounds, and its way to and from the latent space.

use std::slice::ChunksExact;

use serde::{Deserialize, Serialize};

use super::projection::Projection;
use crate::kernel::{BLOCK, Row};
use crate::math::binning::Binning;

/// Half the paper's latent range. Integer observables are spread evenly over the whole of it.
pub(crate) const LATENT_HALF_RANGE: f32 = 5.0;

/// Fills the block that starts at the event with this number: a row of latent values for each
/// observable, and each event's log Jacobian, which starts at zero.
pub(crate) type LatentSource<'a> = dyn Fn(usize, &mut [Row], &mut [f64]) + Sync + 'a;

/// The [`LatentSource`] of events that are given in their own units.
pub(crate) fn projected(
    variables: &[Variable],
    event: impl Fn(usize, &mut [f64]) + Sync,
) -> impl Fn(usize, &mut [Row], &mut [f64]) + Sync {
    move |first, latents, log_jacobians| {
        let mut events = vec![0.0; log_jacobians.len() * variables.len()];
        for (lane, values) in events.chunks_exact_mut(variables.len()).enumerate() {
            event(first + lane, values);
        }
        for (index, variable) in variables.iter().enumerate() {
            let events = events.chunks_exact(variables.len());
            latents[index] = variable.project_block(index, events, log_jacobians);
        }
    }
}

/// The values that an observable may take.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Domain {
    pub name: String,
    pub integer: bool,
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// An earlier observable that this one is never below.
    pub at_least: Option<usize>,
    /// An earlier observable that this one is never above.
    pub at_most: Option<usize>,
}

impl Domain {
    /// The fixed range, with infinite ends where it is open.
    pub fn range(&self) -> (f64, f64) {
        (self.lower.unwrap_or(f64::NEG_INFINITY), self.upper.unwrap_or(f64::INFINITY))
    }

    pub fn binning(&self, values: Vec<f64>, bins: usize) -> Binning {
        Binning::new(self.range(), self.integer, values, bins)
    }

    /// The range in an event whose earlier observables are known.
    #[inline]
    pub fn bounds(&self, event: &[f64]) -> (f64, f64) {
        let (lower, upper) = self.range();
        (
            self.at_least.map_or(lower, |index| lower.max(event[index])),
            self.at_most.map_or(upper, |index| upper.min(event[index])),
        )
    }

    /// `x` if it is inside the bounds. A value that single precision rounded past one is moved onto it.
    #[inline]
    pub fn admit(&self, x: f64, event: &[f64]) -> Option<f64> {
        let (lower, upper) = self.bounds(event);
        let nearest = x.max(lower).min(upper);
        let slack = if self.integer { 0.0 } else { f64::from(f32::EPSILON) * nearest.abs() };
        ((x - nearest).abs() <= slack).then_some(nearest)
    }

    /// `x`, or the bound that it is past. Unlike `max` and `min`, this keeps a NaN.
    #[inline]
    pub fn confine(&self, x: f64, event: &[f64]) -> f64 {
        match self.bounds(event) {
            (lower, _) if x < lower => lower,
            (_, upper) if x > upper => upper,
            _ => x,
        }
    }

    /// The range of the coordinate that is projected.
    pub fn coordinate_range(&self) -> (f64, f64) {
        if self.at_least.is_none() && self.at_most.is_none() {
            return self.range();
        }
        let (has_lower, has_upper) = self.closed_sides();
        match (has_lower, has_upper) {
            (true, true) => (0.0, 1.0),
            (true, false) => (0.0, f64::INFINITY),
            (false, _) => (f64::NEG_INFINITY, 0.0),
        }
    }

    /// The origin and the unit of the projected coordinate, which keep moving bounds in place.
    #[inline]
    pub fn frame(&self, event: &[f64]) -> (f64, f64) {
        if self.at_least.is_none() && self.at_most.is_none() {
            return (0.0, 1.0);
        }
        let (lower, upper) = self.bounds(event);
        match self.closed_sides() {
            (true, true) => (lower, (upper - lower).max(1e-12 * lower.abs()).max(1e-100)),
            (true, false) => (lower, 1.0),
            (false, _) => (upper, 1.0),
        }
    }

    fn closed_sides(&self) -> (bool, bool) {
        (
            self.lower.is_some() || self.at_least.is_some(),
            self.upper.is_some() || self.at_most.is_some(),
        )
    }

    /// The number of values of an integer observable.
    pub fn categories(&self) -> usize {
        let (lower, upper) = self.range();
        (upper - lower + 1.0) as usize
    }

    /// The latent distance between neighbouring integers.
    pub fn category_step(&self) -> f32 {
        2.0 * LATENT_HALF_RANGE / (self.categories() - 1).max(1) as f32
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Variable {
    pub domain: Domain,
    /// The smallest and the largest training value.
    pub seen: [f64; 2],
    /// Absent for an integer observable.
    pub projection: Option<Projection>,
}

impl Variable {
    /// Whether a stored observable can follow the `earlier` ones.
    pub fn is_valid(&self, earlier: &[Self]) -> bool {
        let (domain, (lower, upper)) = (&self.domain, self.domain.range());
        let can_bound = |index: usize| {
            earlier.get(index).is_some_and(|other| other.domain.integer || !domain.integer)
        };
        [domain.at_least, domain.at_most].into_iter().flatten().all(can_bound)
            && match &self.projection {
                Some(projection) => !domain.integer && lower < upper && projection.is_valid(),
                None => {
                    domain.integer
                        && (0.0..crate::runtime::limits::CATEGORIES as f64)
                            .contains(&(upper - lower))
                }
            }
    }

    /// The latent value of an admitted `x`, and the log Jacobian.
    pub fn project(&self, x: f64, event: &[f64]) -> (f32, f64) {
        let Some(projection) = &self.projection else {
            return (self.latent_of_category((x - self.domain.range().0) as f32), 0.0);
        };
        let (origin, unit) = self.domain.frame(event);
        let (latent, log_jacobian) = projection.project((x - origin) / unit);
        (latent, if unit == 1.0 { log_jacobian } else { log_jacobian - unit.ln() })
    }

    /// As [`Self::project`] for a block of `events`, in which this is observable number `index`.
    /// The log Jacobians are added.
    pub fn project_block(
        &self,
        index: usize,
        events: ChunksExact<'_, f64>,
        log_jacobians: &mut [f64],
    ) -> Row {
        let Some(projection) = &self.projection else {
            let mut latents = Row::ZERO;
            for (latent, event) in latents.iter_mut().zip(events) {
                *latent = self.project(event[index], event).0;
            }
            return latents;
        };
        let coordinates = &mut [0.0; BLOCK][..events.len()];
        for (lane, event) in events.enumerate() {
            let (origin, unit) = self.domain.frame(event);
            coordinates[lane] = (event[index] - origin) / unit;
            if unit != 1.0 {
                log_jacobians[lane] -= unit.ln();
            }
        }
        projection.project_block(coordinates, log_jacobians)
    }

    fn latent_of_category(&self, index: f32) -> f32 {
        index * self.domain.category_step() - LATENT_HALF_RANGE
    }
}
