//! From the samples to projections, a rate and latent events.

pub(crate) mod dataset;
pub(crate) mod mean;
mod projection_fit;
pub(crate) mod rate_fit;
pub(crate) mod rows;
pub(crate) mod samples;
pub(crate) mod summary;
pub(crate) mod variables;
