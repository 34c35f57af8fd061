//! Settles each observable's network from short trial runs: the parameters that it depends on, the
//! basis of `φ`, and whether the factorised form is good enough.

use serde::{Deserialize, Serialize};

use super::architecture::Architect;
use super::basis_search::{Evidence, Kink};
use super::design::Design;
use super::evidence::{self, Cells};
use super::job::Job;
use super::objective::device_failure;
use super::options::Architecture;
use super::pipeline::Stage;
use super::recipe::Recipe;
use super::span::Points;
use super::survey::{as_written, key_point};
use super::{scheduler, tune};
use crate::density::basis::{Term, monomials};
use crate::error::{Result, quoted};
use crate::runtime;

/// The joint form is several times slower, so it has to be better by this many nats.
const JOINT_MARGIN: f64 = 0.02;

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
    parameters: Vec<usize>,
}

pub(super) fn plan(stage: &Stage<'_>) -> Result<Plan> {
    let (settings, points) = (stage.settings, design_points(stage));
    let architect = Architect {
        options: &settings.network,
        variables: stage.variables,
        events: &stage.data.training,
        points: &points,
    };
    let dependence = (0..stage.variables.len())
        .map(|index| settings.dependence(index))
        .collect::<Result<Vec<_>>>()?;
    let each = dependence.iter().enumerate();
    let mut plan = Plan::default();
    if settings.network.architecture == Architecture::Paper {
        plan.designs = each
            .map(|(index, parameters)| architect.paper(index, parameters))
            .collect();
        return Ok(plan);
    }
    let rich = |parameters: &[usize]| {
        points.independent(
            monomials(parameters, 4, 48.max(3 * parameters.len()))
                .into_iter()
                .chain(base_terms(parameters)),
        )
    };
    plan.designs = each
        .map(|(index, parameters)| architect.factorised(index, rich(parameters)))
        .collect();
    let varying = plan
        .designs
        .iter()
        .enumerate()
        .filter(|(_, design)| design.network.rank() > 0);
    let mut trials = try_designs(stage, varying, &dependence)?;
    drop_idle_parameters(stage, &mut trials, &mut plan);

    let searches: Vec<_> = trials
        .iter()
        .map(|trial| (&trial.evidence, &trial.parameters))
        .collect();
    let bases = runtime::map(trials.len(), |index| {
        search_basis(stage, &points, searches[index].0, searches[index].1)
    });
    let mut rivals = Vec::new();
    for (trial, basis) in trials.iter().zip(bases) {
        let observable = trial.job.problem.observable;
        if tune("DEBUG", 0.0) > 0.0 {
            eprintln!(
                "{observable}: {}",
                basis
                    .iter()
                    .map(|t| t
                        .0
                        .iter()
                        .map(|f| format!(
                            "{}{}{}",
                            ["a", "b", "c", "d", "e", "f"][f.parameter],
                            f.power,
                            f.kink.map_or(String::new(), |k| format!("|{k}|"))
                        ))
                        .collect::<String>())
                    .collect::<Vec<_>>()
                    .join(" ")
            );
        }
        // The factorised form cannot miss more than the whole effect of the parameters.
        let effect = 0.5 * trial.evidence.explained(&[], &basis).0
            / trial
                .evidence
                .points
                .roots
                .iter()
                .map(|root| root * root)
                .sum::<f64>();
        if settings.network.architecture == Architecture::Auto && effect > 5.0 * JOINT_MARGIN {
            let inputs = monomials(&trial.parameters, 1, usize::MAX).into_iter();
            let kinks = basis
                .iter()
                .filter(|term| term.degree() == 1 && term.0[0].kink.is_some())
                .cloned();
            rivals.push((
                trial,
                architect.joint(observable, inputs.chain(kinks).collect()),
            ));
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

/// The terms that are kept without evidence, so that a weak dependence is never lost to a short pilot.
fn base_terms(parameters: &[usize]) -> Vec<Term> {
    let mut terms = monomials(parameters, 2, usize::MAX);
    terms.retain(|term| parameters.len() <= 3 || term.0.len() == 1);
    terms
}

fn run_pilots<'a, 'b>(
    stage: &Stage<'a>,
    name: &str,
    designs: impl Iterator<Item = (usize, &'b Design)>,
) -> Result<Vec<Job<'a>>> {
    let recipe = Recipe::pilot(&stage.data.training);
    let job = |(observable, design)| {
        stage.job(
            observable,
            design,
            &stage.data.training.weights,
            recipe.clone(),
            0,
        )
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
    let cells = Cells::new(
        &stage.data.training,
        first.recipe.groups,
        stage.survey.points.is_some(),
    );
    let trained = jobs
        .iter()
        .map(|job| Ok((&job.problem, job.best_weights()?)))
        .collect::<candle_core::Result<Vec<_>>>();
    let trained = trained.map_err(device_failure)?;
    let evidence = runtime::map(trained.len(), |index| {
        evidence::gather(trained[index].0, &trained[index].1, &cells)
    });
    let trial = |(job, evidence): (Job<'a>, _)| Trial {
        parameters: dependence[job.problem.observable].clone(),
        job,
        evidence,
    };
    Ok(jobs.into_iter().zip(evidence).map(trial).collect())
}

/// A dependence that is only noise lets any mismatch with real data pull on the parameter. It is
/// dropped where it cannot be seen and other observables say far more, unless the user asked for it.
fn drop_idle_parameters(stage: &Stage<'_>, trials: &mut [Trial<'_>], plan: &mut Plan) {
    let mut dropped = vec![Vec::new(); trials.len()];
    for (parameter, trained) in stage.parameters.iter().enumerate() {
        let test = |trial: &Trial<'_>| {
            let basis = trial.job.problem.network.basis.iter().cloned();
            let (own, others): (Vec<Term>, _) =
                basis.partition(|term| term.0.iter().any(|factor| factor.parameter == parameter));
            let (chi_square, freedom) = trial.evidence.explained(&others, &own);
            if tune("DEBUG", 0.0) > 1.0 {
                eprintln!(
                    "obs {} par {parameter}: {chi_square:.1} / {freedom}",
                    trial.job.problem.observable
                );
            }
            (chi_square - freedom, 4.0 * (2.0 * freedom).sqrt() + 4.0)
        };
        let tests: Vec<(f64, f64)> = trials.iter().map(test).collect();
        let total: f64 = tests.iter().map(|(excess, _)| excess).sum();
        if tests.iter().all(|(excess, noise)| excess < noise) {
            plan.warnings.push(format!(
                "no observable shows a clear dependence on `{}`, so what the model learns of it may be noise; \
                 check the samples' parameter values, or simulate more events or a wider range",
                trained.name
            ));
        }
        for ((trial, (excess, noise)), dropped) in trials.iter_mut().zip(tests).zip(&mut dropped) {
            let asked = stage.settings.observables[trial.job.problem.observable]
                .depends_on
                .is_some();
            if !asked && excess < noise && total > 25.0 * noise {
                trial.parameters.retain(|&index| index != parameter);
                dropped.push(&trained.name);
            }
        }
    }
    for (trial, names) in trials
        .iter()
        .zip(dropped)
        .filter(|(_, names)| !names.is_empty())
    {
        let name = &stage.variables[trial.job.problem.observable].domain.name;
        plan.notes.push(format!("`{name}` shows no dependence on {} and is modelled without; `depends_on` overrides this", quoted(names)));
    }
}

fn search_basis(
    stage: &Stage<'_>,
    points: &Points<'_>,
    evidence: &Evidence<'_>,
    parameters: &[usize],
) -> Vec<Term> {
    let (mut known, mut candidates): (Vec<Kink>, Vec<Kink>) = Default::default();
    let mut highest = vec![0; stage.parameters.len()];
    for &parameter in parameters {
        let (levels, [low, high]) = (
            &stage.survey.levels[parameter],
            stage.parameters[parameter].span,
        );
        highest[parameter] = levels
            .as_ref()
            .map_or(usize::MAX, |levels| levels.len() - 1);
        match (&stage.settings.parameters[parameter].kinks, levels) {
            (Some(kinks), _) => known.extend(kinks.iter().map(|&value| (parameter, value))),
            // A kink shows only with two more values on each side of it.
            (None, Some(levels)) => {
                candidates.extend(levels.windows(5).map(|run| (parameter, as_written(run[2]))))
            }
            (None, None) => {
                candidates.extend((low < 0.0 && high > 0.0).then_some((parameter, 0.0)))
            }
        }
    }
    let base = points.independent(base_terms(parameters));
    let selection = evidence.search(&base, &known, &candidates, &highest);
    let declared = known
        .iter()
        .filter_map(|&(parameter, value)| Term::default().times(parameter, Some(value)));
    points.independent(base.into_iter().chain(declared).chain(selection.terms))
}

fn compare_with_joint(
    stage: &Stage<'_>,
    rivals: &[(&Trial<'_>, Design)],
    plan: &mut Plan,
) -> Result<()> {
    let designs = rivals
        .iter()
        .map(|(trial, design)| (trial.job.problem.observable, design));
    let weights = &stage.data.validation.weights;
    for (job, (trial, design)) in run_pilots(stage, "joint pilot", designs)?
        .iter()
        .zip(rivals)
    {
        let (joint, factorised) = (
            job.best_log_densities().map_err(device_failure)?,
            trial.job.best_log_densities().map_err(device_failure)?,
        );
        let gains = || {
            joint
                .iter()
                .zip(&factorised)
                .zip(weights)
                .map(|((a, b), &weight)| (f64::from(a - b), f64::from(weight)))
        };
        let count = stage.data.validation.count as f64;
        let gain = gains().map(|(gain, weight)| weight * gain).sum::<f64>() / count;
        let error = gains()
            .map(|(own, weight)| (weight * (own - gain)).powi(2))
            .sum::<f64>()
            .sqrt()
            / count;
        if tune("DEBUG", 0.0) > 0.0 {
            eprintln!(
                "joint gain {}: {gain:.4} +- {error:.4}",
                job.problem.observable
            );
        }
        if gain > JOINT_MARGIN.max(3.0 * error) {
            let name = &stage.variables[job.problem.observable].domain.name;
            plan.notes.push(format!("`{name}` uses the paper's joint form, which is slower but was {gain:.3} nats better in a pilot"));
            plan.designs[job.problem.observable] = design.clone();
        }
    }
    Ok(())
}
