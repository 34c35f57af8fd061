//! One channel's data, bound to its models.

use std::sync::Arc;

use super::Channel;
use super::factor::{BoundFactor, Factor};
use super::structure::Structure;
use crate::density::interface::far_events;
use crate::density::observable::selection::kept_rows;
use crate::density::{BoundEvents, Columns};
use crate::error::{Error, Result, require};
use crate::math::weights::WeightSums;
use crate::table::Table;

pub(super) enum Observed {
    Missing,
    Count(f64),
    Events(ChannelEvents),
}

pub(super) struct ChannelEvents {
    pub table: Arc<Table>,
    /// The rows that were dropped, rising.
    pub outside: Vec<usize>,
    pub weights: Option<Vec<f64>>,
    pub count: usize,
    /// The sum of the weights.
    pub total: f64,
    /// Per process, per factor.
    pub factors: Vec<Vec<BoundFactor>>,
}

impl Observed {
    /// Checks and binds a channel's data. Remarks on them go to `warnings`.
    pub fn new(
        structure: &Structure,
        index: usize,
        channel: &Channel,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let is_extended = structure.channels[index][0].formula.is_some();
        require!(
            channel.size.is_none() || !is_extended,
            "its yields set the number of events, so it takes no size"
        );
        require!(channel.weight.is_none() || channel.events.is_some(), "`weight` needs `data`");
        match (structure.has_events(index), &channel.events, channel.count) {
            (_, None, None) => Ok(Self::Missing),
            (false, None, Some(count)) => {
                require!(
                    count.is_finite() && count >= 0.0,
                    "`count` is {count}; it cannot be negative"
                );
                Ok(Self::Count(count))
            }
            (true, Some(table), None) => {
                let weight = channel.weight.as_deref();
                let table = &structure.prepared(index, table.clone(), weight.as_slice())?;
                warnings.extend_from_slice(table.warnings());
                let selection = structure.select(index, table)?;
                if !structure.description.drop_outside {
                    selection.require_inside()?;
                }
                let (outside, dropping) = selection.drop_outside();
                warnings.extend(dropping);
                let densities =
                    structure.channels[index].iter().flat_map(|process| &process.density);
                let nominals: Vec<_> =
                    densities.map(|density| &*density.factors[0].density).collect();
                warnings.extend(far_events(&nominals, table, &outside)?);
                let weights = weight.map(|name| table.finite_column(name)).transpose()?;
                let weights = weights.map(|all| {
                    kept_rows(table.rows(), &outside).map(|row| all[row]).collect::<Vec<_>>()
                });
                let events =
                    ChannelEvents::bind(structure, index, table.clone(), outside, weights)?;
                events.check_weights(warnings)?;
                if events.count == 0 && !is_extended {
                    warnings.push(
                        "there are no events, and a shape alone says nothing without them"
                            .to_owned(),
                    );
                }
                Ok(Self::Events(events))
            }
            (true, _, Some(_)) => {
                Err(Error::input("its components have models, so it takes `data` and no `count`"))
            }
            (false, Some(_), _) => Err(Error::input(
                "its components have no models, so it takes a `count` and no `data`",
            )),
        }
    }
}

fn drawn(structure: &Structure, channel: usize, columns: Columns) -> Result<Arc<Table>> {
    let names = structure.observables[channel].iter().map(|domain| &domain.name);
    Table::from_columns(names.zip(columns)).map(Arc::new)
}

impl ChannelEvents {
    /// Binds the rows of `table` that are not `outside`. They must be in range.
    pub fn bind(
        structure: &Structure,
        channel: usize,
        table: Arc<Table>,
        outside: Vec<usize>,
        weights: Option<Vec<f64>>,
    ) -> Result<Self> {
        let count = table.rows() - outside.len();
        let rows: Option<Vec<usize>> =
            (!outside.is_empty()).then(|| kept_rows(table.rows(), &outside).collect());
        let selection = structure.select(channel, &table)?;
        let event = |index: usize, values: &mut [f64]| {
            _ = selection.read(rows.as_ref().map_or(index, |rows| rows[index]), values)
        };
        let bind = |factor: &Factor| factor.bind(count, structure.feature_budget, event);
        let densities = structure.channels[channel].iter().flat_map(|process| &process.density);
        let factors = densities.map(|density| density.factors.iter().map(bind).collect()).collect();
        let total = weights.as_ref().map_or(count as f64, |weights| weights.iter().sum());
        Ok(Self { table, outside, weights, count, total, factors })
    }

    /// Binds events that a model of the channel drew.
    pub fn of_columns(structure: &Structure, channel: usize, columns: Columns) -> Result<Self> {
        Self::bind(structure, channel, drawn(structure, channel, columns)?, Vec::new(), None)
    }

    /// The events of a channel's only density, which drew and bound them.
    pub fn of_bound(
        structure: &Structure,
        channel: usize,
        (columns, events): (Columns, Box<dyn BoundEvents>),
    ) -> Result<Self> {
        let count = events.len();
        Ok(Self {
            table: drawn(structure, channel, columns)?,
            outside: Vec::new(),
            weights: None,
            count,
            total: count as f64,
            factors: vec![vec![BoundFactor { events, reference: None }]],
        })
    }

    pub fn weight(&self, event: usize) -> f64 {
        self.weights.as_ref().map_or(1.0, |weights| weights[event])
    }

    fn check_weights(&self, warnings: &mut Vec<String>) -> Result<()> {
        let Some(weights) = self.weights.as_ref().filter(|weights| !weights.is_empty()) else {
            return Ok(());
        };
        let total = self.total;
        require!(
            (1e-25..1e25).contains(&total),
            "the weights sum to {total}; the sum must be positive, from 1e-25 to 1e25"
        );
        let unevenness = weights.iter().copied().collect::<WeightSums>().unevenness();
        warnings.extend(unevenness.map(|text| {
            format!("the weights are very uneven: {text}, so the errors are unreliable")
        }));
        Ok(())
    }
}
