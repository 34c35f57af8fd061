//! The loss in candle's own operations, with autograd: what a GPU runs, and the reference that the
//! fused kernels are tested against. Matrices have one column per event.

use std::f64::consts::FRAC_1_SQRT_2;
use std::ops::Range;

use candle_core::{DType, Device, Result, Tensor, Var};
use candle_nn::ops::log_softmax;

use super::matrix_loss::DeviceMatrixLoss;
use super::objective::{BatchLoss, NEGATIVE_WEIGHT_FLOOR, Problem, VALIDATION_GROUPS};
use crate::density::network::head::{CategoryBound, FORBIDDEN, Head};
use crate::density::network::layers::{
    Activation, INPUT_SCALE, Junction, LEAK, Layer, PAPER_MIN_WIDTH, paper_mean,
};
use crate::density::observable::variable::LATENT_HALF_RANGE;
use crate::kernel::MIN_LOG_WIDTH;
use crate::math::normal::LN_SQRT_TAU;
use crate::train::data::dataset::{GROUP, LatentEvents, TrainingData};

/// The columns of both sets of events, as `(column, group, event)`.
pub(crate) struct DeviceData {
    training: Tensor,
    validation: Tensor,
    validation_weights: Tensor,
}

impl DeviceData {
    pub fn upload(data: &TrainingData, device: &Device) -> Result<Self> {
        let upload = |events: &LatentEvents| {
            Tensor::from_vec(
                events.columns.concat(),
                (events.columns.len(), events.groups(), GROUP),
                device,
            )
        };
        Ok(Self {
            training: upload(&data.training)?,
            validation: upload(&data.validation)?,
            validation_weights: grouped(&data.validation.weights, device)?,
        })
    }

    pub fn device(&self) -> &Device {
        self.training.device()
    }
}

fn grouped(weights: &[f32], device: &Device) -> Result<Tensor> {
    Tensor::from_slice(weights, (weights.len() / GROUP, GROUP), device)
}

pub(crate) struct Graph<'a> {
    problem: Problem<'a>,
    data: &'a DeviceData,
    event_weights: Tensor,
    order: Tensor,
    /// The same on the host. A batch is known by its first group.
    host_order: Vec<u32>,
    matrix: Option<DeviceMatrixLoss<'a>>,
    /// A column of the paper's mean offsets, or of the categories' indices.
    offsets: Tensor,
}

impl<'a> Graph<'a> {
    pub fn new(problem: Problem<'a>, data: &'a DeviceData) -> Result<Self> {
        let device = data.device();
        let offsets: Vec<f32> = match problem.network.head {
            Head::Mixture { components, .. } => {
                (0..components).map(|index| paper_mean(index, components)).collect()
            }
            Head::Categorical { count, .. } => (0..count).map(|index| index as f32).collect(),
            Head::Cholesky { .. } => vec![0.0],
        };
        Ok(Self {
            event_weights: grouped(problem.event_weights, device)?,
            order: Tensor::zeros(1, DType::U32, device)?,
            offsets: Tensor::new(offsets, device)?.unsqueeze(1)?,
            host_order: Vec::new(),
            matrix: problem.matrix.map(|loss| DeviceMatrixLoss::new(loss, device)).transpose()?,
            problem,
            data,
        })
    }

    /// The latent log density of each event, as one row.
    pub fn log_density(&self, weights: &Tensor, columns: &Tensor, batch: usize) -> Result<Tensor> {
        let Problem { network, observable, .. } = &self.problem;
        let mut offset = 0;
        let mut stack = |layers: &[Layer], inputs: Option<Tensor>| -> Result<Option<Tensor>> {
            let mut values = inputs;
            for layer in layers {
                let matrix = weights
                    .narrow(0, offset, layer.weight_count())?
                    .reshape((layer.outputs, layer.columns()))?;
                offset += layer.weight_count();
                values =
                    Some(self.activate(
                        layer.activation,
                        dense(layer, &matrix, values, columns.dim(1)?)?,
                    )?);
            }
            Ok(values.filter(|_| !layers.is_empty()))
        };
        let earlier = (*observable > 0)
            .then(|| columns.narrow(0, 0, *observable)? * f64::from(INPUT_SCALE))
            .transpose()?;
        let factors = stack(&network.parameter_layers, self.basis(columns)?)?;
        let features = stack(&network.event_layers, earlier)?;
        let junction = join(network.junction, factors, features)?;
        let Some(outputs) = stack(&network.trunk_layers, junction)? else {
            candle_core::bail!("the network has no trunk");
        };
        let targets = columns.narrow(0, *observable, 1)?;
        match network.head {
            Head::Cholesky { .. } => match &self.matrix {
                Some(loss) => loss.gains(&outputs, columns, batch),
                None => candle_core::bail!("the matrix has no loss"),
            },
            Head::Mixture { edge, .. } => mixture(&outputs, &targets, edge.into()),
            Head::Categorical { count, first, last } => {
                self.categorical(&self.restrict(outputs, columns, [first, last])?, &targets, count)
            }
        }
    }

    /// Forbids the categories below the first bound and above the second.
    fn restrict(
        &self,
        mut logits: Tensor,
        columns: &Tensor,
        bounds: [Option<CategoryBound>; 2],
    ) -> Result<Tensor> {
        for (bound, outward) in bounds.into_iter().zip([-1.0, 1.0]) {
            let Some(bound) = bound else { continue };
            let limit = columns
                .narrow(0, bound.observable, 1)?
                .affine(bound.scale.into(), bound.offset.into())?;
            let forbidden = (self.offsets.broadcast_sub(&limit)? * outward)?.gt(0.5)?;
            logits =
                forbidden.where_cond(&(logits.zeros_like()? + f64::from(FORBIDDEN))?, &logits)?;
        }
        Ok(logits)
    }

    fn categorical(&self, logits: &Tensor, targets: &Tensor, count: usize) -> Result<Tensor> {
        let scale = (count - 1) as f64 / f64::from(2.0 * LATENT_HALF_RANGE);
        let indices = targets.affine(scale, f64::from(LATENT_HALF_RANGE) * scale)?;
        let chosen = self.offsets.broadcast_sub(&indices)?.abs()?.lt(0.5)?.to_dtype(DType::F32)?;
        (log_softmax(logits, 0)? * chosen)?.sum_keepdim(0)
    }

    fn basis(&self, columns: &Tensor) -> Result<Option<Tensor>> {
        let Problem { network, parameters, data, .. } = &self.problem;
        let mut rows = Vec::new();
        for term in &network.basis {
            let mut row = columns.narrow(0, 0, 1)?.ones_like()?;
            for factor in &term.0 {
                let scaled = columns.narrow(0, data.training.observables + factor.parameter, 1)?;
                for _ in 0..factor.power {
                    row = (row * &scaled)?;
                }
                if let Some(kink) = factor.kink {
                    row = (row * (scaled - parameters[factor.parameter].scaled(kink).0)?.abs()?)?;
                }
            }
            rows.push(row);
        }
        (!rows.is_empty()).then(|| Tensor::cat(&rows, 0)).transpose()
    }

    fn activate(&self, activation: Activation, x: Tensor) -> Result<Tensor> {
        match activation {
            Activation::Linear => Ok(x),
            Activation::Silu => &x * candle_nn::ops::sigmoid(&x)?,
            Activation::LeakyRelu => x.lt(0.0)?.where_cond(&(&x * f64::from(LEAK))?, &x),
            Activation::PaperMixture { logit_scale, mean_scale, width_scale, width_offset } => {
                let [logits, means, widths] = thirds(&x)?;
                let means = (means * f64::from(mean_scale))?.broadcast_add(&self.offsets)?;
                let raw = widths.affine(width_scale.into(), width_offset.into())?;
                let softplus = (raw.relu()? + (raw.abs()?.neg()?.exp()? + 1.0)?.log()?)?;
                Tensor::cat(
                    &[
                        (logits * f64::from(logit_scale))?,
                        means,
                        (softplus + f64::from(PAPER_MIN_WIDTH))?.log()?,
                    ],
                    0,
                )
            }
        }
    }

    /// As [`Self::log_density`] for `(column, group, event)`, with the floor under negative weights.
    fn floored(
        &self,
        weights: &Tensor,
        columns: &Tensor,
        event_weights: &Tensor,
        batch: usize,
    ) -> Result<Tensor> {
        let log_density =
            self.log_density(weights, &columns.flatten_from(1)?, batch)?.flatten_all()?;
        if !self.problem.is_log_density() {
            return Ok(log_density);
        }
        event_weights
            .lt(0.0)?
            .where_cond(&at_least(&log_density, NEGATIVE_WEIGHT_FLOOR.into())?, &log_density)
    }
}

impl BatchLoss for Graph<'_> {
    fn set_order(&mut self, order: Vec<u32>) -> Result<()> {
        self.order = Tensor::new(&order[..], self.data.device())?;
        self.host_order = order;
        Ok(())
    }

    fn gradient(&self, weights: &Tensor, batch: Range<usize>) -> Result<(Tensor, Tensor)> {
        let groups = self.order.narrow(0, batch.start, batch.len())?;
        let event_weights = self.event_weights.index_select(&groups, 0)?.flatten_all()?;
        let variable = Var::from_tensor(weights)?;
        let columns = self.data.training.index_select(&groups, 1)?;
        let sum = (self.floored(
            &variable,
            &columns,
            &event_weights,
            self.host_order[batch.start] as usize,
        )? * event_weights)?
            .sum_all()?;
        match sum.backward()?.remove(&variable) {
            Some(gradient) => Ok((sum.detach(), gradient.detach())),
            None => candle_core::bail!("the loss does not depend on the weights"),
        }
    }

    fn validation_log_densities(&self, weights: &Tensor) -> Result<Vec<f32>> {
        let (groups, mut parts) = (self.data.validation.dim(1)?, Vec::new());
        for first in (0..groups).step_by(VALIDATION_GROUPS) {
            let count = VALIDATION_GROUPS.min(groups - first);
            let event_weights =
                self.data.validation_weights.narrow(0, first, count)?.flatten_all()?;
            parts.push(self.floored(
                weights,
                &self.data.validation.narrow(1, first, count)?,
                &event_weights,
                first / VALIDATION_GROUPS,
            )?);
        }
        Tensor::cat(&parts, 0)?.to_vec1()
    }
}

fn dense(layer: &Layer, matrix: &Tensor, inputs: Option<Tensor>, events: usize) -> Result<Tensor> {
    let per_group = layer.columns() - 1;
    let bias = matrix.narrow(1, per_group, 1)?.broadcast_as((layer.outputs, events))?;
    let Some(inputs) = inputs else {
        return bias.contiguous();
    };
    let matrices =
        matrix.narrow(1, 0, per_group)?.contiguous()?.reshape((layer.groups, (), per_group))?;
    matrices
        .matmul(&inputs.reshape((layer.groups, per_group, events))?)?
        .reshape((layer.outputs, events))?
        + bias
}

fn join(
    junction: Junction,
    factors: Option<Tensor>,
    features: Option<Tensor>,
) -> Result<Option<Tensor>> {
    let (Some(factors), Some(features)) = (&factors, &features) else {
        return Ok(factors.or(features));
    };
    if junction == Junction::Concatenation {
        return Tensor::cat(&[features, factors], 0).map(Some);
    }
    let with_one = Tensor::cat(&[features, &features.narrow(0, 0, 1)?.ones_like()?], 0)?;
    let scaled = factors.unsqueeze(1)?.broadcast_mul(&with_one.unsqueeze(0)?)?.flatten_to(1)?;
    Tensor::cat(&[&scaled, features], 0).map(Some)
}

fn thirds(rows: &Tensor) -> Result<[Tensor; 3]> {
    let count = rows.dim(0)? / 3;
    Ok([
        rows.narrow(0, 0, count)?,
        rows.narrow(0, count, count)?,
        rows.narrow(0, 2 * count, count)?,
    ])
}

/// A floor that is filled in on the device, with the whole gradient on one side of it.
fn at_least(x: &Tensor, floor: f64) -> Result<Tensor> {
    x.lt(floor)?.where_cond(&(x.zeros_like()? + floor)?, x)
}

fn mixture(outputs: &Tensor, targets: &Tensor, edge: f64) -> Result<Tensor> {
    let [logits, means, log_widths] = thirds(outputs)?;
    let log_widths = at_least(&log_widths, MIN_LOG_WIDTH.into())?;
    let pulls = (means.broadcast_sub(targets)? * log_widths.neg()?.exp()?)?;
    let inside = (pulls.sqr()?.affine(-0.5, -LN_SQRT_TAU)? - log_widths)?;
    let past_edge = ln_normal_cdf(&pulls.broadcast_mul(&(targets / edge)?)?)?;
    let in_cell = targets.abs()?.ge(edge)?.broadcast_as(pulls.shape())?.contiguous()?;
    let terms = (log_softmax(&logits, 0)? + in_cell.where_cond(&past_edge, &inside)?)?;
    let top = terms.max_keepdim(0)?.detach();
    terms.broadcast_sub(&top)?.exp()?.sum_keepdim(0)?.log()? + top
}

/// The error function where it is precise, and the Mills ratio's continued fraction in the tail.
fn ln_normal_cdf(z: &Tensor) -> Result<Tensor> {
    const TAIL: f64 = 2.5;
    let near = (at_least(z, -TAIL)? * FRAC_1_SQRT_2)?.erf()?.affine(0.5, 0.5)?.log()?;
    let depth = at_least(&z.neg()?, TAIL)?;
    let mut hazard = depth.clone();
    for k in (1..=12).rev() {
        hazard = (&depth + (hazard.recip()? * f64::from(k))?)?;
    }
    let far = (depth.sqr()?.affine(-0.5, -LN_SQRT_TAU)? - hazard.log()?)?;
    z.lt(-TAIL)?.where_cond(&far, &near)
}
