//! The tables that the text and the page share.

use crate::report::{Rounding, TextTable, with_error};
use crate::validate::{
    Bias, Check, CheckKind, Closure, ClosurePoint, GoodnessOfFitResult, ModelErrors,
    PullFrequencies, PullMap, ValidationResult,
};

pub(super) const FAILED: &str = "FAILED";

pub(super) fn percentage(share: f64, decimals: usize) -> String {
    format!("{:.decimals$} %", 100.0 * share)
}

/// A p-value from toys, of which none may have been as bad as the data.
pub(super) fn toy_p_value(p_value: f64, error: f64, toys: usize) -> String {
    if p_value > 0.0 { with_error(p_value, error) } else { format!("< 1/{toys}") }
}

impl Check {
    fn cells(&self) -> [String; 6] {
        let size = |value: f64| match self.kind {
            CheckKind::Closure => format!("{value:.2}σ"),
            _ => percentage(value, 1),
        };
        let kind = match self.kind {
            CheckKind::Marginal => "marginal",
            CheckKind::Pair => "pair",
            CheckKind::Conditional => "conditional",
            CheckKind::Dependence => "dependence",
            CheckKind::Closure => "closure",
        };
        let outcome = match (self.passed, self.upper_limit <= self.tolerance) {
            (false, _) => FAILED,
            (true, true) => "passed",
            (true, false) => "passed, unconfirmed",
        };
        let [deviation, limit, tolerance] =
            [self.deviation, self.upper_limit, self.tolerance].map(size);
        [kind.to_owned(), self.subject.join(", "), deviation, limit, tolerance, outcome.to_owned()]
    }
}

pub(super) fn checks<'a>(checks: impl IntoIterator<Item = &'a Check>) -> TextTable {
    let header = ["check", "of", "deviation", "at most", "tolerance", "result"];
    TextTable::of(header, checks.into_iter().map(Check::cells))
}

/// The worst check of each kind, and up to four more of that kind that failed.
pub(super) fn worst_checks(result: &ValidationResult) -> TextTable {
    checks(result.checks.chunk_by(|a, b| a.kind == b.kind).flat_map(|kind| {
        let mut sorted: Vec<&Check> = kind.iter().collect();
        sorted.sort_by(|a, b| a.passed.cmp(&b.passed).then(b.deviation.total_cmp(&a.deviation)));
        sorted.truncate(kind.iter().filter(|check| !check.passed).count().clamp(1, 5));
        sorted
    }))
}

pub(super) fn frequencies(pulls: &PullFrequencies) -> TextTable {
    let row = |index: usize| {
        let ends = [index.wrapping_sub(1), index].map(|edge| pulls.edges.get(edge));
        let range = match ends {
            [Some(low), Some(high)] => format!("{low} to {high}"),
            [Some(low), None] => format!("above {low}"),
            [None, _] => format!("below {}", pulls.edges[0]),
        };
        [range, percentage(pulls.observed[index], 3), percentage(pulls.expected[index], 3)]
    };
    TextTable::of(["pull", "observed", "expected"], (0..pulls.observed.len()).map(row))
}

/// The pairs with the most events where the simulation has none, beyond those of chance.
pub(super) fn strays(result: &ValidationResult) -> TextTable {
    let mut maps: Vec<_> = result.maps.iter().collect();
    let excess = |map: &PullMap| map.stray_share - map.stray_share_by_chance;
    maps.sort_by(|a, b| excess(b).total_cmp(&excess(a)));
    let rows = maps.into_iter().take(5).map(|map| {
        let by_chance = percentage(map.stray_share_by_chance, 3);
        [map.observables.join(", "), percentage(map.stray_share, 3), by_chance]
    });
    TextTable::of(["pair", "model's events in empty bins", "by chance"], rows)
}

impl ClosurePoint {
    pub(super) fn place(&self) -> String {
        let short = |value: f64| match self.binned {
            true => Rounding::of(value, [value * 5e-3]).show(value),
            false => (value as f32).to_string(),
        };
        let pairs = self.point.iter().map(|(name, value)| format!("{name}={}", short(value)));
        let around = if self.binned { "around " } else { "" };
        around.to_owned() + &pairs.collect::<Vec<_>>().join(",")
    }
}

/// The `most` biases with the largest pulls, in the order of their points.
pub(super) fn biases(closure: &Closure, most: usize) -> TextTable {
    let all =
        closure.points.iter().flat_map(|point| point.biases.iter().map(move |bias| (point, bias)));
    let mut ranked: Vec<_> = all.enumerate().collect();
    let pull = |bias: &Bias| (bias.bias / bias.error).abs();
    ranked.sort_by(|(_, a), (_, b)| pull(b.1).total_cmp(&pull(a.1)));
    ranked.truncate(most);
    ranked.sort_by_key(|(place, _)| *place);
    let rows = ranked.into_iter().map(|(_, (point, bias))| {
        let pull = format!("{:+.1}", bias.bias / bias.error);
        let limit =
            bias.dataset_limit.map_or(String::new(), |n| format!("{:.0} events", n.max(1.0)));
        [point.place(), bias.name.clone(), with_error(bias.bias, bias.error), pull, limit]
    });
    TextTable::of(["point", "parameter", "bias", "pull", "0.3σ at"], rows)
}

pub(super) fn goodness(result: &GoodnessOfFitResult) -> TextTable {
    let rows = result.tests.iter().map(|test| {
        let observable = test.observable.clone().unwrap_or("(count)".to_owned());
        let deviance = Rounding::decimals(1).show(test.deviance);
        let p_value = toy_p_value(test.p_value, test.p_value_error, result.toys - result.failed);
        [test.channel.clone(), observable, test.bins.to_string(), deviance, p_value]
    });
    TextTable::of(["channel", "observable", "bins", "deviance", "p-value"], rows)
}

pub(super) fn model_errors(errors: &ModelErrors) -> TextTable {
    let free = errors.parameters.iter().filter(|error| error.statistical_error > 0.0);
    let rows = free.map(|error| {
        let rounding = Rounding::of(error.value, [error.statistical_error]);
        let model = Rounding::of(0.0, [error.model_error]).show(error.model_error);
        [
            error.name.clone(),
            rounding.show(error.value),
            rounding.show(error.statistical_error),
            model,
        ]
    });
    TextTable::of(["parameter", "value", "statistical error", "model error"], rows)
}
