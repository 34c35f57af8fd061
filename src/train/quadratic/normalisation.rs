//! Tilts `q` until the mean of `M` over it is that over the simulated events, and measures it.

use nalgebra::DVector;

use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::mixture::sample::EVEN_DRAWS;
use crate::density::quadratic::calibration::{Calibrator, Tilt};
use crate::density::quadratic::density::Normalisation;
use crate::density::quadratic::matrix::MatrixField;
use crate::density::quadratic::sample::for_each_block;
use crate::error::{Error, Result};
use crate::kernel::{self, BLOCK, Row};
use crate::math::{packed, random};
use crate::runtime;
use crate::train::data::dataset::LatentEvents;

/// The quasi-random draws for each simulated event, and the fewest and the most sequences of them.
/// With more, the density integrates closer to one. Its error stays well below the simulation's.
const DRAWS_PER_EVENT: usize = 4;
const SEQUENCES: [usize; 2] = [8, 128];
/// The bound on `M` is this far above the largest draw, so that it cuts next to nothing.
const HEADROOM: f32 = 1.05;
/// The simulated events that one thread takes at a time.
const RUN: usize = 64 * BLOCK;

/// The weighted mean of the whitened `M` over some sets of events, and last a 1.
fn simulated_mean(field: &MatrixField, sets: &[(&LatentEvents, &[f32])]) -> DVector<f64> {
    let entries = field.whitening.moments.len();
    let mut total = DVector::zeros(entries + 1);
    for &(events, weights) in sets {
        let runs = runtime::map(weights.len().div_ceil(RUN), |run| {
            let mut sums = DVector::zeros(entries + 1);
            for first in (run * RUN..weights.len().min((run + 1) * RUN)).step_by(BLOCK) {
                let weights = &weights[first..weights.len().min(first + BLOCK)];
                field.whitened(
                    &events.latent_rows(first, weights.len()),
                    weights.len(),
                    |matrix, _| {
                        let rows = sums.iter_mut().zip(matrix.iter().chain([&Row::ONE]));
                        rows.for_each(|(sum, row)| *sum += kernel::dot(weights, &row[..]));
                    },
                );
            }
            sums
        });
        let sums: DVector<f64> = runs.into_iter().sum();
        total += &sums * (events.count as f64 / sums[entries]);
    }
    &total / total[entries]
}

struct BaseDraws<'a> {
    base: &'a AutoregressiveMixture,
    field: &'a MatrixField,
}

impl BaseDraws<'_> {
    /// Calls `visit(matrices, traces)` for each block of one sequence.
    fn visit(&self, sequence: usize, mut visit: impl FnMut(&[Row], Row)) -> Option<()> {
        let columns = self
            .base
            .draw_evenly(EVEN_DRAWS, random::derive_seed(0, "normalisation", &[sequence as u64]))?;
        for_each_block(&self.base.variables, &columns, |latents, width| {
            self.field.whitened(latents, width, |matrix, traces| visit(matrix, traces));
        });
        Some(())
    }

    /// As [`Calibrator::means`] over many sequences, and the largest `g · trace(S M)`.
    fn means(&self, tilt: &Tilt, sequences: usize) -> Option<(DVector<f64>, f32)> {
        let each = runtime::map(sequences, |sequence| {
            let (mut sums, mut largest) = (DVector::zeros(tilt.multipliers.len() + 1), 0.0);
            self.visit(sequence, |matrix, traces| {
                let factors = tilt.add_sums(matrix, sums.as_mut_slice());
                largest = factors
                    .iter()
                    .zip(traces.iter())
                    .map(|(g, trace)| g * trace)
                    .fold(largest, f32::max);
            })?;
            Some((sums / (sequences * EVEN_DRAWS) as f64, largest))
        });
        each.into_iter().reduce(|a, b| a.zip(b).map(|(a, b)| (a.0 + b.0, a.1.max(b.1))))?
    }

    /// The tilt is solved on one sequence. What the others add to its means changes little with
    /// the tilt, so that is measured once before and once after.
    fn normalise(&self, target: &DVector<f64>, sequences: usize) -> Option<Normalisation> {
        let (entries, mut rows) = (target.len() - 1, Vec::new());
        self.visit(0, |matrix, _| rows.extend_from_slice(matrix))?;
        let calibrator = Calibrator::new(&rows, entries)?;
        let (mut tilt, mut offset, mut largest) = (Tilt::none(entries), DVector::zeros(0), 0.0);
        for _ in 0..2 {
            let means;
            (means, largest) = self.means(&tilt, sequences)?;
            offset = means - calibrator.means(&tilt);
            tilt = calibrator.solve(&(target - &offset));
        }
        let whitened = packed::unpack(
            (calibrator.means(&tilt) + offset).as_slice(),
            self.field.whitening.size(),
        );
        let mean = self.field.unwhitened(&whitened);
        mean.iter().all(|value| value.is_finite()).then_some(Normalisation {
            tilt,
            ceiling: HEADROOM * largest,
            mean,
        })
    }
}

/// `sets` are the simulated events, with their weights.
pub(super) fn normalise(
    base: &AutoregressiveMixture,
    field: &MatrixField,
    sets: &[(&LatentEvents, &[f32])],
) -> Result<Normalisation> {
    runtime::report("normalising", 0, 1)?;
    let events: usize = sets.iter().map(|(events, _)| events.count).sum();
    let sequences =
        (DRAWS_PER_EVENT * events).div_ceil(EVEN_DRAWS).clamp(SEQUENCES[0], SEQUENCES[1]);
    BaseDraws { base, field }.normalise(&simulated_mean(field, sets), sequences).ok_or_else(|| {
        Error::no_result("the quadratic model is not finite; lower `training.learning_rate`")
    })
}
