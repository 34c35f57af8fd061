//! Events drawn once from `q`, with their matrices, from which toys are taken at any θ.
//!
//! The pool is calibrated to `M̄`. It is then a discrete model whose likelihood ratios are exactly
//! those of the density, so a fit to its toys has no bias from the pool's finite size. That holds
//! for a channel with this density alone; any other gets fresh events.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use rand::RngExt;

use super::calibration::Calibrator;
use super::density::QuadraticDensity;
use super::events::QuadraticEvents;
use crate::density::interface::{BoundEvents, Columns, of_columns};
use crate::density::mixture::sample::EVEN_DRAWS;
use crate::density::observable::variable::projected;
use crate::kernel::{self, Row};
use crate::math::random;

/// The pool has about this many entries of matrices, in one to four sets of [`EVEN_DRAWS`].
/// A larger one serves larger toys, and takes longer to draw.
const VALUES: usize = 1 << 24;
/// A toy takes at most this share of the effective events in the pool. The pool's own noise adds
/// at most as much to the variance of a toy's histograms.
const LARGEST_SHARE: f64 = 0.05;

pub(crate) struct EventPool {
    columns: Columns,
    log_base: Vec<f64>,
    /// Per event, the entries of its matrix, and last its weight from the calibration.
    values: Vec<f32>,
    heaviest: f64,
    /// Of the entries, for the effective number of events at any point.
    covariance: DMatrix<f64>,
}

impl EventPool {
    fn draw(density: &Arc<QuadraticDensity>) -> Option<Self> {
        let (entries, count) = (density.entries(), density.pool_size());
        let columns = density.base.draw_evenly(count, random::derive_seed(0, "pool", &[]))?;
        let (mut log_base, mut rows) = (Vec::new(), Vec::<Row>::new());
        let fill = projected(&density.base.variables, of_columns(&columns));
        QuadraticEvents::new(density, count, usize::MAX, &fill).for_each_block(|logs, matrix| {
            log_base.extend(logs);
            rows.extend_from_slice(matrix);
        });
        drop(fill);
        let target = DVector::from(density.normalisation().mean.clone()).push(1.0);
        let calibrator = Calibrator::new(&rows, entries)?;
        let tilt = calibrator.solve(&target);
        let (mut values, mut heaviest) = (Vec::with_capacity(count * (entries + 1)), 0.0f64);
        for matrix in rows.chunks_exact(entries) {
            for (lane, &weight) in tilt.factors(matrix, kernel::BLOCK).iter().enumerate() {
                values.extend(matrix.iter().map(|row| row[lane]).chain([weight]));
                heaviest = heaviest.max(weight.into());
            }
        }
        Some(Self { columns, log_base, values, heaviest, covariance: calibrator.covariance })
    }
}

impl QuadraticDensity {
    fn pool_size(&self) -> usize {
        (VALUES / self.entries() / EVEN_DRAWS).clamp(1, 4) * EVEN_DRAWS
    }

    fn pool(self: &Arc<Self>) -> Option<&EventPool> {
        self.pool.get_or_init(|| EventPool::draw(self)).as_ref()
    }

    /// Events from the pool, already bound. `None` where it is too small for so many.
    pub fn draw_from_pool(
        self: &Arc<Self>,
        theta: &[f64],
        count: usize,
        seed: u64,
    ) -> Option<(Columns, Box<dyn BoundEvents>)> {
        let (terms, size, entries) = (self.form.terms.at(theta), self.pool_size(), self.entries());
        let bound = self.bound(&terms)?;
        let acceptance = self.acceptance(&terms, bound)?;
        let has_room = |effective: f64| count as f64 <= LARGEST_SHARE * effective;
        let pool = has_room(size as f64).then(|| self.pool())??;
        let spread = DVector::from_column_slice(&terms.factors) / (acceptance * bound);
        has_room(size as f64 / (1.0 + spread.dot(&(&pool.covariance * &spread)))).then_some(())?;
        let scale = |factor: &f64| (factor / (bound * pool.heaviest)) as f32;
        let factors: Vec<f32> = terms.factors.iter().map(scale).collect();
        let of_row = |row: usize| &pool.values[row * (entries + 1)..][..=entries];
        let (mut stream, mut rows, mut taken) =
            (random::stream(seed, "pool", &[]), vec![0; count + 1], 0);
        // Only a file with a wrong `M̄` could need this many.
        for _ in 0..(10.0 * (count + 100) as f64 / acceptance) as usize {
            if taken == count {
                let events: Vec<_> = rows[..count]
                    .iter()
                    .map(|&row| (pool.log_base[row], &of_row(row)[..entries]))
                    .collect();
                let column =
                    |column: &Vec<f64>| rows[..count].iter().map(|&row| column[row]).collect();
                return Some((
                    pool.columns.iter().map(column).collect(),
                    Box::new(QuadraticEvents::of_matrices(self, &events)),
                ));
            }
            // Without a branch on the outcome, the processor overlaps the reads of many rows.
            let (row, level) =
                (stream.random_range(0..size as u32) as usize, stream.random::<f32>());
            let values = of_row(row);
            let value: f32 = factors.iter().zip(values).map(|(factor, value)| factor * value).sum();
            rows[taken] = row;
            taken += usize::from(level < value * values[entries]);
        }
        None
    }

    /// The negative part of a density with dropped terms, as a share of the whole.
    pub fn negative_share(self: &Arc<Self>, theta: &[f64]) -> f64 {
        let Some(pool) = (!self.form.terms.dropped.is_empty()).then(|| self.pool()).flatten()
        else {
            return 0.0;
        };
        let (terms, entries) = (self.form.terms.at(theta), self.entries());
        let events = pool.values.chunks_exact(entries + 1).take(EVEN_DRAWS);
        let values = events.map(|values| kernel::dot_f64(&values[..entries], &terms.factors));
        let (negative, all) = values.fold((0.0, 0.0), |(negative, all), value| {
            (negative - value.min(0.0), all + value.abs())
        });
        negative / all
    }
}
