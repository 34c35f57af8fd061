//! Writes the training record.

use super::data::samples::Samples;
use crate::density::{TrainingCurve, TrainingRecord};
use crate::error::{Error, Result};
use crate::math::weights::WeightSums;
use crate::train::config::settings::TrainingSettings;
use crate::train::data::rows::key_point;
use crate::train::data::summary::{EventCounts, SampleSummary};
use crate::train::optimise::job::NetworkJob;

/// What is known once the samples have been read.
pub(super) fn start(samples: &Samples<'_>, summary: &SampleSummary) -> Result<TrainingRecord> {
    let (settings, EventCounts { kept: events, outside: dropped, cut }) =
        (&samples.training.settings, &summary.events);
    let cutting = settings
        .cut
        .as_ref()
        .map(|_| format!("{} of {} events pass the cut", events + dropped, events + dropped + cut));
    let has_rates = settings.samples.iter().any(|sample| sample.rate.is_some());
    let dropping = summary.first_outside.as_ref().map(|first| {
        let (rows, rates) =
            (events + dropped, if has_rates { ", with their share of `rate`" } else { "" });
        format!(
            "{dropped} of {rows} events are out of range and were dropped{rates}; the first is \
             {first}"
        )
    });
    Ok(TrainingRecord {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        configuration: settings.to_toml()?,
        seed: settings.training.seed.unwrap_or(0),
        events: *events as u64,
        dropped_events: *dropped as u64,
        effective_events: summary.total.effective() / summary.copies(),
        notes: samples.notes.iter().cloned().chain(cutting).collect(),
        warnings: samples
            .warnings
            .iter()
            .cloned()
            .chain(dropping)
            .chain(uneven_weights(settings, summary))
            .collect(),
        ..TrainingRecord::default()
    })
}

/// A warning about the point whose weights are the most uneven.
fn uneven_weights(settings: &TrainingSettings, summary: &SampleSummary) -> Option<String> {
    let share = |sums: &WeightSums| sums.effective() / sums.count as f64;
    let points = summary
        .points
        .iter()
        .flatten()
        .filter(|(key, sums)| !key.is_empty() && sums.is_well_filled());
    let (place, sums) = match points.min_by(|a, b| share(a.1).total_cmp(&share(b.1))) {
        Some((key, sums)) => (format!(" at {}", settings.point(key_point(key))), sums),
        None => (String::new(), &summary.total),
    };
    sums.unevenness().map(|text| format!("the weights{place} are very uneven: {text}"))
}

/// A finished job's losses, in the data's own units.
pub(super) fn curve(job: &NetworkJob<'_>, name: &str) -> Result<TrainingCurve> {
    let (history, data) = (&job.history, job.problem.data);
    if history.diverged || history.best_epoch == 0 {
        return Err(Error::no_result(format!(
            "the loss of `{name}` stopped being finite; lower `training.learning_rate`"
        )));
    }
    let in_data_units = |losses: &[f64], log_jacobians: &[f64]| {
        losses
            .iter()
            .map(|loss| loss - log_jacobians.get(job.problem.observable).unwrap_or(&0.0))
            .collect()
    };
    Ok(TrainingCurve {
        observable: name.to_owned(),
        training_loss: in_data_units(&history.training_loss, &data.training.log_jacobians),
        validation_loss: in_data_units(&history.validation_loss, &data.validation.log_jacobians),
        best_epoch: history.best_epoch,
    })
}
