//! The data beside each component's expectation, observable by observable.

use serde::Serialize;

use super::{AnalysisLikelihood, ChannelEvents, Observed};
use crate::density::observable::selection::kept_rows;
use crate::density::observable::variable::Domain;
use crate::error::Result;
use crate::math::Point;

/// Events drawn from each component for its histograms.
const DRAWS: usize = 200_000;

/// The data and the components of an analysis at one point.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Histograms {
    /// One per observable of each channel, and one of a single bin for each counting channel.
    pub histograms: Vec<Histogram>,
}

/// One observable in one channel. The first and the last bin include what lies beyond them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Histogram {
    /// The channel's name.
    pub channel: String,
    /// The observable's name; `None` for a counting channel.
    pub observable: Option<String>,
    /// The bins' edges.
    pub edges: Vec<f64>,
    /// The data's summed weights.
    pub observed: Vec<f64>,
    /// The root of their summed squares.
    pub errors: Vec<f64>,
    /// Each component's expected events.
    pub expected: Vec<(String, Vec<f64>)>,
}

impl AnalysisLikelihood {
    /// Bins the data, and each component at `point`, which is usually the best fit.
    pub fn histograms(&self, point: &Point) -> Result<Histograms> {
        let (point, mut histograms) = (self.values(point)?, Vec::new());
        for (channel, observed) in self.observed.iter().enumerate() {
            match observed {
                Observed::Missing => {}
                Observed::Events(events) => {
                    histograms.extend(self.binned(channel, events, &point)?)
                }
                Observed::Count(count) => {
                    let processes = self.structure.channels[channel].iter();
                    let expected = processes.map(|process| {
                        (process.name.clone(), vec![process.yield_at(&point).value])
                    });
                    histograms.push(Histogram {
                        channel: self.structure.channel_name(channel).to_owned(),
                        observable: None,
                        edges: vec![0.0, 1.0],
                        observed: vec![*count],
                        errors: vec![count.sqrt()],
                        expected: expected.collect(),
                    });
                }
            }
        }
        Ok(Histograms { histograms })
    }

    fn binned(
        &self,
        channel: usize,
        events: &ChannelEvents,
        point: &[f64],
    ) -> Result<Vec<Histogram>> {
        let mut drawn = Vec::new();
        for process in &self.structure.channels[channel] {
            let Some(density) = &process.density else {
                continue;
            };
            let is_extended = process.formula.is_some();
            let total = if is_extended { process.yield_at(point).value } else { events.total };
            drawn.push((&process.name, total / DRAWS as f64, density.sample(point, DRAWS, 0)?));
        }
        let bins = ((2.0 * (events.count as f64).cbrt()) as usize).clamp(8, 40);
        let histogram = |(index, domain): (usize, &Domain)| {
            let pooled = drawn.iter().flat_map(|(_, _, columns)| &columns[index][..DRAWS / 10]);
            let binning = domain.binning(pooled.copied().collect(), bins);
            let column = events.table.column(&domain.name)?;
            let rows = || kept_rows(column.len(), &events.outside).enumerate();
            let entries = || rows().map(|(event, row)| (column[row], events.weight(event)));
            // An Asimov dataset shows the errors that observed events would have.
            let variance =
                |weight: f64| if self.asimov.is_some() { weight } else { weight * weight };
            let squares = binning.fill(entries().map(|(x, weight)| (x, variance(weight))));
            let expected = drawn.iter().map(|(name, weight, columns)| {
                (name.to_string(), binning.fill(columns[index].iter().map(|&x| (x, *weight))))
            });
            Ok(Histogram {
                channel: self.structure.channel_name(channel).to_owned(),
                observable: Some(domain.name.clone()),
                observed: binning.fill(entries()),
                errors: squares.into_iter().map(f64::sqrt).collect(),
                expected: expected.collect(),
                edges: binning.edges,
            })
        };
        self.structure.observables[channel].iter().enumerate().map(histogram).collect()
    }
}
