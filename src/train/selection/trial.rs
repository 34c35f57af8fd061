//! Short runs of networks, and what they show about the parameters.

use super::basis_search::PointMeasurements;
use super::cells::Cells;
use super::coarseness::is_coarse;
use super::scores;
use crate::error::Result;
use crate::runtime;
use crate::train::architecture::design::Design;
use crate::train::backend::objective::{Problem, device_failure};
use crate::train::data::mean::WeightedMean;
use crate::train::optimise::context::TrainingContext;
use crate::train::optimise::hyperparameters::Hyperparameters;
use crate::train::optimise::job::NetworkJob;
use crate::train::optimise::scheduler;

/// A pilot's estimates of `φ` are no better than those of this many events, however many there are.
const PILOT_RESOLUTION: f64 = 1e6;

/// The pilot of one observable that may depend on the parameters.
pub(crate) struct Pilot<'a> {
    pub job: NetworkJob<'a>,
    pub statistics: PilotStatistics<'a>,
    /// The parameters that the observable is still taken to depend on.
    pub parameters: Vec<usize>,
}

/// What the events that a pilot has not seen say.
pub(crate) struct PilotStatistics<'a> {
    pub measurements: PointMeasurements<'a>,
    /// Both per parameter of the model.
    pub influences: Vec<WeightedMean>,
    pub is_coarse: Vec<bool>,
}

impl Pilot<'_> {
    pub fn observable(&self) -> usize {
        self.job.problem.observable
    }
}

impl<'a> PilotStatistics<'a> {
    fn new(
        problem: &Problem<'a>,
        weights: &[f32],
        cells: &Cells,
        levels: &[Option<Vec<f64>>],
    ) -> Self {
        let measurements = scores::of_factors(problem, weights, cells);
        let variance = measurements.events() / PILOT_RESOLUTION;
        let influence = |parameter| scores::influence(problem, weights, cells, parameter);
        let judge = |(parameter, levels): (usize, &Option<Vec<f64>>)| {
            levels
                .as_ref()
                .is_some_and(|levels| is_coarse(problem, weights, cells, (parameter, levels)))
        };
        Self {
            measurements: measurements.blurred(variance),
            influences: (0..levels.len()).map(influence).collect(),
            is_coarse: levels.iter().enumerate().map(judge).collect(),
        }
    }
}

/// Trains each observable's design briefly. `name` is the stage that progress reports show.
pub(crate) fn run_pilots<'a, 'b>(
    context: &TrainingContext<'a>,
    name: &str,
    designs: impl Iterator<Item = (usize, &'b Design)>,
) -> Result<Vec<NetworkJob<'a>>> {
    let recipe = Hyperparameters::pilot(&context.data.training);
    let job = |(observable, design)| {
        context.job(observable, design, &context.data.training.weights, recipe.clone(), 0)
    };
    let mut jobs = designs.map(job).collect::<Result<Vec<_>>>()?;
    scheduler::run(name, &mut jobs, |_| Ok(()))?;
    Ok(jobs)
}

/// `dependence` has the parameters that each observable may depend on.
pub(crate) fn try_designs<'a, 'b>(
    context: &TrainingContext<'a>,
    designs: impl Iterator<Item = (usize, &'b Design)>,
    dependence: &[Vec<usize>],
) -> Result<Vec<Pilot<'a>>> {
    let jobs = run_pilots(context, "pilot", designs)?;
    let Some(first) = jobs.first() else {
        return Ok(Vec::new());
    };
    let cells =
        Cells::new(&context.data.training, first.recipe.groups, context.summary.points.is_some());
    let trained = jobs
        .iter()
        .map(|job| Ok((&job.problem, job.best_weights()?)))
        .collect::<candle_core::Result<Vec<_>>>();
    let (trained, levels) = (trained.map_err(device_failure)?, &context.summary.levels);
    let statistics = runtime::map(trained.len(), |index| {
        let (problem, weights) = &trained[index];
        PilotStatistics::new(problem, weights, &cells, levels)
    });
    let trial = |(job, statistics): (NetworkJob<'a>, _)| Pilot {
        parameters: dependence[job.problem.observable].clone(),
        job,
        statistics,
    };
    Ok(jobs.into_iter().zip(statistics).map(trial).collect())
}
