//! The log density of bound events and its derivatives by θ: summed, or event by event.

use super::conditional::{Collapsed, Conditional, EventBlock};
use super::events::{Chunk, MixtureEvents, chunk_size};
use super::workspace::{Workspace, with_collapsed, with_sums, with_workspace};
use crate::density::interface::BoundEvents;
use crate::kernel::{self, BLOCK, Row, resized};
use crate::runtime;

/// Below this many events, rounding the shared matrix costs less than rounding each event does,
/// and the event-by-event path saves the product that would add it back.
const FEW_EVENTS: usize = 2048;

impl BoundEvents for MixtureEvents {
    fn len(&self) -> usize {
        self.count
    }

    fn total(&self, theta: &[f64], weights: Option<&[f64]>, gradient: &mut [f64]) -> f64 {
        let (stride, size) = (1 + theta.len(), chunk_size(&self.model));
        with_collapsed(&self.model, theta, varies, |collapsed| {
            with_sums(self.chunks.len() * stride, |sums| {
                runtime::for_each_chunk(sums, stride, |index, sums| {
                    let chunk = &self.chunks[index];
                    let weights = weights.map(|weights| &weights[index * size..][..chunk.count]);
                    with_workspace(|workspace| match self.model.members() {
                        1 => self.sum_chunk(chunk, collapsed, weights, sums, workspace),
                        _ => self.sum_ensemble_chunk(chunk, collapsed, weights, sums, workspace),
                    });
                });
                for (parameter, slope) in gradient.iter_mut().enumerate() {
                    *slope = sums.iter().skip(1 + parameter).step_by(stride).sum();
                }
                sums.iter().step_by(stride).sum()
            })
        })
    }

    fn per_event(&self, theta: &[f64], results: &mut [f64], stride: usize) {
        with_collapsed(&self.model, theta, varies, |collapsed| {
            runtime::for_each_chunk(results, chunk_size(&self.model) * stride, |index, results| {
                let chunk = &self.chunks[index];
                with_workspace(|workspace| self.fill_chunk(chunk, collapsed, results, workspace));
            });
        });
    }
}

impl MixtureEvents {
    /// One member's conditionals that depend on θ, with their slots and observables.
    fn varying(&self, member: usize) -> impl Iterator<Item = (usize, usize, &Conditional)> {
        let observables = self.model.variables.len();
        let conditionals =
            self.model.conditionals[member * observables..][..observables].iter().enumerate();
        conditionals
            .filter(|(_, conditional)| varies(conditional))
            .map(move |(index, conditional)| (member * observables + index, index, conditional))
    }

    /// The gradient by the collapsed map is one more matrix product, whatever the number of parameters.
    fn sum_chunk(
        &self,
        chunk: &Chunk,
        collapsed: &[Collapsed],
        weights: Option<&[f64]>,
        sums: &mut [f64],
        workspace: &mut Workspace,
    ) {
        let Workspace { event, trunk, gradient, rows, .. } = workspace;
        sums[0] = weighted_sum(&chunk.constant, weights);
        for (slot, index, conditional) in self.varying(0) {
            let varying = conditional.varying_features();
            gradient.reset(conditional.map_outputs(), varying);
            for (number, (latents, width)) in chunk.blocks(self.model.variables.len()).enumerate() {
                let earlier = &latents[..index];
                let cached = chunk.cached(slot, number, conditional.network.features());
                let features =
                    cached.unwrap_or_else(|| conditional.features(earlier, width, event));
                let weights = weights.map(|weights| &weights[number * BLOCK..][..width]);
                let block = EventBlock { earlier, features, width };
                let factors = weight_row(weights, width);
                let (terms, deltas) =
                    conditional.score(&collapsed[slot], &block, [&latents[index], &factors], trunk);
                gradient.add(0, deltas, &features[..varying], width, rows);
                sums[0] += match weights {
                    Some(weights) => kernel::dot_f64(&terms[..width], weights),
                    None => kernel::dot(&terms[..width], &factors[..]),
                };
            }
            for (direction, target) in targets(conditional).enumerate() {
                let along = conditional.direction(&collapsed[slot], direction);
                sums[target] += kernel::dot(gradient.matrix(), along.matrix)
                    + kernel::dot(gradient.bias(), along.bias);
            }
        }
    }

    fn sum_ensemble_chunk(
        &self,
        chunk: &Chunk,
        collapsed: &[Collapsed],
        weights: Option<&[f64]>,
        sums: &mut [f64],
        workspace: &mut Workspace,
    ) {
        let mut buffer = std::mem::take(&mut workspace.events);
        let results = resized(&mut buffer, chunk.count * sums.len());
        self.fill_chunk(chunk, collapsed, results, workspace);
        for (event, values) in results.chunks_exact(sums.len()).enumerate() {
            let weight = weights.map_or(1.0, |weights| weights[event]);
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        }
        workspace.events = buffer;
    }

    /// The mean of the members' densities.
    fn fill_chunk(
        &self,
        chunk: &Chunk,
        collapsed: &[Collapsed],
        results: &mut [f64],
        workspace: &mut Workspace,
    ) {
        self.fill_member(0, chunk, collapsed, results, workspace);
        let stride = results.len() / chunk.count;
        let mut buffer = std::mem::take(&mut workspace.member);
        for member in 1..self.model.members() {
            let others = resized(&mut buffer, results.len());
            self.fill_member(member, chunk, collapsed, others, workspace);
            let share = 1.0 / (member + 1) as f64;
            for (mean, other) in results.chunks_exact_mut(stride).zip(others.chunks_exact(stride)) {
                let top = mean[0].max(other[0]);
                let (old, new) =
                    ((1.0 - share) * (mean[0] - top).exp(), share * (other[0] - top).exp());
                mean[0] = top + (old + new).ln();
                for (score, other) in mean[1..].iter_mut().zip(&other[1..]) {
                    *score = (old * *score + new * other) / (old + new);
                }
            }
        }
        workspace.member = buffer;
    }

    /// Here each direction costs a matrix product of its conditionals.
    fn fill_member(
        &self,
        member: usize,
        chunk: &Chunk,
        collapsed: &[Collapsed],
        results: &mut [f64],
        workspace: &mut Workspace,
    ) {
        let Workspace { event, trunk, rows, .. } = workspace;
        let stride = results.len() / chunk.count;
        results.fill(0.0);
        for (values, constant) in
            results.chunks_exact_mut(stride).zip(&chunk.constant[member * chunk.count..])
        {
            values[0] = *constant;
        }
        for (slot, index, conditional) in self.varying(member) {
            let restores = conditional.varying_features() == 0 || self.len() > FEW_EVENTS;
            let blocks =
                chunk.blocks(self.model.variables.len()).zip(results.chunks_mut(BLOCK * stride));
            for (number, ((latents, width), results)) in blocks.enumerate() {
                let earlier = &latents[..index];
                let cached = chunk.cached(slot, number, conditional.network.features());
                let features =
                    cached.unwrap_or_else(|| conditional.features(earlier, width, event));
                let block = EventBlock { earlier, features, width };
                let (terms, deltas) = conditional.score(
                    &collapsed[slot],
                    &block,
                    [&latents[index], &Row::ONE],
                    trunk,
                );
                add_column(results, stride, 0, &terms);
                let wanted =
                    |&(_, target): &(usize, usize)| target < stride && (target > 0 || restores);
                for (direction, target) in targets(conditional).enumerate().filter(wanted) {
                    let (changes, mut change) = (resized(rows, deltas.len()), Row::ZERO);
                    let along = conditional.direction(&collapsed[slot], direction);
                    along.forward(&features[..conditional.varying_features()], changes, width);
                    kernel::add_dot_rows(&mut change, deltas, changes, width);
                    add_column(results, stride, target, &change);
                }
            }
        }
    }
}

fn varies(conditional: &Conditional) -> bool {
    !conditional.active.is_empty()
}

/// Where each direction belongs among the value and its derivatives. The residual adds to the value.
fn targets(conditional: &Conditional) -> impl Iterator<Item = usize> {
    conditional.active.iter().map(|parameter| 1 + parameter).chain([0])
}

fn add_column(results: &mut [f64], stride: usize, column: usize, terms: &Row) {
    for (values, &term) in results.chunks_exact_mut(stride).zip(terms.iter()) {
        values[column] += f64::from(term);
    }
}

fn weighted_sum(values: &[f64], weights: Option<&[f64]>) -> f64 {
    match weights {
        Some(weights) => values.iter().zip(weights).map(|(value, weight)| value * weight).sum(),
        None => values.iter().sum(),
    }
}

/// The weights of a block, and zeros in its unused lanes.
fn weight_row(weights: Option<&[f64]>, width: usize) -> Row {
    let mut row = Row::ZERO;
    match weights {
        Some(weights) => {
            row.iter_mut().zip(weights).for_each(|(lane, &weight)| *lane = weight as f32)
        }
        None => row[..width].fill(1.0),
    }
    row
}
