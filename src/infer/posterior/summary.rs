//! From the draws to their summaries.

use super::{
    Draws, Marginal, Mode, PosteriorDensity, PosteriorResult, Series, Transition, credible,
};
use crate::likelihood::Likelihood;
use crate::math::{mean, quantile, sorted, variance};
use crate::runtime;

const ONE_MODE: &str = "Fits from spread-out starts and from mirror images found one mode with \
    mass, which NUTS sampled.";

const SEVERAL_MODES: &str = "The modes were found by fits from spread-out starts and from mirror \
    images. Between NUTS steps every chain makes exact Metropolis jumps among them, so a mode's \
    share of the draws is its mass, and the draws need no weights.";

impl PosteriorResult {
    /// A result that has no warnings yet.
    pub(super) fn new(density: &PosteriorDensity, sample: Draws, levels: &[f64]) -> Self {
        let free: Vec<usize> = density.free().collect();
        let name = |index: usize| density.parameters()[index].name();
        let names: Vec<&str> = free.iter().copied().map(name).collect();
        let parameters = runtime::map(free.len(), |axis| {
            marginal(&sample, axis, names[axis], density.describe(free[axis]), levels)
        });
        let transitions = || sample.transitions.iter();
        let count = |test: fn(&Transition) -> bool| transitions().filter(|draw| test(draw)).count();
        let depths: Vec<f64> = transitions().map(|draw| draw.depth as f64).collect();
        let energies = transitions().map(|draw| draw.energy).collect();
        let steps = (sample.modes.chunks(sample.length)).flat_map(|chain| chain.windows(2));
        let method = if sample.mode_count > 1 { SEVERAL_MODES } else { ONE_MODE };
        Self {
            valid: true,
            parameters,
            fixed: density.fixed(),
            modes: (0..sample.mode_count).map(|index| mode(&sample, index, &names)).collect(),
            method: method.to_owned(),
            mode_changes: steps.filter(|pair| pair[0] != pair[1]).count(),
            chains: sample.len() / sample.length,
            draws: sample.length,
            divergences: count(|draw| draw.is_divergent),
            undefined_steps: count(|draw| draw.is_undefined),
            mean_tree_depth: mean(&depths),
            tree_depth_hits: count(|draw| draw.is_cut_short),
            e_bfmi: Series::new(energies, sample.length).e_bfmi(),
            weighted: density.is_weighted(),
            warnings: Vec::new(),
            levels: levels.to_vec(),
            sample,
        }
    }
}

fn marginal(sample: &Draws, axis: usize, name: &str, prior: String, levels: &[f64]) -> Marginal {
    let values = &sample.values[axis];
    let (series, ordered) = (Series::new(values.clone(), sample.length), sorted(values));
    let r_hat = series.r_hat();
    let within_modes = if sample.mode_count == 1 { r_hat } else { residuals(sample, axis).r_hat() };
    let equal_tailed = |&level: &f64| credible::equal_tailed(&ordered, level);
    Marginal {
        name: name.to_owned(),
        mean: mean(values),
        sd: variance(values).sqrt(),
        median: quantile(&ordered, 0.5),
        mcse_mean: series.mean_error(),
        mcse_sd: series.sd_error(),
        r_hat,
        r_hat_within_modes: within_modes,
        ess_bulk: series.bulk_size(),
        ess_tail: series.tail_size(),
        equal_tailed: levels.iter().map(equal_tailed).collect(),
        highest_density: credible::highest_density(sample, axis, &ordered, levels),
        prior,
    }
}

/// The draws, each standardised within its mode. The distance between modes then cannot hide
/// chains that disagree inside one.
fn residuals(sample: &Draws, axis: usize) -> Series {
    let moments = |draws: Vec<f64>| (mean(&draws), variance(&draws).sqrt().max(f64::MIN_POSITIVE));
    let moments: Vec<_> = (0..sample.mode_count).map(|m| moments(sample.within(axis, m))).collect();
    let labelled = sample.values[axis].iter().zip(&sample.modes);
    let residuals = labelled.map(|(value, &mode)| (value - moments[mode].0) / moments[mode].1);
    Series::new(residuals.collect(), sample.length)
}

fn mode(sample: &Draws, index: usize, names: &[&str]) -> Mode {
    let is_inside: Vec<f64> = (sample.modes.iter()).map(|&mode| f64::from(mode == index)).collect();
    let weight = mean(&is_inside);
    let series = Series::new(is_inside, sample.length);
    let each = |statistic: fn(&[f64]) -> f64| {
        let values = (0..names.len()).map(|axis| statistic(&sample.within(axis, index)));
        names.iter().copied().zip(values).collect()
    };
    Mode {
        weight,
        weight_error: series.mean_error(),
        r_hat: if weight < 1.0 { series.plain_r_hat() } else { 1.0 },
        mean: each(mean),
        sd: each(|values| variance(values).sqrt()),
    }
}
