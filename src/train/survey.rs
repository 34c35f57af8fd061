//! A first pass over the samples: counts, ranges, the parameter points and a random subset.

use indexmap::IndexMap;
use rand::RngExt;
use sha2::{Digest, Sha256};

use super::training::Training;
use crate::density::basis::TrainedParameter;
use crate::density::selection::Selection;
use crate::density::variable::Domain;
use crate::error::{Error, Result, require};
use crate::weights::WeightSums;
use crate::{limits, random, runtime};

const LEAST_EVENTS: usize = 50;
/// With more distinct points than this, the parameters count as different in every row.
const MOST_POINTS: usize = 4096;
/// The same for one parameter's values.
const MOST_LEVELS: usize = 64;
/// The random subset holds this many events, or fewer where they are wide.
const SUBSET_EVENTS: usize = 200_000;
const SUBSET_VALUES: usize = 2_000_000;

/// One row of a sample.
pub(super) struct Simulated<'a> {
    pub sample: usize,
    /// The observables, or nothing where one is out of range.
    pub event: Option<&'a [f64]>,
    pub theta: &'a [f64],
    pub weight: f64,
}

/// Visits every row of every sample. Returns where and why the first row out of range is so.
pub(super) fn read_rows(
    training: &Training,
    domains: &[Domain],
    mut visit: impl FnMut(Simulated<'_>),
) -> Result<Option<String>> {
    let (settings, mut first_outside) = (&training.settings, None);
    let names = settings.parameter_names();
    let mut event = vec![0.0; domains.len()];
    for (index, sample) in settings.samples.iter().enumerate() {
        let given = sample.at.align(&names)?;
        let read: Vec<usize> = (0..names.len()).filter(|&index| given[index].is_none()).collect();
        let mut theta: Vec<f64> = given.iter().map(|value| value.unwrap_or_default()).collect();
        let mut columns: Vec<String> = domains.iter().map(|domain| domain.name.clone()).collect();
        columns.extend(read.iter().map(|&index| names[index].to_owned()));
        columns.extend(sample.weight.clone().filter(|name| !columns.contains(name)));
        sample.read(&training.folder, &columns, |table| {
            runtime::report("reading", index as u64, settings.samples.len() as u64)?;
            let selection = Selection::new(table, domains)?;
            let weights =
                sample.weight.as_ref().map(|name| table.finite_column(name)).transpose()?;
            let values = read
                .iter()
                .map(|&index| table.finite_column(names[index]))
                .collect::<Result<Vec<_>>>()?;
            for row in 0..table.rows() {
                read.iter()
                    .zip(&values)
                    .for_each(|(&index, column)| theta[index] = column[row] + 0.0);
                let inside = selection.read(row, &mut event).is_ok();
                if !inside && first_outside.is_none() {
                    first_outside = Some(selection.explain(row));
                }
                let weight = weights.map_or(1.0, |weights| weights[row]);
                visit(Simulated {
                    sample: index,
                    event: inside.then_some(&event),
                    theta: &theta,
                    weight,
                });
            }
            Ok(())
        })?;
    }
    Ok(first_outside)
}

#[derive(Clone, Default)]
pub(super) struct SampleSums {
    pub kept: WeightSums,
    pub dropped: WeightSums,
    /// The parameter values of the first row, and whether any row differs.
    pub theta: Vec<f64>,
    pub varies: bool,
}

/// A uniform random subset of rows.
#[derive(Default)]
pub(super) struct Subset {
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

    fn offer(&mut self, event: &[f64], row: &Simulated<'_>, stream: &mut random::Stream) {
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

pub(super) struct Survey {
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

impl Survey {
    pub fn take(training: &Training, domains: &[Domain]) -> Result<Self> {
        let settings = &training.settings;
        let names = settings.parameter_names();
        let reference =
            settings.projection.reference.as_ref().map(|point| point.align(&names)).transpose();
        let reference = reference.map_err(|error| error.within("`projection.reference`"))?;
        let subset = || Subset {
            observables: domains.len(),
            stride: domains.len() + names.len() + 1,
            ..Subset::default()
        };
        let mut survey = Self {
            total: WeightSums::default(),
            samples: vec![SampleSums::default(); settings.samples.len()],
            points: Some(IndexMap::new()),
            levels: vec![Some(Vec::new()); names.len()],
            extremes: vec![[f64::INFINITY, f64::NEG_INFINITY]; domains.len() + names.len()],
            projected: subset(),
            everywhere: reference.as_ref().map(|_| subset()),
            first_outside: None,
            digest: String::new(),
        };
        // The projection does not depend on the seed, so that models of several seeds share it.
        let mut stream = random::stream(0, "survey", &[]);
        let (mut key, mut hash) = (Vec::new(), Sha256::new());
        let is_reference = |theta: &[f64]| {
            let matches = |(wanted, &value): (&Option<f64>, &f64)| {
                wanted.is_none_or(|wanted| wanted as f32 == value as f32)
            };
            reference.iter().flatten().zip(theta).all(matches)
        };
        survey.first_outside = read_rows(training, domains, |row| {
            let Some(event) = row.event else {
                return survey.samples[row.sample].dropped.add(row.weight);
            };
            survey.count(event, &row, &mut key);
            for values in [event, row.theta, &[row.weight]] {
                hash.update(bytemuck::cast_slice(values));
            }
            if is_reference(row.theta) {
                survey.projected.offer(event, &row, &mut stream);
            }
            survey.everywhere.iter_mut().for_each(|subset| subset.offer(event, &row, &mut stream));
        })?;
        survey.points.take_if(|points| 20 * points.len() > survey.total.count);
        survey.digest = crate::container::hex_digest(&[&hash.finalize()]);
        survey.check(training)?;
        Ok(survey)
    }

    pub fn everywhere(&self) -> &Subset {
        self.everywhere.as_ref().unwrap_or(&self.projected)
    }

    fn count(&mut self, event: &[f64], row: &Simulated<'_>, key: &mut Vec<u64>) {
        self.total.add(row.weight);
        let sample = &mut self.samples[row.sample];
        if sample.kept.count == 0 {
            sample.theta = row.theta.to_vec();
        }
        sample.kept.add(row.weight);
        sample.varies |= sample.theta != row.theta;
        for ([low, high], &value) in self.extremes.iter_mut().zip(event.iter().chain(row.theta)) {
            (*low, *high) = (low.min(value), high.max(value));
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
        let (events, sum) = (self.total.count, self.total.sum);
        for (index, sample) in self.samples.iter().enumerate() {
            require!(sample.kept.count > 0, "sample {} has no events in range{outside}", index + 1);
        }
        require!(
            events >= LEAST_EVENTS,
            "training needs at least {LEAST_EVENTS} events in range, and has {events}{outside}"
        );
        require!(
            events <= limits::TRAINING_EVENTS,
            "{events} events are past the limit of {}",
            limits::TRAINING_EVENTS
        );
        require!(
            sum > 0.0 && self.total.squares.is_normal(),
            "the weights sum to {sum}; the sum must be positive and their squares finite"
        );
        require!(
            self.projected.offered >= LEAST_EVENTS,
            "only {} events were simulated at `projection.reference`; it must be one of the samples' points",
            self.projected.offered
        );
        for (key, sums) in self.points.iter().flatten().filter(|(_, sums)| sums.is_well_filled()) {
            let point: crate::Point =
                training.settings.parameter_names().into_iter().zip(key_point(key)).collect();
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
                    "parameter `{name}` is {value} in every event; simulate a second value, or remove it"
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

pub(super) fn point_key(theta: &[f64], key: &mut Vec<u64>) {
    key.clear();
    key.extend(theta.iter().map(|value| (value + 0.0).to_bits()));
}

pub(super) fn key_point(key: &[u64]) -> Vec<f64> {
    key.iter().map(|&bits| as_written(f64::from_bits(bits))).collect()
}

/// The 0.2 that a single-precision column holds as 0.200000003.
pub(super) fn as_written(value: f64) -> f64 {
    let single = value as f32;
    if f64::from(single) == value && value.fract() != 0.0 {
        single.to_string().parse().unwrap_or(value)
    } else {
        value
    }
}
