//! The loss and its gradient on the CPU, in one fused pass over blocks of events.

use std::cell::RefCell;
use std::ops::Range;

use candle_core::{CpuStorage, CustomOp1, Layout, Shape, Tensor};

use super::matrix_loss::MatrixLossScratch;
use super::objective::{BatchLoss, NEGATIVE_WEIGHT_FLOOR, Problem, VALIDATION_GROUPS};
use crate::density::network::layers::{Junction, Network};
use crate::density::network::tape::{Tape, event_inputs};
use crate::kernel::{self, AffineGradient, BLOCK, Row, Scored, padded, resized};
use crate::train::data::dataset::{GROUP, LatentEvents};

/// One block of events on its way through a network.
#[derive(Default)]
pub(crate) struct Pass {
    latents: Vec<Row>,
    pub scaled: Vec<Row>,
    pub weights: Row,
    pub log_density: Row,
    pub width: usize,
    basis: Vec<Row>,
    inputs: Vec<Row>,
    junction: Vec<Row>,
    junction_deltas: Vec<Row>,
    tapes: [Tape; 3],
    matrix: MatrixLossScratch,
}

impl Pass {
    /// Gathers up to a block's worth of groups.
    pub fn load(
        &mut self,
        problem: &Problem<'_>,
        events: &LatentEvents,
        weights: &[f32],
        groups: &[u32],
    ) {
        let gather = |column: &[f32], row: &mut Row| {
            for (lanes, &group) in row.chunks_exact_mut(GROUP).zip(groups) {
                lanes.copy_from_slice(&column[group as usize * GROUP..][..GROUP]);
            }
        };
        self.width = groups.len() * GROUP;
        gather(weights, &mut self.weights);
        for (row, column) in
            resized(&mut self.latents, problem.observable + 1).iter_mut().zip(&events.columns)
        {
            gather(column, row);
        }
        for (index, row) in
            resized(&mut self.scaled, problem.parameters.len()).iter_mut().enumerate()
        {
            gather(events.scaled_parameter(index), row);
        }
        let targets = problem.matrix.map_or(&[][..], |loss| &events.columns[loss.columns.clone()]);
        for (row, column) in
            resized(&mut self.matrix.targets, targets.len()).iter_mut().zip(targets)
        {
            gather(column, row);
        }
    }

    fn evaluate_basis(&mut self, problem: &Problem<'_>) {
        for (row, term) in resized(&mut self.basis, problem.network.basis.len())
            .iter_mut()
            .zip(&problem.network.basis)
        {
            *row = Row::ONE;
            for factor in &term.0 {
                let scaled = &self.scaled[factor.parameter];
                for _ in 0..factor.power {
                    row.iter_mut().zip(scaled.iter()).for_each(|(value, t)| *value *= t);
                }
                if let Some(kink) = factor.kink {
                    let kink = problem.parameters[factor.parameter].scaled(kink).0 as f32;
                    row.iter_mut()
                        .zip(scaled.iter())
                        .for_each(|(value, t)| *value *= (t - kink).abs());
                }
            }
        }
    }

    /// Fills `log_density`, and leaves the head's deltas.
    pub fn forward(&mut self, problem: &Problem<'_>, weights: &[f32]) {
        self.evaluate_basis(problem);
        let (network, width) = (&problem.network, self.width);
        let [parameter_stack, event_stack, trunk] = network.stacks(weights);
        let [parameter_tape, event_tape, trunk_tape] = &mut self.tapes;
        let earlier = &self.latents[..problem.observable];
        parameter_tape.forward(parameter_stack, None, &self.basis, width);
        event_tape.forward(event_stack, None, event_inputs(earlier, &mut self.inputs), width);
        let (factors, features) =
            (&*parameter_tape.end(parameter_stack).0, &*event_tape.end(event_stack).0);
        let junction = resized(&mut self.junction, trunk.layers[0].inputs);
        match network.junction {
            Junction::Product => kernel::outer(factors, features, junction, width),
            Junction::Concatenation => {
                junction[..features.len()].copy_from_slice(features);
                junction[features.len()..].copy_from_slice(factors);
            }
        }
        trunk_tape.forward(trunk, None, junction, width);
        let (outputs, deltas) = trunk_tape.end(trunk);
        network.head.restrict(outputs, earlier, width);
        let (targets, log_density) = (&self.latents[problem.observable], &mut self.log_density);
        match problem.matrix {
            Some(loss) => {
                *log_density = loss.score((outputs, deltas), &self.weights, width, &mut self.matrix)
            }
            None => network.head.score(
                outputs,
                &mut Scored { targets, weights: &self.weights, width, log_density, deltas },
            ),
        }
        for lane in (0..width).filter(|_| problem.is_log_density()) {
            if self.weights[lane] < 0.0 && self.log_density[lane] < NEGATIVE_WEIGHT_FLOOR {
                self.log_density[lane] = NEGATIVE_WEIGHT_FLOOR;
                deltas.iter_mut().for_each(|row| row[lane] = 0.0);
            }
        }
    }

    /// Carries the deltas back to the junction's two sides. Returns `φ` and its deltas.
    pub fn back_to_junction(&mut self, network: &Network, weights: &[f32]) -> (&[Row], &[Row]) {
        let [parameter_stack, event_stack, trunk] = network.stacks(weights);
        let [parameter_tape, event_tape, trunk_tape] = &mut self.tapes;
        let (first, first_weights) = trunk.layer(0);
        let deltas = resized(&mut self.junction_deltas, first.inputs);
        let first_deltas = trunk_tape.backward(trunk, self.width);
        for (affine, _, _) in first.groups(first_weights) {
            affine.backward(first_deltas, deltas, self.width);
        }
        let (factors, factor_deltas) = parameter_tape.end(parameter_stack);
        let (features, feature_deltas) = event_tape.end(event_stack);
        match network.junction {
            Junction::Product => kernel::outer_backward(
                deltas,
                (factors, factor_deltas),
                (features, feature_deltas),
                self.width,
            ),
            Junction::Concatenation => {
                feature_deltas.copy_from_slice(&deltas[..features.len()]);
                factor_deltas.copy_from_slice(&deltas[features.len()..]);
            }
        }
        (factors, factor_deltas)
    }

    fn backward(
        &mut self,
        network: &Network,
        weights: &[f32],
        mut gradients: &mut [AffineGradient],
    ) {
        self.back_to_junction(network, weights);
        let inputs = [&self.basis, &self.inputs, &self.junction];
        for (index, (stack, tape)) in
            network.stacks(weights).into_iter().zip(&mut self.tapes).enumerate()
        {
            if index < 2 {
                tape.backward(stack, self.width);
            }
            let (of_stack, rest) = gradients.split_at_mut(stack.layers.len());
            tape.accumulate(stack, inputs[index], of_stack, self.width);
            gradients = rest;
        }
    }
}

pub(crate) struct Fused<'a> {
    problem: Problem<'a>,
    order: Vec<u32>,
    scratch: RefCell<(Pass, Vec<AffineGradient>)>,
}

impl<'a> Fused<'a> {
    pub fn new(problem: Problem<'a>) -> Self {
        Self { problem, order: Vec::new(), scratch: RefCell::default() }
    }
}

impl BatchLoss for Fused<'_> {
    fn set_order(&mut self, order: Vec<u32>) -> candle_core::Result<()> {
        self.order = order;
        Ok(())
    }

    fn gradient(
        &self,
        weights: &Tensor,
        batch: Range<usize>,
    ) -> candle_core::Result<(Tensor, Tensor)> {
        let both =
            weights.apply_op1_no_bwd(&BatchGradient { fused: self, groups: &self.order[batch] })?;
        let count = weights.elem_count();
        Ok((both.get(count)?, both.narrow(0, 0, count)?))
    }

    fn validation_log_densities(&self, weights: &Tensor) -> candle_core::Result<Vec<f32>> {
        let (weights, events) = (weights.to_vec1::<f32>()?, &self.problem.data.validation);
        let (pass, _) = &mut *self.scratch.borrow_mut();
        let mut results = Vec::with_capacity(events.weights.len());
        for groups in (0..events.groups() as u32).collect::<Vec<_>>().chunks(BLOCK / GROUP) {
            pass.matrix.batch = groups[0] as usize / VALIDATION_GROUPS;
            pass.load(&self.problem, events, &events.weights, groups);
            pass.forward(&self.problem, &weights);
            results.extend(&pass.log_density[..pass.width]);
        }
        Ok(results)
    }
}

/// Maps the weights to the gradient of `Σ w ln p`, with that sum as one more element.
struct BatchGradient<'a> {
    fused: &'a Fused<'a>,
    groups: &'a [u32],
}

impl CustomOp1 for BatchGradient<'_> {
    fn name(&self) -> &'static str {
        "densfit-batch-gradient"
    }

    fn cpu_fwd(
        &self,
        storage: &CpuStorage,
        layout: &Layout,
    ) -> candle_core::Result<(CpuStorage, Shape)> {
        let (weights, problem) = (super::arithmetic::values(storage, layout)?, &self.fused.problem);
        let network = &problem.network;
        let (pass, gradients) = &mut *self.fused.scratch.borrow_mut();
        let gradients = resized(gradients, network.layers().count());
        for (gradient, layer) in gradients.iter_mut().zip(network.layers()) {
            gradient.reset(layer.outputs, layer.columns() - 1);
        }
        let mut sum = 0.0;
        pass.matrix.batch = self.groups[0] as usize;
        for groups in self.groups.chunks(BLOCK / GROUP) {
            pass.load(problem, &problem.data.training, problem.event_weights, groups);
            pass.forward(problem, weights);
            sum += kernel::dot(&pass.log_density[..pass.width], &pass.weights[..]);
            pass.backward(network, weights, gradients);
        }
        let mut flat = Vec::with_capacity(weights.len() + 1);
        for (gradient, layer) in gradients.iter().zip(network.layers()) {
            let inputs = layer.columns() - 1;
            for (output, &bias) in gradient.bias().iter().enumerate() {
                flat.extend(&gradient.matrix()[output * padded(inputs)..][..inputs]);
                flat.push(bias);
            }
        }
        flat.push(sum as f32);
        Ok((CpuStorage::F32(flat), Shape::from(weights.len() + 1)))
    }
}
