//! Settles each observable's network from short trial runs: the parameters that it depends on, the
//! basis of `φ`, and whether the factorised form is good enough.

use serde::{Deserialize, Serialize};

use super::architecture::Architect;
use super::basis_search::{Evidence, Kink, base_terms};
use super::cells::Cells;
use super::design::Design;
use super::evidence::{self, Mean};
use super::job::Job;
use super::objective::device_failure;
use super::options::Architecture;
use super::pipeline::Stage;
use super::recipe::Recipe;
use super::span::Points;
use super::survey::key_point;
use super::{kinks, scheduler};
use crate::density::basis::{Term, TrainedParameter, monomials};
use crate::error::{Result, quoted};
use crate::runtime;

/// The joint form is several times slower, so it has to be better by this many nats.
const JOINT_MARGIN: f64 = 0.02;
/// A pilot is this many nats from converged in ways that can pass for a dependence.
const PILOT_ERROR: f64 = 3e-4;

/// Its estimates of `φ` are no better than those of this many events, however many there are.
const PILOT_RESOLUTION: f64 = 1e6;

/// Neighbouring grid values may be this many nats apart: a normal peak that moves by 1.5 widths.
const WIDEST_SEPARATION: f64 = 1.125;

/// The outcome, with one design per observable.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Plan {
    pub designs: Vec<Design>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// One observable that may depend on the parameters.
struct Trial<'a> {
    job: Job<'a>,
    evidence: Evidence<'a>,
    /// Per parameter of the model.
    influences: Vec<Mean>,
    separations: Vec<f64>,
    parameters: Vec<usize>,
}

pub(super) fn plan(stage: &Stage<'_>) -> Result<Plan> {
    let (settings, points) = (stage.settings, design_points(stage));
    let architect = Architect {
        options: &settings.network,
        variables: stage.variables,
        events: &stage.data.training,
        points: &points,
        on_grid: stage.survey.points.is_some() || stage.survey.levels.iter().any(Option::is_some),
    };
    let dependence = (0..stage.variables.len())
        .map(|index| settings.dependence(index))
        .collect::<Result<Vec<_>>>()?;
    let each = dependence.iter().enumerate();
    let mut plan = Plan::default();
    if settings.network.architecture == Architecture::Paper {
        plan.designs = each.map(|(index, parameters)| architect.paper(index, parameters)).collect();
        return Ok(plan);
    }
    let kinks = kinks::find(stage);
    let rich = |parameters: &[usize]| {
        points.independent(
            base_terms(parameters, &kinks).into_iter().chain(monomials(parameters, 4, 48)),
        )
    };
    plan.designs =
        each.map(|(index, parameters)| architect.factorised(index, rich(parameters))).collect();
    let varying = plan.designs.iter().enumerate().filter(|(_, design)| design.network.rank() > 0);
    let mut trials = try_designs(stage, varying, &dependence)?;
    drop_idle_parameters(stage, &mut trials, &mut plan);
    plan.warnings.extend(coarse_grids(stage, &trials));

    let searches: Vec<_> = trials
        .iter()
        .map(|trial| (&trial.evidence, &trial.parameters, stage.highest_degrees(&trial.parameters)))
        .collect();
    let bases = runtime::map(trials.len(), |index| {
        let (evidence, parameters, highest) = &searches[index];
        choose_basis(&points, evidence, parameters, &kinks, highest)
    });
    let mut rivals = Vec::new();
    for (trial, basis) in trials.iter().zip(bases) {
        let observable = trial.job.problem.observable;
        // The factorised form cannot miss more than the whole effect of the parameters.
        let effect: f64 = trial.influences.iter().map(|influence| influence.value).sum();
        if settings.network.architecture == Architecture::Auto && effect > 10.0 * JOINT_MARGIN {
            let inputs = monomials(&trial.parameters, 1, usize::MAX).into_iter();
            let kinks =
                basis.iter().filter(|term| term.degree() == 1 && term.0[0].kink.is_some()).cloned();
            rivals.push((trial, architect.joint(observable, inputs.chain(kinks).collect())));
        }
        plan.designs[observable] = architect.factorised(observable, basis);
    }
    compare_with_joint(stage, &rivals, &mut plan)?;
    Ok(plan)
}

/// The simulated points, or a sample of them where they differ in every row.
fn design_points<'a>(stage: &Stage<'a>) -> Points<'a> {
    let values: Vec<Vec<f64>> = match &stage.survey.points {
        Some(points) => points.keys().map(|key| key_point(key)).collect(),
        None => {
            let rows = stage.survey.everywhere().rows();
            let stride = rows.len().div_ceil(4096);
            rows.step_by(stride).map(|row| row.1.to_vec()).collect()
        }
    };
    let scale = |point: &Vec<f64>| {
        stage
            .parameters
            .iter()
            .zip(point)
            .map(|(parameter, &value)| parameter.scaled(value).0)
            .collect()
    };
    Points {
        parameters: stage.parameters,
        scaled: values.iter().map(scale).collect(),
        roots: vec![1.0; values.len()],
    }
}

fn run_pilots<'a, 'b>(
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

fn try_designs<'a, 'b>(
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
        let evidence = evidence::of_factors(problem, weights, &cells);
        let variance = evidence.events() / PILOT_RESOLUTION;
        let influences = (0..levels.len())
            .map(|parameter| evidence::influence(problem, weights, &cells, parameter));
        let separation = |(parameter, levels): (usize, &Option<Vec<f64>>)| {
            levels.as_ref().map_or(0.0, |levels| {
                evidence::separation(problem, weights, &cells, parameter, levels)
            })
        };
        (
            evidence.blurred(variance),
            influences.collect(),
            levels.iter().enumerate().map(separation).collect(),
        )
    });
    let trial = |(job, (evidence, influences, separations)): (Job<'a>, _)| Trial {
        parameters: dependence[job.problem.observable].clone(),
        job,
        evidence,
        influences,
        separations,
    };
    Ok(jobs.into_iter().zip(findings).map(trial).collect())
}

/// A dependence that is only noise lets any mismatch with real data pull on the parameter. It is
/// dropped where it cannot be seen and other observables say far more, unless the user asked for it.
fn drop_idle_parameters(stage: &Stage<'_>, trials: &mut [Trial<'_>], plan: &mut Plan) {
    let mut dropped = vec![Vec::new(); trials.len()];
    for (parameter, trained) in stage.parameters.iter().enumerate() {
        let tests: Vec<Mean> = trials.iter().map(|trial| trial.influences[parameter]).collect();
        let total: f64 = tests.iter().map(|test| test.value).sum();
        if tests.iter().all(|test| test.value <= 3.0 * test.error) {
            plan.warnings.push(format!(
                "no observable shows a clear dependence on `{}`, so what the model learns of it may be noise; \
                 check the samples' parameter values, or simulate more events or a wider range",
                trained.name
            ));
        }
        for ((trial, test), dropped) in trials.iter_mut().zip(tests).zip(&mut dropped) {
            let reach = 3.0 * test.error + PILOT_ERROR;
            let asked =
                stage.settings.observables[trial.job.problem.observable].depends_on.is_some();
            if !asked && test.value < reach && total > 50.0 * reach {
                trial.parameters.retain(|&index| index != parameter);
                dropped.push(&trained.name);
            }
        }
    }
    for (trial, names) in trials.iter().zip(dropped).filter(|(_, names)| !names.is_empty()) {
        let name = &stage.variables[trial.job.problem.observable].domain.name;
        plan.notes.push(format!("`{name}` shows no dependence on {} and is modelled without; `depends_on` overrides this", quoted(names)));
    }
}

/// No loss on the simulated points can show an error between them, so a coarse grid gets a warning.
fn coarse_grids(stage: &Stage<'_>, trials: &[Trial<'_>]) -> Vec<String> {
    let warning = |(index, parameter): (usize, &TrainedParameter)| {
        let widest =
            trials.iter().max_by(|a, b| a.separations[index].total_cmp(&b.separations[index]))?;
        let (name, observable) =
            (&parameter.name, &stage.variables[widest.job.problem.observable].domain.name);
        (widest.separations[index] > WIDEST_SEPARATION).then(|| format!(
            "from one simulated value of `{name}` to the next, `{observable}` changes by more than its width, so the model may be \
             wrong between them; simulate more values, or measure the error with `densfit interpolation`"
        ))
    };
    stage.parameters.iter().enumerate().filter_map(warning).collect()
}

/// The terms that the evidence asks for, in rising degree.
fn choose_basis(
    points: &Points<'_>,
    evidence: &Evidence<'_>,
    parameters: &[usize],
    kinks: &[Kink],
    highest: &[usize],
) -> Vec<Term> {
    let base = base_terms(parameters, kinks);
    let selected = evidence.select(&base, kinks, highest).terms;
    let mut terms = points.independent(base.into_iter().chain(selected));
    terms.sort_by_key(Term::degree);
    terms
}

fn compare_with_joint(
    stage: &Stage<'_>,
    rivals: &[(&Trial<'_>, Design)],
    plan: &mut Plan,
) -> Result<()> {
    let designs = rivals.iter().map(|(trial, design)| (trial.job.problem.observable, design));
    let weights = &stage.data.validation.weights;
    for (job, (trial, design)) in run_pilots(stage, "joint pilot", designs)?.iter().zip(rivals) {
        let (joint, factorised) = (
            job.best_log_densities().map_err(device_failure)?,
            trial.job.best_log_densities().map_err(device_failure)?,
        );
        let gains = joint.iter().zip(&factorised).map(|(joint, factorised)| joint - factorised);
        let Mean { value: gain, error } = Mean::of(gains.zip(weights.iter().copied()));
        if gain > JOINT_MARGIN.max(3.0 * error) {
            let name = &stage.variables[job.problem.observable].domain.name;
            plan.notes.push(format!("`{name}` uses the paper's joint form, which is slower but was {gain:.3} nats better in a pilot"));
            plan.designs[job.problem.observable] = design.clone();
        }
    }
    Ok(())
}
