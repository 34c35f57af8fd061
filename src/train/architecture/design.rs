//! A network as training sees it: with fixed input layers, starting weights and a prior.

use nalgebra::DMatrix;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::density::network::layers::{Layer, Network};
use crate::math::random;

/// How one layer starts, and what holds it back.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Initialisation {
    /// A linear map of the inputs that is never trained. The next layer absorbs it at the end.
    Frozen(Vec<f32>),
    Random {
        /// Per column, the bias last: weights start uniform within this distance of zero...
        spreads: Vec<f32>,
        /// ...and their Gaussian prior has this precision.
        precisions: Vec<f32>,
        /// Per column, the least penalty per event, however many there are. Empty for none.
        floors: Vec<f32>,
        /// Added to the biases, unless empty.
        biases: Vec<f32>,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Design {
    pub network: Network,
    /// One per layer.
    pub starts: Vec<Initialisation>,
}

impl Initialisation {
    /// The same spread and precision for every weight, and biases that start at zero and are free.
    pub fn uniform(layer: &Layer, spread: f32, precision: f32) -> Self {
        let but_for_bias = |value: f32| [vec![value; layer.columns() - 1], vec![0.0]].concat();
        Self::Random {
            spreads: but_for_bias(spread),
            precisions: but_for_bias(precision),
            floors: Vec::new(),
            biases: Vec::new(),
        }
    }
}

impl Design {
    /// Each layer, and whether it is frozen.
    pub fn layers(&self) -> impl Iterator<Item = (&Layer, bool)> {
        self.network
            .layers()
            .zip(&self.starts)
            .map(|(layer, start)| (layer, matches!(start, Initialisation::Frozen(_))))
    }

    pub fn is_consistent(&self, observable: usize, parameters: usize) -> bool {
        let fits = |(layer, start): (&Layer, &Initialisation)| match start {
            Initialisation::Frozen(weights) => weights.len() == layer.weight_count(),
            Initialisation::Random { spreads, precisions, .. } => {
                spreads.len() == layer.columns() && precisions.len() == layer.columns()
            }
        };
        self.network.is_consistent(observable, parameters)
            && self.network.weight_count() <= crate::runtime::limits::WEIGHTS
            && self.starts.len() == self.network.layers().count()
            && self.network.layers().zip(&self.starts).all(fits)
    }

    pub fn initial_weights(&self, seed: u64) -> Vec<f32> {
        let (mut stream, mut weights) = (random::stream(seed, "weights", &[]), Vec::new());
        for (layer, start) in self.network.layers().zip(&self.starts) {
            match start {
                Initialisation::Frozen(fixed) => weights.extend(fixed),
                Initialisation::Random { spreads, biases, .. } => {
                    for output in 0..layer.outputs {
                        weights.extend(
                            spreads.iter().map(|spread| spread * stream.random_range(-1.0..1.0f32)),
                        );
                        weights
                            .last_mut()
                            .into_iter()
                            .zip(biases.get(output))
                            .for_each(|(bias, shift)| *bias += shift);
                    }
                }
            }
        }
        weights
    }

    /// Each weight's `λ` in a penalty of `λ w² / 2` on the mean loss of this many `events`.
    pub fn penalties(&self, weight_decay: Option<f64>, events: f64) -> Vec<f32> {
        let mut penalties = Vec::new();
        for (layer, start) in self.network.layers().zip(&self.starts) {
            let of_column = |column: usize| match (start, weight_decay) {
                (Initialisation::Frozen(_), _) => 0.0,
                (_, Some(decay)) => {
                    if column + 1 < layer.columns() {
                        decay as f32
                    } else {
                        0.0
                    }
                }
                (Initialisation::Random { precisions, floors, .. }, None) => (precisions[column]
                    / events as f32)
                    .max(floors.get(column).copied().unwrap_or(0.0)),
            };
            penalties
                .extend((0..layer.weight_count()).map(|index| of_column(index % layer.columns())));
        }
        penalties
    }

    /// The network and its weights, with each frozen layer folded into the next one of its stack.
    pub fn finish(&self, weights: &[f32]) -> (Network, Vec<f32>) {
        let (mut network, mut folded, mut starts) =
            (self.network.clone(), Vec::new(), &self.starts[..]);
        let targets =
            [&mut network.parameter_layers, &mut network.event_layers, &mut network.trunk_layers];
        for (stack, layers) in self.network.stacks(weights).into_iter().zip(targets) {
            let mut rest = stack.weights;
            if let [Initialisation::Frozen(_), _, ..] = starts[..stack.layers.len()]
                && stack.layers[..2].iter().all(|layer| layer.groups == 1)
            {
                let [frozen, next] = [0, 1].map(|index| {
                    let (layer, values) = stack.layer(index);
                    DMatrix::from_row_slice(layer.outputs, layer.columns(), values).cast::<f64>()
                });
                rest = &rest[frozen.len() + next.len()..];
                let (rows, columns) = frozen.shape();
                let mut homogeneous = frozen.insert_row(rows, 0.0);
                homogeneous[(rows, columns - 1)] = 1.0;
                folded.extend((next * homogeneous).transpose().iter().map(|&weight| weight as f32));
                layers[1].inputs = layers[0].inputs;
                layers.remove(0);
            }
            folded.extend(rest);
            starts = &starts[stack.layers.len()..];
        }
        (network, folded)
    }
}
