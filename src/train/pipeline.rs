//! A training from start to end: read, project, select, optimise, assemble.

use std::path::Path;

use super::backend::device::DeviceChoice;
use super::backend::objective::device_failure;
use super::checkpoint::{self, Checkpoint, Choices, Identity};
use super::config::training::Training;
use super::data::dataset::{Inputs, TrainingData};
use super::data::rows::Rows;
use super::data::samples::Samples;
use super::data::summary::SampleSummary;
use super::data::{rate_fit, variables};
use super::optimise::context::TrainingContext;
use super::optimise::hyperparameters::Hyperparameters;
use super::optimise::job::NetworkJob;
use super::optimise::scheduler;
use super::quadratic::setup::{FormRows, QuadraticSetup};
use super::quadratic::weight_forms::WeightForms;
use super::selection::pilot;
use super::{closure, record};
use crate::density::basis::TrainedParameter;
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::mixture::conditional::Conditional;
use crate::density::model::kind::ModelKind;
use crate::density::model::trained::Parts;
use crate::density::network::layers::Network;
use crate::density::quadratic::matrix::{MatrixNetwork, Whitening};
use crate::density::{Model, TrainingRecord};
use crate::error::{Result, require};
use crate::train::backend::matrix_loss::MatrixLoss;

impl Training {
    /// Trains the model.
    pub fn run(&self) -> Result<Model> {
        require!(!self.resume || self.checkpoint.is_some(), "`resume` needs a `checkpoint`");
        self.settings.check()?;
        let device = DeviceChoice::new(self.settings.training.device.as_deref().unwrap_or("cpu"))?;
        let (mut samples, mut notes) = (Samples::open(self)?, Vec::new());
        let forms = WeightForms::find(&samples, &mut notes)?;
        samples.notes.extend(notes);
        let is_quadratic = forms.is_some() || self.settings.asks_for_quadratic();
        self.settings.check_dependence(is_quadratic)?;
        if let Some(forms) = forms {
            let setup = QuadraticSetup::of_weights(forms)?;
            let rows = FormRows { samples: &samples, setup: &setup };
            return TrainingRun::start(&rows, device)?.quadratic(&setup);
        }
        let run = TrainingRun::start(&samples, device)?;
        if is_quadratic {
            let setup = QuadraticSetup::of_points(&samples, &run.summary)?;
            return run.quadratic(&setup);
        }
        run.free()
    }
}

/// A training whose samples have been read once.
struct TrainingRun<'a> {
    rows: &'a dyn Rows,
    device: DeviceChoice,
    summary: SampleSummary,
    record: TrainingRecord,
}

struct TrainedNetworks {
    mixture: AutoregressiveMixture,
    matrices: Vec<MatrixNetwork>,
    loss: Option<(Whitening, MatrixLoss)>,
    data: TrainingData,
    /// The training weights of each member of an ensemble.
    resampled: Vec<Vec<f32>>,
}

impl<'a> TrainingRun<'a> {
    fn start(rows: &'a dyn Rows, device: DeviceChoice) -> Result<Self> {
        let summary = SampleSummary::read(rows)?;
        Ok(Self { record: record::start(rows.samples(), &summary)?, rows, device, summary })
    }

    fn free(mut self) -> Result<Model> {
        let samples = self.rows.samples();
        let parameters = self.summary.parameters(samples.training)?;
        let rate = rate_fit::fit(samples, &self.summary, &parameters, &mut self.record)?;
        let TrainedNetworks { mixture, data, .. } = self.train(&Inputs::of(&parameters), None)?;
        let (kind, extraction) = (ModelKind::Free(mixture.into()), samples.extraction.clone());
        let model = Model::new(Parts { kind, rate, extraction, record: self.record });
        let limit =
            closure::dataset_limit(&model, &data.validation, self.summary.points.is_some())?;
        Ok(model.changed(|parts| parts.record.dataset_limit = limit))
    }

    fn quadratic(mut self, setup: &QuadraticSetup) -> Result<Model> {
        self.record.warnings.extend(setup.warnings.iter().cloned());
        let inputs = Inputs {
            parameters: &setup.parameters[..self.rows.parameters()],
            targets: setup.targets(),
            fill_targets: &|row, targets| setup.fill_targets(row, targets),
        };
        let TrainedNetworks { mixture, matrices, loss, data, resampled } =
            self.train(&inputs, Some(setup))?;
        let loss = loss.unwrap_or_else(|| setup.loss(&data.training));
        let density = setup.assemble(
            (mixture, matrices),
            &loss,
            (&data, &resampled),
            &mut self.record.notes,
        )?;
        let (kind, extraction) =
            (ModelKind::Quadratic(density.into()), self.rows.samples().extraction.clone());
        let (model, events) = (
            Model::new(Parts { kind, rate: None, extraction, record: self.record }),
            &data.validation,
        );
        let limit = match setup.has_weights() {
            true => closure::dataset_limit_at(&model, events, setup.closure_weights(events))?,
            false => closure::dataset_limit(&model, events, self.summary.points.is_some())?,
        };
        Ok(model.changed(|parts| parts.record.dataset_limit = limit))
    }

    fn train(
        &mut self,
        inputs: &Inputs<'_>,
        quadratic: Option<&QuadraticSetup>,
    ) -> Result<TrainedNetworks> {
        let (samples, summary, record) = (self.rows.samples(), &self.summary, &mut self.record);
        let (training, settings) = (samples.training, &samples.training.settings);
        let fresh = variables::settle(settings, &samples.domains, summary, record)?;
        let (identity, path) = (Identity::new(settings, summary)?, training.checkpoint.as_deref());
        let networks = fresh.len() + usize::from(quadratic.is_some());
        let earlier = path.filter(|path| training.resume && path.exists());
        let earlier = earlier
            .map(|path| Checkpoint::load(path, &identity, (&fresh, networks)))
            .transpose()?;
        let variables = earlier.as_ref().map_or(fresh, |earlier| earlier.choices.variables.clone());

        let held_out = settings.training.validation_fraction.unwrap_or(if settings.is_paper() {
            0.4
        } else {
            0.1
        });
        let data =
            TrainingData::read(self.rows, summary, (&variables, inputs), held_out, record.seed)?;
        record.validation_events = (data.validation.count as f64 / summary.copies()).round() as u64;
        let (backend, loss) = (
            self.device.backend(&data).map_err(device_failure)?,
            quadratic.map(|setup| setup.loss(&data.training)),
        );
        let parameters: &[TrainedParameter] =
            if quadratic.is_some() { &[] } else { inputs.parameters };
        let context = TrainingContext {
            settings,
            summary,
            variables: &variables,
            parameters,
            data: &data,
            backend: &backend,
            seed: record.seed,
            matrix: loss.as_ref().map(|(_, loss)| loss),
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

        let members = settings.training.members.unwrap_or(1);
        let resample = |member| data.training.resampled_weights(record.seed, member);
        let resampled: Vec<Vec<f32>> = (0..members).filter(|_| members > 1).map(resample).collect();
        let (mut conditionals, mut matrices) = (Vec::new(), Vec::new());
        for (slot, (network, weights)) in
            optimise(&context, (&choices, &resampled), (earlier, path), record)?
                .into_iter()
                .enumerate()
        {
            match slot % networks < variables.len() {
                true => conditionals.push(Conditional::new(network, weights, parameters.len())),
                false => matrices.push(MatrixNetwork { network, weights }),
            }
        }
        let mixture =
            AutoregressiveMixture { variables, parameters: parameters.to_vec(), conditionals };
        Ok(TrainedNetworks { mixture, matrices, loss, data, resampled })
    }
}

/// Trains every member's networks, from the `earlier` state if there is one, with checkpoints at `path`.
fn optimise(
    context: &TrainingContext<'_>,
    (choices, resampled): (&Choices, &[Vec<f32>]),
    (earlier, path): (Option<Checkpoint>, Option<&Path>),
    record: &mut TrainingRecord,
) -> Result<Vec<(Network, Vec<f32>)>> {
    let (events, designs) = (&context.data.training, &choices.plan.designs);
    require!(choices.recipe.suits(events), "the checkpoint's schedule is not valid");
    let (members, mut jobs) = (resampled.len().max(1), Vec::new());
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
        let curve = record::curve(job, context.name(observable))?;
        if job.problem.is_log_density() {
            record.validation_loss += curve.validation_loss[curve.best_epoch - 1] / members as f64;
        }
        record.curves.push(curve);
        Ok(designs[observable].finish(&job.best_weights().map_err(device_failure)?))
    };
    jobs.iter().map(conclude).collect()
}
