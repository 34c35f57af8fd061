//! One vector register, with arithmetic operators and elementary functions.

use std::ops::{Add, Div, Mul, Neg, Range, Sub};

use pulp::Simd;

use super::row::{BLOCK, Row};

/// Exponents are cut here: the result is negligible, and its square is still no slow subnormal.
const MIN_EXPONENT: f32 = -40.0;

/// ln 2 in two parts. The first has few bits, so its multiples are exact.
const LN_2_HIGH: f32 = 355.0 / 512.0;
const LN_2_LOW: f32 = (std::f64::consts::LN_2 - LN_2_HIGH as f64) as f32;
/// Adding this rounds to a whole number, and leaves it plus 127 in the low bits.
const ROUNDER: f32 = 1.5 * (1 << 23) as f32 + 127.0;

/// The indices of the vectors that cover the first `width` events of a row.
#[inline(always)]
pub(super) fn vectors<S: Simd>(_: S, width: usize) -> Range<usize> {
    0..width.min(BLOCK).div_ceil(S::F32_LANES)
}

#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd>(S, pub S::f32s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f32) -> Self {
        Self(simd, simd.splat_f32s(value))
    }

    #[inline(always)]
    pub fn load(simd: S, row: &Row, vector: usize) -> Self {
        Self(simd, S::as_simd_f32s(&row[..]).0[vector])
    }

    #[inline(always)]
    pub fn store(self, row: &mut Row, vector: usize) {
        S::as_mut_simd_f32s(&mut row[..]).0[vector] = self.1;
    }

    #[inline(always)]
    pub fn constant(self, value: f32) -> Self {
        Self::splat(self.0, value)
    }

    /// `self * factor + term`.
    #[inline(always)]
    pub fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f32s(self.1, factor.1, term.1))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.0, self.0.max_f32s(self.1, other.1))
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f32s(self.1, other.1))
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0, self.0.abs_f32s(self.1))
    }

    /// `yes` where `self < limit`, and `no` elsewhere.
    #[inline(always)]
    pub fn if_below(self, limit: Self, yes: Self, no: Self) -> Self {
        let mask = self.0.less_than_f32s(self.1, limit.1);
        Self(self.0, self.0.select_f32s(mask, yes.1, no.1))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        self.0.reduce_sum_f32s(self.1)
    }

    /// The exponential, for arguments that cannot overflow it.
    #[inline(always)]
    pub fn exp(self) -> Self {
        let simd = self.0;
        let x = self.max(self.constant(MIN_EXPONENT));
        let shifted = x.mul_add(x.constant(std::f32::consts::LOG2_E), x.constant(ROUNDER));
        let whole = shifted - ROUNDER;
        let rest = whole.mul_add(x.constant(-LN_2_LOW), whole.mul_add(x.constant(-LN_2_HIGH), x));
        let taylor = [1.0 / 720.0, 1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0];
        let bits = simd.transmute_u32s_f32s(shifted.1);
        let power = simd.wrapping_dyn_shl_u32s(bits, simd.splat_u32s(23));
        rest.polynomial(taylor) * Self(simd, simd.transmute_f32s_u32s(power))
    }

    /// The logarithm of positive, normal numbers.
    #[inline(always)]
    pub fn ln(self) -> Self {
        let simd = self.0;
        // The offset splits the number at √½, so that the mantissa is near one.
        let root = std::f32::consts::FRAC_1_SQRT_2.to_bits();
        let offset = simd.splat_u32s(1f32.to_bits() - root);
        let bits = simd.add_u32s(simd.transmute_u32s_f32s(self.1), offset);
        let biased = simd.wrapping_dyn_shr_u32s(bits, simd.splat_u32s(23));
        let as_float = simd.or_u32s(biased, simd.splat_u32s((ROUNDER - 127.0).to_bits()));
        let exponent = Self(simd, simd.transmute_f32s_u32s(as_float)) - ROUNDER;
        let fraction = simd.and_u32s(bits, simd.splat_u32s((1 << 23) - 1));
        let mantissa = simd.transmute_f32s_u32s(simd.add_u32s(fraction, simd.splat_u32s(root)));
        let small = exponent.mul_add(self.constant(LN_2_LOW), (Self(simd, mantissa) - 1.0).ln_1p());
        exponent.mul_add(self.constant(LN_2_HIGH), small)
    }

    /// `ln(1 + self)` on [-0.5, 1], by the series of artanh.
    #[inline(always)]
    pub fn ln_1p(self) -> Self {
        let ratio = self / (self + 2.0);
        let series = [2.0 / 13.0, 2.0 / 11.0, 2.0 / 9.0, 2.0 / 7.0, 0.4, 2.0 / 3.0, 2.0];
        ratio * (ratio * ratio).polynomial(series)
    }

    /// Horner's rule, the highest power first.
    #[inline(always)]
    fn polynomial<const N: usize>(self, coefficients: [f32; N]) -> Self {
        let mut sum = self.constant(coefficients[0]);
        for &coefficient in &coefficients[1..] {
            sum = sum.mul_add(self, self.constant(coefficient));
        }
        sum
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $instruction:ident) => {
        impl<S: Simd> $trait for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }

        impl<S: Simd> $trait<f32> for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f32) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
}
operator!(Add, add, add_f32s);
operator!(Sub, sub, sub_f32s);
operator!(Mul, mul, mul_f32s);
operator!(Div, div, div_f32s);

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg_f32s(self.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::dispatch::{on_every_path, vectorised};

    #[test]
    fn exp_and_ln_are_good_to_single_precision() {
        on_every_path(|| {
            for start in -39..79 {
                let (mut x, mut exp, mut ln) = (Row::ZERO, Row::ZERO, Row::ZERO);
                (0..BLOCK).for_each(|lane| x[lane] = start as f32 + lane as f32 / 63.0);
                vectorised!(|simd| for vector in vectors(simd, BLOCK) {
                    let value = Lanes::load(simd, &x, vector).exp();
                    value.store(&mut exp, vector);
                    value.ln().store(&mut ln, vector);
                });
                for lane in 0..BLOCK {
                    let (x, exp, ln) = (x[lane] as f64, exp[lane] as f64, ln[lane] as f64);
                    assert!((exp / x.exp() - 1.0).abs() < 4e-7, "exp({x})");
                    assert!((ln - exp.ln()).abs() < 2e-7 * x.abs().max(1.0), "ln({exp})");
                }
            }
        });
    }
}
