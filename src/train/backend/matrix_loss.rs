//! The loss of a quadratic model's matrix, fused and in candle's operations.
//!
//! With `u` a point's whitened amplitudes at unit length, `m = uᵀMu / trace(S M)` is the ratio of
//! the density there to `q`. Events with a weight at every point have `m` fitted to those weights
//! by the Poisson likelihood. An event of a single point has the likelihood `ln m` of that point.

use std::ops::Range;

use candle_core::{Device, Result, Tensor};

use crate::density::quadratic::matrix::{LARGEST_LOG, matrix_of_outputs, weighted_sum};
use crate::kernel::{self, Affine, Row, resized};
use crate::math::packed;

/// This is added to both a weight and its prediction. The best `m` stays the same, and a negative
/// weight cannot lower the loss without limit. A larger value pays less heed to rare events.
pub(crate) const EPSILON: f32 = 0.01;
/// The same for an event of a single point, where it does move the best `m`.
const SINGLE_EPSILON: f32 = 1e-4;

pub(crate) struct MatrixLoss {
    /// The number of whitened coordinates.
    pub size: usize,
    /// The events' columns: each one's weight matrix at unit trace, or without `points` its `u`.
    pub columns: Range<usize>,
    pub trace_factors: Vec<f32>,
    /// Each batch takes one of these.
    pub points: Vec<PointSet>,
}

pub(crate) struct PointSet {
    /// A row of [`packed::products`] for each point, and last the `trace_factors`.
    pub rows: Vec<f32>,
    /// Each point's factor in the loss.
    pub shares: Vec<f32>,
}

#[derive(Default)]
pub(crate) struct MatrixLossScratch {
    pub targets: Vec<Row>,
    /// Chooses the set of points.
    pub batch: usize,
    matrix: Vec<Row>,
    deltas: Vec<Row>,
    values: Vec<Row>,
    weights: Vec<Row>,
}

impl MatrixLoss {
    fn set(&self, batch: usize) -> Option<&PointSet> {
        self.points.get(batch % self.points.len().max(1))
    }

    /// Each event's gain over a constant matrix. Its weighted derivatives go to `output_deltas`.
    pub fn score(
        &self,
        (outputs, output_deltas): (&mut [Row], &mut [Row]),
        weights: &Row,
        width: usize,
        scratch: &mut MatrixLossScratch,
    ) -> Row {
        let entries = self.trace_factors.len();
        let [matrix, deltas] =
            [&mut scratch.matrix, &mut scratch.deltas].map(|rows| resized(rows, entries));
        matrix_of_outputs(outputs, matrix, self.size, width);
        let targets = &scratch.targets[..self.columns.len()];
        let gains = match self.set(scratch.batch) {
            Some(set) => {
                let (points, count) = (Affine::linear(&set.rows, entries), set.shares.len() + 1);
                let (values, simulated) =
                    (resized(&mut scratch.values, count), resized(&mut scratch.weights, count - 1));
                points.forward(matrix, values, width);
                points.forward(targets, simulated, width);
                let gains = kernel::poisson_gain(
                    values,
                    (simulated, weights),
                    (&set.shares, EPSILON),
                    width,
                );
                points.backward(values, deltas, width);
                gains
            }
            None => self.score_single((matrix, deltas), targets, weights, width),
        };
        kernel::gram_backward((outputs, output_deltas), deltas, self.size, width);
        kernel::multiply(&mut output_deltas[..1], outputs, width);
        gains
    }

    fn score_single(
        &self,
        (matrix, deltas): (&[Row], &mut [Row]),
        u: &[Row],
        weights: &Row,
        width: usize,
    ) -> Row {
        for (products, (i, j)) in deltas.iter_mut().zip(packed::entries(self.size)) {
            *products = u[i].scaled(packed::multiplicity((i, j)) as f32);
            kernel::multiply(std::slice::from_mut(products), &u[j..], width);
        }
        let (mut values, traces) = (Row::ZERO, weighted_sum(&self.trace_factors, matrix, width));
        kernel::add_dot_rows(&mut values, deltas, matrix, width);
        let [mut gains, mut by_value, mut by_trace] = [Row::ZERO; 3];
        for lane in 0..width {
            let ratio = values[lane] / traces[lane];
            gains[lane] = (ratio + SINGLE_EPSILON).ln();
            by_value[lane] = weights[lane] / ((ratio + SINGLE_EPSILON) * traces[lane]);
            by_trace[lane] = -by_value[lane] * ratio;
        }
        for (delta, &factor) in deltas.iter_mut().zip(&self.trace_factors) {
            kernel::multiply(std::slice::from_mut(delta), &[by_value], width);
            kernel::add_scaled(&mut delta[..], factor, &by_trace[..]);
        }
        gains
    }
}

/// A [`MatrixLoss`] with its constants on a device.
pub(crate) struct DeviceMatrixLoss<'a> {
    loss: &'a MatrixLoss,
    /// Each set's rows without the last, and its shares.
    points: Vec<[Tensor; 2]>,
    trace_factors: Tensor,
    /// The output for each entry of the full `C`, where one past the last stands for zero.
    spread: Tensor,
    /// The place of each packed entry in the full matrix.
    gather: Tensor,
}

impl<'a> DeviceMatrixLoss<'a> {
    pub fn new(loss: &'a MatrixLoss, device: &Device) -> Result<Self> {
        let (size, entries) = (loss.size, loss.trace_factors.len());
        let rows = |values: &Vec<f32>| {
            Tensor::from_slice(values, (values.len() / entries, entries), device)
        };
        let output = |place: usize| {
            if place % size <= place / size {
                packed::index(place / size, place % size)
            } else {
                entries
            }
        };
        Ok(Self {
            loss,
            points: loss
                .points
                .iter()
                .map(|set| {
                    Ok([
                        rows(&set.rows)?.narrow(0, 0, set.shares.len())?,
                        Tensor::new(&set.shares[..], device)?.unsqueeze(0)?,
                    ])
                })
                .collect::<Result<_>>()?,
            trace_factors: rows(&loss.trace_factors)?,
            spread: Tensor::from_iter((0..size * size).map(|place| output(place) as u32), device)?,
            gather: Tensor::from_iter(
                packed::entries(size).map(|(i, j)| (i * size + j) as u32),
                device,
            )?,
        })
    }

    /// As [`MatrixLoss::score`], with one column per event.
    pub fn gains(&self, outputs: &Tensor, columns: &Tensor, batch: usize) -> Result<Tensor> {
        let (size, (entries, events)) = (self.loss.size, outputs.dims2()?);
        let first = outputs.narrow(0, 0, 1)?.clamp(-LARGEST_LOG, LARGEST_LOG)?.exp()?;
        let rest = (entries > 1).then(|| outputs.narrow(0, 1, entries - 1)).transpose()?;
        let padded: Vec<Tensor> =
            [first.clone()].into_iter().chain(rest).chain([first.zeros_like()?]).collect();
        let factor = Tensor::cat(&padded, 0)?
            .index_select(&self.spread, 0)?
            .t()?
            .reshape((events, size, size))?;
        let full = factor.matmul(&factor.t()?)?;
        let matrix = full.flatten_from(1)?.t()?.contiguous()?.index_select(&self.gather, 0)?;
        let traces = self.trace_factors.matmul(&matrix)?;
        let targets = columns.narrow(0, self.loss.columns.start, self.loss.columns.len())?;
        let Some([points, shares]) = self.points.get(batch % self.points.len().max(1)) else {
            let u = targets.t()?.contiguous()?.unsqueeze(2)?;
            let values = (full.matmul(&u)? * u)?.sum(1)?.t()?;
            return ((values / traces)? + f64::from(SINGLE_EPSILON))?.log();
        };
        let epsilon = f64::from(EPSILON);
        let predicted = points.matmul(&matrix)?.broadcast_div(&traces)?;
        let logs = ((&predicted + epsilon)? / (1.0 + epsilon))?.log()?;
        let simulated = (points.matmul(&targets.contiguous()?)? + epsilon)?;
        shares.matmul(&((simulated * logs)? - (predicted - 1.0)?)?)
    }
}

#[cfg(test)]
mod tests {
    use candle_core::Var;
    use rand::RngExt;

    use super::*;
    use crate::kernel::{BLOCK, on_every_path};
    use crate::math::random;

    #[test]
    fn the_fused_loss_and_its_gradient_match_autograd() {
        let stream = &mut random::stream(1, "test", &[]);
        for (size, points) in [(1, 2), (3, 0), (4, 7)] {
            let entries = packed::length(size);
            let mut direction = || {
                let u: Vec<f64> = (0..size).map(|_| stream.random_range(-1.0..1.0)).collect();
                packed::products(&u).map(|value| value as f32).collect::<Vec<_>>()
            };
            let trace_factors: Vec<f32> =
                packed::entries(size).map(|(i, j)| if i == j { 0.5 } else { 0.1 }).collect();
            let rows = (0..points).flat_map(|_| direction()).chain(trace_factors.clone()).collect();
            let set =
                PointSet { rows, shares: (0..points).map(|index| 0.1 + index as f32).collect() };
            let columns = 0..if points > 0 { entries } else { size };
            let loss = MatrixLoss {
                size,
                columns,
                trace_factors,
                points: (points > 0).then_some(set).into_iter().collect(),
            };
            let [outputs, targets, weights] = [entries, loss.columns.len(), 1].map(|rows| {
                let mut rows = vec![Row::ZERO; rows];
                rows.iter_mut().for_each(|row| row.fill_with(|| stream.random_range(-0.5..1.0)));
                rows
            });
            let tensor = |rows: &[Row]| {
                Tensor::from_slice(
                    bytemuck::cast_slice::<_, f32>(rows),
                    (rows.len(), BLOCK),
                    &Device::Cpu,
                )
                .unwrap()
            };
            let variable = Var::from_tensor(&tensor(&outputs)).unwrap();
            let gains = DeviceMatrixLoss::new(&loss, &Device::Cpu)
                .unwrap()
                .gains(&variable, &tensor(&targets), 0)
                .unwrap();
            let gradients =
                (&gains * tensor(&weights)).unwrap().sum_all().unwrap().backward().unwrap();
            let expected = Tensor::cat(&[gradients.get(&variable).unwrap(), &gains], 0).unwrap();
            let expected: Vec<f32> = expected.flatten_all().unwrap().to_vec1().unwrap();
            on_every_path(|| {
                let (mut outputs, mut found) = (outputs.clone(), vec![Row::ZERO; entries]);
                let scratch =
                    &mut MatrixLossScratch { targets: targets.clone(), ..Default::default() };
                let gains = loss.score((&mut outputs, &mut found), &weights[0], BLOCK, scratch);
                found.push(gains);
                for (found, expected) in
                    bytemuck::cast_slice::<_, f32>(&found).iter().zip(&expected)
                {
                    assert!(
                        (found - expected).abs() < 2e-3 * expected.abs().max(1.0),
                        "{found} against {expected}"
                    );
                }
            });
        }
    }
}
