//! The factorised network: `W(θ) · g`, where `φ` is a linear map of a basis.

use super::{Layers, NetworkBuilder, assemble, chain, smooth_start};
use crate::density::basis::Term;
use crate::density::network::layers::{Activation, Junction, Layer};
use crate::train::architecture::design::{Design, Initialisation};

/// With more effective events than this, the features are more and deeper.
const MANY_EVENTS: f64 = 3e4;

/// A Gaussian prior, and the least penalty per event that it keeps on a grid.
///
/// Many mixtures give nearly the same density. Between grid points no event stops `W(θ)` from
/// wandering among them and beyond, so there the prior must not fade with more events.
struct WeightPrior {
    precision: f32,
    floor: f32,
}

/// On a weight of `W_k` that multiplies a feature, and on one that stands alone.
const FEATURE_PRIOR: WeightPrior = WeightPrior { precision: 300.0, floor: 1e-3 };
const LONE_PRIOR: WeightPrior = WeightPrior { precision: 100.0, floor: 5e-3 };
/// On a linear term's share in `φ`.
const TERM_PRIOR: WeightPrior = WeightPrior { precision: 2.0, floor: 5e-5 };
/// On the constant in `φ`, which only repeats `W_0`.
const CONSTANT_PRECISION: f32 = 100.0;

impl NetworkBuilder<'_> {
    pub fn factorised(&self, observable: usize, basis: Vec<Term>) -> Design {
        let is_active = |index: &usize| basis.iter().any(|term| term.involves(*index));
        let active = (0..self.points.parameters.len()).filter(is_active).count();
        let rank = self.options.rank.unwrap_or(active + 2).min(basis.len());
        let parameter_layers = if rank > 0 {
            vec![self.whitening(&basis), self.factors(&basis, rank)]
        } else {
            Layers::new()
        };
        let event_layers =
            if observable > 0 { self.features(observable, rank) } else { Layers::new() };

        let features = event_layers.last().map_or(0, |(layer, _)| layer.outputs);
        let head = self.head(observable, self.components());
        let last =
            Layer::new(Junction::Product.width(rank, features), head.inputs(), Activation::Linear);
        let mut start = self.output_start(&last, &head);
        if let Initialisation::Random { precisions, floors, .. } = &mut start {
            let slab = || std::iter::repeat_n(&FEATURE_PRIOR, features).chain([&LONE_PRIOR]);
            for (precision, prior) in precisions.iter_mut().zip((0..rank).flat_map(|_| slab())) {
                *precision = prior.precision;
                floors.extend(self.on_grid.then_some(prior.floor));
            }
        }
        assemble(
            basis,
            [parameter_layers, event_layers, vec![(last, start)]],
            Junction::Product,
            head,
        )
    }

    /// The layer that gives `φ`. It starts from the lowest powers, and its prior prefers them.
    fn factors(&self, basis: &[Term], rank: usize) -> (Layer, Initialisation) {
        let curvatures = || basis.iter().map(|term| (term.degree() as f32).powi(2));
        let scale = (3.0 / curvatures().map(|curvature| curvature.powi(-2)).sum::<f32>()).sqrt();
        let floors = curvatures().map(|curvature| TERM_PRIOR.floor * curvature * curvature);
        let start = Initialisation::Random {
            spreads: curvatures().map(|curvature| scale / curvature).chain([0.0]).collect(),
            precisions: curvatures()
                .map(|curvature| TERM_PRIOR.precision * curvature)
                .chain([CONSTANT_PRECISION])
                .collect(),
            floors: if self.on_grid { floors.collect() } else { Vec::new() },
            biases: Vec::new(),
        };
        (Layer::new(basis.len(), rank, Activation::Linear), start)
    }

    /// The layers that give `g`. They run once per dataset, so only the last width costs time in a fit.
    fn features(&self, observable: usize, rank: usize) -> Layers {
        let (usual_width, usual_depth, usual_features) =
            match (self.events.effective > MANY_EVENTS, observable) {
                (false, _) => (32, 2, 16),
                (true, ..=3) => (32, 3, 32),
                (true, _) => (64, 5, 32),
            };
        let width = self.options.width.unwrap_or(usual_width);
        let features =
            self.options.features.unwrap_or(if rank == 0 { width } else { usual_features });
        let widths =
            (1..self.options.depth.unwrap_or(usual_depth)).map(|_| width).chain([features]);
        [self.rotation(observable), chain(observable, widths, Activation::Silu, smooth_start)]
            .concat()
    }
}
