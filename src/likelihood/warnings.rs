//! What a reader should know about an analysis at a point.

use super::AnalysisLikelihood;
use super::density::Factor;
use super::normaliser::Integral;
use super::observed::Observed;
use super::process::{Process, Yield};
use crate::density::simulation::effective_events;

/// A normalisation whose error moves nll by more than this gets a warning.
const NORMALISATION_TOLERANCE: f64 = 0.25;

impl AnalysisLikelihood {
    fn processes(&self) -> impl Iterator<Item = (usize, &Process)> {
        let channels = self.structure.channels.iter().enumerate();
        channels.flat_map(|(channel, processes)| {
            processes.iter().map(move |process| (channel, process))
        })
    }

    fn label(&self, channel: usize, process: &Process) -> String {
        format!(
            "component `{}` in channel `{}`",
            process.name,
            self.structure.channel_name(channel)
        )
    }

    /// The yields a small step downhill in each free parameter. A fit can come to rest against the
    /// edge of the valid region without ever being on it.
    fn lower_yields(&self, process: &Process, expected: &Yield, point: &[f64]) -> Vec<f64> {
        let parameters = &self.structure.parameters;
        let step_down = |&(index, slope): &(usize, f64)| {
            let ((lower, upper), mut nearby) = (parameters[index].bounds(), point.to_vec());
            let step = 2e-3 * parameters[index].scale().copysign(slope);
            nearby[index] = (point[index] - step).clamp(lower, upper);
            process.yield_at(&nearby).value
        };
        let free = expected.slopes.iter().filter(|(index, _)| !parameters[*index].is_fixed());
        free.map(step_down).collect()
    }

    pub(super) fn yield_warnings(&self, point: &[f64]) -> Vec<String> {
        let mut warnings = Vec::new();
        for (channel, process) in self.processes() {
            let expected = process.yield_at(point);
            let label = self.label(channel, process);
            let nearby = self.lower_yields(process, &expected, point);
            if !expected.value.is_finite() {
                warnings.push(format!("the yield of {label} is not a finite number at this point"));
            } else if expected.value < 0.0 || nearby.iter().any(|value| *value < 0.0) {
                warnings.push(format!(
                    "the yield of {label} goes negative, where the likelihood is not defined; set the parameters' ranges so that it cannot"
                ));
            } else if nearby.iter().any(|value| value.is_nan()) {
                warnings.push(format!(
                    "the yield of {label} is not a number right beside this point; set the parameters' ranges so that it always is"
                ));
            }
        }
        for (channel, observed) in self.observed.iter().enumerate() {
            let seen = match observed {
                Observed::Missing => 0.0,
                Observed::Count(count) => *count,
                Observed::Events(events) => events.total,
            };
            if seen > 0.0
                && self.structure.channels[channel]
                    .iter()
                    .all(|process| process.yield_at(point).value == 0.0)
            {
                warnings.push(format!(
                    "channel `{}` has events where its yields expect none",
                    self.structure.channel_name(channel)
                ));
            }
        }
        warnings
    }

    pub(super) fn density_warnings(&self, point: &[f64]) -> Vec<String> {
        let mut warnings = Vec::new();
        let is_alone = self.processes().count() == 1;
        for (channel, process) in self.processes() {
            let Some(density) = &process.density else {
                continue;
            };
            let label = self.label(channel, process);
            for factor in &density.factors {
                let extrapolations =
                    factor.model.extrapolations(&factor.theta(point).collect::<Vec<_>>());
                let too_large = size_warning(factor, self.own_events(channel, process, point));
                warnings.extend(
                    extrapolations
                        .into_iter()
                        .chain(too_large)
                        .map(|text| if is_alone { text } else { format!("{label}: {text}") }),
                );
            }
            let Some(normaliser) = &density.normaliser else {
                continue;
            };
            let mut integral = Integral::default();
            normaliser.refresh(&density.factors, point, &mut integral);
            let events = match (&process.formula, &self.observed[channel]) {
                (None, Observed::Events(events)) => events.total,
                _ => process.yield_at(point).value,
            };
            let error = events * integral.error();
            if error.is_nan() || error > NORMALISATION_TOLERANCE {
                warnings.push(format!(
                    "{label}: its variations are too far from its model to be normalised to {NORMALISATION_TOLERANCE} in nll for \
                     so many events; train them as parameters of the model instead"
                ));
            }
        }
        warnings
    }

    /// A component's share of the effective events in its channel.
    fn own_events(&self, channel: usize, process: &Process, point: &[f64]) -> f64 {
        let processes = &self.structure.channels[channel];
        let expected: f64 = processes.iter().map(|own| own.yield_at(point).value).sum();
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

/// For a model with parameters in the analysis that describes more events than closure allows.
fn size_warning(factor: &Factor, events: f64) -> Option<String> {
    let limit = factor.model.record().dataset_limit.as_ref()?;
    let (size, name) = (limit.rounded(), &limit.parameter);
    let is_fitted = factor.slots.iter().any(|slot| slot.index().is_some());
    (is_fitted && events > limit.events.max(size)).then(|| match limit.is_lower_limit {
        true => format!(
            "the dataset is larger than the {size} events up to which the model is known to be unbiased; no bias \
             was seen, but its held-out simulation is too small to exclude 0.3σ here (see `densfit validate`)"
        ),
        false => format!(
            "the dataset is larger than the {size} events at which the model's bias in `{name}` reaches 0.3σ, \
             so the statistical errors understate the uncertainty; train on more events"
        ),
    })
}
