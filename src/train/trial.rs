//! Short runs of networks, and what they show about the parameters.

use super::basis_search::Evidence;
use super::cells::Cells;
use super::coarseness::is_coarse;
use super::design::Design;
use super::evidence::{self, Mean};
use super::job::Job;
use super::objective::{Problem, device_failure};
use super::pipeline::Stage;
use super::recipe::Recipe;
use super::scheduler;
use crate::error::Result;
use crate::runtime;

/// A pilot's estimates of `φ` are no better than those of this many events, however many there are.
const PILOT_RESOLUTION: f64 = 1e6;

/// The pilot of one observable that may depend on the parameters.
pub(super) struct Trial<'a> {
    pub job: Job<'a>,
    pub findings: Findings<'a>,
    /// The parameters that the observable is still taken to depend on.
    pub parameters: Vec<usize>,
}

/// What the events that a pilot has not seen say.
pub(super) struct Findings<'a> {
    pub evidence: Evidence<'a>,
    /// Both per parameter of the model.
    pub influences: Vec<Mean>,
    pub is_coarse: Vec<bool>,
}

impl Trial<'_> {
    pub fn observable(&self) -> usize {
        self.job.problem.observable
    }
}

impl<'a> Findings<'a> {
    fn new(
        problem: &Problem<'a>,
        weights: &[f32],
        cells: &Cells,
        levels: &[Option<Vec<f64>>],
    ) -> Self {
        let evidence = evidence::of_factors(problem, weights, cells);
        let variance = evidence.events() / PILOT_RESOLUTION;
        let influence = |parameter| evidence::influence(problem, weights, cells, parameter);
        let judge = |(parameter, levels): (usize, &Option<Vec<f64>>)| {
            levels
                .as_ref()
                .is_some_and(|levels| is_coarse(problem, weights, cells, (parameter, levels)))
        };
        Self {
            evidence: evidence.blurred(variance),
            influences: (0..levels.len()).map(influence).collect(),
            is_coarse: levels.iter().enumerate().map(judge).collect(),
        }
    }
}

/// Trains each observable's design briefly. `name` is the stage that progress reports show.
pub(super) fn run_pilots<'a, 'b>(
    stage: &Stage<'a>,
    name: &str,
    designs: impl Iterator<Item = (usize, &'b Design)>,
) -> Result<Vec<Job<'a>>> {
    let recipe = Recipe::pilot(&stage.data.training);
    let job = |(observable, design)| {
        stage.job(observable, design, &stage.data.training.weights, recipe.clone(), 0)
    };
    let mut jobs = designs.map(job).collect::<Result<Vec<_>>>()?;
    scheduler::run(name, &mut jobs, |_| Ok(()))?;
    Ok(jobs)
}

/// `dependence` has the parameters that each observable may depend on.
pub(super) fn try_designs<'a, 'b>(
    stage: &Stage<'a>,
    designs: impl Iterator<Item = (usize, &'b Design)>,
    dependence: &[Vec<usize>],
) -> Result<Vec<Trial<'a>>> {
    let jobs = run_pilots(stage, "pilot", designs)?;
    let Some(first) = jobs.first() else {
        return Ok(Vec::new());
    };
    let cells =
        Cells::new(&stage.data.training, first.recipe.groups, stage.survey.points.is_some());
    let trained = jobs
        .iter()
        .map(|job| Ok((&job.problem, job.best_weights()?)))
        .collect::<candle_core::Result<Vec<_>>>();
    let (trained, levels) = (trained.map_err(device_failure)?, &stage.survey.levels);
    let findings = runtime::map(trained.len(), |index| {
        let (problem, weights) = &trained[index];
        Findings::new(problem, weights, &cells, levels)
    });
    let trial = |(job, findings): (Job<'a>, _)| Trial {
        parameters: dependence[job.problem.observable].clone(),
        job,
        findings,
    };
    Ok(jobs.into_iter().zip(findings).map(trial).collect())
}
