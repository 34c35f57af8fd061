//! A training from start to end: read, project, plan, train, assemble.

use std::path::Path;

use super::checkpoint::{self, Checkpoint, Choices, Identity};
use super::dataset::Dataset;
use super::design::Design;
use super::job::Job;
use super::objective::{Backend, DeviceChoice, Problem, device_failure};

use super::recipe::Recipe;
use super::settings::Settings;
use super::survey::Survey;
use super::training::Training;
use super::{closure, pilot, rate_fit, record, scheduler, variables};
use crate::density::basis::TrainedParameter;
use crate::density::conditional::Conditional;
use crate::density::model::Parts;
use crate::density::variable::Variable;
use crate::density::{Model, TrainingRecord};
use crate::error::{Result, require};
use crate::math::random;
use crate::runtime::limits;

/// What every network of one training shares.
pub(super) struct Stage<'a> {
    pub settings: &'a Settings,
    pub survey: &'a Survey,
    pub variables: &'a [Variable],
    pub parameters: &'a [TrainedParameter],
    pub data: &'a Dataset,
    pub backend: &'a Backend,
    pub seed: u64,
}

impl<'a> Stage<'a> {
    /// The highest power of each parameter that the simulated values can fix, and 0 for all but `parameters`.
    pub fn highest_degrees(&self, parameters: &[usize]) -> Vec<usize> {
        let of_levels = |levels: &Option<Vec<f64>>| {
            levels.as_ref().map_or(usize::MAX, |levels| levels.len() - 1)
        };
        let each = self.survey.levels.iter().enumerate();
        each.map(|(index, levels)| if parameters.contains(&index) { of_levels(levels) } else { 0 })
            .collect()
    }

    pub fn job(
        &self,
        observable: usize,
        design: &Design,
        event_weights: &'a [f32],
        recipe: Recipe,
        member: usize,
    ) -> Result<Job<'a>> {
        let variable = &self.variables[observable];
        require!(
            design.is_consistent(observable, self.parameters.len())
                && design.network.head
                    == variable.head(design.network.head.logits(), self.variables),
            "the network of `{}` is not valid, or is past the limits of {} weights and a width of {}",
            variable.domain.name,
            limits::WEIGHTS,
            limits::LAYER_WIDTH
        );
        let copies = self.settings.training.members.unwrap_or(1).saturating_sub(member);
        limits::require_memory(
            design.network.weight_count() * copies * limits::BYTES_PER_TRAINED_WEIGHT,
            format_args!("training the network of `{}`", variable.domain.name),
        )?;
        let problem = Problem {
            network: design.network.clone(),
            observable,
            parameters: self.parameters,
            data: self.data,
            event_weights,
        };
        let seed = random::derive_seed(self.seed, "network", &[member as u64, observable as u64]);
        Job::new(problem, design, recipe, self.backend, seed).map_err(device_failure)
    }
}

pub(super) fn train(training: &Training) -> Result<Model> {
    let (settings, options) = (&training.settings, &training.settings.training);
    let device = DeviceChoice::new(options.device.as_deref().unwrap_or("cpu"))?;
    let domains = settings.domains()?;
    let survey = Survey::take(training, &domains)?;
    let mut record = record::start(settings, &survey)?;
    let parameters = survey.parameters(training)?;
    let rate = rate_fit::fit(settings, &survey, &parameters, &mut record)?;
    let fresh = variables::settle(settings, &domains, &survey, &mut record)?;

    let identity = Identity::new(settings, &survey)?;
    let path = training.checkpoint.as_deref();
    let earlier = path.filter(|path| training.resume && path.exists());
    let earlier = earlier.map(|path| Checkpoint::load(path, &identity, &fresh)).transpose()?;
    let variables = earlier.as_ref().map_or(fresh, |earlier| earlier.choices.variables.clone());

    let held_out =
        options.validation_fraction.unwrap_or(if settings.is_paper() { 0.4 } else { 0.1 });
    let data = Dataset::read(training, &survey, (&variables, &parameters), held_out, record.seed)?;
    record.validation_events = data.validation.count as u64;
    let backend = device.backend(&data).map_err(device_failure)?;
    let stage = Stage {
        settings,
        survey: &survey,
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
            plan: pilot::plan(&stage)?,
            recipe: Recipe::new(settings, &data.training),
        },
    };
    record.notes.extend(choices.plan.notes.iter().cloned());
    record.warnings.extend(choices.plan.warnings.iter().cloned());
    record.coarse_parameters.clone_from(&choices.plan.coarse_parameters);

    let conditionals = train_networks(&stage, &choices, (earlier, path), &mut record)?;
    let model = Model::new(Parts { variables, parameters, conditionals, rate, record });
    let limit = closure::dataset_limit(&model, &data.validation, survey.points.is_some())?;
    Ok(model.changed(|parts| parts.record.dataset_limit = limit))
}

/// Trains every member's networks, from the `earlier` state if there is one, with checkpoints at `path`.
fn train_networks(
    stage: &Stage<'_>,
    choices: &Choices,
    (earlier, path): (Option<Checkpoint>, Option<&Path>),
    record: &mut TrainingRecord,
) -> Result<Vec<Conditional>> {
    let (events, designs) = (&stage.data.training, &choices.plan.designs);
    require!(choices.recipe.suits(events), "the checkpoint's schedule is not valid");
    let members = stage.settings.training.members.unwrap_or(1);
    let resample = |member| events.resampled_weights(stage.seed, member);
    let resampled: Vec<Vec<f32>> = (0..members).filter(|_| members > 1).map(resample).collect();
    let mut jobs = Vec::new();
    for member in 0..members {
        let weights = resampled.get(member).unwrap_or(&events.weights);
        for (observable, design) in designs.iter().enumerate() {
            jobs.push(stage.job(observable, design, weights, choices.recipe.clone(), member)?);
        }
    }
    if let Some(earlier) = earlier {
        earlier.restore(&mut jobs)?;
    }
    let save =
        |jobs: &mut [Job<'_>]| path.map_or(Ok(()), |path| checkpoint::save(path, choices, jobs));
    save(&mut jobs)?;
    scheduler::run("training", &mut jobs, save)?;

    let conclude = |job: &Job<'_>| {
        let observable = job.problem.observable;
        let curve = record::curve(job, &stage.variables[observable].domain.name)?;
        record.validation_loss += curve.validation_loss[curve.best_epoch - 1] / members as f64;
        record.curves.push(curve);
        let (network, weights) =
            designs[observable].finish(&job.best_weights().map_err(device_failure)?);
        Ok(Conditional::new(network, weights, stage.parameters.len()))
    };
    jobs.iter().map(conclude).collect()
}
