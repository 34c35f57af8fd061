//! A density for cross sections that are quadratic in their parameters:
//!
//! `p(x | θ) = q(x) · tᵀ M(x) t / tᵀ M̄ t`, with `t = [1, θ]` and `M̄` the mean of `M` over `q`.

pub(crate) mod calibration;
pub(crate) mod density;
pub(crate) mod events;
pub(crate) mod matrix;
mod pool;
pub(crate) mod sample;
pub(crate) mod terms;
