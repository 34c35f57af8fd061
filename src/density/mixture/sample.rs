//! Draws events from a model.

use std::ops::Range;

use rand::RngExt;
use rand_distr::{Open01, StandardNormal};

use super::autoregressive::AutoregressiveMixture;
use super::conditional::{Collapsed, EventBlock};
use super::workspace::{Workspace, with_collapsed, with_workspace};
use crate::density::interface::Columns;
use crate::density::network::head::MixtureOutputs;
use crate::kernel::{self, BLOCK, Row};
use crate::math::normal;
use crate::math::random::{self, Stream};
use crate::runtime;

/// Events that share a random stream.
pub(crate) const SAMPLE_CHUNK: usize = 4096;

/// The points in one scrambled Sobol sequence.
pub(crate) const EVEN_DRAWS: usize = 1 << 16;

/// The random numbers of one chunk's events.
struct Deviates {
    stream: Stream,
    /// For events that cover the density evenly: the seed of a Sobol sequence, and the chunk's
    /// place in it (Burley, J. Comput. Graph. Tech. 9 (2020) 1).
    sobol: Option<(u32, usize)>,
}

impl Deviates {
    fn even(&self, row: usize, dimension: usize) -> Option<f32> {
        let (seed, first) =
            self.sobol.filter(|_| dimension < sobol_burley::NUM_DIMENSIONS as usize)?;
        // Half a step keeps the values off 0.
        Some(
            sobol_burley::sample((first + row) as u32, dimension as u32, seed) + 0.5 * f32::EPSILON,
        )
    }

    fn uniform(&mut self, row: usize, observable: usize) -> f32 {
        self.even(row, 2 * observable).unwrap_or_else(|| self.stream.sample(Open01))
    }

    fn normal(&mut self, row: usize, observable: usize) -> f64 {
        match self.even(row, 2 * observable + 1) {
            Some(level) => normal::quantile(level.into()),
            None => self.stream.sample(StandardNormal),
        }
    }
}

/// The places of one chunk's events in each column.
struct Destination<'a> {
    columns: Vec<&'a mut [f64]>,
    is_finite: bool,
}

impl AutoregressiveMixture {
    /// The events `rows` of the sequence that `seed` names, one column per observable.
    /// `rows` starts on a multiple of [`SAMPLE_CHUNK`].
    pub fn draw(&self, theta: &[f64], rows: Range<usize>, seed: u64) -> Option<Columns> {
        self.draw_with(theta, rows, seed, false)
    }

    /// Quasi-random events from a density without parameters, for integrals over it.
    pub fn draw_evenly(&self, count: usize, seed: u64) -> Option<Columns> {
        self.draw_with(&[], 0..count, seed, true)
    }

    fn draw_with(
        &self,
        theta: &[f64],
        rows: Range<usize>,
        seed: u64,
        evenly: bool,
    ) -> Option<Columns> {
        let mut columns: Vec<_> = self.variables.iter().map(|_| vec![0.0; rows.len()]).collect();
        let mut chunks: Vec<Destination<'_>> = (0..rows.len().div_ceil(SAMPLE_CHUNK))
            .map(|_| Destination { columns: Vec::new(), is_finite: true })
            .collect();
        for column in &mut columns {
            for (chunk, part) in chunks.iter_mut().zip(column.chunks_mut(SAMPLE_CHUNK)) {
                chunk.columns.push(part);
            }
        }
        let fill = |collapsed: &[Collapsed]| {
            runtime::for_each(&mut chunks, |index, chunk| {
                let number = rows.start / SAMPLE_CHUNK + index;
                let (sequence, first) =
                    (number * SAMPLE_CHUNK / EVEN_DRAWS, number * SAMPLE_CHUNK % EVEN_DRAWS);
                let deviates = &mut Deviates {
                    stream: random::stream(seed, "sample", &[number as u64]),
                    sobol: evenly.then(|| {
                        (random::derive_seed(seed, "sobol", &[sequence as u64]) as u32, first)
                    }),
                };
                with_workspace(|workspace| {
                    self.sample_chunk(collapsed, chunk, deviates, workspace)
                });
            });
        };
        with_collapsed(self, theta, |_| true, fill);
        chunks.iter().all(|chunk| chunk.is_finite).then_some(columns)
    }

    fn sample_chunk(
        &self,
        collapsed: &[Collapsed],
        chunk: &mut Destination<'_>,
        deviates: &mut Deviates,
        workspace: &mut Workspace,
    ) {
        let (observables, members) = (self.variables.len(), self.members());
        let mut rows_by_member = vec![Vec::new(); members];
        for row in 0..chunk.columns[0].len() {
            rows_by_member[if members > 1 { deviates.stream.random_range(0..members) } else { 0 }]
                .push(row);
        }
        let (mut latents, mut events) = (vec![Row::ZERO; observables], Vec::new());
        for (member, rows) in rows_by_member.iter().enumerate() {
            for rows in rows.chunks(BLOCK) {
                let width = rows.len();
                events.resize(width * observables, 0.0);
                for (index, column) in chunk.columns.iter_mut().enumerate() {
                    let slot = member * observables + index;
                    let (conditional, earlier) = (&self.conditionals[slot], &latents[..index]);
                    let features = conditional.features(earlier, width, &mut workspace.event);
                    let block = EventBlock { earlier, features, width };
                    let outputs =
                        conditional.outputs(&collapsed[slot], &block, &mut workspace.trunk);
                    let logits = conditional.network.head.logits();
                    latents[index] =
                        self.draw_observable(index, logits, outputs, (rows, &mut events), deviates);
                    for (&row, event) in rows.iter().zip(events.chunks_exact(observables)) {
                        column[row] = event[index];
                        chunk.is_finite &= event[index].is_finite();
                    }
                }
            }
        }
    }

    /// Draws observable `index` for a block of events, which lie one after the other, and returns
    /// its latent values.
    fn draw_observable(
        &self,
        index: usize,
        logits: usize,
        (outputs, spare): (&[Row], &mut [Row]),
        (rows, events): (&[usize], &mut [f64]),
        deviates: &mut Deviates,
    ) -> Row {
        let (variable, observables) = (&self.variables[index], self.variables.len());
        let width = rows.len();
        let (mut uniforms, mut latents) = (Row::ZERO, Row::ZERO);
        uniforms
            .iter_mut()
            .zip(rows)
            .for_each(|(level, &row)| *level = deviates.uniform(row, index));
        let picks = kernel::pick(&outputs[..logits], &uniforms, spare, width);
        let events = events.chunks_exact_mut(observables);
        let Some(projection) = &variable.projection else {
            for (lane, event) in events.enumerate() {
                let value = variable.domain.range().0 + f64::from(picks[lane]);
                event[index] = variable.domain.confine(value, event);
                latents[lane] = variable.project(event[index], event).0;
            }
            return latents;
        };
        let (values, edge) = (&mut [0.0; BLOCK][..width], projection.edge());
        let mut places = [0.0; BLOCK];
        for (lane, value) in values.iter_mut().enumerate() {
            let mixture =
                MixtureOutputs { components: logits, output: |row: usize| outputs[row][lane] };
            let [_, mean, width] = mixture.component(picks[lane] as usize);
            *value = mean + width * deviates.normal(rows[lane], index);
            latents[lane] = (*value as f32).clamp(-edge, edge);
            if value.abs() >= f64::from(edge) {
                places[lane] = deviates.stream.sample(Open01);
            }
        }
        projection.restore(values, &places);
        for (event, value) in events.zip(values) {
            let (origin, unit) = variable.domain.frame(event);
            event[index] = variable.domain.confine(origin + unit * *value, event);
        }
        latents
    }
}
