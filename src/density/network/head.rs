//! The distribution that a network's outputs describe: a mixture or a set of categories.

use serde::{Deserialize, Serialize};

use crate::density::observable::variable::{LATENT_HALF_RANGE, Variable};
use crate::kernel::{self, MIN_LOG_WIDTH, Row, Scored};
use crate::math::normal;

/// The logit of a category that an earlier observable rules out.
pub(crate) const FORBIDDEN: f32 = -1e9;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Head {
    /// Probability past `±edge` belongs to the projection's edge cells.
    Mixture {
        components: usize,
        edge: f32,
    },
    Categorical {
        count: usize,
        first: Option<CategoryBound>,
        last: Option<CategoryBound>,
    },
    /// The lower triangle `C` of a matrix `C Cᵀ` with `size` rows, whose first entry is given as
    /// its log. It describes no observable, so the quadratic model scores it.
    Cholesky {
        size: usize,
    },
}

/// The index of the first or last allowed category: `scale · latent + offset` of an earlier integer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct CategoryBound {
    pub observable: usize,
    pub scale: f32,
    pub offset: f32,
}

impl Head {
    /// The head of observable number `index`. An integer ignores `components`.
    pub fn of(variables: &[Variable], index: usize, components: usize) -> Self {
        let Variable { domain, projection, .. } = &variables[index];
        if let Some(projection) = projection {
            return Self::Mixture { components, edge: projection.edge() };
        }
        let bound = |observable: usize| {
            let other = &variables[observable].domain;
            let scale = 1.0 / other.category_step();
            let shift = (other.range().0 - domain.range().0) as f32;
            CategoryBound { observable, scale, offset: LATENT_HALF_RANGE * scale + shift }
        };
        Self::Categorical {
            count: domain.categories(),
            first: domain.at_least.map(bound),
            last: domain.at_most.map(bound),
        }
    }

    /// The number of network outputs.
    pub fn inputs(&self) -> usize {
        match *self {
            Self::Mixture { components, .. } => components.saturating_mul(3),
            Self::Cholesky { size } => size.saturating_mul(size.saturating_add(1)) / 2,
            Self::Categorical { count, .. } => count,
        }
    }

    /// The number of outputs that are logits. They come first.
    pub fn logits(&self) -> usize {
        match *self {
            Self::Mixture { components, .. } => components,
            Self::Cholesky { .. } => 0,
            Self::Categorical { count, .. } => count,
        }
    }

    /// Rules out the categories that the `earlier` observables forbid.
    pub fn restrict(&self, logits: &mut [Row], earlier: &[Row], width: usize) {
        let Self::Categorical { first, last, .. } = self else {
            return;
        };
        for (bound, outward) in [(first, -1.0), (last, 1.0)] {
            let Some(bound) = bound else { continue };
            for (index, row) in logits.iter_mut().enumerate() {
                for (logit, latent) in row[..width].iter_mut().zip(earlier[bound.observable].iter())
                {
                    if outward * (index as f32 - (latent * bound.scale + bound.offset)) > 0.5 {
                        *logit = FORBIDDEN;
                    }
                }
            }
        }
    }

    /// Each event's log density and its deltas, from outputs that are [`Head::restrict`]ed.
    pub fn score(&self, outputs: &[Row], scored: &mut Scored<'_>) {
        match *self {
            Self::Mixture { edge, .. } => {
                kernel::mixture(outputs, scored);
                score_edge_cells(edge, scored, |row, lane| outputs[row][lane]);
            }
            Self::Cholesky { .. } => *scored.log_density = Row::splat(f32::NAN),
            Self::Categorical { count, .. } => {
                let Scored { weights, width, .. } = *scored;
                let targets = &category_indices(scored.targets, count);
                let (log_density, deltas) = (&mut *scored.log_density, &mut *scored.deltas);
                kernel::categorical(
                    outputs,
                    &mut Scored { targets, weights, width, log_density, deltas },
                );
            }
        }
    }
}

/// The categories of latent values, up to rounding.
pub(crate) fn category_indices(latents: &Row, count: usize) -> Row {
    let scale = (count - 1) as f32 / (2.0 * LATENT_HALF_RANGE);
    let mut indices = *latents;
    indices.iter_mut().for_each(|value| *value = (*value + LATENT_HALF_RANGE) * scale);
    indices
}

/// One event's mixture, read from the outputs through `output(row)`.
pub(crate) struct MixtureOutputs<F> {
    pub components: usize,
    pub output: F,
}

impl<F: Fn(usize) -> f32> MixtureOutputs<F> {
    /// A component's logit, mean and width.
    pub fn component(&self, index: usize) -> [f64; 3] {
        let [logit, mean, log_width] =
            [0, 1, 2].map(|third| (self.output)(third * self.components + index));
        [logit.into(), mean.into(), log_width.max(MIN_LOG_WIDTH).exp().min(1e30).into()]
    }

    /// What is subtracted from the logits to give log amplitudes.
    pub fn normaliser(&self) -> f64 {
        log_sum_exp((0..self.components).map(|index| f64::from((self.output)(index))))
    }
}

pub(crate) fn log_sum_exp(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let top = terms.clone().fold(f64::MIN, f64::max);
    top + terms.map(|term| (term - top).exp()).sum::<f64>().ln()
}

/// Replaces the results of the rare events in an edge cell by those of the probability past that edge.
pub(crate) fn score_edge_cells(
    edge: f32,
    scored: &mut Scored<'_>,
    output: impl Fn(usize, usize) -> f32,
) {
    let targets = &scored.targets[..scored.width];
    if !targets.iter().fold(false, |found, target| found | (target.abs() >= edge)) {
        return;
    }
    let components = scored.deltas.len() / 3;
    for (lane, target) in targets.iter().enumerate().filter(|(_, target)| target.abs() >= edge) {
        let mixture = MixtureOutputs { components, output: |row| output(row, lane) };
        let (side, normaliser) = (f64::from(target.signum()), mixture.normaliser());
        let pull = |mean: f64, width: f64| (side * mean - f64::from(edge)) / width;
        // The first rows of deltas hold each component's log probability until the sum is known.
        for index in 0..components {
            let [logit, mean, width] = mixture.component(index);
            scored.deltas[index][lane] =
                (logit - normaliser + normal::ln_cdf(pull(mean, width))) as f32;
        }
        let total = log_sum_exp(scored.deltas[..components].iter().map(|row| f64::from(row[lane])));
        scored.log_density[lane] = total as f32;
        let weight = f64::from(scored.weights[lane]);
        for index in 0..components {
            let [logit, mean, width] = mixture.component(index);
            let (log_amplitude, pull) = (logit - normaliser, pull(mean, width));
            let share = (f64::from(scored.deltas[index][lane]) - total).exp();
            // The bound on the Mills ratio holds where rounding swamps the difference of two huge logs.
            let by_pull = (log_amplitude + normal::ln_pdf(pull) - total)
                .exp()
                .min(share * (1.0 + pull.abs()));
            let floored = output(2 * components + index, lane) < MIN_LOG_WIDTH;
            let by_width = if floored { 0.0 } else { -by_pull * pull };
            for (third, delta) in [share - log_amplitude.exp(), by_pull * side / width, by_width]
                .into_iter()
                .enumerate()
            {
                scored.deltas[third * components + index][lane] = (weight * delta) as f32;
            }
        }
    }
}
