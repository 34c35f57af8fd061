//! Vector and matrix code, with the instruction set chosen at run time.
//!
//! Events lie across the vector lanes: a [`Row`] holds one quantity for a block of events, and a
//! `width` says how many of them are in use.
#![allow(unsafe_code, reason = "the matrix kernels index without bounds checks")]

mod activation;
mod categorical;
mod dispatch;
mod lanes;
mod matmul;
mod mixture;
pub(crate) mod packed;
mod product;
mod quadratic;
mod row;
mod sums;
mod transpose;

pub(crate) use activation::{leaky_relu, multiply, silu, softplus_log};
pub(crate) use categorical::{categorical, pick};
#[cfg(test)]
pub(crate) use dispatch::on_every_path;
pub use dispatch::vector_instructions;
pub(crate) use matmul::{Strided, matmul};
pub(crate) use mixture::{Gaussian, MIN_LOG_WIDTH, Scored, mixture, shared_mixture};
pub(crate) use product::{Affine, AffineGradient, padded};
pub(crate) use quadratic::{
    WideRow, add_quotients, combine, gram, gram_backward, poisson_gain, sum_of_logs,
};
pub(crate) use row::{BLOCK, Row, resized};
pub(crate) use sums::{
    add_dot_rows, add_scaled, add_scaled_f64, dot, dot_f64, outer, outer_backward, split,
};
