//! A training from start to end: read, project, plan, train, assemble.

use std::path::Path;

use super::checkpoint::{self, Checkpoint, Choices, Identity};
use super::closure;
use super::record;
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::mixture::conditional::Conditional;
use crate::density::model::kind::ModelKind;
use crate::density::model::trained::Parts;
use crate::density::{Model, TrainingRecord};
use crate::error::{Result, require};
use crate::train::backend::device::DeviceChoice;
use crate::train::backend::objective::device_failure;
use crate::train::config::training::Training;
use crate::train::data::dataset::TrainingData;
use crate::train::data::rate_fit;
use crate::train::data::summary::SampleSummary;
use crate::train::data::variables;
use crate::train::optimise::context::TrainingContext;
use crate::train::optimise::hyperparameters::Hyperparameters;
use crate::train::optimise::job::NetworkJob;
use crate::train::optimise::scheduler;
use crate::train::selection::pilot;

impl Training {
    /// Trains the model.
    pub fn run(&self) -> Result<Model> {
        require!(!self.resume || self.checkpoint.is_some(), "`resume` needs a `checkpoint`");
        self.settings.check()?;
        train(self)
    }
}

fn train(training: &Training) -> Result<Model> {
    let (settings, options) = (&training.settings, &training.settings.training);
    let device = DeviceChoice::new(options.device.as_deref().unwrap_or("cpu"))?;
    let domains = settings.domains()?;
    let summary = SampleSummary::read(training, &domains)?;
    let mut record = record::start(settings, &summary)?;
    let parameters = summary.parameters(training)?;
    let rate = rate_fit::fit(settings, &summary, &parameters, &mut record)?;
    let fresh = variables::settle(settings, &domains, &summary, &mut record)?;

    let identity = Identity::new(settings, &summary)?;
    let path = training.checkpoint.as_deref();
    let earlier = path.filter(|path| training.resume && path.exists());
    let earlier = earlier.map(|path| Checkpoint::load(path, &identity, &fresh)).transpose()?;
    let variables = earlier.as_ref().map_or(fresh, |earlier| earlier.choices.variables.clone());

    let held_out =
        options.validation_fraction.unwrap_or(if settings.is_paper() { 0.4 } else { 0.1 });
    let data =
        TrainingData::read(training, &summary, (&variables, &parameters), held_out, record.seed)?;
    record.validation_events = data.validation.count as u64;
    let backend = device.backend(&data).map_err(device_failure)?;
    let context = TrainingContext {
        settings,
        summary: &summary,
        variables: &variables,
        parameters: &parameters,
        data: &data,
        backend: &backend,
        seed: record.seed,
    };
    let choices = match &earlier {
        Some(earlier) => earlier.choices.clone(),
        None => Choices {
            identity,
            variables: variables.clone(),
            plan: pilot::plan(&context)?,
            recipe: Hyperparameters::new(settings, &data.training),
        },
    };
    record.notes.extend(choices.plan.notes.iter().cloned());
    record.warnings.extend(choices.plan.warnings.iter().cloned());
    record.coarse_parameters.clone_from(&choices.plan.coarse_parameters);

    let conditionals = train_networks(&context, &choices, (earlier, path), &mut record)?;
    let mixture = AutoregressiveMixture { variables, parameters, conditionals };
    let model = Model::new(Parts { kind: ModelKind::Free(mixture.into()), rate, record });
    let limit = closure::dataset_limit(&model, &data.validation, summary.points.is_some())?;
    Ok(model.changed(|parts| parts.record.dataset_limit = limit))
}

/// Trains every member's networks, from the `earlier` state if there is one, with checkpoints at `path`.
fn train_networks(
    context: &TrainingContext<'_>,
    choices: &Choices,
    (earlier, path): (Option<Checkpoint>, Option<&Path>),
    record: &mut TrainingRecord,
) -> Result<Vec<Conditional>> {
    let (events, designs) = (&context.data.training, &choices.plan.designs);
    require!(choices.recipe.suits(events), "the checkpoint's schedule is not valid");
    let members = context.settings.training.members.unwrap_or(1);
    let resample = |member| events.resampled_weights(context.seed, member);
    let resampled: Vec<Vec<f32>> = (0..members).filter(|_| members > 1).map(resample).collect();
    let mut jobs = Vec::new();
    for member in 0..members {
        let weights = resampled.get(member).unwrap_or(&events.weights);
        for (observable, design) in designs.iter().enumerate() {
            jobs.push(context.job(observable, design, weights, choices.recipe.clone(), member)?);
        }
    }
    if let Some(earlier) = earlier {
        earlier.restore(&mut jobs)?;
    }
    let save = |jobs: &mut [NetworkJob<'_>]| {
        path.map_or(Ok(()), |path| checkpoint::save(path, choices, jobs))
    };
    save(&mut jobs)?;
    scheduler::run("training", &mut jobs, save)?;

    let conclude = |job: &NetworkJob<'_>| {
        let observable = job.problem.observable;
        let curve = record::curve(job, &context.variables[observable].domain.name)?;
        record.validation_loss += curve.validation_loss[curve.best_epoch - 1] / members as f64;
        record.curves.push(curve);
        let (network, weights) =
            designs[observable].finish(&job.best_weights().map_err(device_failure)?);
        Ok(Conditional::new(network, weights, context.parameters.len()))
    };
    jobs.iter().map(conclude).collect()
}
