//! The network of a quadratic model's matrix.

use super::design::{Design, Initialisation};
use super::{Layers, NetworkBuilder, assemble, chain, spread_start};
use crate::density::network::head::Head;
use crate::density::network::layers::{Activation, Junction, Layer};
use crate::math::packed;

/// The layers' widths, for up to [`FEW_COORDINATES`] and for more, and their number. A larger
/// network follows more entries and finer shapes, and every event that is bound or drawn pays for it.
const WIDTHS: [usize; 2] = [48, 80];
const FEW_COORDINATES: usize = 6;
/// The same for more than this many effective events with weights, which resolve finer shapes.
const MANY_EVENTS: (f64, [usize; 2]) = (6e4, [64, 128]);
const DEPTH: usize = 3;
/// The precisions of the priors: on a hidden weight, per input of its layer, and on an output
/// weight. Higher ones learn less noise from heavy events, and less of a faint dependence.
const HIDDEN_PRECISION: f32 = 0.15;
const OUTPUT_PRECISION: f32 = 100.0;

impl NetworkBuilder<'_> {
    /// It starts from the mean matrix, which is the identity in `size` whitened coordinates.
    pub fn matrix(&self, size: usize, has_weights: bool) -> Design {
        let (observables, head) = (self.variables.len(), Head::Cholesky { size });
        let usual = if has_weights && self.events.effective > MANY_EVENTS.0 {
            MANY_EVENTS.1
        } else {
            WIDTHS
        };
        let width = self.options.width.unwrap_or(usual[usize::from(size > FEW_COORDINATES)]);
        let widths = std::iter::repeat_n(width, self.options.depth.unwrap_or(DEPTH));
        let hidden = chain(observables, widths, Activation::Silu, |layer, is_first| {
            spread_start(layer, is_first, HIDDEN_PRECISION)
        });
        let last = Layer::new(width, head.inputs(), Activation::Linear);
        let mut start =
            Initialisation::uniform(&last, 0.01 / (width as f32).sqrt(), OUTPUT_PRECISION);
        if let Initialisation::Random { biases, .. } = &mut start {
            *biases = packed::entries(size).map(|(i, j)| f32::from(i == j && i > 0)).collect();
        }
        let stacks =
            [Layers::new(), [self.rotation(observables), hidden].concat(), vec![(last, start)]];
        assemble(Vec::new(), stacks, Junction::Product, head)
    }
}
