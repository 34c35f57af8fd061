//! Numerical tools that know nothing of events or models.

pub(crate) mod binning;
pub(crate) mod formula;
pub(crate) mod normal;
pub(crate) mod numbers;
pub(crate) mod packed;
pub(crate) mod point;
pub(crate) mod random;
pub(crate) mod roots;
pub(crate) mod statistics;
pub(crate) mod weights;
