//! The network of a quadratic model's matrix.

use super::design::{Design, Initialisation};
use super::{Layers, NetworkBuilder, assemble, chain, smooth_start};
use crate::density::network::head::Head;
use crate::density::network::layers::{Activation, Junction, Layer};
use crate::math::packed;

pub(crate) fn knob(name: &str, default: f64) -> f64 {
    std::env::var(name).map_or(default, |v| v.parse().unwrap())
}

impl NetworkBuilder<'_> {
    /// It starts from the mean matrix, which is the identity in `size` whitened coordinates.
    pub fn matrix(&self, size: usize) -> Design {
        let (observables, head) = (self.variables.len(), Head::Cholesky { size });
        let width = self
            .options
            .width
            .unwrap_or(knob("WIDTH", if size <= 6 { 48.0 } else { 80.0 }) as usize);
        let widths =
            std::iter::repeat_n(width, self.options.depth.unwrap_or(knob("DEPTH", 3.0) as usize));
        let mut hidden = chain(observables, widths, Activation::Silu, smooth_start);
        for (_, start) in &mut hidden {
            if let Initialisation::Random { precisions, .. } = start {
                precisions.iter_mut().for_each(|p| *p *= knob("HID", 0.2) as f32)
            }
        }
        let last = Layer::new(width, head.inputs(), Activation::Linear);
        let mut start =
            Initialisation::uniform(&last, 0.01 / (width as f32).sqrt(), knob("OUT", 15.0) as f32);
        if let Initialisation::Random { biases, .. } = &mut start {
            *biases = packed::entries(size).map(|(i, j)| f32::from(i == j && i > 0)).collect();
        }
        let stacks =
            [Layers::new(), [self.rotation(observables), hidden].concat(), vec![(last, start)]];
        assemble(Vec::new(), stacks, Junction::Product, head)
    }
}
