//! Whether a dataset is too large for the simulation behind its models.

use indexmap::IndexSet;

use super::{AnalysisLikelihood, Factor, Observed, Process};
use crate::density::{DatasetLimit, TOLERATED_BIAS, rounded_size};
use crate::math::effective_events;

impl AnalysisLikelihood {
    pub(super) fn size_warnings(&self, point: &[f64]) -> Vec<String> {
        let (mut warnings, mut lower_limits, mut is_unconfirmed) =
            (Vec::new(), IndexSet::new(), false);
        for (channel, process) in self.processes() {
            let Some(density) = &process.density else {
                continue;
            };
            let (events, mut texts) = (self.component_events(channel, process, point), Vec::new());
            for limit in density.factors.iter().filter_map(fitted_limit) {
                let is_passed = events > limit.events.max(limit.rounded());
                if limit.is_lower_limit {
                    lower_limits.insert(match self.processes().count() {
                        1 => format!("{} events", limit.rounded()),
                        _ => format!("{} events of `{}`", limit.rounded(), process.name),
                    });
                    is_unconfirmed |= is_passed;
                } else if is_passed {
                    texts.push(bias_warning(limit));
                }
            }
            // By itself, a shape without parameters is a constant factor of the likelihood.
            if self.structure.channels[channel].len() > 1 || density.factors.len() > 1 {
                texts.extend(noise_warning(&density.factors[0], events));
            }
            warnings.extend(texts.into_iter().map(|text| self.about(channel, process, text)));
        }
        // One text names every model, so that it is the same at every point.
        warnings.extend(is_unconfirmed.then(|| {
            format!(
                "the dataset is larger than closure vouches for ({}); no bias was seen, but too \
                 few events were held out to exclude 0.3σ here; check with more (`densfit validate \
                 --save-model`)",
                Vec::from_iter(lower_limits).join(", ")
            )
        }));
        warnings
    }

    /// A component's share of the effective events in its channel.
    fn component_events(&self, channel: usize, process: &Process, point: &[f64]) -> f64 {
        let processes = &self.structure.channels[channel];
        let expected: f64 = processes.iter().map(|other| other.yield_at(point).value).sum();
        let events = match &self.observed[channel] {
            Observed::Events(events) => match &events.weights {
                Some(weights) if self.asimov.is_none() => effective_events(weights.iter().copied()),
                _ => events.total,
            },
            _ => (self.structure.description.channels[channel].size)
                .map_or(expected, |size| size as f64),
        };
        events * process.yield_at(point).value / expected
    }
}

/// The size from closure, if the analysis fits a parameter of this model.
fn fitted_limit(factor: &Factor) -> Option<&DatasetLimit> {
    let is_fitted = factor.slots.iter().any(|slot| slot.index().is_some());
    factor.density.training()?.dataset_limit.as_ref().filter(|_| is_fitted)
}

fn bias_warning(limit: &DatasetLimit) -> String {
    let (size, name) = (limit.rounded(), &limit.parameter);
    format!(
        "the dataset is larger than the {size} events at which the model's bias in `{name}` \
         reaches 0.3σ, so the statistical errors understate the uncertainty; train on more events"
    )
}

/// A shape learned from N events is as noisy as a histogram of them. In a mixture, that moves a fit
/// to n of its events by up to √(n / N) errors, which closure cannot show.
fn noise_warning(factor: &Factor, events: f64) -> Option<String> {
    let simulated = factor.density.training()?.effective_events;
    let size = rounded_size(TOLERATED_BIAS.powi(2) * simulated);
    (events > size).then(|| {
        format!(
            "its model was learned from {simulated:.0} effective events; past {size} observed \
             ones, their noise can move the fit by over 0.3σ and fake a signal; simulate more, or \
             measure that error with an ensemble (`densfit train --members`)"
        )
    })
}
