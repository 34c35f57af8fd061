//! The distribution that a model gives each observable of an event, given the earlier ones.

use super::autoregressive::AutoregressiveMixture;
use super::conditional::{Collapsed, EventBlock};
use super::workspace::{Workspace, with_collapsed, with_workspace};
use crate::density::network::head::{Head, MixtureOutputs, log_sum_exp};
use crate::kernel::{BLOCK, Row};
use crate::math::normal;

/// One term of a conditional in the latent space. A category has no width.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MixtureTerm {
    pub amplitude: f64,
    pub mean: f64,
    pub width: f64,
}

impl MixtureTerm {
    /// This term's probability below a latent value.
    pub fn below(&self, latent: f64) -> f64 {
        self.amplitude * normal::cdf((latent - self.mean) / self.width)
    }
}

impl AutoregressiveMixture {
    /// Calls `visit(event, observable, peaks)` for `count` events, whose latent values come from
    /// `latent(event, observable)`. An ensemble gives the peaks of each member in turn.
    pub(crate) fn predict(
        &self,
        theta: &[f64],
        count: usize,
        latent: impl Fn(usize, usize) -> f32,
        mut visit: impl FnMut(usize, usize, &[MixtureTerm]),
    ) {
        let mut latents = vec![Row::ZERO; self.variables.len()];
        let predict_all = |collapsed: &[Collapsed]| {
            for first in (0..count).step_by(BLOCK) {
                let width = BLOCK.min(count - first);
                for (observable, row) in latents.iter_mut().enumerate() {
                    (0..width).for_each(|lane| row[lane] = latent(first + lane, observable));
                }
                let visit = |lane, observable, peaks: &[MixtureTerm]| {
                    visit(first + lane, observable, peaks)
                };
                with_workspace(|workspace| {
                    self.predict_block(collapsed, &latents, width, workspace, visit)
                });
            }
        };
        with_collapsed(self, theta, |_| true, predict_all);
    }

    /// The probability of an interval of the only observable.
    pub fn probability(&self, theta: &[f64], lower: f64, upper: f64) -> f64 {
        let (variable, mut total) = (&self.variables[0], 0.0);
        self.predict(
            theta,
            1,
            |_, _| 0.0,
            |_, _, peaks| {
                let Some(projection) = &variable.projection else {
                    let values = (0..variable.domain.categories()).cycle();
                    let is_inside = |index: usize| {
                        (lower..=upper).contains(&(variable.domain.range().0 + index as f64))
                    };
                    let inside = peaks.iter().zip(values).filter(|(_, index)| is_inside(*index));
                    total = inside.map(|(peak, _)| peak.amplitude).sum();
                    return;
                };
                let below = |x| {
                    projection.cdf(x, |latent| peaks.iter().map(|peak| peak.below(latent)).sum())
                };
                total = below(upper) - below(lower);
            },
        );
        total
    }

    fn predict_block(
        &self,
        collapsed: &[Collapsed],
        latents: &[Row],
        width: usize,
        workspace: &mut Workspace,
        mut visit: impl FnMut(usize, usize, &[MixtureTerm]),
    ) {
        let members = self.members();
        let mut peaks = vec![Vec::new(); width];
        // In the mean density, a member counts by how well it describes the earlier observables.
        let mut log_densities = vec![vec![0.0; members]; width];
        for observable in 0..latents.len() {
            let totals: Vec<f64> =
                (log_densities.iter()).map(|logs| log_sum_exp(logs.iter().copied())).collect();
            for member in 0..members {
                let slot = member * latents.len() + observable;
                let (conditional, earlier) = (&self.conditionals[slot], &latents[..observable]);
                let block = EventBlock {
                    earlier,
                    features: conditional.features(earlier, width, &mut workspace.event),
                    width,
                };
                let (outputs, _) =
                    conditional.outputs(&collapsed[slot], &block, &mut workspace.trunk);
                for (lane, peaks) in peaks.iter_mut().enumerate() {
                    let log_share = log_densities[lane][member] - totals[lane];
                    let output = |row: usize| outputs[row][lane];
                    self.add_peaks(slot, output, log_share, peaks);
                }
                if members > 1 {
                    let rows = [&latents[observable], &Row::ONE];
                    let (terms, _) =
                        conditional.score(&collapsed[slot], &block, rows, &mut workspace.trunk);
                    for (logs, &term) in log_densities.iter_mut().zip(terms.iter()) {
                        logs[member] += f64::from(term);
                    }
                }
            }
            for (lane, peaks) in peaks.iter_mut().enumerate() {
                visit(lane, observable, peaks);
                peaks.clear();
            }
        }
    }

    fn add_peaks(
        &self,
        slot: usize,
        output: impl Fn(usize) -> f32,
        log_share: f64,
        peaks: &mut Vec<MixtureTerm>,
    ) {
        let variable = &self.variables[slot % self.variables.len()];
        let head = &self.conditionals[slot].network.head;
        let components = head.logits();
        let mixture = MixtureOutputs { components, output };
        let offset = log_share - mixture.normaliser();
        peaks.extend((0..components).map(|index| {
            let [logit, mean, width] = match head {
                Head::Mixture { .. } => mixture.component(index),
                _ => {
                    let value = variable.domain.range().0 + index as f64;
                    let latent = variable.project(value, &[]).0;
                    [(mixture.output)(index).into(), latent.into(), 0.0]
                }
            };
            MixtureTerm { amplitude: (logit + offset).exp(), mean, width }
        }));
    }
}
