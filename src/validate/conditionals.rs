//! Each conditional by itself: its probability integral transform, and its latent mixture.
//! `F(xᵢ | x₁ … xᵢ₋₁)` is uniform if the model is right (Rosenblatt, Ann. Math. Stat. 23 (1952)
//! 470).

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::Serialize;

use super::discrepancy::Discrepancy;
use super::layout::{Layout, Piece};
use super::pulls::Comparison;
use crate::density::mixture::predict::MixtureTerm;
use crate::density::model::kind::ModelKind;
use crate::density::observable::variable::Variable;
use crate::error::Result;
use crate::math::numbers::evenly_spaced;
use crate::math::random;
use crate::math::weights::WeightSums;

const TRANSFORM_BINS: usize = 20;
/// At one point there are fewer events, so this many bins are joined.
const JOINED_BINS: usize = 4;
const LATENT_BINS: usize = 50;

/// How well one observable is described, given the earlier ones.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ConditionalCheck {
    /// The observable's name.
    pub observable: String,
    /// The density of the model's cumulative probability at the simulated events, in equal bins
    /// from 0 to 1. It is 1 throughout if the model is right.
    pub transform: Vec<f64>,
    /// Its errors.
    pub errors: Vec<f64>,
    /// The latent distribution; `None` for an integer observable.
    pub latent: Option<LatentMixture>,
    #[serde(skip)]
    pub(super) pooled: Discrepancy,
    #[serde(skip)]
    pub(super) by_point: Discrepancy,
}

/// One observable in the latent space, as shares of all events.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LatentMixture {
    /// The bins' edges. The first and the last bin include what lies beyond them.
    pub edges: Vec<f64>,
    /// The simulation's share in each bin.
    pub simulation: Vec<f64>,
    /// Each Gaussian's share, averaged over the simulated events. They add up to the model.
    pub components: Vec<Vec<f64>>,
}

/// The histograms of one observable.
#[derive(Clone, Default)]
struct Counts {
    transform: [WeightSums; TRANSFORM_BINS],
    /// The simulation, and then each component.
    latent: Vec<[f64; LATENT_BINS]>,
}

impl Counts {
    fn add(
        &mut self,
        variable: &Variable,
        (latent, weight): (f64, f64),
        peaks: &[MixtureTerm],
        stream: &mut random::Stream,
    ) {
        let [below, up_to] = cumulative(variable, latent, peaks);
        let level = below + (up_to - below) * stream.random::<f64>();
        self.transform[bin(level, TRANSFORM_BINS)].add(weight);
        let Some(projection) = &variable.projection else {
            return;
        };
        let edge = f64::from(projection.edge());
        let latent_bin = |latent: f64| bin(0.5 + 0.5 * latent / edge, LATENT_BINS);
        self.latent.resize(1 + peaks.len(), [0.0; LATENT_BINS]);
        self.latent[0][latent_bin(latent)] += weight;
        let deviate: f64 = stream.sample(StandardNormal);
        for (sums, peak) in self.latent[1..].iter_mut().zip(peaks) {
            sums[latent_bin(peak.mean + peak.width * deviate)] += weight * peak.amplitude;
        }
    }

    fn merge(&mut self, other: &Self) {
        (self.transform.iter_mut().zip(&other.transform))
            .for_each(|(tally, more)| tally.merge(more));
        self.latent.resize(other.latent.len(), [0.0; LATENT_BINS]);
        let sums = self.latent.iter_mut().flatten();
        sums.zip(other.latent.iter().flatten()).for_each(|(sum, more)| *sum += more);
    }
}

fn bin(share: f64, bins: usize) -> usize {
    ((share * bins as f64) as usize).min(bins - 1)
}

/// The probability below a latent value, and that up to and including it. They differ for an
/// integer and in an edge cell, where a uniform draw between them keeps the transform uniform.
fn cumulative(variable: &Variable, latent: f64, peaks: &[MixtureTerm]) -> [f64; 2] {
    let Some(projection) = &variable.projection else {
        let half_step = 0.5 * f64::from(variable.domain.category_step());
        return [latent - half_step, latent + half_step].map(|end| {
            peaks.iter().filter(|peak| peak.mean < end).map(|peak| peak.amplitude).sum()
        });
    };
    let (below, edge) =
        (peaks.iter().map(|peak| peak.below(latent)).sum(), f64::from(projection.edge()));
    [if latent <= -edge { 0.0 } else { below }, if latent >= edge { 1.0 } else { below }]
}

pub(super) fn check(layout: &Layout<'_>, seed: u64) -> Result<Vec<ConditionalCheck>> {
    // No other kind is a product of conditionals.
    let ModelKind::Free(mixture) = layout.model.kind() else {
        return Ok(Vec::new());
    };
    let variables = layout.model.variables();
    let count_piece = |_, number: usize, piece: &Piece<'_>| {
        let mut counts = vec![Counts::default(); variables.len()];
        let mut stream = random::stream(seed, "transform", &[number as u64]);
        for &(theta, rows) in piece {
            let latent = |event: usize, observable: usize| layout.latents[observable][rows[event]];
            mixture.predict(theta, rows.len(), latent, |event, observable, peaks| {
                let entry = (latent(event, observable).into(), layout.weights[rows[event]]);
                counts[observable].add(&variables[observable], entry, peaks, &mut stream);
            });
        }
        Ok(counts)
    };
    let mut pooled = vec![Counts::default(); variables.len()];
    let empty = [WeightSums::default(); TRANSFORM_BINS / JOINED_BINS];
    let mut by_point = vec![vec![empty; layout.cells.len()]; variables.len()];
    layout.process("conditionals", count_piece, |cell, counts| {
        for (observable, counts) in counts.iter().enumerate() {
            pooled[observable].merge(counts);
            for (bin, tally) in counts.transform.iter().enumerate() {
                by_point[observable][cell][bin / JOINED_BINS].merge(tally);
            }
        }
    })?;
    let checks = variables.iter().zip(&pooled).zip(&by_point);
    let summarise = |((variable, counts), cells): ((_, _), &Vec<[WeightSums; _]>)| {
        let each = cells.iter().map(|cell| Comparison::with_uniform(cell).discrepancy());
        ConditionalCheck::new(variable, counts, each.sum())
    };
    Ok(checks.map(summarise).collect())
}

impl ConditionalCheck {
    fn new(variable: &Variable, counts: &Counts, by_point: Discrepancy) -> Self {
        let comparison = Comparison::with_uniform(&counts.transform);
        let (bins, total) = (&comparison.bins, comparison.total.sum);
        let shares = |sums: &[f64; LATENT_BINS]| sums.iter().map(|sum| sum / total).collect();
        let latent = variable.projection.as_ref().map(|projection| {
            let edge = f64::from(projection.edge());
            LatentMixture {
                edges: evenly_spaced(-edge, edge, LATENT_BINS + 1),
                simulation: shares(&counts.latent[0]),
                components: counts.latent[1..].iter().map(shares).collect(),
            }
        });
        Self {
            observable: variable.domain.name.clone(),
            transform: bins.iter().map(|bin| bin.simulated.sum / bin.predicted.sum).collect(),
            errors: bins.iter().map(|bin| bin.error / bin.predicted.sum).collect(),
            latent,
            pooled: comparison.discrepancy(),
            by_point,
        }
    }
}
