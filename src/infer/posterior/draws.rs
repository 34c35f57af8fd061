//! The draws in the parameters' own units, and as a table.

use super::{ModeMixture, TargetDensity, Transform, Transition, ln_jacobian};
use crate::error::Result;
use crate::likelihood::Likelihood;
use crate::table::Table;

/// The columns before the parameters.
pub(super) const INDICES: [&str; 2] = ["chain", "draw"];

/// The columns after the parameters, with Stan's names, and whether they hold integers.
pub(super) const STATISTICS: [(&str, bool); 8] = [
    ("lp__", false),
    ("accept_stat__", false),
    ("stepsize__", false),
    ("treedepth__", true),
    ("n_leapfrog__", true),
    ("divergent__", true),
    ("energy__", false),
    ("mode__", true),
];

pub(super) fn is_reserved(name: &str) -> bool {
    INDICES.contains(&name) || STATISTICS.iter().any(|column| column.0 == name)
}

/// Every list holds the chains one after the other.
#[derive(Clone, Debug)]
pub(super) struct Draws {
    /// Draws in each chain.
    pub length: usize,
    /// For each free parameter.
    pub values: Vec<Vec<f64>>,
    pub ranges: Vec<Transform>,
    /// The mode that each draw lies in. The one with the most draws is 0.
    pub modes: Vec<usize>,
    pub mode_count: usize,
    pub transitions: Vec<Transition>,
    log_densities: Vec<f64>,
}

impl Draws {
    /// The frames of the `peaks` draw the borders between modes. Those of the `mixture` would add
    /// the warm-up's noise to the weights.
    pub fn new(
        target: &TargetDensity,
        mixture: &ModeMixture,
        peaks: &ModeMixture,
        chains: &[Vec<Transition>],
    ) -> Self {
        let kinks: Vec<_> = (0..target.dimension()).map(|i| target.kinks(i)).collect();
        let mut draws = Self {
            length: chains[0].len(),
            values: vec![Vec::new(); target.dimension()],
            ranges: target.transforms.clone(),
            modes: Vec::new(),
            mode_count: mixture.len(),
            transitions: chains.concat(),
            log_densities: Vec::new(),
        };
        for transition in &mut draws.transitions {
            let state = &mut transition.state;
            let position =
                mixture.frames[state.mode].position(&std::mem::take(&mut state.standard));
            let position = position.as_slice();
            let (images, shares) = (target.images(position), mixture.shares(position));
            for (column, image) in draws.values.iter_mut().zip(&images) {
                column.push(image.value);
            }
            let potential = state.potential - mixture.mixture_term(state.mode, &shares);
            draws.log_densities.push(-potential - ln_jacobian(&images));
            draws.modes.push(mode_of(peaks, position, &kinks));
        }
        draws.rank_modes();
        draws
    }

    pub fn len(&self) -> usize {
        self.modes.len()
    }

    /// One parameter's draws in one mode.
    pub fn within(&self, parameter: usize, mode: usize) -> Vec<f64> {
        let labelled = self.values[parameter].iter().zip(&self.modes);
        let inside = labelled.filter(|(_, label)| **label == mode);
        inside.map(|(value, _)| *value).collect()
    }

    /// The rows of `count` draws that are evenly spread over the chains.
    pub fn thinned(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..count).map(move |index| (2 * index + 1) * self.len() / (2 * count))
    }

    pub fn table<'a>(&self, names: impl Iterator<Item = &'a str>) -> Result<Table> {
        let rows = || 0..self.len();
        let indices = [
            rows().map(|row| (row / self.length) as f64).collect(),
            rows().map(|row| (row % self.length) as f64).collect(),
        ];
        let of = |field: fn(&Transition) -> f64| self.transitions.iter().map(field).collect();
        let statistics = [
            self.log_densities.clone(),
            of(|draw| draw.acceptance),
            of(|draw| draw.step_size),
            of(|draw| draw.depth as f64),
            of(|draw| draw.steps as f64),
            of(|draw| f64::from(draw.is_divergent)),
            of(|draw| draw.energy),
            self.modes.iter().map(|&mode| mode as f64).collect(),
        ];
        Table::from_columns(
            (INDICES.into_iter().zip(indices))
                .chain(names.zip(self.values.iter().cloned()))
                .chain(STATISTICS.map(|column| column.0).into_iter().zip(statistics)),
        )
    }

    /// Numbers the modes by their draws, and forgets those with none.
    fn rank_modes(&mut self) {
        let mut counts = vec![0_usize; self.mode_count];
        self.modes.iter().for_each(|&mode| counts[mode] += 1);
        let mut order: Vec<usize> = (0..counts.len()).filter(|&mode| counts[mode] > 0).collect();
        order.sort_by_key(|&mode| std::cmp::Reverse(counts[mode]));
        let mut ranks = counts;
        (order.iter().enumerate()).for_each(|(rank, &mode)| ranks[mode] = rank);
        self.modes.iter_mut().for_each(|mode| *mode = ranks[*mode]);
        self.mode_count = order.len();
    }
}

/// The mode with the largest share of a position. Where modes overlap across a kink, the kink is
/// the border, so a mode's share counts for little on the far side of one.
fn mode_of(mixture: &ModeMixture, position: &[f64], kinks: &[Vec<f64>]) -> usize {
    const ACROSS_A_KINK: f64 = 1e-3;
    let shares = mixture.shares(position).shares;
    let weight = |mode: usize| {
        let centre = &mixture.frames[mode].centre;
        let crossed = kinks.iter().enumerate().flat_map(|(axis, kinks)| {
            (kinks.iter())
                .filter(move |&kink| (position[axis] - kink) * (centre[axis] - kink) < 0.0)
        });
        shares[mode] * ACROSS_A_KINK.powi(crossed.count() as i32)
    };
    let best = (0..shares.len()).max_by(|&a, &b| weight(a).total_cmp(&weight(b)));
    best.unwrap_or(0)
}
