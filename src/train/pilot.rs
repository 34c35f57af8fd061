//! Settles each observable's network from short trial runs: the parameters that it depends on, the
//! basis of `φ`, and whether the factorised form is good enough.

use serde::{Deserialize, Serialize};

use super::architecture::Architect;
use super::basis_search::{Kink, base_terms};
use super::design::Design;
use super::evidence::Mean;
use super::job::Job;
use super::kinks;
use super::objective::device_failure;
use super::options::Architecture;
use super::pipeline::Stage;
use super::rows::key_point;
use super::span::Points;
use super::trial::{Trial, run_pilots, try_designs};
use crate::density::basis::{Term, TrainedParameter, monomials};
use crate::error::{Result, quoted};
use crate::runtime;

/// The joint form is several times slower, so it has to be better by this many nats.
const JOINT_MARGIN: f64 = 0.02;
/// A pilot is this many nats from converged in ways that can pass for a dependence.
const PILOT_ERROR: f64 = 3e-4;

/// The outcome, with one design per observable.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Plan {
    pub designs: Vec<Design>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    #[serde(default)]
    pub coarse_parameters: Vec<String>,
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
    if settings.is_paper() {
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
    note_coarse_grids(stage, &trials, &mut plan);
    let mut rivals = Vec::new();
    for (trial, basis) in trials.iter().zip(choose_bases(stage, &points, &trials, &kinks)) {
        if settings.network.architecture == Architecture::Auto {
            rivals.extend(joint_rival(&architect, trial, &basis).map(|design| (trial, design)));
        }
        plan.designs[trial.observable()] = architect.factorised(trial.observable(), basis);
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

/// A dependence that is only noise lets any mismatch with real data pull on the parameter. It is
/// dropped where it cannot be seen and other observables say far more, unless the user asked for it.
fn drop_idle_parameters(stage: &Stage<'_>, trials: &mut [Trial<'_>], plan: &mut Plan) {
    let mut dropped = vec![Vec::new(); trials.len()];
    for (parameter, trained) in stage.parameters.iter().enumerate() {
        let tests: Vec<Mean> =
            trials.iter().map(|trial| trial.findings.influences[parameter]).collect();
        let total: f64 = tests.iter().map(|test| test.value).sum();
        if tests.iter().all(|test| test.value <= 3.0 * test.error) {
            plan.warnings.push(format!(
                "no observable shows a clear dependence on `{}`, so what the model learns of it \
                 may be noise; check the samples' parameter values, or simulate more events or a \
                 wider range",
                trained.name
            ));
        }
        for ((trial, test), dropped) in trials.iter_mut().zip(tests).zip(&mut dropped) {
            let reach = 3.0 * test.error + PILOT_ERROR;
            let asked = stage.settings.observables[trial.observable()].depends_on.is_some();
            if !asked && test.value < reach && total > 50.0 * reach {
                trial.parameters.retain(|&index| index != parameter);
                dropped.push(&trained.name);
            }
        }
    }
    for (trial, names) in trials.iter().zip(dropped).filter(|(_, names)| !names.is_empty()) {
        let name = &stage.variables[trial.observable()].domain.name;
        plan.notes.push(format!(
            "`{name}` shows no dependence on {} and is modelled without; `depends_on` overrides \
             this",
            quoted(names)
        ));
    }
}

fn note_coarse_grids(stage: &Stage<'_>, trials: &[Trial<'_>], plan: &mut Plan) {
    for (index, TrainedParameter { name, .. }) in stage.parameters.iter().enumerate() {
        let Some(trial) = trials.iter().find(|trial| trial.findings.is_coarse[index]) else {
            continue;
        };
        let observable = &stage.variables[trial.observable()].domain.name;
        plan.coarse_parameters.push(name.clone());
        plan.warnings.push(format!(
            "from one simulated value of `{name}` to the next, `{observable}` changes too much to \
             interpolate, so the model may be wrong between them; simulate more values, or measure \
             the error with `densfit interpolation`"
        ));
    }
}

/// For each trial, the terms that its evidence asks for, in rising degree.
fn choose_bases(
    stage: &Stage<'_>,
    points: &Points<'_>,
    trials: &[Trial<'_>],
    kinks: &[Kink],
) -> Vec<Vec<Term>> {
    // A trial's job cannot be shared between threads.
    let searches: Vec<_> = trials
        .iter()
        .map(|Trial { findings, parameters, .. }| {
            (&findings.evidence, base_terms(parameters, kinks), stage.highest_degrees(parameters))
        })
        .collect();
    runtime::map(searches.len(), |index| {
        let (evidence, base, highest) = &searches[index];
        let selected = evidence.select(base, kinks, highest).terms;
        let mut terms = points.independent(base.iter().cloned().chain(selected));
        terms.sort_by_key(Term::degree);
        terms
    })
}

/// The joint network to try against the factorised one with this `basis`, if it could win.
fn joint_rival(architect: &Architect<'_>, trial: &Trial<'_>, basis: &[Term]) -> Option<Design> {
    // The factorised form cannot miss more than the whole effect of the parameters.
    let effect: f64 = trial.findings.influences.iter().map(|influence| influence.value).sum();
    (effect > 10.0 * JOINT_MARGIN).then(|| {
        let mut inputs = monomials(&trial.parameters, 1, usize::MAX);
        let is_kink = |term: &&Term| term.degree() == 1 && term.0[0].kink.is_some();
        inputs.extend(basis.iter().filter(is_kink).cloned());
        architect.joint(trial.observable(), inputs)
    })
}

fn compare_with_joint(
    stage: &Stage<'_>,
    rivals: &[(&Trial<'_>, Design)],
    plan: &mut Plan,
) -> Result<()> {
    let designs = rivals.iter().map(|(trial, design)| (trial.observable(), design));
    for (joint, (trial, design)) in run_pilots(stage, "joint pilot", designs)?.iter().zip(rivals) {
        let observable = trial.observable();
        if let Some(gain) = clear_gain(stage, joint, &trial.job)? {
            let name = &stage.variables[observable].domain.name;
            plan.notes.push(format!(
                "`{name}` uses the paper's joint form, which is slower but was {gain:.3} nats \
                 better in a pilot"
            ));
            plan.designs[observable] = design.clone();
        }
    }
    Ok(())
}

/// The nats by which a joint pilot is better on the held-out events, if they are worth its cost.
fn clear_gain(stage: &Stage<'_>, joint: &Job<'_>, factorised: &Job<'_>) -> Result<Option<f64>> {
    let [joint, factorised] =
        [joint, factorised].map(|job| job.best_log_densities().map_err(device_failure));
    let Mean { value, error } =
        Mean::of_gain(&joint?, &factorised?, &stage.data.validation.weights);
    Ok((value > JOINT_MARGIN.max(3.0 * error)).then_some(value))
}
