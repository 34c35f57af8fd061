//! The same likelihood on made-up data: toys and Asimov datasets.

use super::{AnalysisLikelihood, DatasetGenerator, Evaluation, Observed, Parameter};
use crate::error::{Error, Result, quoted, require};
use crate::math::Point;
use crate::math::random::{self, Stream};

const ONLY_UNWEIGHTED: &str = "toys are unweighted, so they do not describe weighted data";

impl AnalysisLikelihood {
    /// As [`Likelihood::draw_toy`](super::Likelihood::draw_toy), by name, for a toy whose
    /// events can be read or saved.
    pub fn toy_at(&self, point: &Point, seed: u64) -> Result<Self> {
        self.toy(&self.values(point)?, seed, |source, stream| source.toy(stream))
    }

    /// As [`Likelihood::asimov`](super::Likelihood::asimov), by name.
    pub fn asimov_at(&self, point: &Point) -> Result<Self> {
        self.expected(&self.values(point)?)
    }

    /// The channel whose events a posterior predicts: the one that is named, or else the only one.
    pub(crate) fn predicted_channel(&self, name: Option<&str>) -> Result<&str> {
        require!(!self.is_weighted(), "{ONLY_UNWEIGHTED}");
        let channels = self.channels_with_events();
        match (name, &channels[..]) {
            (Some(name), _) => (channels.iter().copied().find(|known| *known == name))
                .ok_or_else(|| Error::unknown("channel of events", name, &channels)),
            (None, [only]) => Ok(only),
            (None, []) => Err(Error::input("no channel has events to predict; they only count")),
            (None, _) => Err(Error::input(format!(
                "name the channel to predict, which is one of {}",
                quoted(&channels)
            ))),
        }
    }

    /// The one channel that simulated events can stand for.
    pub(super) fn simulated_channel(&self) -> Result<usize> {
        let has_events = |&channel: &usize| self.structure.has_events(channel);
        let channels: Vec<usize> = (0..self.observed.len()).filter(has_events).collect();
        require!(
            channels.len() == 1,
            "simulated events need exactly one channel with a model, and there are {}",
            channels.len()
        );
        Ok(channels[0])
    }

    /// A toy whose channels `draw` makes, after the auxiliary measurements.
    pub(super) fn toy(
        &self,
        point: &[f64],
        seed: u64,
        mut draw: impl FnMut(&DatasetGenerator<'_>, &mut Stream) -> Result<Observed>,
    ) -> Result<Self> {
        self.require_length(point)?;
        require!(!self.is_weighted(), "{ONLY_UNWEIGHTED}");
        let mut stream = random::stream(seed, "toy", &[]);
        let terms = self.structure.constraints.iter();
        let measured = terms.map(|term| term.draw(point, &mut stream)).collect::<Result<_>>()?;
        self.remade(point, measured, |source| draw(source, &mut stream))
    }

    pub(super) fn expected(&self, point: &[f64]) -> Result<Self> {
        self.require_length(point)?;
        let measured = self.structure.constraints.iter().map(|term| term.expected(point)).collect();
        let mut likelihood = self.remade(point, measured, |source| source.asimov())?;
        let names = self.structure.parameters.iter().map(Parameter::name);
        likelihood.asimov = Some(names.zip(point.iter().copied()).collect());
        Ok(likelihood)
    }

    /// The same likelihood on other data, which `channel_data` makes for each channel.
    fn remade(
        &self,
        point: &[f64],
        measured: Vec<Vec<f64>>,
        mut channel_data: impl FnMut(&mut DatasetGenerator<'_>) -> Result<Observed>,
    ) -> Result<Self> {
        let structure = &*self.structure;
        let mut observed = Vec::new();
        for (channel, processes) in structure.channels.iter().enumerate() {
            let mut states = Vec::new();
            let Some(evaluation) = Evaluation::new(processes, &mut states, point) else {
                let causes = self.yield_warnings(point).join("; ");
                return Err(Error::input(format!("no data can be drawn: {causes}")));
            };
            let mut source =
                DatasetGenerator { structure, channel, evaluation, size: self.sizes[channel] };
            let data = channel_data(&mut source);
            observed.push(data.map_err(|error| structure.in_channel(channel, error))?);
        }
        Ok(Self::with_data(self.structure.clone(), observed, measured, self.sizes.clone()))
    }
}
