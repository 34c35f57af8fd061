//! The same likelihood with other models: single members of its ensembles, or linear ones.

use super::observed::{ChannelEvents, Observed};
use super::structure::Structure;
use super::{Analysis, AnalysisLikelihood, Shape};
use crate::error::{Result, require};

impl AnalysisLikelihood {
    /// The size of the smallest ensemble among the models, if there is any.
    pub(crate) fn members(&self) -> Option<usize> {
        let sizes = self.structure.description.shapes().map(|shape| shape.model.members());
        sizes.filter(|&size| size > 1).min()
    }

    /// Every ensemble is replaced at once. They were trained apart, so their variances add.
    pub(crate) fn of_member(&self, member: usize) -> Result<Self> {
        let mut analysis = self.structure.description.clone();
        for shape in analysis.shapes_mut().filter(|shape| shape.model.members() > 1) {
            shape.model = shape.model.member(member);
        }
        self.on_same_data(&analysis)
    }

    /// The likelihood of the same data, as [`Analysis::linear`] builds it.
    pub fn linear(&self) -> Result<Self> {
        self.on_same_data(&self.structure.description.without_second_order()?)
    }

    fn on_same_data(&self, analysis: &Analysis) -> Result<Self> {
        let (structure, _) = Structure::new(analysis)?;
        let rebind = |(channel, observed): (usize, &Observed)| match observed {
            Observed::Missing => Ok(Observed::Missing),
            Observed::Count(count) => Ok(Observed::Count(*count)),
            Observed::Events(ChannelEvents { table, outside, weights, .. }) => ChannelEvents::bind(
                &structure,
                channel,
                table.clone(),
                outside.clone(),
                weights.clone(),
            )
            .map(Observed::Events),
        };
        let observed = self.observed.iter().enumerate().map(rebind).collect::<Result<_>>()?;
        let mut likelihood =
            Self::with_data(structure.into(), observed, self.measured.clone(), self.sizes.clone());
        likelihood.data_warnings.clone_from(&self.data_warnings);
        likelihood.asimov.clone_from(&self.asimov);
        Ok(likelihood)
    }
}

impl Analysis {
    pub(super) fn without_second_order(&self) -> Result<Self> {
        require!(
            self.shapes().any(Shape::is_quadratic),
            "`linear` drops the terms of second order from quadratic models, and there is none \
             here; train one with `dependence = \"quadratic\"` in `[network]`"
        );
        let mut analysis = self.clone().linear(false);
        for shape in analysis.shapes_mut().filter(|shape| shape.is_quadratic()) {
            shape.model = shape.model.linear()?;
        }
        Ok(analysis)
    }
}
