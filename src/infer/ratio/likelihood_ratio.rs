//! The ratio of two densities, event by event.

use serde::Serialize;

use super::overlap::Overlap;
use super::roc::Roc;
use crate::density::Model;
use crate::error::{Error, Result, quoted, require};
use crate::infer::Warnings;
use crate::math::{Point, random};
use crate::table::Table;

/// `p(x | numerator) / p(x | denominator)`, for two points of one model or for two models.
///
/// It is the best classifier between them, and the weight that turns the denominator's events
/// into the numerator's.
///
/// ```
/// # fn compare(model: &densfit::Model, events: &densfit::Table) -> densfit::Result<()> {
/// let ratio = densfit::LikelihoodRatio::new(model, [("c", 1.0)], [("c", 0.0)])?;
/// println!("AUC {}", ratio.roc(100_000, 0)?.auc);
/// let weights = ratio.reweight(events, None)?.weights;
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct LikelihoodRatio {
    /// The numerator, and then the denominator.
    sides: [(Model, Point); 2],
}

/// Weights that move events from the denominator of a [`LikelihoodRatio`] to its numerator.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Reweighting {
    /// Each event's ratio, times the weight that it had. They change the shape, and not the rate.
    #[serde(skip)]
    pub weights: Vec<f64>,
    /// `(Σw)² / Σw²` of those.
    pub effective_events: f64,
    /// The mean ratio, which is 1 if the events follow the denominator and cover the numerator.
    pub mean_ratio: f64,
    /// False if the weights are so uneven, or that mean so far from 1, that they cannot be trusted.
    pub covered: bool,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
}

impl LikelihoodRatio {
    /// The ratio between two points of one model.
    pub fn new(
        model: &Model,
        numerator: impl Into<Point>,
        denominator: impl Into<Point>,
    ) -> Result<Self> {
        Self::of_models((model, numerator), (model, denominator))
    }

    /// The ratio between two models of the same observables, each at a point of its own.
    pub fn of_models(
        numerator: (&Model, impl Into<Point>),
        denominator: (&Model, impl Into<Point>),
    ) -> Result<Self> {
        let sides: [(Model, Point); 2] = [
            (numerator.0.clone(), numerator.1.into()),
            (denominator.0.clone(), denominator.1.into()),
        ];
        for ((model, point), role) in sides.iter().zip(["the numerator", "the denominator"]) {
            model.theta(point).map_err(|error| error.within(role))?;
        }
        let [first, second] = sides.each_ref().map(|(model, _)| {
            let mut domains: Vec<_> = (model.info().observables.into_iter())
                .map(|info| (info.name, info.kind, info.range, info.at_least, info.at_most))
                .collect();
            domains.sort_by(|a, b| a.0.cmp(&b.0));
            domains
        });
        require!(
            first == second,
            "the two models must have the same observables with the same ranges; one has {}, and \
             the other {}",
            quoted(first.iter().map(|domain| format!("{} {:?}", domain.0, domain.2))),
            quoted(second.iter().map(|domain| format!("{} {:?}", domain.0, domain.2)))
        );
        Ok(Self { sides })
    }

    /// Each event's log ratio. An event outside the observables' ranges is an error.
    pub fn log_ratios(&self, events: &Table) -> Result<Vec<f64>> {
        let [above, below] =
            self.sides.each_ref().map(|(model, point)| model.log_density(events, point));
        Ok(above?.iter().zip(below?).map(|(above, below)| above - below).collect())
    }

    /// Reweights events of the denominator. `weight` names the column of the weights that they have.
    pub fn reweight(&self, events: &Table, weight: Option<&str>) -> Result<Reweighting> {
        let ratios: Vec<f64> = self.log_ratios(events)?.into_iter().map(f64::exp).collect();
        let prior = weights(events, weight)?;
        require!(
            prior.iter().sum::<f64>() > 0.0,
            "reweighting needs events whose weights have a positive sum"
        );
        if let Some(row) = ratios.iter().position(|ratio| !ratio.is_finite()) {
            let message =
                "the ratio is too large for a number; the event cannot come from the denominator";
            return Err(Error::no_result(message).within(events.locate(row)));
        }
        let overlap = Overlap::of(&ratios, |row| prior[row]);
        let mut warnings = self.warnings(Some(events))?;
        if !overlap.is_covered {
            warnings.push(format!(
                "the events do not cover the point that they are moved to, or do not come from the \
                 one that they are moved from: {} events count as {:.0}, and their mean ratio is \
                 {:.3}",
                ratios.len(),
                overlap.effective_events,
                overlap.mean
            ));
        }
        Ok(Reweighting {
            weights: ratios.iter().zip(prior).map(|(ratio, weight)| ratio * weight).collect(),
            effective_events: overlap.effective_events,
            mean_ratio: overlap.mean,
            covered: overlap.is_covered,
            warnings,
        })
    }

    /// The ROC curve on `events` events drawn from each side.
    pub fn roc(&self, events: usize, seed: u64) -> Result<Roc> {
        let [signal, background] = [0, 1].map(|side| {
            let (model, point) = &self.sides[side];
            model.sample(point, events, random::derive_seed(seed, "roc", &[side as u64]))
        });
        self.roc_of(&signal?, &background?, None)
    }

    /// The ROC curve on your own events of each side. `weight` names a column that both have.
    pub fn roc_of(
        &self,
        numerator: &Table,
        denominator: &Table,
        weight: Option<&str>,
    ) -> Result<Roc> {
        let scored = |events: &Table| -> Result<Vec<(f64, f64)>> {
            Ok(self.log_ratios(events)?.into_iter().zip(weights(events, weight)?).collect())
        };
        Roc::new([scored(numerator)?, scored(denominator)?])
    }

    /// Where either point, or any of `events`, lies outside what the models were trained on.
    pub fn warnings(&self, events: Option<&Table>) -> Result<Vec<String>> {
        let [above, below] =
            self.sides.each_ref().map(|(model, point)| model.warnings(point, events));
        Ok(Warnings::new([above?, below?].concat()).into_vec())
    }
}

fn weights(events: &Table, column: Option<&str>) -> Result<Vec<f64>> {
    column.map_or(Ok(vec![1.0; events.rows()]), |name| Ok(events.finite_column(name)?.to_vec()))
}
