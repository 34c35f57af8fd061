//! Exact draws from the quadratic density, by rejection from `q`, and its integral over an interval.

use std::ops::Range;

use nalgebra::DMatrix;
use rand::RngExt;

use super::density::QuadraticDensity;
use super::events::values;
use super::matrix::RIDGE;
use super::terms::TermsAt;
use crate::density::interface::Columns;
use crate::density::mixture::sample::SAMPLE_CHUNK;
use crate::density::observable::variable::{Variable, projected};
use crate::kernel::{BLOCK, Row};
use crate::math::{packed, random};
use crate::runtime;

/// With a smaller share of accepted events, the rate has all but vanished and no shape is left.
const LEAST_ACCEPTANCE: f64 = 1e-5;
/// The cells of the latent range over which `M` is integrated. The error falls as their square.
const CELLS: usize = 4096;

impl QuadraticDensity {
    /// A bound on `tᵀ M t` over all events.
    ///
    /// That form is `trace(F M)` in whitened coordinates, which is at most `λ_max(S⁻¹ F) trace(S M)`.
    pub(super) fn bound(&self, terms: &TermsAt<'_>) -> Option<f64> {
        let (whitening, size) = (&self.field.whitening, self.form.terms.size());
        let rows = whitening
            .moment_matrix()
            .cholesky()?
            .l()
            .solve_lower_triangular(&whitening.matrix())?;
        let entry = |i, j| terms.factors[packed::index(i, j)] / packed::multiplicity((i, j));
        let mut form = DMatrix::from_fn(size, size, entry);
        form += DMatrix::identity(size, size) * (f64::from(RIDGE) * form.trace());
        let eigen =
            form.iter().all(|value| value.is_finite()).then(|| &rows * form * rows.transpose())?;
        let largest = eigen.try_symmetric_eigen(1e-9, 100 * size)?.eigenvalues.max();
        Some(largest * f64::from(self.normalisation().ceiling))
    }

    /// The share of the events from `q` that are accepted under this `bound`.
    pub(super) fn acceptance(&self, terms: &TermsAt<'_>, bound: f64) -> Option<f64> {
        Some(terms.value(&self.normalisation().mean) / bound)
            .filter(|share| (LEAST_ACCEPTANCE..2.0).contains(share))
    }

    /// The events `rows` of the sequence that `seed` names. None is drawn where a density with
    /// dropped terms is negative.
    pub fn draw(&self, theta: &[f64], rows: Range<usize>, seed: u64) -> Option<Columns> {
        let terms = self.form.terms.at(theta);
        let bound = self.bound(&terms)?;
        let chunks = runtime::map(rows.len().div_ceil(SAMPLE_CHUNK), |index| {
            let number = (rows.start / SAMPLE_CHUNK + index) as u64;
            let count = SAMPLE_CHUNK.min(rows.len() - index * SAMPLE_CHUNK);
            self.draw_chunk(&terms, bound, count, random::stream(seed, "rejection", &[number]))
        });
        let mut columns = vec![Vec::new(); self.base.variables.len()];
        for chunk in chunks {
            columns.iter_mut().zip(chunk?).for_each(|(column, more)| column.extend(more));
        }
        Some(columns)
    }

    fn draw_chunk(
        &self,
        terms: &TermsAt<'_>,
        bound: f64,
        count: usize,
        mut stream: random::Stream,
    ) -> Option<Columns> {
        let acceptance = self.acceptance(terms, bound)?;
        let (mut kept, mut offered) = (vec![Vec::new(); self.base.variables.len()], 0);
        while kept[0].len() < count {
            // Only a file with a wrong `M̄` could accept this few.
            if offered as f64 * acceptance > 10.0 * (count + 100) as f64 {
                return None;
            }
            let size = ((count - kept[0].len()) as f64 / acceptance) as usize;
            let size = (size + 1).next_multiple_of(BLOCK).min(SAMPLE_CHUNK);
            let proposals = self.base.draw(&[], 0..size, stream.random())?;
            for (row, value) in self.values_of(&proposals, terms).into_iter().enumerate() {
                if kept[0].len() < count && bound * stream.random::<f64>() < value {
                    kept.iter_mut()
                        .zip(&proposals)
                        .for_each(|(kept, column)| kept.push(column[row]));
                }
            }
            offered += size;
        }
        Some(kept)
    }

    /// Each event's `tᵀ M t`.
    fn values_of(&self, columns: &[Vec<f64>], terms: &TermsAt<'_>) -> Vec<f64> {
        let (mut all, mut scratch) = (Vec::with_capacity(columns[0].len()), Vec::new());
        let mut matrix = vec![Row::ZERO; self.entries()];
        for_each_block(&self.base.variables, columns, |latents, width| {
            self.matrices(latents, width, &mut matrix, &mut scratch);
            all.extend(&values(terms, &matrix)[..width]);
        });
        all
    }

    /// The probability of an interval of the only observable: `M` at the middle of narrow cells,
    /// times their exact probabilities under `q`.
    pub fn probability(&self, theta: &[f64], lower: f64, upper: f64) -> f64 {
        let Variable { domain, projection, .. } = &self.base.variables[0];
        let (least, most) = domain.range();
        let (edges, middles): (Vec<f64>, Vec<f64>) = match projection {
            Some(projection) => {
                let edge = f64::from(projection.edge().next_down());
                let step = |index: usize| edge * (index as f64 / CELLS as f64 - 1.0);
                let mut points: Vec<f64> =
                    (0..=2 * CELLS).map(step).chain([-2.0 * edge, 2.0 * edge]).collect();
                projection.restore(&mut points, &[0.5; 2 * CELLS + 3]);
                let (inner, outer) = points.split_at(2 * CELLS + 1);
                let middles = inner.iter().skip(1).step_by(2);
                (
                    [&least]
                        .into_iter()
                        .chain(inner.iter().step_by(2))
                        .chain([&most])
                        .copied()
                        .collect(),
                    outer[..1].iter().chain(middles).chain(&outer[1..]).copied().collect(),
                )
            }
            None => (
                (0..=domain.categories()).map(|index| least + index as f64 - 0.5).collect(),
                (0..domain.categories()).map(|index| least + index as f64).collect(),
            ),
        };
        let values = self.values_of(&[middles], &self.form.terms.at(theta));
        let integral = |lower: f64, upper: f64| -> f64 {
            let cells = edges.windows(2).map(|cell| (cell[0].max(lower), cell[1].min(upper)));
            let overlaps = cells.zip(&values).filter(|((low, high), _)| low <= high);
            overlaps.map(|((low, high), value)| value * self.base.probability(&[], low, high)).sum()
        };
        integral(lower, upper) / integral(f64::NEG_INFINITY, f64::INFINITY)
    }
}

/// Calls `visit(latents, width)` for each block of these events.
pub(crate) fn for_each_block(
    variables: &[Variable],
    columns: &[Vec<f64>],
    mut visit: impl FnMut(&[Row], usize),
) {
    let (fill, count) =
        (projected(variables, crate::density::interface::of_columns(columns)), columns[0].len());
    let mut latents = vec![Row::ZERO; variables.len()];
    for first in (0..count).step_by(BLOCK) {
        let width = BLOCK.min(count - first);
        fill(first, &mut latents, &mut [0.0; BLOCK][..width]);
        visit(&latents, width);
    }
}
