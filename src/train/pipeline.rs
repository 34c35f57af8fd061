//! A training from start to end: read, project, plan, train, assemble.

use super::checkpoint::{self, Checkpoint, Identity};
use super::dataset::Dataset;
use super::design::Design;
use super::job::Job;
use super::objective::{Backend, Choice, Problem, device_failure};
use super::options::Architecture;
use super::pilot::{self, Plan};
use super::recipe::Recipe;
use super::survey::{Survey, key_point};
use super::training::{Settings, Training};
use super::{closure, rate_fit, scheduler, variables};
use crate::container::hex_digest;
use crate::density::basis::TrainedParameter;
use crate::density::conditional::Conditional;
use crate::density::model::Parts;
use crate::density::variable::Variable;
use crate::density::{Model, TrainingCurve, TrainingRecord};
use crate::error::{Error, Result, require};
use crate::{Point, limits, random};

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
            levels
                .as_ref()
                .map_or(usize::MAX, |levels| levels.len() - 1)
        };
        let each = self.survey.levels.iter().enumerate();
        each.map(|(index, levels)| {
            if parameters.contains(&index) {
                of_levels(levels)
            } else {
                0
            }
        })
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
    let device = Choice::new(options.device.as_deref().unwrap_or("cpu"))?;
    let domains = settings.domains()?;
    let survey = Survey::take(training, &domains)?;
    let mut record = start_record(settings, &survey)?;
    let parameters = survey.parameters(training)?;
    let variables = variables::settle(settings, &domains, &survey, &mut record)?;
    let rate = rate_fit::fit(settings, &survey, &parameters, &mut record)?;
    let held_out = options.validation_fraction.unwrap_or(
        if settings.network.architecture == Architecture::Paper {
            0.4
        } else {
            0.1
        },
    );
    let data = Dataset::read(
        training,
        &survey,
        (&variables, &parameters),
        held_out,
        record.seed,
    )?;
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
    let conditionals = train_networks(training, &stage, &mut record)?;
    let model = Model::new(Parts {
        variables,
        parameters,
        conditionals,
        rate,
        record: record.clone(),
    });
    record.dataset_limit =
        closure::dataset_limit(&model, &data.validation, survey.points.is_some())?;
    Ok(model.rebuilt(model.conditionals(), record))
}

fn train_networks(
    training: &Training,
    stage: &Stage<'_>,
    record: &mut TrainingRecord,
) -> Result<Vec<Conditional>> {
    let events = &stage.data.training;
    let identity = training
        .checkpoint
        .as_ref()
        .map(|path| identify(stage).map(|identity| (path, identity)))
        .transpose()?;
    let earlier = identity
        .as_ref()
        .filter(|(path, _)| training.resume && path.exists());
    let earlier = earlier
        .map(|(path, identity)| Checkpoint::load(path, identity))
        .transpose()?;
    let plan: Plan = match &earlier {
        Some(checkpoint) => checkpoint.plan().clone(),
        None => pilot::plan(stage)?,
    };
    require!(
        plan.designs.len() == stage.variables.len(),
        "the checkpoint holds another number of observables"
    );

    let members = stage.settings.training.members.unwrap_or(1);
    let resampled: Vec<Vec<f32>> = (0..members)
        .filter(|_| members > 1)
        .map(|member| events.resampled_weights(stage.seed, member))
        .collect();
    let recipe = Recipe::new(stage.settings, events);
    let mut jobs = Vec::new();
    for member in 0..members {
        for (observable, design) in plan.designs.iter().enumerate() {
            jobs.push(stage.job(
                observable,
                design,
                resampled.get(member).unwrap_or(&events.weights),
                recipe.clone(),
                member,
            )?);
        }
    }
    earlier
        .map(|checkpoint| checkpoint.restore(&mut jobs))
        .transpose()?;
    let save = |jobs: &mut [Job<'_>]| {
        identity
            .iter()
            .try_for_each(|(path, identity)| checkpoint::save(path, identity, &plan, jobs))
    };
    save(&mut jobs)?;
    scheduler::run("training", &mut jobs, save)?;

    record.notes.extend(plan.notes.iter().cloned());
    record.warnings.extend(plan.warnings.iter().cloned());
    jobs.iter()
        .map(|job| conclude(job, &plan, stage, members, record))
        .collect()
}

/// Records a finished job, and gives its best network.
fn conclude(
    job: &Job<'_>,
    plan: &Plan,
    stage: &Stage<'_>,
    members: usize,
    record: &mut TrainingRecord,
) -> Result<Conditional> {
    let (history, observable) = (&job.history, job.problem.observable);
    let name = &stage.variables[observable].domain.name;
    if history.diverged || history.best_epoch == 0 {
        return Err(Error::no_result(format!(
            "the loss of `{name}` stopped being finite; lower `training.learning_rate`"
        )));
    }
    let in_data_units = |losses: &[f64], log_jacobians: &[f64]| {
        losses
            .iter()
            .map(|loss| loss - log_jacobians[observable])
            .collect()
    };
    let curve = TrainingCurve {
        observable: name.clone(),
        training_loss: in_data_units(&history.training_loss, &stage.data.training.log_jacobians),
        validation_loss: in_data_units(
            &history.validation_loss,
            &stage.data.validation.log_jacobians,
        ),
        best_epoch: history.best_epoch,
    };
    record.validation_loss += curve.validation_loss[history.best_epoch - 1] / members as f64;
    record.curves.push(curve);
    let (network, weights) =
        plan.designs[observable].finish(&job.best_weights().map_err(device_failure)?);
    Ok(Conditional::new(network, weights, stage.parameters.len()))
}

/// What a checkpoint must agree with. The device may change.
fn identify(stage: &Stage<'_>) -> Result<Identity> {
    let mut settings = stage.settings.clone();
    settings.training.device = None;
    let events = &stage.data.training;
    let columns: Vec<&[u8]> = events
        .columns
        .iter()
        .chain([&events.weights])
        .map(|column| bytemuck::cast_slice(column))
        .collect();
    Ok(Identity {
        settings: hex_digest(&[settings.to_toml()?.as_bytes()]),
        events: hex_digest(&columns),
    })
}

fn start_record(settings: &Settings, survey: &Survey) -> Result<TrainingRecord> {
    let (events, effective) = (survey.total.count, survey.total.effective());
    let dropped: usize = survey
        .samples
        .iter()
        .map(|sample| sample.dropped.count)
        .sum();
    let mut warnings = Vec::new();
    if let Some(first) = &survey.first_outside {
        let rates = if settings.samples.iter().any(|sample| sample.rate.is_some()) {
            ", with their share of `rate`"
        } else {
            ""
        };
        warnings.push(format!(
            "{dropped} of {} events are out of range and were dropped{rates}; the first is {first}",
            events + dropped
        ));
    }
    let points = survey
        .points
        .iter()
        .flatten()
        .filter(|(key, sums)| !key.is_empty() && sums.count >= 100)
        .map(|(key, sums)| {
            let point: Point = settings
                .parameter_names()
                .into_iter()
                .zip(key_point(key))
                .collect();
            (format!(" at {point}"), *sums)
        });
    let share = |sums: &super::survey::WeightSums| sums.effective() / sums.count as f64;
    let uneven = points
        .min_by(|a, b| share(&a.1).total_cmp(&share(&b.1)))
        .unwrap_or((String::new(), survey.total));
    if let (place, sums) = uneven
        && share(&sums) < 0.1
    {
        warnings.push(format!(
            "the weights{place} are very uneven: {} events have an effective sample size of {:.1}",
            sums.count,
            sums.effective()
        ));
    }
    Ok(TrainingRecord {
        version: env!("CARGO_PKG_VERSION").to_owned(),
        configuration: settings.to_toml()?,
        seed: settings.training.seed.unwrap_or(0),
        events: events as u64,
        dropped_events: dropped as u64,
        effective_events: effective,
        warnings,
        ..TrainingRecord::default()
    })
}
