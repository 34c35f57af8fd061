//! The range, the start and the step of a parameter that does not give its own.

use super::{Analysis, Parameter};
use crate::error::{Result, require};

/// What the user left open comes from the models that take the parameter, and from its constraint.
///
/// `constraint` is its nominal value and width, and whether it needs a positive parameter.
pub(super) fn fill_defaults(
    parameter: &mut Parameter,
    constraint: Option<((f64, f64), bool)>,
    analysis: &Analysis,
) -> Result<()> {
    let overlap = |a: (f64, f64), b: (f64, f64)| (a.0.max(b.0), a.1.min(b.1));
    let name = parameter.name().to_owned();
    let uses = analysis
        .shapes()
        .flat_map(|shape| shape.roles().into_iter().zip(shape.density().inputs().to_vec()));
    let trained: Vec<_> =
        uses.filter(|(role, _)| role.name() == Some(&name)).map(|(_, trained)| trained).collect();
    let positive = constraint.filter(|(_, one_sided)| *one_sided).map(|_| (0.0, f64::INFINITY));
    let inherited = trained.iter().map(|trained| trained.range()).chain(positive).reduce(overlap);
    parameter.range = parameter.range.or(inherited);
    let (lower, upper) = parameter.bounds();
    require!(lower < upper, "the range [{lower}, {upper}] of parameter `{name}` is empty");
    let span = trained.iter().map(|trained| trained.span.into()).reduce(overlap);
    let span = span.map(|span| overlap(span, (lower, upper))).filter(|(low, high)| low < high);
    let guess = match (constraint, span) {
        (Some((nominal, _)), _) => Some(nominal),
        (None, Some((low, high))) => Some((0.5 * (low + high), 0.1 * (high - low))),
        (None, None) => None,
    };
    // Any other parameter that can be 1 is most likely a scale factor.
    let is_symmetric = lower == -upper;
    let is_scale =
        lower < 1.0 && upper > 1.0 && (upper.is_infinite() || (!is_symmetric && upper <= 100.0));
    let guessed = guess.map(|(value, _)| value.clamp(lower, upper));
    parameter.start = parameter.start.or(guessed).or(is_scale.then_some(1.0));
    parameter.step = parameter.step.or(guess.map(|(_, width)| width.min(0.25 * (upper - lower))));
    parameter.check()
}
