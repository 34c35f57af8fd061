//! The rules by which a model passes or fails.

use serde::Serialize;

use super::discrepancy::Discrepancy;
use super::validation::ValidationResult;
use crate::density::TOLERATED_BIAS;

/// The chance, over all checks together, of failing a model that is just within the tolerances.
const FALSE_ALARM: f64 = 1e-3;

/// What a [`Check`] looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CheckKind {
    /// One observable's histogram.
    Marginal,
    /// Two observables' histogram.
    Pair,
    /// One conditional's probability integral transform.
    Conditional,
    /// The same at each simulated point by itself.
    Dependence,
    /// The bias of one fitted parameter.
    Closure,
}

/// One comparison of a model with its simulation.
///
/// A deviation is a root mean square, with the simulation's noise taken out. For histograms it is
/// relative to the bins' contents; for closure it is the bias in statistical errors of a dataset
/// of the wanted size.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Check {
    /// What is compared.
    pub kind: CheckKind,
    /// The observables or the parameter.
    pub subject: Vec<String>,
    /// False if the deviation is past the tolerance beyond doubt.
    pub passed: bool,
    /// The estimated deviation.
    pub deviation: f64,
    /// The largest deviation that the simulation allows, at 95 % confidence.
    pub upper_limit: f64,
    /// The largest deviation of a good model.
    pub tolerance: f64,
    /// The chance of so large a difference if the model were perfect.
    pub p_value: f64,
}

pub(super) fn checks(result: &ValidationResult, parameters: &[&str], tolerance: f64) -> Vec<Check> {
    let mut tests: Vec<(CheckKind, Vec<String>, Discrepancy, f64)> = Vec::new();
    for own in &result.marginals {
        tests.push((CheckKind::Marginal, vec![own.observable.clone()], own.discrepancy, tolerance));
    }
    for own in &result.maps {
        // Finer bins resolve more of the same mismatch.
        tests.push((CheckKind::Pair, own.observables.to_vec(), own.discrepancy, 2.0 * tolerance));
    }
    for own in &result.conditionals {
        tests.push((CheckKind::Conditional, vec![own.observable.clone()], own.pooled, tolerance));
    }
    for own in result.conditionals.iter().filter(|_| result.closure.points.len() > 1) {
        tests.push((CheckKind::Dependence, vec![own.observable.clone()], own.by_point, tolerance));
    }
    for (&name, own) in parameters.iter().zip(&result.closure.discrepancies) {
        let events = own.events / result.dataset_size;
        tests.push((
            CheckKind::Closure,
            vec![name.to_owned()],
            Discrepancy { events, ..*own },
            TOLERATED_BIAS,
        ));
    }
    tests.retain(|(_, _, found, _)| found.is_measured());
    let threshold = FALSE_ALARM / tests.len() as f64;
    let judge = |(kind, subject, found, tolerance): (_, _, Discrepancy, f64)| Check {
        kind,
        subject,
        passed: found.p_value(tolerance) >= threshold,
        deviation: found.size(),
        upper_limit: found.upper_limit(),
        tolerance,
        p_value: found.p_value(0.0),
    };
    tests.into_iter().map(judge).collect()
}
