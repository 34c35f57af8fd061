//! The training loop of one network, the same on every device. It can stop after any step.

use std::time::{Duration, Instant};

use candle_core::{DType, Result, Tensor};
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::hyperparameters::Hyperparameters;
use super::optimiser::Optimiser;
use crate::density::network::head::Head;
use crate::math::random;
use crate::train::architecture::design::Design;
use crate::train::backend::arithmetic::{times, weighted_sum};
use crate::train::backend::device::Backend;
use crate::train::backend::objective::{BatchLoss, Problem};
use crate::train::config::options::Schedule;
use crate::train::data::dataset::GROUP;
use crate::train::data::mean::{CLEAR, WeightedMean};

/// A gradient is cut to this many times the usual length.
const CLIP: f64 = 3.0;
/// The last weights replace their running average if they are this many nats better.
const STALE_AVERAGE: f64 = 0.002;
/// The share of the prior that is lifted from what all components of a mixture have in common.
const COMMON_RELIEF: f64 = 0.995;

/// With this many events for each weight, the last weights may be one error worse than the best.
const EVENTS_PER_WEIGHT: f64 = 20.0;

/// The part of a job's state that is not a tensor. Losses are means in the latent space.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub step: usize,
    pub training_loss: Vec<f64>,
    pub validation_loss: Vec<f64>,
    /// Counted from 1; 0 before any validation.
    pub best_epoch: usize,
    epochs_without_gain: usize,
    epochs_on_plateau: usize,
    reductions: i32,
    pub finished: bool,
    pub diverged: bool,
}

impl History {
    /// Takes an epoch's losses, and returns whether it is the best so far.
    fn add_epoch(&mut self, training: f64, validation: f64, recipe: &Hyperparameters) -> bool {
        let lowest = |losses: &[f64]| losses.iter().copied().fold(f64::INFINITY, f64::min);
        let gain = lowest(&self.validation_loss) - validation;
        let on_plateau =
            recipe.schedule == Schedule::Plateau && training >= lowest(&self.training_loss);
        self.training_loss.push(training);
        self.validation_loss.push(validation);
        if gain > 0.0 {
            self.best_epoch = self.validation_loss.len();
        }
        self.epochs_without_gain =
            if gain > recipe.stopping_tolerance { 0 } else { self.epochs_without_gain + 1 };
        self.finished |= self.epochs_without_gain >= recipe.stopping_patience;
        self.epochs_on_plateau = if on_plateau { self.epochs_on_plateau + 1 } else { 0 };
        if self.epochs_on_plateau >= recipe.plateau_patience {
            (self.epochs_on_plateau, self.reductions) = (0, self.reductions + 1);
        }
        gain > 0.0
    }
}

pub(crate) struct NetworkJob<'a> {
    pub problem: Problem<'a>,
    pub history: History,
    pub recipe: Hyperparameters,
    objective: Box<dyn BatchLoss + 'a>,
    optimiser: Optimiser,
    seed: u64,
    penalties: Option<Tensor>,
    weights: Tensor,
    average: Tensor,
    best: Tensor,
    usual_norm: Tensor,
    epoch_sum: Tensor,
    ordered_epoch: Option<usize>,
    /// The time and the steps since this job was made, to share out the threads.
    spent: (Duration, usize),
}

impl<'a> NetworkJob<'a> {
    pub fn new(
        problem: Problem<'a>,
        design: &Design,
        recipe: Hyperparameters,
        backend: &'a Backend,
        seed: u64,
    ) -> Result<Self> {
        let device = backend.device();
        let weights = Tensor::new(design.initial_weights(seed), device)?;
        let events = problem.data.training.effective * recipe.groups as f64
            / problem.data.training.groups() as f64;
        let penalties = design.penalties(recipe.weight_decay, events);
        let zero = Tensor::zeros((), DType::F32, device)?;
        Ok(Self {
            history: History::default(),
            objective: backend.objective(problem.clone())?,
            optimiser: Optimiser::new(recipe.method, design.layers(), device)?,
            penalties: penalties
                .iter()
                .any(|&penalty| penalty > 0.0)
                .then(|| Tensor::new(penalties, device))
                .transpose()?,
            average: weights.clone(),
            best: weights.clone(),
            usual_norm: zero.clone(),
            epoch_sum: zero,
            ordered_epoch: None,
            spent: (Duration::ZERO, 0),
            weights,
            problem,
            recipe,
            seed,
        })
    }

    /// Every tensor that a checkpoint needs, in a fixed order.
    pub fn state(&mut self) -> impl Iterator<Item = &mut Tensor> {
        [
            &mut self.weights,
            &mut self.average,
            &mut self.best,
            &mut self.usual_norm,
            &mut self.epoch_sum,
        ]
        .into_iter()
        .chain(self.optimiser.state())
    }

    pub fn best_weights(&self) -> Result<Vec<f32>> {
        self.best.to_vec1()
    }

    pub fn best_log_densities(&self) -> Result<Vec<f32>> {
        self.objective.validation_log_densities(&self.best)
    }

    /// An estimate, which is endless for a job that has not run yet.
    pub fn remaining_seconds(&self) -> f64 {
        match self.spent {
            (_, 0) => f64::INFINITY,
            (time, steps) => {
                time.as_secs_f64() / steps as f64 * (self.recipe.steps() - self.history.step) as f64
            }
        }
    }

    /// Takes at least one step, and goes on until the `deadline` or the end.
    pub fn advance(&mut self, deadline: Instant) -> Result<()> {
        let start = Instant::now();
        while !self.history.finished {
            self.step()?;
            self.spent.1 += 1;
            if self.history.step.is_multiple_of(self.recipe.steps_per_epoch()) {
                self.end_epoch()?;
            }
            if Instant::now() >= deadline {
                break;
            }
        }
        self.spent.0 += start.elapsed();
        Ok(())
    }

    fn step(&mut self) -> Result<()> {
        let (recipe, step) = (&self.recipe, self.history.step);
        let steps = recipe.steps_per_epoch();
        let (epoch, batch) = (step / steps, step % steps);
        if self.ordered_epoch.replace(epoch) != Some(epoch) {
            let mut order: Vec<u32> = (0..recipe.groups as u32).collect();
            order.shuffle(&mut random::stream(self.seed, "epoch", &[epoch as u64]));
            self.objective.set_order(order)?;
        }
        let groups = batch * recipe.groups / steps..(batch + 1) * recipe.groups / steps;
        let events = (groups.len() * GROUP) as f64;
        let (sum, ascent) = self.objective.gradient(&self.weights, groups)?;
        self.epoch_sum = (&self.epoch_sum + sum)?;
        let mut ascent = times(&ascent, &(self.usual_norm.ones_like()? / events)?)?;
        if recipe.steadied {
            ascent = clipped(&ascent, &mut self.usual_norm, step)?;
        }
        if let Some(penalties) = &self.penalties {
            ascent = weighted_sum(
                (1.0, &ascent),
                (-1.0, &times(penalties, &self.penalised_weights()?)?),
            )?;
        }
        let rate = recipe.learning_rate
            * recipe.rate_share(step)
            * recipe.plateau_factor.powi(self.history.reductions);
        self.weights =
            weighted_sum((1.0, &self.weights), (rate, &self.optimiser.direction(&ascent, step)?))?;
        self.average = match recipe.steadied {
            true => blend(&self.average, &self.weights, recipe.averaging_share(step))?,
            false => self.weights.clone(),
        };
        self.history.step += 1;
        Ok(())
    }

    /// The prior hardly resists what moves or widens all components of a mixture alike. A peak then
    /// travels between simulated points, and does not fade at one while it grows at the next.
    fn penalised_weights(&self) -> Result<Tensor> {
        let network = &self.problem.network;
        let (Head::Mixture { components, .. }, Some(last), None) =
            (&network.head, network.trunk_layers.last(), self.recipe.weight_decay)
        else {
            return Ok(self.weights.clone());
        };
        let earlier = self.weights.elem_count() - last.weight_count();
        let outputs = self.weights.narrow(0, earlier, last.weight_count())?.reshape((
            3,
            *components,
            last.columns(),
        ))?;
        let centred = outputs.broadcast_sub(&(outputs.mean_keepdim(1)? * COMMON_RELIEF)?)?;
        Tensor::cat(&[self.weights.narrow(0, 0, earlier)?, centred.flatten_all()?], 0)
    }

    fn end_epoch(&mut self) -> Result<()> {
        let mut log_densities = self.objective.validation_log_densities(&self.average)?;
        if self.recipe.steadied && self.history.step == self.recipe.steps() {
            self.drop_stale_average(&mut log_densities)?;
        }
        let (recipe, history) = (&self.recipe, &mut self.history);
        history.finished = history.step == recipe.steps();
        let sum = std::mem::replace(&mut self.epoch_sum, self.usual_norm.zeros_like()?)
            .to_scalar::<f32>()?;

        let weights = &self.problem.event_weights[..recipe.groups * GROUP];
        let training =
            -f64::from(sum) / weights.iter().map(|&weight| f64::from(weight)).sum::<f64>();
        let held_out = &self.problem.data.validation;
        let validation =
            -crate::kernel::dot(&log_densities, &held_out.weights) / held_out.count as f64;
        if !(training.is_finite() && validation.is_finite()) {
            (history.finished, history.diverged) = (true, true);
            return Ok(());
        }
        if history.add_epoch(training, validation, recipe) {
            self.best = self.average.clone();
        }
        if history.finished && recipe.steadied {
            self.prefer_last_weights(&log_densities)?;
        }
        Ok(())
    }

    /// A network that leaves a plateau late has an average of weights from before and after, which
    /// describes neither.
    fn drop_stale_average(&mut self, averaged: &mut Vec<f32>) -> Result<()> {
        let latest = self.objective.validation_log_densities(&self.weights)?;
        let gain = WeightedMean::of_gain(&latest, averaged, &self.problem.data.validation.weights);
        if gain.value > STALE_AVERAGE.max(CLEAR * gain.error) {
            (self.average, *averaged) = (self.weights.clone(), latest);
        }
        Ok(())
    }

    /// The held-out loss is noisy, and its lowest value can fall on weights that had not settled.
    /// So the last weights win unless they are clearly worse. The more events there are per weight,
    /// the less they can be overtrained, and the clearer that has to be.
    fn prefer_last_weights(&mut self, last: &[f32]) -> Result<()> {
        let (best, data) = (self.best_log_densities()?, self.problem.data);
        let loss = WeightedMean::of_gain(&best, last, &data.validation.weights);
        let share = self.recipe.groups as f64 / data.training.groups() as f64;
        let events_per_weight = share * data.training.effective / self.weights.elem_count() as f64;
        // Stopping a matrix early for its noisiest direction would cost all others, and that
        // direction is shrunk afterwards anyway.
        let errors = if self.problem.matrix.is_some() {
            CLEAR
        } else {
            (events_per_weight / EVENTS_PER_WEIGHT).min(CLEAR)
        };
        if loss.value < errors * loss.error {
            (self.best, self.history.best_epoch) =
                (self.average.clone(), self.history.validation_loss.len());
        }
        Ok(())
    }
}

/// The gradient, cut to [`CLIP`] times the `usual_norm`, which then follows it.
fn clipped(gradient: &Tensor, usual_norm: &mut Tensor, step: usize) -> Result<Tensor> {
    let norm = (times(gradient, gradient)?.sum_all()?.sqrt()? + 1e-20)?;
    let allowed = if step == 0 { norm.clone() } else { norm.minimum(&(&*usual_norm * CLIP)?)? };
    *usual_norm = blend(usual_norm, &allowed, (1.0 / (step + 1) as f64).max(0.05))?;
    times(gradient, &(&allowed / norm)?)
}

/// `old`, moved a `share` of the way to `new`.
fn blend(old: &Tensor, new: &Tensor, share: f64) -> Result<Tensor> {
    weighted_sum((1.0 - share, old), (share, new))
}
