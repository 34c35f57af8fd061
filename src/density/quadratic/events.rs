//! A dataset bound to a quadratic density. An event is its matrix, and no network runs again.

use std::sync::Arc;

use super::density::QuadraticDensity;
use super::terms::TermsAt;
use crate::density::interface::BoundEvents;
use crate::density::mixture::events::MixtureEvents;
use crate::density::observable::variable::LatentSource;
use crate::kernel::{self, BLOCK, Row, WideRow, resized};
use crate::math::numbers::dot;
use crate::runtime;

/// The events that one thread takes at a time. Sums are formed per chunk and then added in order.
const CHUNK: usize = 32 * BLOCK;

pub(crate) struct QuadraticEvents {
    density: Arc<QuadraticDensity>,
    chunks: Vec<MatrixChunk>,
}

struct MatrixChunk {
    /// Each event's `ln q`.
    log_base: Vec<f64>,
    /// Per block, the entries of `M`, or else the latent values that they are computed from.
    rows: Vec<Row>,
    is_cached: bool,
}

impl QuadraticEvents {
    pub fn new(
        density: &Arc<QuadraticDensity>,
        count: usize,
        budget: usize,
        fill: &LatentSource<'_>,
    ) -> Self {
        let cached_chunks = budget / (CHUNK * density.entries() * size_of::<f32>());
        let chunks = runtime::map(count.div_ceil(CHUNK), |index| {
            let first = index * CHUNK;
            let mut chunk = MatrixChunk::projected(density, first, CHUNK.min(count - first), fill);
            if index < cached_chunks {
                let mut rows =
                    Vec::with_capacity(chunk.log_base.len().div_ceil(BLOCK) * density.entries());
                chunk.visit(density, |_, _, matrix| rows.extend_from_slice(matrix));
                (chunk.rows, chunk.is_cached) = (rows, true);
            }
            chunk
        });
        Self { density: density.clone(), chunks }
    }

    /// Events whose `ln q` and matrix are known.
    pub fn of_matrices<'a>(density: &Arc<QuadraticDensity>, events: &[(f64, &'a [f32])]) -> Self {
        let entries = density.entries();
        let chunk = |events: &[(f64, &'a [f32])]| {
            let mut rows = vec![Row::ZERO; events.len().div_ceil(BLOCK) * entries];
            for (event, (_, matrix)) in events.iter().enumerate() {
                let rows = rows[event / BLOCK * entries..].iter_mut();
                rows.zip(*matrix).for_each(|(row, &value)| row[event % BLOCK] = value);
            }
            MatrixChunk {
                log_base: events.iter().map(|event| event.0).collect(),
                rows,
                is_cached: true,
            }
        };
        Self { density: density.clone(), chunks: events.chunks(CHUNK).map(chunk).collect() }
    }

    /// Calls `visit(ln q, matrices)` for each block in turn.
    pub fn for_each_block(&self, mut visit: impl FnMut(&[f64], &[Row])) {
        for chunk in &self.chunks {
            chunk.visit(&self.density, |first, width, matrix| {
                visit(&chunk.log_base[first..][..width], matrix)
            });
        }
    }

    /// `tᵀ M̄ t`, or NaN where that is not positive.
    fn normaliser(&self, terms: &TermsAt<'_>) -> f64 {
        Some(terms.value(&self.density.normalisation().mean))
            .filter(|value| *value > 0.0)
            .unwrap_or(f64::NAN)
    }
}

impl MatrixChunk {
    fn projected(
        density: &QuadraticDensity,
        first: usize,
        count: usize,
        fill: &LatentSource<'_>,
    ) -> Self {
        let observables = density.base.variables.len();
        let mut rows = vec![Row::ZERO; count.div_ceil(BLOCK) * observables];
        let mut log_jacobians = vec![0.0; count];
        let blocks = rows.chunks_exact_mut(observables).zip(log_jacobians.chunks_mut(BLOCK));
        blocks
            .enumerate()
            .for_each(|(block, (rows, logs))| fill(first + block * BLOCK, rows, logs));
        let base = MixtureEvents::new(&density.base, count, 0, &|first, latents, logs| {
            latents.copy_from_slice(&rows[first / BLOCK * observables..][..observables]);
            logs.copy_from_slice(&log_jacobians[first..][..logs.len()]);
        });
        Self { log_base: base.log_densities(&[]), rows, is_cached: false }
    }

    /// Calls `visit(first event, width, matrices)` for each block.
    fn visit(&self, density: &QuadraticDensity, mut visit: impl FnMut(usize, usize, &[Row])) {
        let (mut buffer, mut scratch) = (Vec::new(), Vec::new());
        let length = if self.is_cached { density.entries() } else { density.base.variables.len() };
        for (block, rows) in self.rows.chunks_exact(length).enumerate() {
            let (first, width) = (block * BLOCK, BLOCK.min(self.log_base.len() - block * BLOCK));
            if self.is_cached {
                visit(first, width, rows);
                continue;
            }
            let matrix = resized(&mut buffer, density.entries());
            density.matrices(rows, width, matrix, &mut scratch);
            matrix.iter_mut().for_each(|row| row[width..].fill(0.0));
            visit(first, width, matrix);
        }
    }

    /// Adds `Σ w M / tᵀMt`, then `Σ w ln(q tᵀMt)`, then `Σ w`.
    fn add_sums(
        &self,
        density: &QuadraticDensity,
        terms: &TermsAt<'_>,
        weights: Option<&[f64]>,
        sums: &mut [f64],
    ) {
        let (quotients, totals) = sums.split_at_mut(density.entries());
        self.visit(density, |first, width, matrix| {
            let mut values = values(terms, matrix);
            values[width..].fill(1.0);
            let mut factors = [1.0; BLOCK];
            if let Some(weights) = weights {
                factors[..width].copy_from_slice(&weights[first..][..width]);
                totals[0] += dot(&factors, &values.map(f64::ln));
            } else {
                totals[0] += kernel::sum_of_logs(&values);
            }
            kernel::add_quotients(quotients, matrix, &factors, &values);
        });
        let count = self.log_base.len();
        let (base, total) = match weights {
            Some(weights) => (dot(&self.log_base, weights), weights[..count].iter().sum()),
            None => (self.log_base.iter().sum(), count as f64),
        };
        (totals[0], totals[1]) = (totals[0] + base, total);
    }
}

/// Each event's `tᵀ M t`.
pub(super) fn values(terms: &TermsAt<'_>, matrix: &[Row]) -> WideRow {
    kernel::combine(matrix, terms.factors.iter().copied().enumerate())
}

impl BoundEvents for QuadraticEvents {
    fn len(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.log_base.len()).sum()
    }

    /// The gradient is that of the form with the matrix `Σ w (M / tᵀMt - M̄ / tᵀM̄t)`.
    fn total(&self, theta: &[f64], weights: Option<&[f64]>, gradient: &mut [f64]) -> f64 {
        let (density, terms) = (&*self.density, self.density.form.terms.at(theta));
        let (entries, stride) = (density.entries(), density.entries() + 2);
        let mut all = vec![0.0; self.chunks.len().max(1) * stride];
        let add = |index: usize, sums: &mut [f64]| {
            let weights = weights.map(|weights| &weights[index * CHUNK..]);
            self.chunks[index].add_sums(density, &terms, weights, sums);
        };
        runtime::for_each_chunk(&mut all[..self.chunks.len() * stride], stride, add);
        let (sums, later) = all.split_at_mut(stride);
        later.chunks_exact(stride).for_each(|more| kernel::add_scaled_f64(sums, 1.0, more));
        let (normaliser, log_sum, total) =
            (self.normaliser(&terms), sums[entries], sums[entries + 1]);
        kernel::add_scaled_f64(sums, -total / normaliser, &density.normalisation().mean);
        (0..theta.len()).for_each(|index| gradient[index] = terms.slope(sums, index));
        log_sum - total * normaliser.ln()
    }

    fn per_event(&self, theta: &[f64], results: &mut [f64], stride: usize) {
        let (density, terms) = (&*self.density, self.density.form.terms.at(theta));
        let normaliser = self.normaliser(&terms);
        let mean_score = |index| terms.slope(&density.normalisation().mean, index) / normaliser;
        let mean_scores: Vec<f64> = (0..stride - 1).map(mean_score).collect();
        runtime::for_each_chunk(results, CHUNK * stride, |index, results| {
            let chunk = &self.chunks[index];
            chunk.visit(density, |first, width, matrix| {
                let (values, results) = (values(&terms, matrix), &mut results[first * stride..]);
                for lane in 0..width {
                    results[lane * stride] =
                        chunk.log_base[first + lane] + (values[lane] / normaliser).ln();
                }
                let inverses = values.map(f64::recip);
                for (parameter, mean) in mean_scores.iter().enumerate() {
                    let slopes = kernel::combine(matrix, terms.derivative(parameter));
                    for lane in 0..width {
                        results[lane * stride + 1 + parameter] =
                            slopes[lane] * inverses[lane] - mean;
                    }
                }
            });
        });
    }
}
