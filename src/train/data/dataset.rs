//! The training and validation events in the latent space, in single precision.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_distr::Poisson;

use super::rows::{Rows, SampleRow, point_key};
use super::summary::SampleSummary;
use crate::density::basis::TrainedParameter;
use crate::density::observable::variable::Variable;
use crate::error::{Result, require};
use crate::kernel::Row;
use crate::math::random;
use crate::math::weights::WeightSums;
use crate::runtime;

/// Events are shuffled once, and after that only in groups of this many, which are cheap to gather.
pub(crate) const GROUP: usize = 16;
/// An event heavier than this many mean weights is split into equal copies. One batch then never
/// hangs on one event, and clipping the gradient does not bias against heavy events.
const HEAVIEST: f64 = 4.0;

/// Columns of equal length, a multiple of [`GROUP`]. The padding has no weight.
#[derive(Clone, Default)]
pub(crate) struct LatentEvents {
    /// The observables' latent values, then the scaled parameters, then the targets.
    pub columns: Vec<Vec<f32>>,
    pub observables: usize,
    /// Their mean is 1.
    pub weights: Vec<f32>,
    /// The number of events, counted before heavy ones were split, and their effective number.
    pub count: usize,
    pub effective: f64,
    /// Per observable, the weighted mean.
    pub log_jacobians: Vec<f64>,
}

/// What is kept of a row beside its observables.
pub(crate) struct Inputs<'a> {
    pub parameters: &'a [TrainedParameter],
    /// The number of values that a quadratic model's matrix learns from.
    pub targets: usize,
    pub fill_targets: &'a dyn Fn(&SampleRow<'_>, &mut [f64]),
}

impl<'a> Inputs<'a> {
    pub fn of(parameters: &'a [TrainedParameter]) -> Self {
        Self { parameters, targets: 0, fill_targets: &|_, _| {} }
    }
}

pub(crate) struct TrainingData {
    pub training: LatentEvents,
    pub validation: LatentEvents,
}

impl TrainingData {
    pub fn read(
        rows: &dyn Rows,
        summary: &SampleSummary,
        (variables, inputs): (&[Variable], &Inputs<'_>),
        validation_fraction: f64,
        seed: u64,
    ) -> Result<Self> {
        let total = summary.total.count;
        let (events, width) = (summary.events.kept, inputs.parameters.len() + inputs.targets);
        let bytes = total * (variables.len() + width + 1) * size_of::<f32>();
        crate::runtime::limits::require_memory(bytes, format_args!("training on {total} events"))?;
        let mut to_hold_out = ((events as f64 * validation_fraction).round() as usize).max(1);
        // A pilot trains on half of the groups.
        require!(
            events - to_hold_out > GROUP,
            "only {} of {events} events are left to train on; lower `training.validation_fraction`",
            events - to_hold_out
        );
        let mut sets = [events - to_hold_out, to_hold_out]
            .map(|count| (count as f64 * summary.copies()) as usize)
            .map(|count| LatentEvents::with_capacity(count, variables.len(), width));
        let (mut stream, mut left, mut key) =
            (random::stream(seed, "split", &[]), events, Vec::new());
        let (mut held_out, mut targets) = (false, vec![0.0; inputs.targets]);
        // Each point counts by its effective events, whatever its cross section.
        let points = summary
            .points
            .as_ref()
            .filter(|points| points.values().all(WeightSums::is_well_filled));
        rows.visit(&mut |row| {
            let Some(event) = row.event else { return };
            // The copies of an event stay on one side.
            if !row.is_copy {
                held_out = left > 0 && stream.random_range(0..left as u64) < to_hold_out as u64;
                to_hold_out -= usize::from(held_out);
                left = left.saturating_sub(1);
            }
            point_key(row.theta, &mut key);
            let sums = points.and_then(|points| points.get(&key)).unwrap_or(&summary.total);
            let (set, weight) =
                (&mut sets[usize::from(held_out)], row.weight * sums.sum / sums.squares);
            for (index, variable) in variables.iter().enumerate() {
                let (latent, log_jacobian) = variable.project(event[index], event);
                set.columns[index].push(latent);
                set.log_jacobians[index] += weight * log_jacobian;
            }
            (inputs.fill_targets)(&row, &mut targets);
            let scaled = inputs
                .parameters
                .iter()
                .zip(row.theta)
                .map(|(parameter, &value)| parameter.scaled(value).0);
            let columns = set.columns[variables.len()..].iter_mut();
            columns
                .zip(scaled.chain(targets.iter().copied()))
                .for_each(|(column, value)| column.push(value as f32));
            set.weights.push(weight as f32);
        })?;
        let [mut training, mut validation] = sets;
        require!(
            training.weights.len() + validation.weights.len() == total,
            "the samples changed while they were read"
        );
        training.normalise()?;
        training.effective /= summary.copies();
        training.split_heavy_events();
        training.shuffle(seed);
        validation.normalise()?;
        training.pad();
        validation.pad();
        Ok(Self { training, validation })
    }
}

impl LatentEvents {
    fn with_capacity(count: usize, observables: usize, inputs: usize) -> Self {
        let column = |_| Vec::with_capacity(count + GROUP);
        Self {
            columns: (0..observables + inputs).map(column).collect(),
            observables,
            weights: column(0),
            log_jacobians: vec![0.0; observables],
            ..Self::default()
        }
    }

    pub fn groups(&self) -> usize {
        self.weights.len() / GROUP
    }

    /// The latent values of a block of events.
    pub fn latent_rows(&self, first: usize, width: usize) -> Vec<Row> {
        let row = |column: &Vec<f32>| {
            let mut row = Row::ZERO;
            row[..width].copy_from_slice(&column[first..][..width]);
            row
        };
        self.columns[..self.observables].iter().map(row).collect()
    }

    pub fn scaled_parameter(&self, parameter: usize) -> &[f32] {
        &self.columns[self.observables + parameter]
    }

    /// The weights of a bootstrap resample.
    pub fn resampled_weights(&self, seed: u64, member: usize) -> Vec<f32> {
        let mut stream = random::stream(seed, "bootstrap", &[member as u64]);
        let copies = Poisson::new(1.0f32).expect("1 is a valid mean");
        self.weights.iter().map(|weight| weight * stream.sample(copies)).collect()
    }

    fn normalise(&mut self) -> Result<()> {
        let sums: WeightSums = self.weights.iter().map(|&weight| f64::from(weight)).collect();
        require!(
            sums.sum > 0.0,
            "the weights of the training or of the validation events do not have a positive sum; \
             simulate more events"
        );
        (self.count, self.effective) = (sums.count, sums.effective());
        self.log_jacobians.iter_mut().for_each(|sum| *sum /= sums.sum);
        self.scale_weights(sums.count as f64 / sums.sum);
        Ok(())
    }

    fn scale_weights(&mut self, factor: f64) {
        self.weights.iter_mut().for_each(|weight| *weight = (f64::from(*weight) * factor) as f32);
    }

    fn split_heavy_events(&mut self) {
        let typical = self.weights.iter().map(|weight| f64::from(weight.abs())).sum::<f64>()
            / self.count as f64;
        let mut repeated = Vec::new();
        for row in 0..self.count {
            let copies =
                (f64::from(self.weights[row].abs()) / (HEAVIEST * typical)).ceil().max(1.0);
            self.weights[row] /= copies as f32;
            repeated.extend(std::iter::repeat_n(row, copies as usize - 1));
        }
        for column in self.columns.iter_mut().chain([&mut self.weights]) {
            column.reserve_exact(repeated.len() + GROUP);
            repeated.iter().for_each(|&row| column.push(column[row]));
        }
        self.scale_weights(self.weights.len() as f64 / self.count as f64);
    }

    fn shuffle(&mut self, seed: u64) {
        let mut columns: Vec<&mut Vec<f32>> =
            self.columns.iter_mut().chain([&mut self.weights]).collect();
        runtime::for_each(&mut columns, |_, column| {
            column.shuffle(&mut random::stream(seed, "shuffle", &[]))
        });
    }

    fn pad(&mut self) {
        let length = self.weights.len().next_multiple_of(GROUP);
        self.columns.iter_mut().for_each(|column| column.resize(length, column[0]));
        self.weights.resize(length, 0.0);
    }
}
