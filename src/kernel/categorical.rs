//! The softmax over categories: its log probability, and draws from it.

use pulp::Simd;

use super::dispatch::vectorised;
use super::lanes::{Lanes, vectors};
use super::mixture::Scored;
use super::row::Row;

/// Stores `exp(logit - top)` for one vector, and returns the top logit and the sum.
#[inline(always)]
fn exponentials<S: Simd>(
    simd: S,
    logits: &[Row],
    results: &mut [Row],
    vector: usize,
) -> [Lanes<S>; 2] {
    let mut top = Lanes::splat(simd, f32::MIN);
    for row in logits {
        top = top.max(Lanes::load(simd, row, vector));
    }
    let mut sum = top.constant(0.0);
    for (row, result) in logits.iter().zip(results) {
        let exponential = (Lanes::load(simd, row, vector) - top).exp();
        exponential.store(result, vector);
        sum = sum + exponential;
    }
    [top, sum]
}

/// The log probability of each event's category, whose index `scored.targets` holds.
pub(crate) fn categorical(logits: &[Row], scored: &mut Scored<'_>) {
    vectorised!(|simd| for vector in vectors(simd, scored.width) {
        let [top, sum] = exponentials(simd, logits, scored.deltas, vector);
        let target = Lanes::load(simd, scored.targets, vector);
        let weight = Lanes::load(simd, scored.weights, vector);
        let (scale, zero, half) = (-weight / sum, top.constant(0.0), top.constant(0.5));
        let mut chosen = zero;
        for (index, (logit, delta)) in logits.iter().zip(scored.deltas.iter_mut()).enumerate() {
            let distance = (target - index as f32).abs();
            chosen = distance.if_below(half, Lanes::load(simd, logit, vector), chosen);
            Lanes::load(simd, delta, vector)
                .mul_add(scale, distance.if_below(half, weight, zero))
                .store(delta, vector);
        }
        (chosen - top - sum.ln()).store(scored.log_density, vector);
    });
}

/// The index of the category in which each event's uniform number falls.
pub(crate) fn pick(logits: &[Row], uniforms: &Row, scratch: &mut [Row], width: usize) -> Row {
    let mut indices = Row::ZERO;
    vectorised!(|simd| for vector in vectors(simd, width) {
        let [_, sum] = exponentials(simd, logits, scratch, vector);
        let level = Lanes::load(simd, uniforms, vector) * sum;
        let (mut below, mut index) = (sum.constant(0.0), sum.constant(0.0));
        for row in &scratch[..logits.len() - 1] {
            below = below + Lanes::load(simd, row, vector);
            index = below.if_below(level, index + 1.0, index);
        }
        index.store(&mut indices, vector);
    });
    indices
}
