//! The shape of one observable's network.
//!
//! Both architectures have the same three stacks of dense layers. One sees only the parameters, one
//! only the earlier observables, and the trunk sees their junction and feeds the head.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::head::Head;
use crate::density::basis::Term;
use crate::density::observable::variable::LATENT_HALF_RANGE;
use crate::kernel::Affine;

/// Brings latent values to [-2, 2] as inputs.
pub(crate) const INPUT_SCALE: f32 = 2.0 / LATENT_HALF_RANGE;
/// The slope of LeakyReLU below zero.
pub(crate) const LEAK: f32 = 0.2;
/// The constant that the paper adds to every width.
pub(crate) const PAPER_MIN_WIDTH: f32 = 1e-4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Activation {
    Linear,
    Silu,
    LeakyRelu,
    /// The paper's scales and offsets, which give a mixture's logits, means and log widths.
    PaperMixture {
        logit_scale: f32,
        mean_scale: f32,
        width_scale: f32,
        width_offset: f32,
    },
}

/// The mean around which the paper places component `index` of `count`.
pub(crate) fn paper_mean(index: usize, count: usize) -> f32 {
    LATENT_HALF_RANGE * (2.0 * index as f32 + 1.0 - count as f32) / (count - 1).max(1) as f32
}

/// A dense layer. Its weights are a matrix with one row per output, and the bias as the last column.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Layer {
    pub inputs: usize,
    pub outputs: usize,
    /// The layer is this many independent ones side by side.
    pub groups: usize,
    pub activation: Activation,
}

impl Layer {
    pub fn new(inputs: usize, outputs: usize, activation: Activation) -> Self {
        Self { inputs, outputs, groups: 1, activation }
    }

    pub fn columns(&self) -> usize {
        self.inputs / self.groups + 1
    }

    pub fn weight_count(&self) -> usize {
        self.outputs * self.columns()
    }

    /// Each group's weights, with its inputs and its outputs.
    pub fn groups<'a>(
        &self,
        weights: &'a [f32],
    ) -> impl Iterator<Item = (Affine<'a>, Range<usize>, Range<usize>)> {
        let (inputs, outputs) = (self.inputs / self.groups, self.outputs / self.groups);
        (0..self.groups).map(move |group| {
            let matrix = &weights[group * outputs * (inputs + 1)..];
            let affine = Affine {
                matrix,
                stride: inputs + 1,
                bias: &matrix[inputs..],
                bias_stride: inputs + 1,
            };
            (affine, group * inputs..(group + 1) * inputs, group * outputs..(group + 1) * outputs)
        })
    }
}

/// Consecutive layers, with their weights.
#[derive(Clone, Copy)]
pub(crate) struct Stack<'a> {
    pub layers: &'a [Layer],
    pub weights: &'a [f32],
}

impl<'a> Stack<'a> {
    pub fn layer(&self, index: usize) -> (&'a Layer, &'a [f32]) {
        let layer = &self.layers[index];
        (layer, &self.weights[weight_count(&self.layers[..index])..][..layer.weight_count()])
    }

    pub fn iter(self) -> impl Iterator<Item = (&'a Layer, &'a [f32])> {
        (0..self.layers.len()).map(move |index| self.layer(index))
    }
}

fn weight_count(layers: &[Layer]) -> usize {
    layers.iter().map(Layer::weight_count).sum()
}

/// How the outputs `φ` of the parameter stack meet the features `g` of the event stack.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Junction {
    /// `[φ, 1] ⊗ [g, 1]`: the factorised network.
    Product,
    /// `[g, φ]`: the paper's joint network.
    Concatenation,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Network {
    /// The inputs of the parameter stack.
    pub basis: Vec<Term>,
    pub parameter_layers: Vec<Layer>,
    pub event_layers: Vec<Layer>,
    pub junction: Junction,
    pub trunk_layers: Vec<Layer>,
    pub head: Head,
}

impl Network {
    /// Every layer, in the order of the weights.
    pub fn layers(&self) -> impl Iterator<Item = &Layer> {
        self.parameter_layers.iter().chain(&self.event_layers).chain(&self.trunk_layers)
    }

    pub fn weight_count(&self) -> usize {
        self.layers().map(Layer::weight_count).sum()
    }

    /// The parameter stack, the event stack and the trunk.
    pub fn stacks<'a>(&'a self, mut weights: &'a [f32]) -> [Stack<'a>; 3] {
        [&self.parameter_layers, &self.event_layers, &self.trunk_layers].map(|layers| {
            let (values, rest) = weights.split_at(weight_count(layers));
            weights = rest;
            Stack { layers, weights: values }
        })
    }

    /// The length of `φ`.
    pub fn rank(&self) -> usize {
        self.parameter_layers.last().map_or(0, |layer| layer.outputs)
    }

    /// The length of `g`.
    pub fn features(&self) -> usize {
        self.event_layers.last().map_or(0, |layer| layer.outputs)
    }

    pub fn depends_on(&self, parameter: usize) -> bool {
        self.basis.iter().any(|term| term.involves(parameter))
    }

    /// Whether the layers fit each other, for observable number `earlier` of a model.
    pub fn is_consistent(&self, earlier: usize, parameters: usize) -> bool {
        let chained = |layers: &[Layer], inputs: usize| {
            let mut width = inputs;
            layers.iter().all(|layer| {
                let sized = (1..=crate::runtime::limits::LAYER_WIDTH).contains(&layer.outputs)
                    && layer.groups > 0;
                let whole =
                    sized && layer.inputs % layer.groups == 0 && layer.outputs % layer.groups == 0;
                let thirds = !matches!(layer.activation, Activation::PaperMixture { .. })
                    || layer.outputs % 3 == 0;
                whole && thirds && layer.inputs == std::mem::replace(&mut width, layer.outputs)
            })
        };
        let ordered = |term: &Term| {
            term.0.is_sorted_by(|a, b| a.parameter < b.parameter)
                && term.0.iter().all(|factor| factor.parameter < parameters)
        };
        self.basis.iter().all(ordered)
            && self.basis.is_empty() == self.parameter_layers.is_empty()
            && chained(&self.parameter_layers, self.basis.len())
            && chained(&self.event_layers, earlier)
            && chained(&self.trunk_layers, self.junction.width(self.rank(), self.features()))
            && self.trunk_layers.first().is_some_and(|layer| layer.groups == 1)
            && self.trunk_layers.last().is_some_and(|layer| layer.outputs == self.head.inputs())
    }
}

impl Junction {
    pub fn width(self, rank: usize, features: usize) -> usize {
        match self {
            Self::Product => (rank + 1) * (features + 1) - 1,
            Self::Concatenation => rank + features,
        }
    }
}
