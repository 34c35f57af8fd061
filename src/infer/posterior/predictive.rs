//! Datasets drawn at the draws of a posterior.

use super::{INDICES, PosteriorResult};
use crate::error::{Error, Result, position, require};
use crate::likelihood::AnalysisLikelihood;
use crate::math::random::derive_seed;
use crate::runtime;
use crate::runtime::limits;
use crate::table::Table;

impl PosteriorResult {
    /// Posterior predictive events of one channel: a toy dataset at each of `datasets` draws that
    /// are evenly spread over the chains. The columns are `dataset`, the `chain` and the `draw`
    /// that it came from, and the observables. With one seed, the channels' datasets belong together.
    pub fn predictive(
        &self,
        likelihood: &AnalysisLikelihood,
        channel: &str,
        datasets: usize,
        seed: u64,
    ) -> Result<Table> {
        let (names, size) = self.predicted_columns(likelihood, channel)?;
        require!(datasets > 0, "at least one predictive dataset is needed");
        limits::require_in_memory(datasets.saturating_mul(size.max(1)), names.len() + 3)?;
        let mut columns = vec![Vec::new(); names.len() + 3];
        for (dataset, row) in self.sample.thinned(datasets).enumerate() {
            runtime::report("predictive", dataset as u64, datasets as u64)?;
            let seed = derive_seed(seed, "predictive", &[dataset as u64]);
            let toy = likelihood.toy_at(&self.point(row), seed)?;
            let events = toy.events(channel).ok_or_else(|| without_events(channel))?;
            let labels = [dataset, row / self.draws, row % self.draws];
            for (column, label) in columns.iter_mut().zip(labels) {
                column.extend(std::iter::repeat_n(label as f64, events.rows()));
            }
            for (column, name) in columns[labels.len()..].iter_mut().zip(&names) {
                column.extend(events.column(name)?);
            }
        }
        let labels = ["dataset"].into_iter().chain(INDICES).map(str::to_owned);
        Table::from_columns(labels.chain(names).zip(columns))
    }

    /// The observables of a channel that has events, and how many a dataset has.
    fn predicted_columns(
        &self,
        likelihood: &AnalysisLikelihood,
        channel: &str,
    ) -> Result<(Vec<String>, usize)> {
        position("channel", channel, likelihood.channels())?;
        let toy = likelihood.toy_at(&self.point(0), 0)?;
        let events = toy.events(channel).ok_or_else(|| without_events(channel))?;
        Ok((events.names().to_vec(), events.rows()))
    }
}

fn without_events(channel: &str) -> Error {
    Error::input(format!("channel `{channel}` only counts, so it has no events to predict"))
}
