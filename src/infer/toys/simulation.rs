//! Toys whose events come from the simulator, which shows the model's own error.

use std::fmt;
use std::sync::Arc;

use super::{Pool, Resampler, SetDesign, ToySource};
use crate::error::{Error, ErrorKind, Result, require};
use crate::infer::Warnings;
use crate::likelihood::Likelihood;
use crate::math::{Point, random};
use crate::table::Table;

/// How often a simulator is asked again, for events in place of those out of range.
const MOST_CALLS: u64 = 10_000;

/// The toys whose mean size stands for that of a random count.
const SIZE_PROBES: u64 = 16;

type SimulatorFn = Arc<dyn Fn(&Point, u64, usize) -> Result<Table> + Send + Sync>;

/// A source of simulated events that the model was not trained on. Events out of range are skipped.
///
/// ```
/// use densfit::{Simulation, ToyModel};
///
/// let pool = Simulation::from_events(ToyModel::simulate(&ToyModel::sparse_grid(), 100, 1)?);
/// let live = Simulation::from_fn("the exact toy", |point, seed, count| {
///     ToyModel::simulate(std::slice::from_ref(point), count, seed)
/// });
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone)]
pub struct Simulation(SimulationKind);

#[derive(Clone)]
enum SimulationKind {
    Events(Arc<Table>, Option<String>),
    Function(String, SimulatorFn),
}

impl Simulation {
    /// A pool of events. Columns that are named after parameters say where each was simulated;
    /// in any other parameter the events are taken to be at the tested point.
    pub fn from_events(events: impl Into<Arc<Table>>) -> Self {
        Self(SimulationKind::Events(events.into(), None))
    }

    /// As [`Simulation::from_events`], where events are drawn in proportion to a column of
    /// weights. Negative weights are refused.
    pub fn from_weighted_events(events: impl Into<Arc<Table>>, column: impl Into<String>) -> Self {
        Self(SimulationKind::Events(events.into(), Some(column.into())))
    }

    /// A simulator that is given a point, a seed and a count, and returns so many unweighted
    /// events, which must depend on nothing else. Stored toys are only combined under one `name`.
    pub fn from_fn(
        name: impl Into<String>,
        simulate: impl Fn(&Point, u64, usize) -> Result<Table> + Send + Sync + 'static,
    ) -> Self {
        Self(SimulationKind::Function(name.into(), Arc::new(simulate)))
    }

    pub(crate) fn open(&self, likelihood: &dyn Likelihood) -> Result<Simulator> {
        Ok(match &self.0 {
            SimulationKind::Events(table, weight) => {
                Simulator::Pool(Pool::new(likelihood, table, weight.as_deref())?)
            }
            SimulationKind::Function(name, simulate) => {
                Simulator::Function(name.clone(), simulate.clone())
            }
        })
    }
}

impl fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            SimulationKind::Events(table, _) => {
                write!(formatter, "Simulation({} events)", table.rows())
            }
            SimulationKind::Function(name, _) => write!(formatter, "Simulation({name})"),
        }
    }
}

/// A simulation that was checked against a likelihood.
pub(crate) enum Simulator {
    Pool(Pool),
    Function(String, SimulatorFn),
}

impl Simulator {
    pub(super) fn digest(&self) -> String {
        match self {
            Self::Pool(pool) => pool.digest(),
            Self::Function(name, _) => name.clone(),
        }
    }

    /// Makes `set` draw from here, and notes what a finite pool means for it.
    pub(super) fn assign(
        &self,
        likelihood: &dyn Likelihood,
        mut set: SetDesign,
        source: ToySource,
        toys: usize,
        warnings: &mut Warnings,
    ) -> Result<SetDesign> {
        set.source = source;
        if let (Self::Pool(pool), ToyEvents::Resampler(resampler)) =
            (self, self.toys_at(likelihood, &set.drawn_at, source)?.events)
        {
            set.pool_variance = resampler.variance(toys);
            warnings.extend(pool.warnings.iter().cloned().chain(resampler.warning(toys)));
        }
        Ok(set)
    }

    /// The events at one point.
    pub fn toys_at<'a>(
        &'a self,
        likelihood: &'a dyn Likelihood,
        point: &[f64],
        source: ToySource,
    ) -> Result<SimulatorToys<'a>> {
        let names = likelihood.parameters().iter().map(|parameter| parameter.name());
        let named: Point = names.zip(point.iter().copied()).collect();
        let events = match self {
            Self::Function(_, simulate) => ToyEvents::Function(simulate, named),
            Self::Pool(pool) => {
                let size = mean_size(likelihood, point)?;
                ToyEvents::Resampler(pool.resampler(point, source, size)?)
            }
        };
        Ok(SimulatorToys { likelihood, point: point.to_vec(), events })
    }
}

/// The usual number of events in a toy.
fn mean_size(likelihood: &dyn Likelihood, point: &[f64]) -> Result<usize> {
    let (mut total, enough) = (0, Error::new(ErrorKind::Cancelled, "only the size was wanted"));
    for seed in 0..SIZE_PROBES {
        let mut was_asked = false;
        let drawn = likelihood.draw_toy_from(point, seed, &mut |count| {
            (total, was_asked) = (total + count, true);
            Err(enough.clone())
        });
        if !was_asked {
            drawn?;
        }
    }
    Ok(total.div_ceil(SIZE_PROBES as usize).max(1))
}

enum ToyEvents<'a> {
    Resampler(Resampler<'a>),
    Function(&'a SimulatorFn, Point),
}

/// The simulator's toys at one point.
pub(crate) struct SimulatorToys<'a> {
    likelihood: &'a dyn Likelihood,
    point: Vec<f64>,
    events: ToyEvents<'a>,
}

impl SimulatorToys<'_> {
    /// One toy of the set with this seed. `see` is shown its events.
    pub fn toy(
        &self,
        seed: u64,
        index: usize,
        mut see: impl FnMut(&Table),
    ) -> Result<Box<dyn Likelihood>> {
        let toy_seed = seed.wrapping_add(index as u64);
        self.likelihood.draw_toy_from(&self.point, toy_seed, &mut |count| {
            let events = match &self.events {
                ToyEvents::Resampler(resampler) => resampler.draw(seed, index, count),
                ToyEvents::Function(simulate, point) => self.in_range(count, |call, count| {
                    simulate(point, random::derive_seed(toy_seed, "simulator", &[call]), count)
                }),
            };
            events.inspect(&mut see)
        })
    }

    /// Calls `simulate(call, count)` until there are `count` events in range.
    fn in_range(
        &self,
        count: usize,
        simulate: impl Fn(u64, usize) -> Result<Table>,
    ) -> Result<Table> {
        let (mut kept, mut missing) = (Vec::<Table>::new(), count);
        for call in 0..MOST_CALLS {
            let events = simulate(call, missing)?;
            let found = events.rows();
            require!(
                found == missing,
                "the simulator returned {found} events where {missing} were asked for"
            );
            let rows = self.likelihood.rows_in_range(&events)?;
            if rows.len() == count {
                return Ok(events);
            }
            missing -= rows.len();
            kept.push(events.take_rows(&rows));
            if missing == 0 {
                return joined(&kept);
            }
        }
        Err(Error::input("almost none of the simulator's events lie in the observables' ranges"))
    }
}

fn joined(parts: &[Table]) -> Result<Table> {
    let mut table = Table::new();
    for name in parts[0].names() {
        let columns = parts.iter().map(|part| part.column(name));
        table.push(name, columns.collect::<Result<Vec<_>>>()?.concat())?;
    }
    Ok(table)
}
