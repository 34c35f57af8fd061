//! Draws events from a model.

use std::ops::Range;

use rand::RngExt;
use rand_distr::{Open01, StandardNormal};

use super::conditional::{Block, Collapsed};
use super::head::{Head, Mixture};
use super::model::Model;
use super::workspace::{Workspace, with_collapsed, with_workspace};
use crate::error::{Error, Result};
use crate::kernel::{self, BLOCK, Row};
use crate::random::{self, Stream};
use crate::runtime;

/// Events that share a random stream.
pub(crate) const SAMPLE_CHUNK: usize = 4096;

impl Model {
    /// The events `rows` of the sequence that `seed` names, one column per observable.
    /// `rows` starts on a multiple of [`SAMPLE_CHUNK`].
    pub(crate) fn sample_columns(
        &self,
        theta: &[f64],
        rows: Range<usize>,
        seed: u64,
    ) -> Result<Vec<Vec<f64>>> {
        let observables = self.variables().len();
        let mut events = vec![0.0; rows.len() * observables];
        with_collapsed(
            self,
            theta,
            |_| true,
            |collapsed| {
                runtime::for_each_chunk(
                    &mut events,
                    SAMPLE_CHUNK * observables,
                    |index, events| {
                        let mut stream = random::stream(
                            seed,
                            "sample",
                            &[(rows.start / SAMPLE_CHUNK + index) as u64],
                        );
                        with_workspace(|workspace| {
                            self.sample_chunk(collapsed, events, &mut stream, workspace)
                        });
                    },
                );
            },
        );
        if !events.iter().all(|value| value.is_finite()) {
            return Err(self.overflow(theta));
        }
        let column = |index| events.iter().skip(index).step_by(observables).copied().collect();
        Ok((0..observables).map(column).collect())
    }

    pub(crate) fn overflow(&self, theta: &[f64]) -> Error {
        let point = self.point(theta);
        Error::no_result(format!(
            "the model is not finite at {point}, which is too far from its trained range"
        ))
    }

    fn sample_chunk(
        &self,
        collapsed: &[Collapsed],
        events: &mut [f64],
        stream: &mut Stream,
        workspace: &mut Workspace,
    ) {
        let (observables, members) = (self.variables().len(), self.members());
        let mut by_member: Vec<Vec<&mut [f64]>> = (0..members).map(|_| Vec::new()).collect();
        for event in events.chunks_exact_mut(observables) {
            by_member[if members > 1 { stream.random_range(0..members) } else { 0 }].push(event);
        }
        let mut latents = vec![Row::ZERO; observables];
        for (member, events) in by_member.iter_mut().enumerate() {
            for events in events.chunks_mut(BLOCK) {
                for index in 0..observables {
                    let slot = member * observables + index;
                    let (conditional, earlier) = (&self.conditionals()[slot], &latents[..index]);
                    let features =
                        conditional.features(earlier, events.len(), &mut workspace.event);
                    let block = Block { earlier, features, width: events.len() };
                    let (outputs, spare) =
                        conditional.outputs(&collapsed[slot], &block, &mut workspace.trunk);
                    latents[index] = self.draw(
                        index,
                        &conditional.network.head,
                        (outputs, spare),
                        events,
                        stream,
                    );
                }
            }
        }
    }

    /// Draws observable `index` for a block of events, and returns its latent values.
    fn draw(
        &self,
        index: usize,
        head: &Head,
        (outputs, spare): (&[Row], &mut [Row]),
        events: &mut [&mut [f64]],
        stream: &mut Stream,
    ) -> Row {
        let variable = &self.variables()[index];
        let mut latents = Row::ZERO;
        latents[..events.len()].fill_with(|| stream.sample(Open01));
        let picks = kernel::pick(&outputs[..head.logits()], &latents, spare, events.len());
        for (lane, event) in events.iter_mut().enumerate() {
            let value = match &variable.projection {
                None => variable.domain.range().0 + f64::from(picks[lane]),
                Some(projection) => {
                    let mixture = Mixture {
                        components: head.logits(),
                        output: |row: usize| outputs[row][lane],
                    };
                    let [_, mean, width] = mixture.component(picks[lane] as usize);
                    let latent = mean + width * stream.sample::<f64, _>(StandardNormal);
                    latents[lane] = (latent as f32).clamp(-projection.edge(), projection.edge());
                    let (origin, unit) = variable.domain.frame(event);
                    origin + unit * projection.restore(latent, || stream.sample(Open01))
                }
            };
            let (lower, upper) = variable.domain.bounds(event);
            // Unlike `max` and `min`, these keep a NaN for the caller to find.
            event[index] = if value < lower {
                lower
            } else if value > upper {
                upper
            } else {
                value
            };
            if variable.projection.is_none() {
                latents[lane] = variable.project(event[index], event).0;
            }
        }
        latents
    }
}
