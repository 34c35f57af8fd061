//! Activation functions. Each works in place, and leaves its derivative in `slopes`.

use super::dispatch::vectorised;
use super::lanes::{Lanes, vectors};
use super::row::Row;

/// Applies `$body`, which maps `$x` to the value and the slope, to every vector of every row.
macro_rules! activate {
    ($values:ident, $slopes:ident, $width:ident, |$x:ident| $body:expr) => {
        vectorised!(|simd| for (values, slopes) in $values.iter_mut().zip($slopes.iter_mut()) {
            for vector in vectors(simd, $width) {
                let $x = Lanes::load(simd, values, vector);
                let (value, slope) = $body;
                value.store(values, vector);
                slope.store(slopes, vector);
            }
        })
    };
}

pub(crate) fn silu(values: &mut [Row], slopes: &mut [Row], width: usize) {
    activate!(values, slopes, width, |x| {
        let one = x.constant(1.0);
        let logistic = one / ((-x).min(x.constant(30.0)).exp() + one);
        let value = x * logistic;
        (value, value.mul_add(one - logistic, logistic))
    });
}

pub(crate) fn leaky_relu(values: &mut [Row], slopes: &mut [Row], leak: f32, width: usize) {
    activate!(values, slopes, width, |x| {
        let slope = x.if_below(x.constant(0.0), x.constant(leak), x.constant(1.0));
        (x * slope, slope)
    });
}

/// `ln(softplus(scale · x + offset) + floor)`.
pub(crate) fn softplus_log(
    values: &mut [Row],
    slopes: &mut [Row],
    [scale, offset, floor]: [f32; 3],
    width: usize,
) {
    activate!(values, slopes, width, |x| {
        let (x, zero) = (x * scale + offset, x.constant(0.0));
        let decay = (-x.abs()).exp();
        let positive = x.max(zero) + decay.ln_1p() + floor;
        let rise = x.if_below(zero, decay, x.constant(1.0));
        (positive.ln(), rise * scale / ((decay + 1.0) * positive))
    });
}

/// `values *= factors`, row by row.
pub(crate) fn multiply(values: &mut [Row], factors: &[Row], width: usize) {
    vectorised!(|simd| for (values, factors) in values.iter_mut().zip(factors) {
        for vector in vectors(simd, width) {
            let product = Lanes::load(simd, values, vector) * Lanes::load(simd, factors, vector);
            product.store(values, vector);
        }
    });
}
