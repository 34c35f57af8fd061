//! The log density of a Gaussian mixture, fused with its derivatives.
//!
//! A mixture of `n` components takes `3n` rows: the logits, the means, then the log widths.
//! With `a = softmax(logits)`, `z = (x - μ) / σ` and the responsibilities `r = a N(x; μ, σ) / p`,
//! the derivatives of `ln p = ln Σ a N(x; μ, σ)` by these are `r - a`, `r z / σ` and `r (z² - 1)`.

use pulp::Simd;

use super::dispatch::vectorised;
use super::lanes::{Lanes, vectors};
use super::row::Row;

/// No component is narrower, so a repeated value cannot drive the density to infinity.
pub(crate) const MIN_LOG_WIDTH: f32 = -9.25;
const LN_SQRT_TAU: f32 = 0.918_938_5;

/// A block of events under a head, and the places for its results.
pub(crate) struct Scored<'a> {
    /// The latent value of each event.
    pub targets: &'a Row,
    /// The factor on each event's derivatives.
    pub weights: &'a Row,
    pub width: usize,
    pub log_density: &'a mut Row,
    /// The derivative of the weighted log density by each of the head's inputs.
    pub deltas: &'a mut [Row],
}

/// A mixture that differs from event to event.
pub(crate) fn mixture(outputs: &[Row], scored: &mut Scored<'_>) {
    vectorised!(|simd| for vector in vectors(simd, scored.width) {
        mixture_vector(simd, outputs, scored, vector);
    });
}

#[inline(always)]
fn thirds(rows: &mut [Row], count: usize) -> [&mut [Row]; 3] {
    let (first, rest) = rows.split_at_mut(count);
    let (second, third) = rest.split_at_mut(count);
    [first, second, &mut third[..count]]
}

#[inline(always)]
fn mixture_vector<S: Simd>(simd: S, outputs: &[Row], scored: &mut Scored<'_>, vector: usize) {
    let count = outputs.len() / 3;
    let (logits, means, log_widths) =
        (&outputs[..count], &outputs[count..][..count], &outputs[2 * count..][..count]);
    // The rows of deltas first hold these intermediate results.
    let [terms, amplitudes, precisions] = thirds(scored.deltas, count);
    let target = Lanes::load(simd, scored.targets, vector);
    let (zero, floor) = (target.constant(0.0), target.constant(MIN_LOG_WIDTH));

    let (mut top_logit, mut top_term) = (zero.constant(f32::MIN), zero.constant(f32::MIN));
    for g in 0..count {
        let logit = Lanes::load(simd, &logits[g], vector);
        let log_width = Lanes::load(simd, &log_widths[g], vector).max(floor);
        let precision = (-log_width).exp();
        let pull = (target - Lanes::load(simd, &means[g], vector)) * precision;
        let term = (pull * -0.5).mul_add(pull, logit - log_width);
        (top_logit, top_term) = (top_logit.max(logit), top_term.max(term));
        term.store(&mut terms[g], vector);
        precision.store(&mut precisions[g], vector);
    }

    let (mut amplitude_sum, mut term_sum) = (zero, zero);
    for g in 0..count {
        let amplitude = (Lanes::load(simd, &logits[g], vector) - top_logit).exp();
        let term = (Lanes::load(simd, &terms[g], vector) - top_term).exp();
        (amplitude_sum, term_sum) = (amplitude_sum + amplitude, term_sum + term);
        amplitude.store(&mut amplitudes[g], vector);
        term.store(&mut terms[g], vector);
    }
    let log_density = top_term - top_logit + ((term_sum / amplitude_sum).ln() - LN_SQRT_TAU);
    log_density.store(scored.log_density, vector);

    let weight = Lanes::load(simd, scored.weights, vector);
    let (term_scale, amplitude_scale) = (weight / term_sum, -weight / amplitude_sum);
    for g in 0..count {
        let share = Lanes::load(simd, &terms[g], vector) * term_scale;
        let precision = Lanes::load(simd, &precisions[g], vector);
        let pull = (target - Lanes::load(simd, &means[g], vector)) * precision;
        let by_logit = Lanes::load(simd, &amplitudes[g], vector).mul_add(amplitude_scale, share);
        let shared_pull = share * pull;
        let by_width = shared_pull.mul_add(pull, -share);
        let by_width = Lanes::load(simd, &log_widths[g], vector).if_below(floor, zero, by_width);
        by_logit.store(&mut terms[g], vector);
        (shared_pull * precision).store(&mut amplitudes[g], vector);
        by_width.store(&mut precisions[g], vector);
    }
}

/// One Gaussian of a mixture that all events share.
#[derive(Clone, Copy, Default)]
pub(crate) struct Gaussian {
    /// The log of the component's weighted density at its mean.
    pub log_peak: f32,
    pub mean: f32,
    pub precision: f32,
}

/// A mixture that all events share. It comes normalised, so its first deltas are by log amplitude.
pub(crate) fn shared_mixture(components: &[Gaussian], scored: &mut Scored<'_>) {
    let count = components.len();
    let [terms, by_mean, by_width] = thirds(scored.deltas, count);
    vectorised!(|simd| for vector in vectors(simd, scored.width) {
        let target = Lanes::load(simd, scored.targets, vector);
        let mut top = target.constant(f32::MIN);
        for g in 0..count {
            let pull = (target - components[g].mean) * components[g].precision;
            let term = (pull * -0.5).mul_add(pull, pull.constant(components[g].log_peak));
            top = top.max(term);
            term.store(&mut terms[g], vector);
        }
        let mut sum = target.constant(0.0);
        for row in terms.iter_mut() {
            let term = (Lanes::load(simd, row, vector) - top).exp();
            sum = sum + term;
            term.store(row, vector);
        }
        (top + sum.ln()).store(scored.log_density, vector);
        let scale = Lanes::load(simd, scored.weights, vector) / sum;
        for g in 0..count {
            let pull = (target - components[g].mean) * components[g].precision;
            let share = Lanes::load(simd, &terms[g], vector) * scale;
            share.store(&mut terms[g], vector);
            (share * pull * components[g].precision).store(&mut by_mean[g], vector);
            (share * pull).mul_add(pull, -share).store(&mut by_width[g], vector);
        }
    });
}
