//! Digests of an analysis, by which stored toys are matched with it.

use serde_json::{Value, json};

use super::{Analysis, AnalysisLikelihood, Observed};
use crate::io::container::hex_digest;

impl AnalysisLikelihood {
    /// Digests of the models, of the rest of the description, and of the data.
    pub(super) fn digests(&self) -> Vec<(String, String)> {
        let description = &self.structure.description;
        let models: String =
            description.shapes().map(|shape| shape.density().digest().to_owned()).collect();
        let digests = [
            ("model", hex_digest(&[models.as_bytes()])),
            ("analysis", hex_digest(&[settings(description).to_string().as_bytes()])),
            ("dataset", self.data_digest()),
        ];
        digests.into_iter().map(|(what, digest)| (what.to_owned(), digest)).collect()
    }

    fn data_digest(&self) -> String {
        let numbers: Vec<f64> =
            self.measured.iter().flatten().chain(self.sizes.iter().flatten()).copied().collect();
        let mut data: Vec<&[f64]> = vec![&numbers];
        for (channel, observed) in self.observed.iter().enumerate() {
            match observed {
                Observed::Count(count) => data.push(std::slice::from_ref(count)),
                Observed::Events(events) => {
                    let names =
                        self.structure.observables[channel].iter().map(|domain| &domain.name);
                    data.extend(names.filter_map(|name| events.table.column(name).ok()));
                    data.extend(events.weights.as_deref());
                }
                Observed::Missing => {}
            }
        }
        let data: Vec<&[u8]> = data.into_iter().map(bytemuck::cast_slice).collect();
        hex_digest(&data)
    }
}

/// Everything but the models and the data. Stored toys depend on this order.
fn settings(analysis: &Analysis) -> Value {
    let mut settings = Vec::new();
    for parameter in &analysis.parameters {
        let (bounds, start, step) = (parameter.bounds(), parameter.initial(), parameter.scale());
        settings.push(json!([parameter.name(), bounds, start, step, parameter.is_fixed()]));
    }
    for constraint in &analysis.constraints {
        settings.push(json!([constraint.parameters, constraint.widths()]));
    }
    for channel in &analysis.channels {
        for component in &channel.components {
            settings.push(json!([channel.name, component.name, component.formula]));
            let nominal = component.shape.iter().map(|shape| (shape, None));
            let variations = component.variations.iter().map(|(shape, at)| (shape, Some(at)));
            for (shape, reference) in nominal.chain(variations) {
                settings.push(json!([shape.renamed, shape.fixed, reference]));
            }
        }
    }
    settings.into()
}
