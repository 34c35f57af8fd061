//! The rate of the `gemm` crate on one thread, on the shape of the likelihood's products.
#![allow(unsafe_code, reason = "gemm takes raw pointers")]

use std::time::Instant;

pub const OUTPUTS: usize = 48;
pub const FEATURES: usize = 32;

/// Operations a second, at the best number of events for one product.
pub fn flops() -> f64 {
    [64, 128, 256, 1024].map(flops_for).into_iter().fold(0.0, f64::max)
}

fn flops_for(events: usize) -> f64 {
    let (weights, features) = (vec![0.5f32; OUTPUTS * FEATURES], vec![0.25f32; FEATURES * events]);
    let mut outputs = vec![0.0f32; OUTPUTS * events];
    let repeats = 20_000_000 / events;
    let start = Instant::now();
    for _ in 0..repeats {
        // SAFETY: each matrix is stored row by row, in a vector of exactly its size.
        unsafe {
            gemm::gemm(
                OUTPUTS,
                events,
                FEATURES,
                std::hint::black_box(outputs.as_mut_ptr()),
                1,
                events as isize,
                false,
                weights.as_ptr(),
                1,
                FEATURES as isize,
                features.as_ptr(),
                1,
                events as isize,
                0.0,
                1.0,
                false,
                false,
                false,
                gemm::Parallelism::None,
            );
        }
    }
    (2 * OUTPUTS * FEATURES * events * repeats) as f64 / start.elapsed().as_secs_f64()
}
