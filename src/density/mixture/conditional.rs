//! One observable's trained network, and what it becomes once the parameters are known.
//!
//! At a given θ, either junction and the layer after it collapse to one affine map of the features.
//! A network without features collapses to its outputs. That shared work is done in double
//! precision. What rounding it to single precision loses is kept as one more *direction* beside the
//! derivatives by θ, so that the likelihood can add it back instead of losing it once per event.

use crate::density::basis::TrainedParameter;
use crate::density::network::dual::Dual;
use crate::density::network::head::{Head, category_indices, score_edge_cells};
use crate::density::network::layers::{Junction, Network, Stack};
use crate::density::network::tape::{Tape, event_inputs};
use crate::kernel::{self, Affine, Gaussian, MIN_LOG_WIDTH, Row, Scored, padded, resized};
use crate::math::normal::LN_SQRT_TAU;

#[derive(Clone)]
pub(crate) struct Conditional {
    pub network: Network,
    pub weights: Vec<f32>,
    /// The parameters that the network depends on, rising.
    pub active: Vec<usize>,
    /// The collapsed map's share from each entry of `[φ, 1]`.
    slabs: Vec<f32>,
}

/// A [`Conditional`] at one θ.
#[derive(Default)]
pub(crate) struct Collapsed {
    /// The matrix, where it depends on θ, and then the bias.
    map: Vec<f32>,
    /// The derivative of `map` by each active parameter, and then its rounding residual.
    directions: Vec<f32>,
    components: Vec<Gaussian>,
    exact: Vec<f64>,
    dual: Dual,
}

/// Room for a block of events in one network.
#[derive(Default)]
pub(crate) struct Scratch {
    pub tape: Tape,
    inputs: Vec<Row>,
    shared: Vec<Row>,
}

impl Conditional {
    pub fn new(network: Network, weights: Vec<f32>, parameters: usize) -> Self {
        let active = (0..parameters).filter(|&index| network.depends_on(index)).collect();
        let mut conditional = Self { network, weights, active, slabs: Vec::new() };
        if !conditional.is_shared() {
            conditional.slabs = conditional.cut_slabs();
        }
        conditional
    }

    /// Whether every event has the same outputs.
    pub fn is_shared(&self) -> bool {
        self.network.features() == 0
    }

    /// The number of features that the matrix of each direction multiplies.
    pub fn varying_features(&self) -> usize {
        match self.network.junction {
            Junction::Product => self.network.features(),
            Junction::Concatenation => 0,
        }
    }

    /// The number of outputs of the collapsed map.
    pub fn map_outputs(&self) -> usize {
        if self.is_shared() {
            self.network.head.inputs()
        } else {
            self.network.trunk_layers[0].outputs
        }
    }

    fn map_length(&self) -> usize {
        self.map_outputs() * (padded(self.varying_features()) + 1)
    }

    fn stacks(&self) -> [Stack<'_>; 3] {
        self.network.stacks(&self.weights)
    }

    fn cut_slabs(&self) -> Vec<f32> {
        let (layer, weights) = self.stacks()[2].layer(0);
        let varying = self.varying_features();
        let mut slabs = Vec::new();
        for factor in 0..=self.network.rank() {
            let first = self.network.features() - varying + factor * (varying + 1);
            for row in weights.chunks_exact(layer.columns()) {
                slabs.extend(&row[first..first + varying]);
                slabs.resize(slabs.len() + padded(varying) - varying, 0.0);
            }
            slabs.extend(weights.chunks_exact(layer.columns()).map(|row| row[first + varying]));
        }
        slabs
    }

    /// Does all the work that depends on `theta` alone.
    pub fn collapse(
        &self,
        parameters: &[TrainedParameter],
        theta: &[f64],
        collapsed: &mut Collapsed,
    ) {
        let Collapsed { map, directions, components, exact, dual } = collapsed;
        let [parameter_stack, _, trunk] = self.stacks();
        dual.load(&self.network.basis, parameters, &self.active, theta);
        dual.pass(parameter_stack);
        let length = self.map_length();
        let (map, exact) = (resized(map, length), resized(exact, length));
        let directions = resized(directions, (self.active.len() + 1) * length);
        let (tangents, residual) = directions.split_at_mut(self.active.len() * length);
        if self.is_shared() {
            dual.pass(trunk);
            dual.normalise(self.network.head.logits());
            exact.copy_from_slice(dual.values());
            for (direction, tangent) in tangents.chunks_exact_mut(length).enumerate() {
                tangent
                    .iter_mut()
                    .zip(dual.derivatives(direction))
                    .for_each(|(to, from)| *to = *from as f32);
            }
        } else {
            exact.fill(0.0);
            tangents.fill(0.0);
            let factors = dual.values()[..self.network.rank()].iter().chain(&[1.0]);
            for (slab, &factor) in self.slabs.chunks_exact(length).zip(factors) {
                kernel::add_scaled_f64(exact, factor, slab);
            }
            for (direction, tangent) in tangents.chunks_exact_mut(length).enumerate() {
                for (slab, &slope) in
                    self.slabs.chunks_exact(length).zip(dual.derivatives(direction))
                {
                    kernel::add_scaled(tangent, slope as f32, slab);
                }
            }
        }
        kernel::split(exact, map, residual);
        if let (true, Head::Mixture { components: count, .. }) =
            (self.is_shared(), &self.network.head)
        {
            round_components(exact, resized(components, *count), tangents, residual);
        }
    }

    /// Direction `index` of a collapsed map; the last one is the residual.
    pub fn direction<'a>(&self, collapsed: &'a Collapsed, index: usize) -> Affine<'a> {
        self.affine(&collapsed.directions[index * self.map_length()..])
    }

    fn affine<'a>(&self, map: &'a [f32]) -> Affine<'a> {
        let stride = padded(self.varying_features());
        let (matrix, bias) = map[..self.map_length()].split_at(self.map_outputs() * stride);
        Affine { matrix, stride, bias, bias_stride: 1 }
    }

    /// The features of a block, from the latent values of the `earlier` observables.
    pub fn features<'a>(
        &self,
        earlier: &[Row],
        width: usize,
        scratch: &'a mut Scratch,
    ) -> &'a [Row] {
        let stack = self.stacks()[1];
        scratch.tape.forward(stack, None, event_inputs(earlier, &mut scratch.inputs), width);
        scratch.tape.end(stack).0
    }

    /// The head's inputs for a block, and room for as many rows again.
    pub fn outputs<'a>(
        &self,
        collapsed: &Collapsed,
        block: &EventBlock<'_>,
        scratch: &'a mut Scratch,
    ) -> (&'a [Row], &'a mut [Row]) {
        if self.is_shared() {
            let count = self.map_outputs();
            let (outputs, spare) = resized(&mut scratch.shared, 2 * count).split_at_mut(count);
            outputs
                .iter_mut()
                .zip(&collapsed.map)
                .for_each(|(row, &value)| *row = Row::splat(value));
            return (outputs, spare);
        }
        let trunk = self.stacks()[2];
        let mut first = self.affine(&collapsed.map);
        if self.network.junction == Junction::Concatenation {
            (first.matrix, first.stride) = (trunk.weights, trunk.layers[0].columns());
        }
        scratch.tape.forward(trunk, Some(first), block.features, block.width);
        let (outputs, deltas) = scratch.tape.end(trunk);
        self.network.head.restrict(outputs, block.earlier, block.width);
        (outputs, deltas)
    }

    /// Each event's log density, and its weighted derivatives by the collapsed map's outputs.
    pub fn score<'a>(
        &self,
        collapsed: &Collapsed,
        block: &EventBlock<'_>,
        [targets, weights]: [&Row; 2],
        scratch: &'a mut Scratch,
    ) -> (Row, &'a [Row]) {
        let (mut result, width) = (Row::ZERO, block.width);
        let log_density = &mut result;
        if !self.is_shared() {
            let (outputs, deltas) = self.outputs(collapsed, block, scratch);
            self.network
                .head
                .score(outputs, &mut Scored { targets, weights, width, log_density, deltas });
            return (result, scratch.tape.backward(self.stacks()[2], width));
        }
        let deltas = resized(&mut scratch.shared, self.map_outputs());
        match self.network.head {
            Head::Mixture { components, edge } => {
                let scored = &mut Scored { targets, weights, width, log_density, deltas };
                kernel::shared_mixture(&collapsed.components[..components], scored);
                score_edge_cells(edge, scored, |row, _| collapsed.map[row]);
            }
            _ => {
                let count = deltas.len();
                deltas.fill(Row::ZERO);
                for (lane, index) in category_indices(targets, count)[..width].iter().enumerate() {
                    let index = ((index + 0.5) as usize).min(count - 1);
                    log_density[lane] = collapsed.map[index];
                    deltas[index][lane] = weights[lane];
                }
            }
        }
        (result, deltas)
    }
}

/// What a network sees of up to [`kernel::BLOCK`] events.
pub(crate) struct EventBlock<'a> {
    pub earlier: &'a [Row],
    pub features: &'a [Row],
    pub width: usize,
}

/// Rounds a shared mixture to the kernel's form, and sets the residual to what that form loses.
fn round_components(
    exact: &[f64],
    components: &mut [Gaussian],
    tangents: &mut [f32],
    residual: &mut [f32],
) {
    let count = components.len();
    for (index, component) in components.iter_mut().enumerate() {
        let width_row = 2 * count + index;
        let log_width = exact[width_row].clamp(MIN_LOG_WIDTH.into(), 40.0);
        if log_width != exact[width_row] {
            tangents.iter_mut().skip(width_row).step_by(3 * count).for_each(|slope| *slope = 0.0);
        }
        let precision = (-log_width).exp() as f32;
        let rounded_log_width = -f64::from(precision).ln();
        let log_peak = exact[index] - rounded_log_width - LN_SQRT_TAU;
        *component =
            Gaussian { log_peak: log_peak as f32, mean: exact[count + index] as f32, precision };
        residual[index] = (log_peak - f64::from(component.log_peak)) as f32;
        residual[width_row] = (log_width - rounded_log_width) as f32;
    }
}
