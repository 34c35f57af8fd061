//! What the reader of a fit should know.

use indexmap::IndexSet;

use super::Optimum;
use crate::error::quoted;
use crate::infer::grid::Interval;
use crate::likelihood::Likelihood;

/// Another minimum is worth a warning up to this q, which is two standard deviations.
const WARNED_Q: f64 = 4.0;

/// Several minima up to this q are the sign of a rugged likelihood, as in a bump hunt.
const RUGGED: f64 = 25.0;

/// A parameter this many widths from its constraint is worth one too.
const LARGE_PULL: f64 = 4.0;

/// Messages in the order of their first appearance, each once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Warnings(IndexSet<String>);

impl Warnings {
    pub fn push(&mut self, message: impl Into<String>) {
        self.0.insert(message.into());
    }

    pub fn extend(&mut self, messages: impl IntoIterator<Item = String>) {
        self.0.extend(messages);
    }

    pub fn into_vec(self) -> Vec<String> {
        self.0.into_iter().collect()
    }

    /// The warnings of a fit, with one interval or none for each parameter.
    pub(super) fn of_fit(
        likelihood: &dyn Likelihood,
        optimum: &Optimum,
        intervals: &[Option<Interval>],
    ) -> Self {
        let mut warnings = Self::default();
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
        if !optimum.is_thorough && height(optimum, 1).is_some_and(|q| q < RUGGED) {
            warnings.push(
                "the starts kept finding new minima of like height, so a lower one may have been \
                 missed; give more (--starts)",
            );
        }
        warnings.extend(pulled(likelihood, optimum));
        match unconstrained(optimum, intervals) {
            Some(message) => warnings.push(message),
            None => warnings.extend(nearby_minimum(optimum)),
        }
        warnings
    }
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

/// The q of one of the other minima, counted from the lowest.
fn height(optimum: &Optimum, other: usize) -> Option<f64> {
    let rise = optimum.others.get(other)?.nll - optimum.best.nll;
    Some((2.0 * rise / optimum.minimiser.unit()).max(0.0))
}

fn nearby_minimum(optimum: &Optimum) -> Option<String> {
    let q = height(optimum, 0)?;
    (q < WARNED_Q).then(|| {
        format!(
            "another minimum lies only q = {q:.2} above the best fit; errors and a fit's \
             intervals describe one minimum, while a scan or a contour shows them all"
        )
    })
}
