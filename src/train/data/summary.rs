//! A first pass over the samples: counts, ranges, the parameter points and a random subset.

use indexmap::IndexMap;
use rand::RngExt;
use sha2::{Digest, Sha256};

use super::rows::{Rows, SampleRow, key_point, point_key};
use crate::density::basis::TrainedParameter;
use crate::error::{Error, Result, require};
use crate::math::numbers::as_written;
use crate::math::random;
use crate::math::weights::WeightSums;
use crate::runtime::limits;
use crate::train::config::training::Training;

/// Fewer leave too few to hold out, and to shape a projection.
const LEAST_EVENTS: usize = 50;
/// With more distinct points than this, the parameters count as different in every row.
const MOST_POINTS: usize = 4096;
/// The same for one parameter's values.
pub(crate) const MOST_LEVELS: usize = 64;
/// The random subset holds this many events, or fewer where they are wide.
const SUBSET_EVENTS: usize = 200_000;
const SUBSET_VALUES: usize = 2_000_000;

#[derive(Clone, Default)]
pub(crate) struct SampleSums {
    pub kept: WeightSums,
    pub dropped: WeightSums,
    /// The parameter values of the first row, and whether any row differs.
    pub theta: Vec<f64>,
    pub varies: bool,
}

/// A uniform random subset of rows.
#[derive(Default)]
pub(crate) struct Subset {
    values: Vec<f64>,
    observables: usize,
    stride: usize,
    offered: usize,
}

impl Subset {
    /// Each row's observables, parameters and weight.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (&[f64], &[f64], f64)> {
        self.values.chunks_exact(self.stride).map(|row| {
            (
                &row[..self.observables],
                &row[self.observables..self.stride - 1],
                row[self.stride - 1],
            )
        })
    }

    fn offer(&mut self, event: &[f64], row: &SampleRow<'_>, stream: &mut random::Stream) {
        let values = event.iter().chain(row.theta).chain([&row.weight]);
        let capacity = SUBSET_EVENTS.min(SUBSET_VALUES / self.stride);
        self.offered += 1;
        if self.offered <= capacity {
            return self.values.extend(values);
        }
        let place = stream.random_range(0..self.offered as u64) as usize;
        if place < capacity {
            self.values[place * self.stride..]
                .iter_mut()
                .zip(values)
                .for_each(|(old, new)| *old = *new);
        }
    }
}

/// Numbers of events, each counted once however many rows it gives.
#[derive(Default)]
pub(crate) struct EventCounts {
    pub kept: usize,
    pub outside: usize,
    pub cut: usize,
}

impl EventCounts {
    fn add(&mut self, row: &SampleRow<'_>) {
        *match (row.event, row.is_cut) {
            (Some(_), _) => &mut self.kept,
            (None, false) => &mut self.outside,
            (None, true) => &mut self.cut,
        } += usize::from(!row.is_copy);
    }
}

pub(crate) struct SampleSummary {
    pub events: EventCounts,
    pub total: WeightSums,
    pub samples: Vec<SampleSums>,
    /// The weights at each parameter point, keyed by its bits. Absent unless the points are few.
    pub points: Option<IndexMap<Vec<u64>, WeightSums>>,
    /// Each parameter's distinct values, rising, unless they are many.
    pub levels: Vec<Option<Vec<f64>>>,
    /// The extremes of each observable, then of each parameter.
    pub extremes: Vec<[f64; 2]>,
    /// Events at the projection's reference point, or at all points.
    pub projected: Subset,
    /// Events at all points, where `projected` is not that.
    everywhere: Option<Subset>,
    pub first_outside: Option<String>,
    /// Of every event in range.
    pub digest: String,
}

impl SampleSummary {
    pub fn read(rows: &dyn Rows) -> Result<Self> {
        let (training, domains) = (rows.samples().training, &rows.samples().domains);
        let settings = &training.settings;
        let names = settings.parameter_names();
        let reference =
            settings.projection.reference.as_ref().map(|point| point.align(&names)).transpose();
        let reference = reference.map_err(|error| error.within("`projection.reference`"))?;
        let mut summary = Self::empty(
            settings.samples.len(),
            domains.len(),
            rows.parameters(),
            reference.is_some(),
        );
        // The projection does not depend on the seed, so that models of several seeds share it.
        let mut stream = random::stream(0, "survey", &[]);
        let (mut key, mut hash) = (Vec::new(), Sha256::new());
        let is_reference = |theta: &[f64]| {
            let matches = |(wanted, &value): (&Option<f64>, &f64)| {
                wanted.is_none_or(|wanted| wanted as f32 == value as f32)
            };
            reference.iter().flatten().zip(theta).all(matches)
        };
        summary.first_outside = rows.visit(&mut |row| {
            summary.events.add(&row);
            let Some(event) = row.event else {
                return summary.samples[row.sample].dropped.add(row.weight);
            };
            summary.count(event, &row, &mut key);
            for values in [event, row.theta, row.stored] {
                hash.update(bytemuck::cast_slice(values));
            }
            if is_reference(row.theta) {
                summary.projected.offer(event, &row, &mut stream);
            }
            summary.everywhere.iter_mut().for_each(|subset| subset.offer(event, &row, &mut stream));
        })?;
        summary.points.take_if(|points| 20 * points.len() > summary.total.count);
        summary.digest = crate::io::container::hex_digest(&[&hash.finalize()]);
        summary.check(training)?;
        Ok(summary)
    }

    fn empty(samples: usize, observables: usize, parameters: usize, has_reference: bool) -> Self {
        let subset =
            || Subset { observables, stride: observables + parameters + 1, ..Subset::default() };
        Self {
            events: EventCounts::default(),
            total: WeightSums::default(),
            samples: vec![SampleSums::default(); samples],
            points: Some(IndexMap::new()),
            levels: vec![Some(Vec::new()); parameters],
            extremes: vec![[f64::INFINITY, f64::NEG_INFINITY]; observables + parameters],
            projected: subset(),
            everywhere: has_reference.then(subset),
            first_outside: None,
            digest: String::new(),
        }
    }

    /// The rows that an event gives, on average.
    pub fn copies(&self) -> f64 {
        self.total.count as f64 / self.events.kept as f64
    }

    pub fn everywhere(&self) -> &Subset {
        self.everywhere.as_ref().unwrap_or(&self.projected)
    }

    fn count(&mut self, event: &[f64], row: &SampleRow<'_>, key: &mut Vec<u64>) {
        self.total.add(row.weight);
        let sample = &mut self.samples[row.sample];
        if sample.kept.count == 0 {
            sample.theta = row.theta.to_vec();
        }
        sample.kept.add(row.weight);
        sample.varies |= sample.theta != row.theta;
        for ([low, high], &value) in self.extremes.iter_mut().zip(event.iter().chain(row.theta)) {
            // A sample of one squared term has no finite point.
            if value.is_finite() {
                (*low, *high) = (low.min(value), high.max(value));
            }
        }
        if let Some(points) = &mut self.points {
            point_key(row.theta, key);
            match points.get_mut(key) {
                Some(sums) => sums.add(row.weight),
                None => points.entry(key.clone()).or_default().add(row.weight),
            }
        }
        self.points.take_if(|points| points.len() > MOST_POINTS);
        for (levels, value) in self.levels.iter_mut().zip(row.theta) {
            if let Some(values) = levels
                && let Err(place) = values.binary_search_by(|known| known.total_cmp(value))
            {
                values.insert(place, *value);
                levels.take_if(|values| values.len() > MOST_LEVELS);
            }
        }
    }

    fn check(&self, training: &Training) -> Result<()> {
        let outside = self
            .first_outside
            .as_ref()
            .map_or(String::new(), |first| format!("; the first out of range is {first}"));
        let outside = match self.events.cut {
            0 => outside,
            cut => format!("; {cut} fail the cut{outside}"),
        };
        let (events, sum) = (self.events.kept, self.total.sum);
        for (index, sample) in self.samples.iter().enumerate() {
            require!(sample.kept.count > 0, "sample {} has no events in range{outside}", index + 1);
        }
        require!(
            events >= LEAST_EVENTS,
            "training needs at least {LEAST_EVENTS} events in range, and has {events}{outside}"
        );
        require!(
            self.total.count <= limits::TRAINING_EVENTS,
            "{} events are past the limit of {}",
            self.total.count,
            limits::TRAINING_EVENTS
        );
        require!(
            sum > 0.0 && self.total.squares.is_normal(),
            "the weights sum to {sum}; the sum must be positive and their squares finite"
        );
        require!(
            self.projected.offered >= LEAST_EVENTS,
            "only {} events were simulated at `projection.reference`; it must be one of the \
             samples' points",
            self.projected.offered
        );
        for (key, sums) in self.points.iter().flatten().filter(|(_, sums)| sums.is_well_filled()) {
            let point = training.settings.point(key_point(key));
            require!(
                sums.sum > 0.0,
                "the weights at {point} sum to {}; the sum must be positive",
                sums.sum
            );
        }
        Ok(())
    }

    pub fn parameters(&self, training: &Training) -> Result<Vec<TrainedParameter>> {
        let settings = &training.settings;
        let spans = &self.extremes[settings.observables.len()..];
        let mut parameters = Vec::new();
        for (index, (parameter, span)) in settings.parameters.iter().zip(spans).enumerate() {
            let (name, span) = (parameter.name.clone(), span.map(as_written));
            if !(span[1] - span[0]).is_normal() {
                let value = span[0];
                return Err(Error::input(format!(
                    "parameter `{name}` is {value} in every event; simulate a second value, or \
                     remove it"
                )));
            }
            let mut kinks = parameter.kinks.iter().flatten();
            if let Some(kink) = kinks.find(|kink| !(span[0]..=span[1]).contains(kink)) {
                return Err(Error::input(format!(
                    "the kink of `{name}` at {kink} lies outside the simulated values, {span:?}"
                )));
            }
            let mut values = self.levels[index]
                .clone()
                .unwrap_or_else(|| self.everywhere().rows().map(|row| row.1[index]).collect());
            values.sort_by(f64::total_cmp);
            let median = 0.5 * (values[values.len() / 2] + values[(values.len() - 1) / 2]);
            let between_means = 0.5 * ((span[0] * span[1]).sqrt() + 0.5 * (span[0] + span[1]));
            let logarithmic = span[0] > 0.0 && span[1] > 5.0 * span[0] && median < between_means;
            let [lower, upper] =
                parameter.range.unwrap_or(span).map(|end| end.is_finite().then_some(end));
            parameters.push(TrainedParameter { name, lower, upper, span, logarithmic });
        }
        Ok(parameters)
    }
}
