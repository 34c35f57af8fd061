//! A block of events through a stack of layers, forward and back.

use super::layers::{Activation, INPUT_SCALE, LEAK, PAPER_MIN_WIDTH, Stack, paper_mean};
use crate::kernel::{self, Affine, AffineGradient, Row, resized};

/// What the forward pass leaves for the backward pass.
#[derive(Default)]
pub(crate) struct Tape {
    layers: Vec<LayerState>,
    transposed: Vec<Row>,
}

#[derive(Default)]
struct LayerState {
    values: Vec<Row>,
    slopes: Vec<Row>,
    deltas: Vec<Row>,
}

impl Tape {
    /// Runs the stack. `first`, if given, stands in for the first layer's weights.
    pub fn forward(
        &mut self,
        stack: Stack<'_>,
        first: Option<Affine<'_>>,
        inputs: &[Row],
        width: usize,
    ) {
        let mut inputs = inputs;
        let records = resized(&mut self.layers, stack.layers.len());
        for (index, ((layer, weights), record)) in stack.iter().zip(records).enumerate() {
            let values = resized(&mut record.values, layer.outputs);
            match first.filter(|_| index == 0) {
                Some(affine) => affine.forward(inputs, values, width),
                None => {
                    for (affine, from, to) in layer.groups(weights) {
                        affine.forward(&inputs[from], &mut values[to], width);
                    }
                }
            }
            activate(layer.activation, values, resized(&mut record.slopes, layer.outputs), width);
            resized(&mut record.deltas, layer.outputs);
            inputs = values;
        }
    }

    /// The last layer's values, and the place for their deltas. Both are empty for an empty stack.
    pub fn end(&mut self, stack: Stack<'_>) -> (&mut [Row], &mut [Row]) {
        let Some(layer) = stack.layers.last() else {
            return (&mut [], &mut []);
        };
        let record = &mut self.layers[stack.layers.len() - 1];
        (&mut record.values[..layer.outputs], &mut record.deltas[..layer.outputs])
    }

    /// Carries the deltas at [`Tape::end`] back, and returns those of the first layer's sums.
    pub fn backward(&mut self, stack: Stack<'_>, width: usize) -> &[Row] {
        for index in (0..stack.layers.len()).rev() {
            let (layer, weights) = stack.layer(index);
            let (earlier, rest) = self.layers.split_at_mut(index);
            let LayerState { deltas, slopes, .. } = &mut rest[0];
            if layer.activation != Activation::Linear {
                kernel::multiply(&mut deltas[..layer.outputs], slopes, width);
            }
            if let Some(previous) = earlier.last_mut() {
                for (affine, from, to) in layer.groups(weights) {
                    affine.backward(&deltas[to], &mut previous.deltas[from], width);
                }
            }
        }
        stack.layers.first().map_or(&[], |layer| &self.layers[0].deltas[..layer.outputs])
    }

    /// After [`Tape::backward`], adds the block's share to each layer's gradient.
    pub fn accumulate(
        &mut self,
        stack: Stack<'_>,
        inputs: &[Row],
        gradients: &mut [AffineGradient],
        width: usize,
    ) {
        let mut inputs = inputs;
        for (((layer, weights), record), gradient) in stack.iter().zip(&self.layers).zip(gradients)
        {
            for (_, from, to) in layer.groups(weights) {
                gradient.add(
                    to.start,
                    &record.deltas[to],
                    &inputs[from],
                    width,
                    &mut self.transposed,
                );
            }
            inputs = &record.values;
        }
    }
}

/// The inputs of an event stack, from the latent values of the earlier observables.
pub(crate) fn event_inputs<'a>(latents: &[Row], buffer: &'a mut Vec<Row>) -> &'a [Row] {
    buffer.clear();
    buffer.extend(latents.iter().map(|row| row.scaled(INPUT_SCALE)));
    buffer
}

fn activate(activation: Activation, values: &mut [Row], slopes: &mut [Row], width: usize) {
    match activation {
        Activation::Linear => {}
        Activation::Silu => kernel::silu(values, slopes, width),
        Activation::LeakyRelu => kernel::leaky_relu(values, slopes, LEAK, width),
        Activation::PaperMixture { logit_scale, mean_scale, width_scale, width_offset } => {
            let count = values.len() / 3;
            for index in 0..count {
                let mean = paper_mean(index, count);
                values[index] = values[index].scaled(logit_scale);
                values[count + index]
                    .iter_mut()
                    .for_each(|value| *value = *value * mean_scale + mean);
                slopes[index] = Row::splat(logit_scale);
                slopes[count + index] = Row::splat(mean_scale);
            }
            let constants = [width_scale, width_offset, PAPER_MIN_WIDTH];
            kernel::softplus_log(
                &mut values[2 * count..],
                &mut slopes[2 * count..],
                constants,
                width,
            );
        }
    }
}
