//! Observables: their ranges, and their projections to the latent space.

pub(crate) mod projection;
pub(crate) mod selection;
pub(crate) mod spline;
pub(crate) mod variable;
