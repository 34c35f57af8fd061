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
use crate::math::random::{self, Stream};
use crate::runtime;

/// Events that share a random stream.
pub(crate) const SAMPLE_CHUNK: usize = 4096;

/// The places of one chunk's events in each column.
struct Destination<'a> {
    columns: Vec<&'a mut [f64]>,
    is_finite: bool,
}

impl AutoregressiveMixture {
    /// The events `rows` of the sequence that `seed` names, one column per observable.
    /// `rows` starts on a multiple of [`SAMPLE_CHUNK`].
    pub fn draw(&self, theta: &[f64], rows: Range<usize>, seed: u64) -> Option<Columns> {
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
                let stream = &mut random::stream(seed, "sample", &[number as u64]);
                with_workspace(|workspace| self.sample_chunk(collapsed, chunk, stream, workspace));
            });
        };
        with_collapsed(self, theta, |_| true, fill);
        chunks.iter().all(|chunk| chunk.is_finite).then_some(columns)
    }

    fn sample_chunk(
        &self,
        collapsed: &[Collapsed],
        chunk: &mut Destination<'_>,
        stream: &mut Stream,
        workspace: &mut Workspace,
    ) {
        let (observables, members) = (self.variables.len(), self.members());
        let mut rows_by_member = vec![Vec::new(); members];
        for row in 0..chunk.columns[0].len() {
            rows_by_member[if members > 1 { stream.random_range(0..members) } else { 0 }].push(row);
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
                        self.draw_observable(index, logits, outputs, &mut events, stream);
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
        events: &mut [f64],
        stream: &mut Stream,
    ) -> Row {
        let (variable, observables) = (&self.variables[index], self.variables.len());
        let width = events.len() / observables;
        let (mut uniforms, mut latents) = (Row::ZERO, Row::ZERO);
        uniforms[..width].fill_with(|| stream.sample(Open01));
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
            *value = mean + width * stream.sample::<f64, _>(StandardNormal);
            latents[lane] = (*value as f32).clamp(-edge, edge);
            if value.abs() >= f64::from(edge) {
                places[lane] = stream.sample(Open01);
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
