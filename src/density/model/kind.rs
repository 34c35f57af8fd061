//! The kinds of learned density. All of them see an event through its latent values.

use std::ops::Range;
use std::sync::Arc;

use crate::density::basis::TrainedParameter;
use crate::density::interface::{BoundEvents, Columns};
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::mixture::events::MixtureEvents;
use crate::density::observable::variable::LatentSource;

#[derive(Clone)]
pub(crate) enum ModelKind {
    /// The paper's model, whose networks take the parameters.
    Free(Arc<AutoregressiveMixture>),
}

impl ModelKind {
    pub fn mixture(&self) -> &AutoregressiveMixture {
        match self {
            Self::Free(mixture) => mixture,
        }
    }

    pub fn parameters(&self) -> &[TrainedParameter] {
        match self {
            Self::Free(mixture) => &mixture.parameters,
        }
    }

    pub fn member(&self, member: usize) -> Self {
        match self {
            Self::Free(mixture) => Self::Free(mixture.member(member).into()),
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
        }
    }

    /// `None` where the density is not finite.
    pub fn draw(&self, theta: &[f64], rows: Range<usize>, seed: u64) -> Option<Columns> {
        match self {
            Self::Free(mixture) => mixture.draw(theta, rows, seed),
        }
    }

    /// The probability of an interval of the only observable.
    pub fn probability(&self, theta: &[f64], lower: f64, upper: f64) -> f64 {
        match self {
            Self::Free(mixture) => mixture.probability(theta, lower, upper),
        }
    }
}
