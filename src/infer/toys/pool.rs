//! A finite pool of simulated events, by the point at which they were simulated.

use std::sync::Arc;

use indexmap::IndexMap;
use rand::seq::SliceRandom;

use super::{Resampler, ToySource};
use crate::error::{Error, Result, require};
use crate::io::container::hex_digest;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::{Point, as_written, random};
use crate::table::Table;

const MOST_POINTS: usize = 100_000;

/// The events of a table that are in range, by the point at which they were simulated.
pub(crate) struct Pool {
    table: Arc<Table>,
    weight: Option<String>,
    parameters: Vec<Parameter>,
    /// The parameters that have a column.
    pub(super) columns: Vec<usize>,
    /// Those parameters' values, and the rows in a fixed random order.
    pub(super) groups: Vec<(Vec<f64>, Vec<usize>)>,
    pub(super) warnings: Vec<String>,
}

/// Whether two values of a parameter differ by rounding alone, perhaps to single precision.
pub(super) fn is_same(first: f64, second: f64, parameter: &Parameter) -> bool {
    first as f32 == second as f32 || (first - second).abs() < 1e-9 * parameter.scale()
}

pub(crate) fn looks_like_weight(column: &str) -> bool {
    ["w", "weight", "weights"].contains(&&*column.to_lowercase())
}

/// A warning for each column that looks like a weight.
fn unused_weights(table: &Table, parameters: &[Parameter]) -> Vec<String> {
    let warning = |name| {
        format!(
            "the simulation's column `{name}` is not used; name it as the weight \
             (--simulation-weight) if it is one"
        )
    };
    let is_free = |name: &&String| parameters.iter().all(|parameter| parameter.name() != *name);
    table
        .names()
        .iter()
        .filter(|name| looks_like_weight(name))
        .filter(is_free)
        .map(warning)
        .collect()
}

impl Pool {
    pub(super) fn new(
        likelihood: &dyn Likelihood,
        table: &Arc<Table>,
        weight: Option<&str>,
    ) -> Result<Self> {
        let parameters = likelihood.parameters();
        let has_column = |&i: &usize| table.column(parameters[i].name()).is_ok();
        let columns: Vec<usize> = (0..parameters.len()).filter(has_column).collect();
        let values = columns.iter().map(|&i| table.finite_column(parameters[i].name()));
        let values = values.collect::<Result<Vec<_>>>()?;
        let weights = weight.map(|name| table.finite_column(name)).transpose()?;

        let (mut by_point, mut key) = (IndexMap::<Vec<u64>, Vec<usize>>::new(), Vec::new());
        let rows = likelihood.rows_in_range(table)?;
        for row in rows.into_iter().filter(|&row| weights.is_none_or(|weights| weights[row] != 0.0))
        {
            key.clear();
            key.extend(values.iter().map(|column| (column[row] + 0.0).to_bits()));
            match by_point.get_mut(&key) {
                Some(rows) => rows.push(row),
                None => _ = by_point.insert(key.clone(), vec![row]),
            }
            require!(
                by_point.len() <= MOST_POINTS,
                "the simulation's parameters differ from row to row; toys need many events at each \
                 point"
            );
        }
        require!(!by_point.is_empty(), "the simulation has no events in the observables' ranges");
        let mut groups = IndexMap::<Vec<u64>, Vec<usize>>::new();
        for (key, rows) in by_point {
            let key = key.into_iter().map(|bits| as_written(f64::from_bits(bits)).to_bits());
            groups.entry(key.collect()).or_default().extend(rows);
        }
        let shuffled = |(key, mut rows): (Vec<u64>, Vec<usize>)| {
            rows.shuffle(&mut random::stream(0, "pool", &[]));
            (key.into_iter().map(f64::from_bits).collect(), rows)
        };
        let unused = if weight.is_none() { unused_weights(table, parameters) } else { Vec::new() };
        Ok(Self {
            table: table.clone(),
            weight: weight.map(str::to_owned),
            parameters: parameters.to_vec(),
            columns,
            groups: groups.into_iter().map(shuffled).collect(),
            warnings: [table.warnings(), &unused].concat(),
        })
    }

    pub(super) fn digest(&self) -> String {
        let names = self.table.names().iter();
        let columns = names.flat_map(|name| {
            [name.as_bytes(), bytemuck::cast_slice(self.table.column(name).unwrap_or_default())]
        });
        let weight = self.weight.as_deref().unwrap_or_default().as_bytes();
        hex_digest(&columns.chain([weight]).collect::<Vec<_>>())
    }

    /// Whether the events say at which value of this parameter they were simulated.
    pub(super) fn has_column(&self, parameter: &str) -> bool {
        self.columns.iter().any(|&i| self.parameters[i].name() == parameter)
    }

    fn named(&self, values: &[f64]) -> Point {
        let names = self.columns.iter().map(|&i| self.parameters[i].name());
        names.zip(values.iter().copied()).collect()
    }

    /// The values and the rows of the group at `point`.
    fn group(&self, point: &[f64]) -> Result<&(Vec<f64>, Vec<usize>)> {
        let distance = |values: &[f64]| -> f64 {
            let pairs = self.columns.iter().zip(values);
            pairs.map(|(&i, value)| ((value - point[i]) / self.parameters[i].scale()).powi(2)).sum()
        };
        let nearest = self.groups.iter().min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0)));
        let nearest = nearest.ok_or_else(|| Error::input("the simulation has no events"))?;
        let wanted: Vec<f64> = self.columns.iter().map(|&i| point[i]).collect();
        let agrees = |(&i, &value): (&usize, &f64)| is_same(value, point[i], &self.parameters[i]);
        require!(
            self.columns.iter().zip(&nearest.0).all(agrees),
            "the simulation has no events at {}; its nearest point is {}",
            self.named(&wanted),
            self.named(&nearest.0)
        );
        Ok(nearest)
    }

    /// The events at `point`, or half of them, for datasets of about `size` events.
    pub(super) fn resampler(
        &self,
        point: &[f64],
        source: ToySource,
        size: usize,
    ) -> Result<Resampler<'_>> {
        let (values, all) = self.group(point)?;
        let rows = match source {
            ToySource::FirstHalf => &all[..all.len() / 2],
            ToySource::SecondHalf => &all[all.len() / 2..],
            _ => &all[..],
        };
        let weights = self.weight.as_deref().map(|name| self.weights(name, all)).transpose()?;
        let resampler = Resampler::new(&self.table, rows, weights, size);
        let place =
            if values.is_empty() { String::new() } else { format!(" at {}", self.named(values)) };
        let halves = if rows.len() < all.len() { " in each of its halves" } else { "" };
        require!(
            resampler.effective >= size as f64,
            "the simulation{place} has {:.0} effective events{halves}, fewer than one dataset of \
             {size}; simulate more",
            resampler.effective
        );
        Ok(resampler)
    }

    /// The column `name`, unless it is negative in one of `rows`.
    fn weights(&self, name: &str, rows: &[usize]) -> Result<&[f64]> {
        let weights = self.table.column(name)?;
        match rows.iter().filter(|&&row| weights[row] < 0.0).min() {
            None => Ok(weights),
            Some(&row) => Err(Error::input(format!(
                "{}: the weight `{name}` is negative. No dataset can be drawn from such events, \
                 and dropping them would change the distribution; resample them to positive \
                 weights first",
                self.table.locate(row)
            ))),
        }
    }
}
