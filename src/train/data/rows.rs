//! The samples, row by row.

use crate::density::observable::selection::EventSelection;
use crate::density::observable::variable::Domain;
use crate::error::Result;
use crate::math::numbers::as_written;
use crate::runtime;
use crate::train::config::training::Training;

pub(crate) struct SampleRow<'a> {
    pub sample: usize,
    /// The observables, or nothing where one is out of range.
    pub event: Option<&'a [f64]>,
    pub theta: &'a [f64],
    pub weight: f64,
}

/// Visits every row of every sample. Returns where and why the first row out of range is so.
pub(crate) fn read_rows(
    training: &Training,
    domains: &[Domain],
    mut visit: impl FnMut(SampleRow<'_>),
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
            let selection = EventSelection::new(table, domains)?;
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
                visit(SampleRow {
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

/// Fills `key` with the bits of a parameter point, which can be hashed. Adding 0 turns -0 into 0.
pub(crate) fn point_key(theta: &[f64], key: &mut Vec<u64>) {
    key.clear();
    key.extend(theta.iter().map(|value| (value + 0.0).to_bits()));
}

/// The values behind a [`point_key`].
pub(crate) fn key_point(key: &[u64]) -> Vec<f64> {
    key.iter().map(|&bits| as_written(f64::from_bits(bits))).collect()
}
