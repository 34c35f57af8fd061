//! The same likelihood with single members in place of its ensembles.

use super::{AnalysisLikelihood, ChannelEvents, Observed};
use crate::error::Result;

impl AnalysisLikelihood {
    /// The size of the smallest ensemble among the models, if there is any.
    pub(crate) fn members(&self) -> Option<usize> {
        let sizes = self.structure.description.shapes().map(|shape| shape.model.members());
        sizes.filter(|&size| size > 1).min()
    }

    /// Every ensemble is replaced at once. They were trained apart, so their variances add.
    pub(crate) fn of_member(&self, member: usize) -> Result<Self> {
        let mut analysis = self.structure.description.clone();
        for channel in &mut analysis.channels {
            channel.weight = None;
            for component in &mut channel.components {
                let variations = component.variations.iter_mut().map(|(shape, _)| shape);
                let shapes = component.shape.iter_mut().chain(variations);
                for shape in shapes.filter(|shape| shape.model.members() > 1) {
                    shape.model = shape.model.member(member);
                }
            }
        }
        let mut likelihood = analysis.build()?;
        for (channel, observed) in self.observed.iter().enumerate() {
            likelihood.observed[channel] = match observed {
                Observed::Missing => Observed::Missing,
                Observed::Count(count) => Observed::Count(*count),
                Observed::Events(ChannelEvents { table, outside, weights, .. }) => {
                    let (table, outside, weights) =
                        (table.clone(), outside.clone(), weights.clone());
                    let structure = &likelihood.structure;
                    Observed::Events(ChannelEvents::bind(
                        structure, channel, table, outside, weights,
                    )?)
                }
            };
        }
        likelihood.measured.clone_from(&self.measured);
        likelihood.asimov.clone_from(&self.asimov);
        Ok(likelihood)
    }
}
