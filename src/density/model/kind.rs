//! The kinds of learned density. All of them see an event through its latent values.

use std::ops::Range;
use std::sync::Arc;

use crate::density::basis::TrainedParameter;
use crate::density::interface::{BoundEvents, Columns};
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::mixture::events::MixtureEvents;
use crate::density::observable::variable::LatentSource;
use crate::density::quadratic::density::QuadraticDensity;
use crate::density::quadratic::events::QuadraticEvents;

#[derive(Clone)]
pub(crate) enum ModelKind {
    /// The paper's model, whose networks take the parameters.
    Free(Arc<AutoregressiveMixture>),
    Quadratic(Arc<QuadraticDensity>),
}

impl ModelKind {
    pub fn quadratic(&self) -> Option<&Arc<QuadraticDensity>> {
        if let Self::Quadratic(density) = self { Some(density) } else { None }
    }

    /// The whole of a free model, and the factor `q` of a quadratic one.
    pub fn mixture(&self) -> &AutoregressiveMixture {
        match self {
            Self::Free(mixture) => mixture,
            Self::Quadratic(density) => &density.base,
        }
    }

    pub fn parameters(&self) -> &[TrainedParameter] {
        match self {
            Self::Free(mixture) => &mixture.parameters,
            Self::Quadratic(density) => &density.parameters,
        }
    }

    pub fn member(&self, member: usize) -> Self {
        match self {
            Self::Free(mixture) => Self::Free(mixture.member(member).into()),
            Self::Quadratic(density) => Self::Quadratic(density.member(member).into()),
        }
    }

    pub fn bind(
        &self,
        count: usize,
        budget: usize,
        fill: &LatentSource<'_>,
    ) -> Box<dyn BoundEvents> {
        match self {
            Self::Free(mixture) => Box::new(MixtureEvents::new(mixture, count, budget, fill)),
            Self::Quadratic(density) => {
                Box::new(QuadraticEvents::new(density, count, budget, fill))
            }
        }
    }

    /// `None` where the density is not finite.
    pub fn draw(&self, theta: &[f64], rows: Range<usize>, seed: u64) -> Option<Columns> {
        match self {
            Self::Free(mixture) => mixture.draw(theta, rows, seed),
            Self::Quadratic(density) => density.draw(theta, rows, seed),
        }
    }

    /// The probability of an interval of the only observable.
    pub fn probability(&self, theta: &[f64], lower: f64, upper: f64) -> f64 {
        match self {
            Self::Free(mixture) => mixture.probability(theta, lower, upper),
            Self::Quadratic(density) => density.probability(theta, lower, upper),
        }
    }
}
