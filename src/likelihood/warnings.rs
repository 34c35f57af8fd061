//! What a reader should know about an analysis at a point.

use super::{AnalysisLikelihood, Integral, Observed, Process, Yield};

/// A normalisation whose error moves nll by more than this gets a warning.
const NORMALISATION_TOLERANCE: f64 = 0.25;

impl AnalysisLikelihood {
    pub(super) fn processes(&self) -> impl Iterator<Item = (usize, &Process)> {
        let channels = self.structure.channels.iter().enumerate();
        channels.flat_map(|(channel, all)| all.iter().map(move |process| (channel, process)))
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
                    "the yield of {label} goes negative, where the likelihood is not defined; set \
                     the parameters' ranges so that it cannot"
                ));
            } else if nearby.iter().any(|value| value.is_nan()) {
                warnings.push(format!(
                    "the yield of {label} is not a number right beside this point; set the \
                     parameters' ranges so that it always is"
                ));
            }
        }
        for (channel, observed) in self.observed.iter().enumerate() {
            let seen = match observed {
                Observed::Missing => 0.0,
                Observed::Count(count) => *count,
                Observed::Events(events) => events.total,
            };
            let mut processes = self.structure.channels[channel].iter();
            if seen > 0.0 && processes.all(|process| process.yield_at(point).value == 0.0) {
                let name = self.structure.channel_name(channel);
                warnings.push(format!("channel `{name}` has events where its yields expect none"));
            }
        }
        warnings
    }

    /// `text`, after the name of its component unless there is only one.
    pub(super) fn about(&self, channel: usize, process: &Process, text: String) -> String {
        let is_alone = self.processes().count() == 1;
        if is_alone { text } else { format!("{}: {text}", self.label(channel, process)) }
    }

    pub(super) fn density_warnings(&self, point: &[f64]) -> Vec<String> {
        let mut warnings = self.size_warnings(point);
        for (channel, process) in self.processes() {
            let Some(density) = &process.density else {
                continue;
            };
            let label = self.label(channel, process);
            for factor in &density.factors {
                let theta: Vec<f64> = factor.theta(point).collect();
                let is_fitted: Vec<bool> =
                    factor.slots.iter().map(|slot| slot.index().is_some()).collect();
                let texts = factor.density.cautions(&theta, &is_fitted).into_iter();
                warnings.extend(texts.map(|text| self.about(channel, process, text)));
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
                    "{label}: its variations are too far from its model to be normalised to \
                     {NORMALISATION_TOLERANCE} in nll for so many events; train them as parameters \
                     of the model instead"
                ));
            }
        }
        warnings
    }
}
