//! The rules by which a model passes or fails.

use std::slice::from_ref;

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

/// A [`Check`] before it is judged.
struct PendingCheck {
    kind: CheckKind,
    subject: Vec<String>,
    measured: Discrepancy,
    /// The same, corrected to follow the χ² distribution where the model is perfect.
    tested: Discrepancy,
    tolerance: f64,
}

impl PendingCheck {
    fn new(kind: CheckKind, subject: &[String], measured: Discrepancy, tolerance: f64) -> Self {
        Self { kind, subject: subject.to_vec(), measured, tested: measured, tolerance }
    }

    fn judge(self, level: f64) -> Check {
        let Self { kind, subject, measured, tested, tolerance } = self;
        Check {
            kind,
            subject,
            passed: measured.p_value(tolerance).max(tested.p_value(tolerance)) >= level,
            deviation: measured.size(),
            upper_limit: measured.upper_limit(),
            tolerance,
            p_value: tested.p_value(0.0),
        }
    }
}

pub(super) fn checks(result: &ValidationResult, parameters: &[&str], tolerance: f64) -> Vec<Check> {
    let single =
        |kind, name: &String, found| PendingCheck::new(kind, from_ref(name), found, tolerance);
    let mut all = Vec::new();
    for check in &result.marginals {
        all.push(single(CheckKind::Marginal, &check.observable, check.discrepancy));
    }
    for map in &result.maps {
        // Finer bins resolve more of the same mismatch.
        all.push(PendingCheck::new(
            CheckKind::Pair,
            &map.observables,
            map.discrepancy,
            2.0 * tolerance,
        ));
    }
    for check in &result.conditionals {
        all.push(single(CheckKind::Conditional, &check.observable, check.pooled));
    }
    for check in result.conditionals.iter().filter(|_| result.closure.points.len() > 1) {
        all.push(single(CheckKind::Dependence, &check.observable, check.by_point));
    }
    for (&name, total) in parameters.iter().zip(&result.closure.totals) {
        let [measured, tested] = [total.measured, total.tested]
            .map(|found| Discrepancy { events: found.events / result.dataset_size, ..found });
        let (kind, subject) = (CheckKind::Closure, vec![name.to_owned()]);
        all.push(PendingCheck { kind, subject, measured, tested, tolerance: TOLERATED_BIAS });
    }
    all.retain(|candidate| candidate.measured.is_measured());
    let level = FALSE_ALARM / all.len() as f64;
    all.into_iter().map(|candidate| candidate.judge(level)).collect()
}
