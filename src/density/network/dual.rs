//! A stack of layers on one input vector, in double precision, with derivatives by the parameters.

use super::layers::{Activation, LEAK, PAPER_MIN_WIDTH, Stack, paper_mean};
use crate::density::basis::{Term, TrainedParameter};
use crate::kernel::{dot_f64, resized};

/// A vector and its derivatives, one after the other.
#[derive(Default)]
pub(crate) struct Dual {
    current: Vec<f64>,
    next: Vec<f64>,
    length: usize,
    directions: usize,
}

impl Dual {
    /// Starts from the basis at `theta`, with derivatives by each of the `active` parameters.
    pub fn load(
        &mut self,
        basis: &[Term],
        parameters: &[TrainedParameter],
        active: &[usize],
        theta: &[f64],
    ) {
        (self.length, self.directions) = (basis.len(), active.len());
        let values = resized(&mut self.current, (1 + active.len()) * basis.len());
        values.fill(0.0);
        for (index, term) in basis.iter().enumerate() {
            values[index] = term.differentiate(
                parameters,
                TrainedParameter::scaled,
                theta,
                |parameter, slope| {
                    if let Ok(direction) = active.binary_search(&parameter) {
                        values[(1 + direction) * basis.len() + index] = slope;
                    }
                },
            );
        }
    }

    pub fn values(&self) -> &[f64] {
        &self.current[..self.length]
    }

    pub fn derivatives(&self, direction: usize) -> &[f64] {
        &self.current[(1 + direction) * self.length..][..self.length]
    }

    pub fn pass(&mut self, stack: Stack<'_>) {
        for (layer, weights) in stack.iter() {
            let next = resized(&mut self.next, (1 + self.directions) * layer.outputs);
            let inputs = layer.columns() - 1;
            for (output, row) in weights.chunks_exact(layer.columns()).enumerate() {
                let first = output / (layer.outputs / layer.groups) * inputs;
                let sum = |vector: usize| {
                    dot_f64(&row[..inputs], &self.current[vector * self.length + first..])
                };
                let total = sum(0) + f64::from(row[inputs]);
                let (value, slope) = activate(layer.activation, total, output, layer.outputs);
                next[output] = value;
                for vector in 1..=self.directions {
                    next[vector * layer.outputs + output] = slope * sum(vector);
                }
            }
            std::mem::swap(&mut self.current, &mut self.next);
            self.length = layer.outputs;
        }
    }

    /// Turns the first `count` values from logits into log probabilities.
    pub fn normalise(&mut self, count: usize) {
        let (values, derivatives) = self.current.split_at_mut(self.length);
        let normaliser = super::head::log_sum_exp(values[..count].iter().copied());
        values[..count].iter_mut().for_each(|logit| *logit -= normaliser);
        let shares = resized(&mut self.next, count);
        shares.iter_mut().zip(&*values).for_each(|(share, logit)| *share = logit.exp());
        for slopes in derivatives.chunks_exact_mut(self.length).take(self.directions) {
            let mean: f64 = shares.iter().zip(&*slopes).map(|(share, slope)| share * slope).sum();
            slopes[..count].iter_mut().for_each(|slope| *slope -= mean);
        }
    }
}

/// The value and the slope of output `index` of `outputs`.
fn activate(activation: Activation, x: f64, index: usize, outputs: usize) -> (f64, f64) {
    let logistic = |x: f64| 1.0 / (1.0 + (-x).exp());
    match activation {
        Activation::Linear => (x, 1.0),
        Activation::Silu => {
            let gate = logistic(x);
            (x * gate, gate * (1.0 + x * (1.0 - gate)))
        }
        Activation::LeakyRelu if x < 0.0 => (x * f64::from(LEAK), LEAK.into()),
        Activation::LeakyRelu => (x, 1.0),
        Activation::PaperMixture { logit_scale, mean_scale, width_scale, width_offset } => {
            let count = outputs / 3;
            let scale = f64::from([logit_scale, mean_scale, width_scale][index / count]);
            match index / count {
                0 => (scale * x, scale),
                1 => (scale * x + f64::from(paper_mean(index - count, count)), scale),
                _ => {
                    let x = scale * x + f64::from(width_offset);
                    let width = x.max(0.0) + (-x.abs()).exp().ln_1p() + f64::from(PAPER_MIN_WIDTH);
                    (width.ln(), scale * logistic(x) / width)
                }
            }
        }
    }
}
