//! Settles each observable's network from short trial runs: the parameters that it depends on, the
//! basis of `φ`, and whether the factorised form is good enough.

use serde::{Deserialize, Serialize};

use super::basis_search::{Kink, base_terms};
use super::kinks;
use super::trial::{Pilot, run_pilots, try_designs};
use crate::density::basis::{Term, TrainedParameter, monomials};
use crate::error::{Result, quoted};
use crate::runtime;
use crate::train::architecture::NetworkBuilder;
use crate::train::architecture::design::Design;
use crate::train::backend::objective::device_failure;
use crate::train::config::options::Architecture;
use crate::train::data::mean::{CLEAR, WeightedMean};
use crate::train::data::rows::key_point;
use crate::train::optimise::context::TrainingContext;
use crate::train::optimise::job::NetworkJob;
use crate::train::span::Points;

/// The joint form is several times slower, so it has to be better by this many nats.
const JOINT_MARGIN: f64 = 0.02;
/// A pilot is this many nats from converged in ways that can pass for a dependence.
const PILOT_ERROR: f64 = 3e-4;

/// A dependence too weak to see is dropped where other observables show this many times more.
/// What that can lose is the inverse share of the sensitivity.
const DOMINANCE: f64 = 50.0;

/// The outcome, with one design per observable.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct NetworkSelection {
    pub designs: Vec<Design>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    #[serde(default)]
    pub coarse_parameters: Vec<String>,
}

pub(crate) fn plan(context: &TrainingContext<'_>) -> Result<NetworkSelection> {
    let (settings, points) = (context.settings, design_points(context));
    let builder = NetworkBuilder {
        options: &settings.network,
        variables: context.variables,
        events: &context.data.training,
        points: &points,
        on_grid: context.summary.points.is_some()
            || context.summary.levels.iter().any(Option::is_some),
    };
    if let Some(loss) = context.matrix {
        let base = |index| {
            if settings.is_paper() {
                builder.paper(index, &[])
            } else {
                builder.factorised(index, Vec::new())
            }
        };
        let designs = (0..context.variables.len())
            .map(base)
            .chain([builder.matrix(loss.size, !loss.points.is_empty())]);
        return Ok(NetworkSelection { designs: designs.collect(), ..NetworkSelection::default() });
    }
    let dependence = (0..context.variables.len())
        .map(|index| settings.dependence(index))
        .collect::<Result<Vec<_>>>()?;
    let each = dependence.iter().enumerate();
    let mut plan = NetworkSelection::default();
    if settings.is_paper() {
        plan.designs = each.map(|(index, parameters)| builder.paper(index, parameters)).collect();
        return Ok(plan);
    }
    let kinks = kinks::find(context);
    let rich = |parameters: &[usize]| {
        points.independent(
            base_terms(parameters, &kinks).into_iter().chain(monomials(parameters, 4, 48)),
        )
    };
    plan.designs =
        each.map(|(index, parameters)| builder.factorised(index, rich(parameters))).collect();
    let varying = plan.designs.iter().enumerate().filter(|(_, design)| design.network.rank() > 0);
    let mut trials = try_designs(context, varying, &dependence)?;
    drop_idle_parameters(context, &mut trials, &mut plan);
    note_coarse_grids(context, &trials, &mut plan);
    let mut candidates = Vec::new();
    for (trial, basis) in trials.iter().zip(choose_bases(context, &points, &trials, &kinks)) {
        if settings.network.architecture == Architecture::Auto {
            candidates
                .extend(joint_candidate(&builder, trial, &basis).map(|design| (trial, design)));
        }
        plan.designs[trial.observable()] = builder.factorised(trial.observable(), basis);
    }
    compare_with_joint(context, &candidates, &mut plan)?;
    Ok(plan)
}

/// The simulated points, or a sample of them where they differ in every row.
fn design_points<'a>(context: &TrainingContext<'a>) -> Points<'a> {
    let values: Vec<Vec<f64>> = match &context.summary.points {
        Some(points) => points.keys().map(|key| key_point(key)).collect(),
        None => {
            let rows = context.summary.everywhere().rows();
            let stride = rows.len().div_ceil(4096);
            rows.step_by(stride).map(|row| row.1.to_vec()).collect()
        }
    };
    let scale = |point: &Vec<f64>| {
        context
            .parameters
            .iter()
            .zip(point)
            .map(|(parameter, &value)| parameter.scaled(value).0)
            .collect()
    };
    Points {
        parameters: context.parameters,
        scaled: values.iter().map(scale).collect(),
        roots: vec![1.0; values.len()],
    }
}

/// A dependence that is only noise lets any mismatch with real data pull on the parameter. It is
/// dropped where it cannot be seen and other observables say far more, unless the user asked for it.
fn drop_idle_parameters(
    context: &TrainingContext<'_>,
    trials: &mut [Pilot<'_>],
    plan: &mut NetworkSelection,
) {
    let mut dropped = vec![Vec::new(); trials.len()];
    for (parameter, trained) in context.parameters.iter().enumerate() {
        let tests: Vec<WeightedMean> =
            trials.iter().map(|trial| trial.statistics.influences[parameter]).collect();
        let total: f64 = tests.iter().map(|test| test.value).sum();
        if tests.iter().all(|test| test.value <= CLEAR * test.error) {
            plan.warnings.push(format!(
                "no observable shows a clear dependence on `{}`, so what the model learns of it \
                 may be noise; check the samples' parameter values, or simulate more events or a \
                 wider range",
                trained.name
            ));
        }
        for ((trial, test), dropped) in trials.iter_mut().zip(tests).zip(&mut dropped) {
            let reach = CLEAR * test.error + PILOT_ERROR;
            let asked = context.settings.observables[trial.observable()].depends_on.is_some();
            if !asked && test.value < reach && total > DOMINANCE * reach {
                trial.parameters.retain(|&index| index != parameter);
                dropped.push(&trained.name);
            }
        }
    }
    for (trial, names) in trials.iter().zip(dropped).filter(|(_, names)| !names.is_empty()) {
        let name = &context.variables[trial.observable()].domain.name;
        plan.notes.push(format!(
            "`{name}` shows no dependence on {} and is modelled without; `depends_on` overrides \
             this",
            quoted(names)
        ));
    }
}

fn note_coarse_grids(
    context: &TrainingContext<'_>,
    trials: &[Pilot<'_>],
    plan: &mut NetworkSelection,
) {
    for (index, TrainedParameter { name, .. }) in context.parameters.iter().enumerate() {
        let Some(trial) = trials.iter().find(|trial| trial.statistics.is_coarse[index]) else {
            continue;
        };
        let observable = &context.variables[trial.observable()].domain.name;
        plan.coarse_parameters.push(name.clone());
        plan.warnings.push(format!(
            "from one simulated value of `{name}` to the next, `{observable}` changes too much to \
             interpolate, so the model may be wrong between them; simulate more values, or measure \
             the error with `densfit interpolation`"
        ));
    }
}

/// For each trial, the terms that its held-out events ask for, in rising degree.
fn choose_bases(
    context: &TrainingContext<'_>,
    points: &Points<'_>,
    trials: &[Pilot<'_>],
    kinks: &[Kink],
) -> Vec<Vec<Term>> {
    // A trial's job cannot be shared between threads.
    let searches: Vec<_> = trials
        .iter()
        .map(|Pilot { statistics, parameters, .. }| {
            (
                &statistics.measurements,
                base_terms(parameters, kinks),
                context.highest_degrees(parameters),
            )
        })
        .collect();
    runtime::map(searches.len(), |index| {
        let (measurements, base, highest) = &searches[index];
        let selected = measurements.select(base, kinks, highest).terms;
        let mut terms = points.independent(base.iter().cloned().chain(selected));
        terms.sort_by_key(Term::degree);
        terms
    })
}

/// The joint network to try against the factorised one with this `basis`, if it could win.
fn joint_candidate(
    builder: &NetworkBuilder<'_>,
    trial: &Pilot<'_>,
    basis: &[Term],
) -> Option<Design> {
    // The factorised form cannot miss more than the whole effect of the parameters.
    let effect: f64 = trial.statistics.influences.iter().map(|influence| influence.value).sum();
    (effect > 10.0 * JOINT_MARGIN).then(|| {
        let mut inputs = monomials(&trial.parameters, 1, usize::MAX);
        let is_kink = |term: &&Term| term.degree() == 1 && term.0[0].kink.is_some();
        inputs.extend(basis.iter().filter(is_kink).cloned());
        builder.joint(trial.observable(), inputs)
    })
}

fn compare_with_joint(
    context: &TrainingContext<'_>,
    candidates: &[(&Pilot<'_>, Design)],
    plan: &mut NetworkSelection,
) -> Result<()> {
    let designs = candidates.iter().map(|(trial, design)| (trial.observable(), design));
    for (joint, (trial, design)) in
        run_pilots(context, "joint pilot", designs)?.iter().zip(candidates)
    {
        let observable = trial.observable();
        if let Some(gain) = clear_gain(context, joint, &trial.job)? {
            let name = &context.variables[observable].domain.name;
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
fn clear_gain(
    context: &TrainingContext<'_>,
    joint: &NetworkJob<'_>,
    factorised: &NetworkJob<'_>,
) -> Result<Option<f64>> {
    let [joint, factorised] =
        [joint, factorised].map(|job| job.best_log_densities().map_err(device_failure));
    let WeightedMean { value, error } =
        WeightedMean::of_gain(&joint?, &factorised?, &context.data.validation.weights);
    Ok((value > JOINT_MARGIN.max(CLEAR * error)).then_some(value))
}
