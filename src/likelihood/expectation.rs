//! The expected histograms of an analysis near one point, and how far a dataset lies from them.

use super::{AnalysisLikelihood, ChannelEvents, Evaluation, Observed, append};
use crate::density::observable::selection::kept_rows;
use crate::error::{Error, Result, require};
use crate::math::{Binning, random};

/// The events that are drawn per observed one, and the fewest and the most in all.
const OVERSAMPLING: usize = 10;
const DRAWS: [usize; 2] = [20_000, 1_000_000];

/// One sample per channel, drawn at one point and reweighted to any other.
pub(crate) struct Expectation<'a> {
    likelihood: &'a AnalysisLikelihood,
    /// Absent for a counting channel.
    samples: Vec<Option<Reweighted>>,
}

struct Reweighted {
    events: ChannelEvents,
    log_intensities: Vec<f64>,
    /// Per observable, its bins and each event's bin.
    bins: Vec<(Binning, Vec<u8>)>,
}

/// The observed and the expected events in the bins of one observable, or in a counting channel.
pub(crate) struct BinnedComparison {
    pub channel: String,
    pub observable: Option<String>,
    pub observed: Vec<f64>,
    pub expected: Vec<f64>,
}

impl<'a> Expectation<'a> {
    pub fn new(likelihood: &'a AnalysisLikelihood, point: &[f64], seed: u64) -> Result<Self> {
        require!(
            likelihood.asimov.is_none(),
            "goodness of fit needs observed data, and an Asimov dataset has no noise"
        );
        let sample = |(channel, observed): (usize, &Observed)| {
            let Observed::Events(data) = observed else {
                return Ok(None);
            };
            require!(
                data.weights.is_none(),
                "goodness of fit needs unweighted data, since its toys are unweighted"
            );
            Reweighted::draw(likelihood, channel, data.count, point, seed).map(Some)
        };
        let samples = likelihood.observed.iter().enumerate().map(sample);
        Ok(Self { likelihood, samples: samples.collect::<Result<_>>()? })
    }

    /// Bins the data of `dataset`, which is the likelihood or one of its toys, beside what is
    /// expected at `point`.
    pub fn compare(
        &self,
        dataset: &AnalysisLikelihood,
        point: &[f64],
    ) -> Result<Vec<BinnedComparison>> {
        let (structure, mut all) = (&self.likelihood.structure, Vec::new());
        for (channel, sample) in self.samples.iter().enumerate() {
            let mut states = Vec::new();
            let mut evaluation = Evaluation::new(&structure.channels[channel], &mut states, point)
                .ok_or_else(invalid)?;
            let mut push = |observable, observed, expected| {
                let channel = structure.channel_name(channel).to_owned();
                all.push(BinnedComparison { channel, observable, observed, expected });
            };
            match (&dataset.observed[channel], sample) {
                (Observed::Events(data), Some(sample)) => {
                    let is_extended = evaluation.is_extended();
                    let total = if is_extended { evaluation.total_yield() } else { data.total };
                    let weights = sample.weights(&mut evaluation, total);
                    let names = sample.events.table.names();
                    for (name, (binning, bins)) in names.iter().zip(&sample.bins) {
                        let column = data.table.column(name)?;
                        let entries =
                            kept_rows(column.len(), &data.outside).map(|row| (column[row], 1.0));
                        let mut expected = vec![0.0; binning.len()];
                        (bins.iter().zip(&weights))
                            .for_each(|(&bin, weight)| expected[usize::from(bin)] += weight);
                        push(Some(name.clone()), binning.fill(entries), expected);
                    }
                }
                (Observed::Count(count), _) => {
                    push(None, vec![*count], vec![evaluation.total_yield()])
                }
                _ => {}
            }
        }
        Ok(all)
    }
}

fn invalid() -> Error {
    Error::no_result("the yields are not valid at the best fit")
}

impl Reweighted {
    fn draw(
        likelihood: &AnalysisLikelihood,
        channel: usize,
        observed: usize,
        point: &[f64],
        seed: u64,
    ) -> Result<Self> {
        let (structure, mut states) = (&likelihood.structure, Vec::new());
        let processes = &structure.channels[channel];
        let mut evaluation = Evaluation::new(processes, &mut states, point).ok_or_else(invalid)?;
        let draws = (OVERSAMPLING * observed).clamp(DRAWS[0], DRAWS[1]) as f64;
        let mut columns = Vec::new();
        for (index, process) in processes.iter().enumerate() {
            let count = (draws * process.yield_at(point).value / evaluation.total_yield()).round();
            let seed = random::derive_seed(seed, "expectation", &[channel as u64, index as u64]);
            if let Some(density) = &process.density {
                append(&mut columns, density.sample(point, count as usize, seed)?);
            }
        }
        let size = ((2.0 * (observed as f64).cbrt()) as usize).clamp(4, 40);
        let bins = (structure.observables[channel].iter().zip(&columns))
            .map(|(domain, column)| {
                let binning = domain.binning(column.clone(), size);
                let bins = column.iter().map(|&x| binning.bin(x) as u8).collect();
                (binning, bins)
            })
            .collect();
        let events = ChannelEvents::of_columns(structure, channel, columns)?;
        let mut log_intensities = Vec::new();
        evaluation.responsibilities(&events, |_, log| log_intensities.push(log));
        Ok(Self { events, log_intensities, bins })
    }

    /// The events' weights at the evaluation's point, which add up to `total`.
    fn weights(&self, evaluation: &mut Evaluation<'_>, total: f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.events.count];
        if total > 0.0 {
            evaluation.responsibilities(&self.events, |event, log| {
                weights[event] = (log - self.log_intensities[event]).exp();
            });
            let scale = total / weights.iter().sum::<f64>();
            weights.iter_mut().for_each(|weight| *weight *= scale);
        }
        weights
    }
}
