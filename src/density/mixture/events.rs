//! A dataset bound to a model: projected once, with every feature that θ cannot change.

use std::sync::Arc;

use super::autoregressive::AutoregressiveMixture;
use super::conditional::{Collapsed, Conditional, EventBlock};
use super::workspace::{with_collapsed, with_workspace};
use crate::density::network::layers::Junction;
use crate::density::observable::variable::LatentSource;
use crate::kernel::{BLOCK, Row};
use crate::runtime;

pub(crate) struct MixtureEvents {
    pub(crate) model: Arc<AutoregressiveMixture>,
    pub(crate) chunks: Vec<Chunk>,
    pub(crate) count: usize,
}

/// The events that one thread takes at a time. Sums are formed per chunk and then added in order,
/// which makes them independent of the number of threads.
pub(crate) struct Chunk {
    pub count: usize,
    /// Per block, one row per observable.
    latents: Vec<Row>,
    /// Per member and event, the log Jacobian plus the conditionals that do not depend on θ.
    pub constant: Vec<f64>,
    /// Per member and conditional, each block's features. Empty where they are recomputed.
    features: Vec<Vec<Row>>,
}

impl MixtureEvents {
    pub fn new(
        model: &Arc<AutoregressiveMixture>,
        count: usize,
        budget: usize,
        fill: &LatentSource<'_>,
    ) -> Self {
        let size = chunk_size(model);
        let varying =
            model.conditionals.iter().filter(|conditional| !conditional.active.is_empty());
        let bytes_per_chunk =
            size * size_of::<f32>() * varying.map(|c| c.network.features()).sum::<usize>();
        let cached_chunks = budget / bytes_per_chunk.max(1);
        let observables = model.variables.len();
        let anywhere: Vec<f64> =
            model.parameters.iter().map(|parameter| parameter.span[0]).collect();
        let chunks = with_collapsed(
            model,
            &anywhere,
            |conditional| conditional.active.is_empty(),
            |collapsed| {
                runtime::map(count.div_ceil(size), |index| {
                    let count = size.min(count - index * size);
                    let mut latents = vec![Row::ZERO; count.div_ceil(BLOCK) * observables];
                    let mut constant = vec![0.0; count];
                    let blocks =
                        latents.chunks_exact_mut(observables).zip(constant.chunks_mut(BLOCK));
                    for (block, (latents, log_jacobians)) in blocks.enumerate() {
                        fill(index * size + block * BLOCK, latents, log_jacobians);
                    }
                    let constant = constant.repeat(model.members());
                    let mut chunk = Chunk { count, latents, constant, features: Vec::new() };
                    chunk.prepare(model, collapsed, index < cached_chunks);
                    chunk
                })
            },
        );
        Self { model: model.clone(), chunks, count }
    }
}

/// Joint networks take so long per event that a few hundred events are worth sharing out.
pub(crate) fn chunk_size(model: &AutoregressiveMixture) -> usize {
    let slow = |conditional: &Conditional| {
        conditional.network.junction == Junction::Concatenation && !conditional.is_shared()
    };
    if model.conditionals.iter().any(slow) { 2 * BLOCK } else { 16 * BLOCK }
}

impl Chunk {
    /// Each block's latent rows and width.
    pub fn blocks(&self, observables: usize) -> impl Iterator<Item = (&[Row], usize)> {
        let blocks = self.latents.chunks_exact(observables).enumerate();
        blocks.map(|(block, latents)| (latents, BLOCK.min(self.count - block * BLOCK)))
    }

    /// A block's features in conditional number `slot`, if they are cached.
    pub fn cached(&self, slot: usize, block: usize, features: usize) -> Option<&[Row]> {
        self.features[slot].get(block * features..(block + 1) * features)
    }

    fn prepare(&mut self, model: &AutoregressiveMixture, collapsed: &[Collapsed], cache: bool) {
        let observables = model.variables.len();
        let mut constant = std::mem::take(&mut self.constant);
        let mut features = vec![Vec::new(); model.conditionals.len()];
        with_workspace(|workspace| {
            for (slot, conditional) in model.conditionals.iter().enumerate() {
                let (member, index) = (slot / observables, slot % observables);
                let varies = !conditional.active.is_empty();
                if varies && !cache {
                    continue;
                }
                let rows = self.count.div_ceil(BLOCK) * conditional.network.features();
                features[slot].reserve_exact(if varies { rows } else { 0 });
                let sums = constant[member * self.count..][..self.count].chunks_mut(BLOCK);
                for ((latents, width), sums) in self.blocks(observables).zip(sums) {
                    let earlier = &latents[..index];
                    let block_features = conditional.features(earlier, width, &mut workspace.event);
                    if varies {
                        features[slot].extend_from_slice(block_features);
                        continue;
                    }
                    let block = EventBlock { earlier, features: block_features, width };
                    let rows = [&latents[index], &Row::ONE];
                    let (terms, _) =
                        conditional.score(&collapsed[slot], &block, rows, &mut workspace.trunk);
                    sums.iter_mut()
                        .zip(terms.iter())
                        .for_each(|(sum, &term)| *sum += f64::from(term));
                }
            }
        });
        (self.constant, self.features) = (constant, features);
    }
}
