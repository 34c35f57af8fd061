//! The warnings of a posterior. The thresholds are those of Stan, and of arXiv:1903.08008.

use super::{Marginal, ModeMixture, PosteriorDensity, PosteriorResult, Transition};
use crate::error::quoted;
use crate::infer::Warnings;
use crate::likelihood::Likelihood;

/// An R-hat above this earns a warning.
const WARNED_R_HAT: f64 = 1.01;

/// An R-hat above this makes the result invalid.
const INVALID_R_HAT: f64 = 1.05;

const FEWEST_EFFECTIVE_DRAWS: f64 = 400.0;
const LOWEST_E_BFMI: f64 = 0.3;

/// The mass in modes that were left out, and in modes that no chain reached, that makes a result
/// invalid. The masses are rough, so lower values would raise false alarms.
const MOST_LEFT_OUT: f64 = 0.01;
const MOST_UNVISITED: f64 = 0.02;
/// Draws at which the likelihood is asked for its own warnings.
const INSPECTED_DRAWS: usize = 20;

/// Reports modes whose mass the draws lack.
pub(super) fn of_search(
    result: &mut PosteriorResult,
    left_out: f64,
    mixture: &ModeMixture,
    chains: &[Vec<Transition>],
) {
    if left_out > 0.0 {
        result.valid &= left_out < MOST_LEFT_OUT;
        result.warnings.push(format!(
            "only the {} heaviest modes were sampled, which leaves out {:.1} % of the mass or \
             more; where the likelihood is even in a parameter, keep that to one sign with a prior",
            mixture.len(),
            100.0 * left_out
        ));
    }
    let mut masses: Vec<f64> = mixture.frames.iter().map(|frame| frame.ln_mass.exp()).collect();
    for draw in chains.iter().flatten() {
        masses[draw.state.mode] = 0.0;
    }
    let unvisited: f64 = masses.iter().sum();
    if unvisited > MOST_UNVISITED {
        result.valid = false;
        result.warnings.push(format!(
            "no chain reached modes that hold roughly {:.0} % of the mass; use more draws and a \
             longer warm-up",
            100.0 * unvisited
        ));
    }
}

/// Adds the warnings of the diagnostics and of the likelihood, and judges the result.
pub(super) fn of_chains(result: &mut PosteriorResult, density: &PosteriorDensity) {
    let mut warnings = Warnings::new(std::mem::take(&mut result.warnings));
    let failure = disagreement(result);
    result.valid &= failure.is_none();
    warnings.extend(failure.or_else(|| slow_mixing(result)));
    warnings.extend(trajectories(result));
    if result.weighted {
        warnings.push(
            "the data are weighted, so they have no true posterior: the likelihood was rescaled \
             to match the sandwich covariance at the best fit, which is an asymptotic correction \
             and only rough for the weights of modes",
        );
    }
    for row in result.sample.thinned(INSPECTED_DRAWS) {
        let point = result.point(row);
        let parameters = density.parameters().iter();
        let values: Vec<f64> = parameters.filter_map(|p| point.get(p.name())).collect();
        warnings.extend(density.warnings(&values));
    }
    result.warnings = warnings.into_vec();
}

/// The names of the parameters that fail a test, if any do.
fn failing(result: &PosteriorResult, fails: impl Fn(&Marginal) -> bool) -> Option<String> {
    const LISTED: usize = 6;
    let failed = result.parameters.iter().filter(|marginal| fails(marginal));
    let names: Vec<&str> = failed.map(|marginal| marginal.name.as_str()).collect();
    match names.len() {
        0 => None,
        1..=LISTED => Some(quoted(names)),
        count => Some(format!("{} and {} more", quoted(&names[..LISTED]), count - LISTED)),
    }
}

fn disagreement(result: &PosteriorResult) -> Option<String> {
    const ADVICE: &str = "do not use these draws, and try a longer warm-up and more draws";
    if let Some(names) = failing(result, |marginal| marginal.r_hat_within_modes > INVALID_R_HAT) {
        return Some(format!(
            "the chains disagree within a mode: R-hat is above {INVALID_R_HAT} for {names}; \
             {ADVICE}"
        ));
    }
    let is_disputed = result.modes.iter().any(|mode| mode.r_hat > INVALID_R_HAT)
        || failing(result, |marginal| marginal.r_hat > INVALID_R_HAT).is_some();
    is_disputed.then(|| {
        format!(
            "the chains disagree on the weights of the modes, which they changed {} times; \
             {ADVICE}",
            result.mode_changes
        )
    })
}

fn slow_mixing(result: &PosteriorResult) -> Option<String> {
    let doubtful =
        failing(result, |marginal| marginal.r_hat.max(marginal.r_hat_within_modes) > WARNED_R_HAT);
    let scarce = failing(result, |marginal| {
        marginal.ess_bulk.min(marginal.ess_tail) < FEWEST_EFFECTIVE_DRAWS
    });
    let findings = [
        doubtful.map(|names| format!("R-hat is above {WARNED_R_HAT} for {names}")),
        scarce.map(|names| {
            format!("there are fewer than {FEWEST_EFFECTIVE_DRAWS} effective draws of {names}")
        }),
    ];
    let findings: Vec<String> = findings.into_iter().flatten().collect();
    (!findings.is_empty()).then(|| format!("{}; use more draws", findings.join(", and ")))
}

fn trajectories(result: &PosteriorResult) -> impl Iterator<Item = String> + use<> {
    let total = result.chains * result.draws;
    let counted = |count: usize, what: &str| {
        (count > 0).then(|| format!("{count} of {total} trajectories {what}"))
    };
    let lowest = result.e_bfmi.iter().copied().fold(f64::INFINITY, f64::min);
    let findings = [
        counted(
            result.divergent_rows().len(),
            "diverged, so the draws may miss a sharply curved part of the posterior; raise the \
             target acceptance, say to 0.95",
        ),
        counted(
            result.undefined_steps,
            "ended at a point where the posterior is not defined, such as a negative yield; \
             those steps were rejected and count as divergences, and ranges that keep such points \
             out make sampling faster",
        ),
        counted(
            result.tree_depth_hits,
            "were cut short at the largest tree depth, which makes sampling slow; raise that, or \
             constrain the parameters that the data cannot tell apart",
        ),
        (lowest < LOWEST_E_BFMI).then(|| {
            format!(
                "E-BFMI is {lowest:.2}, below {LOWEST_E_BFMI}, so the chains explore the tails \
                 poorly; use more draws, or priors with lighter tails"
            )
        }),
    ];
    findings.into_iter().flatten()
}
