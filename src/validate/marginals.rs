//! Histograms of one and of two observables: the model's events against the simulation's.

use serde::Serialize;

use super::discrepancy::Discrepancy;
use super::layout::{Layout, Piece};
use super::pulls::{Bin, Comparison};
use crate::density::Model;
use crate::error::Result;
use crate::math::{Binning, WeightSums, normal, random};
use crate::runtime::in_batches;

/// The model draws up to this many events per simulated one, within a budget of values.
const MOST_DRAWS: usize = 10;
const DRAWN_VALUES: usize = 8_000_000;
/// With more observables than this, each is paired with its neighbours alone.
pub(super) const ALL_PAIRS: usize = 24;
pub(super) const NEIGHBOURS: usize = 3;

/// One observable's histogram. The first and the last bin include what lies beyond them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct MarginalCheck {
    /// The observable's name.
    pub observable: String,
    /// The bins' edges.
    pub edges: Vec<f64>,
    /// The simulation's share in each bin.
    pub simulation: Vec<f64>,
    /// The model's share.
    pub model: Vec<f64>,
    /// The error of their difference.
    pub errors: Vec<f64>,
    #[serde(skip)]
    pub(super) discrepancy: Discrepancy,
}

/// The pulls of two observables' histogram.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PullMap {
    /// The observables' names.
    pub observables: [String; 2],
    /// The edges of each one's bins.
    pub edges: [Vec<f64>; 2],
    /// Model minus simulation in standard deviations, by the first observable's bin and then the
    /// second's. `None` where fewer than 20 effective events are expected.
    pub pulls: Vec<Vec<Option<f64>>>,
    /// The bins in which the model has events and the simulation has none.
    pub stray_bins: Vec<[usize; 2]>,
    /// The share of the model's events in those bins.
    pub stray_share: f64,
    /// The share that a perfect model would have there, since the simulation is finite.
    pub stray_share_by_chance: f64,
    #[serde(skip)]
    pub(super) discrepancy: Discrepancy,
}

/// How often pulls of each size occur.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct PullFrequencies {
    /// The whole numbers from -4 to 4.
    pub edges: Vec<f64>,
    /// The share of bins below, between and above the edges.
    pub observed: Vec<f64>,
    /// The shares of a standard normal distribution.
    pub expected: Vec<f64>,
    /// The number of bins with a pull.
    pub bins: usize,
}

impl PullFrequencies {
    fn of(pulls: impl Iterator<Item = f64>) -> Self {
        let edges: Vec<f64> = (-4..=4).map(f64::from).collect();
        let open = Binning { edges: [&[f64::NEG_INFINITY], &edges[..], &[f64::INFINITY]].concat() };
        let counts = open.fill(pulls.map(|pull| (pull, 1.0)));
        let bins: f64 = counts.iter().sum();
        let between = |ends: &[f64]| normal::cdf(ends[1]) - normal::cdf(ends[0]);
        let observed = counts.iter().map(|count| count / bins.max(1.0)).collect();
        let expected = open.edges.windows(2).map(between).collect();
        Self { edges, observed, expected, bins: bins as usize }
    }

    /// The observed and the expected share of pulls larger in size than 0, 1, 2, 3 or 4.
    pub(crate) fn beyond(&self, edge: usize) -> [f64; 2] {
        let tails = |shares: &Vec<f64>| shares[..5 - edge].iter().chain(&shares[5 + edge..]).sum();
        [&self.observed, &self.expected].map(tails)
    }
}

/// Weighted events, by their fine and their coarse bin in each observable.
struct BinnedEvents {
    bins: Vec<Vec<[u8; 2]>>,
    weights: Vec<f64>,
}

impl BinnedEvents {
    fn new(observables: usize) -> Self {
        Self { bins: vec![Vec::new(); observables], weights: Vec::new() }
    }

    fn add(&mut self, binnings: &[[Binning; 2]], columns: &[Vec<f64>]) {
        for ((bins, pair), column) in self.bins.iter_mut().zip(binnings).zip(columns) {
            let bins_of = |&x: &f64| pair.each_ref().map(|binning| binning.bin(x) as u8);
            bins.extend(column.iter().map(bins_of));
        }
    }

    fn tally(&self, size: usize, bin: impl Fn(&[Vec<[u8; 2]>], usize) -> usize) -> Vec<WeightSums> {
        let mut tallies = vec![WeightSums::default(); size];
        for (event, &weight) in self.weights.iter().enumerate() {
            tallies[bin(&self.bins, event)].add(weight);
        }
        tallies
    }
}

/// The simulation, and events that the model drew at the same parameter values.
pub(super) struct Samples<'a> {
    model: &'a Model,
    binnings: Vec<[Binning; 2]>,
    simulated: BinnedEvents,
    drawn: BinnedEvents,
}

impl<'a> Samples<'a> {
    pub fn draw(
        layout: &Layout<'a>,
        columns: &[Vec<f64>],
        effective: f64,
        seed: u64,
    ) -> Result<Self> {
        let (model, events) = (layout.model, layout.weights.len());
        let fine = ((effective / 100.0) as usize).clamp(4, 40);
        let coarse = ((effective / 50.0).sqrt() as usize).clamp(2, 20);
        let binnings: Vec<[Binning; 2]> = (model.variables().iter().zip(columns))
            .map(|(variable, column)| {
                let some = || column.iter().step_by(events.div_ceil(100_000)).copied().collect();
                [fine, coarse].map(|bins| variable.domain.binning(some(), bins))
            })
            .collect();
        let mut simulated = BinnedEvents::new(columns.len());
        simulated.add(&binnings, columns);
        simulated.weights = layout.weights.to_vec();

        let draws = (DRAWN_VALUES / (events * columns.len())).clamp(1, MOST_DRAWS);
        let draw_piece = |_, number: usize, piece: &Piece<'_>| {
            let mut drawn = BinnedEvents::new(columns.len());
            for (place, &(theta, rows)) in piece.iter().enumerate() {
                let seed = random::derive_seed(seed, "validation", &[number as u64, place as u64]);
                let count = draws * rows.len();
                drawn.add(&binnings, &model.sample_columns(theta, 0..count, seed)?);
                let total: f64 = rows.iter().map(|&row| layout.weights[row]).sum();
                drawn.weights.extend(std::iter::repeat_n(total / count as f64, count));
            }
            Ok(drawn)
        };
        let mut drawn = BinnedEvents::new(columns.len());
        layout.process("sampling", draw_piece, |_, piece| {
            (drawn.bins.iter_mut().zip(piece.bins)).for_each(|(all, more)| all.extend(more));
            drawn.weights.extend(piece.weights);
        })?;
        Ok(Self { model, binnings, simulated, drawn })
    }

    fn compare(
        &self,
        [rows, columns]: [usize; 2],
        bin: impl Fn(&[Vec<[u8; 2]>], usize) -> usize,
    ) -> Comparison {
        let [simulated, drawn] =
            [&self.simulated, &self.drawn].map(|events| events.tally(rows * columns, &bin));
        Comparison::new(&simulated, &drawn, columns)
    }

    fn name(&self, observable: usize) -> String {
        self.model.variables()[observable].domain.name.clone()
    }

    fn compare_one(&self, observable: usize) -> Comparison {
        let size = self.binnings[observable][0].len();
        self.compare([1, size], |bins, event| bins[observable][event][0].into())
    }

    pub fn marginal(&self, observable: usize) -> MarginalCheck {
        let comparison = self.compare_one(observable);
        let shares = |value: fn(&Bin) -> f64| {
            (comparison.bins.iter()).map(|bin| value(bin) / comparison.total.sum).collect()
        };
        MarginalCheck {
            observable: self.name(observable),
            edges: self.binnings[observable][0].edges.clone(),
            simulation: shares(|bin| bin.simulated.sum),
            model: shares(|bin| bin.predicted.sum),
            errors: shares(|bin| bin.error),
            discrepancy: comparison.discrepancy(),
        }
    }

    pub fn maps(&self) -> Result<Vec<PullMap>> {
        let count = self.binnings.len();
        let reach = if count > ALL_PAIRS { NEIGHBOURS } else { count };
        let pairs_with = |second: usize| {
            (second.saturating_sub(reach)..second).map(move |first| [first, second])
        };
        let pairs: Vec<[usize; 2]> = (0..count).flat_map(pairs_with).collect();
        in_batches("pull maps", pairs.len(), |index| Ok(self.map(pairs[index])))
    }

    fn map(&self, pair: [usize; 2]) -> PullMap {
        let [rows, columns] = pair.map(|observable| self.binnings[observable][1].len());
        let comparison = self.compare([rows, columns], |bins, event| {
            let [row, column] = pair.map(|observable| usize::from(bins[observable][event][1]));
            row * columns + column
        });
        let bins = &comparison.bins;
        let is_stray =
            |index: &usize| bins[*index].simulated.count == 0 && bins[*index].predicted.count > 0;
        let stray = || (0..bins.len()).filter(is_stray);
        // Empty bins hold about as much as those with one event (Good, Biometrika 40 (1953) 237).
        let alone = bins.iter().filter(|bin| bin.simulated.count == 1);
        let share = |sum: f64| sum / comparison.total.sum + 0.0;
        let pulls = |row: &[Bin]| row.iter().map(|bin| bin.pull).collect();
        PullMap {
            observables: pair.map(|observable| self.name(observable)),
            edges: pair.map(|observable| self.binnings[observable][1].edges.clone()),
            pulls: bins.chunks(columns).map(pulls).collect(),
            stray_bins: stray().map(|index| [index / columns, index % columns]).collect(),
            stray_share: share(stray().map(|index| bins[index].predicted.sum).sum()),
            stray_share_by_chance: share(alone.map(|bin| bin.simulated.sum).sum()),
            discrepancy: comparison.discrepancy(),
        }
    }

    /// Of the maps, or of the only observable's histogram.
    pub fn frequencies(&self, maps: &[PullMap]) -> PullFrequencies {
        if maps.is_empty() {
            return PullFrequencies::of(self.compare_one(0).bins.iter().filter_map(|bin| bin.pull));
        }
        let rows = maps.iter().flat_map(|map| &map.pulls);
        PullFrequencies::of(rows.flatten().flatten().copied())
    }
}
