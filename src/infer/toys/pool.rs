//! A finite pool of simulated events, and the datasets that are drawn from it.

use std::sync::Arc;

use indexmap::IndexMap;
use rand::RngExt;
use rand::seq::SliceRandom;

use super::plan::ToySource;
use crate::container::hex_digest;
use crate::error::{Error, Result, require};
use crate::likelihood::{Likelihood, Parameter};
use crate::point::Point;
use crate::random;
use crate::table::Table;

const MOST_POINTS: usize = 100_000;

/// Below this many datasets, the pool's own fluctuation is over a fifth of a fit's error.
const FEW_DATASETS: f64 = 25.0;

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

/// 0.8 for the single-precision number that stands for it.
fn as_written(value: f64) -> f64 {
    let single = value as f32;
    match f64::from(single) == value {
        true => single.to_string().parse().unwrap_or(value),
        false => value,
    }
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
                "the simulation's parameters differ from row to row; toys need many events at each point"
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
        let is_unused_weight = |name: &&String| {
            weight.is_none() && ["w", "weight", "weights"].contains(&&*name.to_lowercase())
        };
        let unused = table.names().iter().filter(is_unused_weight);
        Ok(Self {
            table: table.clone(),
            weight: weight.map(str::to_owned),
            parameters: parameters.to_vec(),
            columns,
            groups: groups.into_iter().map(shuffled).collect(),
            warnings: unused.map(|name| format!("the simulation's column `{name}` is not used; name it as the weight (--simulation-weight) if it is one")).collect(),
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
        require!(
            self.columns.iter().zip(&nearest.0).all(|(&i, &value)| is_same(
                value,
                point[i],
                &self.parameters[i]
            )),
            "the simulation has no events at {}; its nearest point is {}",
            self.named(&wanted),
            self.named(&nearest.0)
        );
        Ok(nearest)
    }

    /// The events at `point`, or half of them, for datasets of about `size` events.
    pub(super) fn urn(&self, point: &[f64], source: ToySource, size: usize) -> Result<Urn<'_>> {
        let (values, all) = self.group(point)?;
        let rows = match source {
            ToySource::FirstHalf => &all[..all.len() / 2],
            ToySource::SecondHalf => &all[all.len() / 2..],
            _ => &all[..],
        };
        let mut urn =
            Urn { table: &self.table, rows, cumulative: None, effective: rows.len() as f64, size };
        if let Some(name) = &self.weight {
            let weights = self.table.column(name)?;
            if let Some(&row) = all.iter().filter(|&&row| weights[row] < 0.0).min() {
                return Err(Error::input(format!(
                    "{}: the weight `{name}` is negative. No dataset can be drawn from such events, and dropping \
                     them would change the distribution; resample them to positive weights first",
                    self.table.locate(row)
                )));
            }
            urn.weigh(weights);
        }
        let place =
            if values.is_empty() { String::new() } else { format!(" at {}", self.named(values)) };
        let halves = if rows.len() < all.len() { " in each of its halves" } else { "" };
        require!(
            urn.effective >= size as f64,
            "the simulation{place} has {:.0} effective events{halves}, fewer than one dataset of {size}; simulate more",
            urn.effective
        );
        Ok(urn)
    }
}

/// The events that one set of toys draws from.
pub(super) struct Urn<'a> {
    table: &'a Table,
    rows: &'a [usize],
    /// The running sum of the weights, unless they are all equal.
    cumulative: Option<Vec<f64>>,
    /// `(Σw)² / Σw²`.
    effective: f64,
    size: usize,
}

impl Urn<'_> {
    fn weigh(&mut self, weights: &[f64]) {
        let largest = self.rows.iter().map(|&row| weights[row]).fold(0.0, f64::max);
        let relative = || self.rows.iter().map(|&row| weights[row] / largest);
        if relative().any(|weight| weight != 1.0) {
            self.effective = relative().sum::<f64>().powi(2)
                / relative().map(|weight| weight * weight).sum::<f64>();
            let running = relative().scan(0.0, |sum, weight| {
                *sum += weight;
                Some(*sum)
            });
            self.cumulative = Some(running.collect());
        }
    }

    /// How many datasets the events are worth.
    fn datasets(&self) -> f64 {
        self.effective / self.size as f64
    }

    /// The most that shared events add to `1 / toys` in the variance of a mean over toys. A mean
    /// over all the datasets in a pool varies no more than one over those that are disjoint.
    pub fn variance(&self, toys: usize) -> f64 {
        match self.cumulative {
            Some(_) => 1.0 / self.datasets(),
            None => (1.0 / self.datasets().floor() - 1.0 / toys as f64).max(0.0),
        }
    }

    pub fn warning(&self, toys: usize) -> Option<String> {
        let size = self.size;
        if self.datasets() < FEW_DATASETS {
            Some(format!(
                "the simulation is too small for datasets of {size} events: a pool of fewer than {FEW_DATASETS} \
                 datasets shifts all its toys together, and the errors are only rough; simulate more events"
            ))
        } else {
            (self.variance(toys) * toys as f64 > 1.0).then(|| format!(
                "the simulation is too small for {toys} independent datasets of {size} events, so toys share \
                 events; the errors are widened by the most that this can do"
            ))
        }
    }

    /// The events of one toy. Unweighted ones are dealt like cards, so no toy has an event twice,
    /// and toys share none until the pool is used up and shuffled anew.
    pub fn draw(&self, seed: u64, index: usize, count: usize) -> Result<Table> {
        let length = self.rows.len();
        let positions: Vec<usize> = if let Some(cumulative) = &self.cumulative {
            let mut stream = random::stream(seed, "weighted pool", &[index as u64]);
            let position =
                |level: f64| cumulative.partition_point(|sum| *sum <= level).min(length - 1);
            (0..count).map(|_| position(stream.random::<f64>() * cumulative[length - 1])).collect()
        } else {
            require!(
                count <= length,
                "a toy needs {count} events, and the simulation has {length} for it; simulate more"
            );
            let hands = length / self.size;
            let mut stream = random::stream(seed, "deal", &[(index / hands) as u64]);
            // Any stride without a common factor visits each of the shuffled rows once.
            let mut strides = std::iter::repeat_with(|| stream.random_range(1..=length));
            let stride = strides.find(|&stride| is_coprime(stride, length)).unwrap_or(1);
            let first = stream.random_range(0..length) + (index % hands) * self.size;
            (first..first + count)
                .map(|card| (card as u128 * stride as u128 % length as u128) as usize)
                .collect()
        };
        let rows: Vec<usize> = positions.into_iter().map(|position| self.rows[position]).collect();
        Ok(self.table.take_rows(&rows))
    }
}

fn is_coprime(mut first: usize, mut second: usize) -> bool {
    while second != 0 {
        (first, second) = (second, first % second);
    }
    first == 1
}
