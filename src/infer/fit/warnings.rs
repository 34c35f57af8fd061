//! What the reader of a fit should know.

use super::optimum::Optimum;
use crate::error::quoted;
use crate::infer::grid::Interval;
use crate::infer::minimise::{COMPETING_Q, NOISE};
use crate::infer::warnings::Warnings;
use crate::likelihood::Likelihood;

/// Another minimum is worth a warning up to this q, which is two standard deviations.
const WARNED_Q: f64 = 4.0;

/// A parameter this many widths from its constraint is worth one too.
const LARGE_PULL: f64 = 4.0;

/// The warnings of a fit, with one interval or none for each parameter.
pub(super) fn of_fit(
    likelihood: &dyn Likelihood,
    optimum: &Optimum,
    intervals: &[Option<Interval>],
) -> Warnings {
    let mut warnings = Warnings::default();
    let best = &optimum.best;
    if !best.is_valid() {
        warnings.push(format!("the fit did not converge: {}", best.status));
    }
    warnings.extend(likelihood.warnings(&best.point));
    if optimum.covariance.is_weighted() {
        warnings.push(
            "the data are weighted: errors come from the sandwich covariance, and intervals \
                 and q are rescaled to match it, which is an asymptotic correction",
        );
    }
    if !best.is_valid() {
        return warnings;
    }
    if optimum.covariance.is_forced {
        warnings.push(
            "the nll does not curve upwards in every direction at the best fit, so the \
                 errors are rough; use the profile intervals",
        );
    }
    let is_competing = |other| optimum.q_of(other) < COMPETING_Q;
    // Every start ends at another point of a flat direction.
    let is_flat = !optimum.covariance.flat.is_empty();
    let is_level = |other| is_flat && optimum.q_of(other) < 2.0 * NOISE;
    let mut separate = optimum.others.iter().filter(|other| !is_level(other));
    if !optimum.is_thorough && separate.nth(1).is_some_and(is_competing) {
        warnings.push(
            "the starts kept finding new minima of like height, so a lower one may have been \
                 missed; give more (--starts)",
        );
    }
    warnings.extend(pulled(likelihood, optimum));
    warnings.extend(unconstrained(optimum, intervals).or_else(|| nearby_minimum(optimum)));
    warnings
}

/// Names the parameters with no curvature, or whose whole range lies within one error.
fn unconstrained(optimum: &Optimum, intervals: &[Option<Interval>]) -> Option<String> {
    let (parameters, covariance) = (optimum.minimiser.parameters(), &optimum.covariance);
    let is_loose = |&i: &usize| {
        let (lower, upper) = parameters[i].bounds();
        covariance.flat.contains(&i)
            || match &intervals[i] {
                Some(interval) => interval.lower_is_bound && interval.upper_is_bound,
                None => covariance.error(i) > upper - lower,
            }
    };
    let loose: Vec<usize> = optimum.minimiser.free().filter(is_loose).collect();
    let names = quoted(loose.iter().map(|&i| parameters[i].name()));
    match loose.len() {
        0 => None,
        1 => Some(format!("the data cannot constrain {names}; fix it or give it a constraint")),
        _ => Some(format!(
            "the data cannot constrain {names}, or only a combination of them; \
             fix some or give them constraints"
        )),
    }
}

fn pulled(likelihood: &dyn Likelihood, optimum: &Optimum) -> Vec<String> {
    let warning = |i: usize| {
        let (nominal, width) = likelihood.constraint(i)?;
        let pull = (optimum.best.point[i] - nominal).abs() / width;
        let name = optimum.minimiser.parameters()[i].name();
        (pull > LARGE_PULL).then(|| {
            format!(
                "the data pull `{name}` {pull:.1} widths from its constraint, so the two disagree; \
                 check the yields and the constraint"
            )
        })
    };
    optimum.minimiser.free().filter_map(warning).collect()
}

fn nearby_minimum(optimum: &Optimum) -> Option<String> {
    let q = optimum.q_of(optimum.others.first()?);
    (q < WARNED_Q).then(|| {
        format!(
            "another minimum lies only q = {q:.2} above the best fit; errors and a fit's \
             intervals describe one minimum, while a scan or a contour shows them all"
        )
    })
}
