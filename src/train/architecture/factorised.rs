//! The factorised network: `W(θ) · g`, where `φ` is a linear map of a basis.

use super::{Architect, Layers, assemble, chain, smooth_start};
use crate::density::basis::Term;
use crate::density::network::{Activation, Junction, Layer};
use crate::train::design::{Design, Start};

/// With more effective events than this, the features are more and deeper.
const MANY_EVENTS: f64 = 3e4;

/// The prior's precision on a weight of `W_k`, where it multiplies a feature and where it stands alone.
const FEATURE_PRECISION: f32 = 300.0;
const LONE_PRECISION: f32 = 30.0;
/// The same on a linear term's share in `φ`, and on the constant in `φ`.
const TERM_PRECISION: f32 = 6.0;
const CONSTANT_PRECISION: f32 = 100.0;

/// Many mixtures give nearly the same density. Between grid points no event stops `W(θ)` from
/// wandering among them and beyond, so there these penalties stay however many events there are.
const WEIGHT_FLOOR: f32 = 1e-3;
const TERM_FLOOR: f32 = 5e-5;

impl Architect<'_> {
    pub fn factorised(&self, observable: usize, basis: Vec<Term>) -> Design {
        let is_active = |index: &usize| basis.iter().any(|term| term.involves(*index));
        let active = (0..self.points.parameters.len()).filter(is_active).count();
        let rank = self.options.rank.unwrap_or(active + 2).min(basis.len());
        let parameter_layers = if rank > 0 {
            vec![self.whitening(&basis), self.factors(&basis, rank)]
        } else {
            Layers::new()
        };
        let event_layers = if observable > 0 {
            self.features(observable, rank)
        } else {
            Layers::new()
        };

        let features = event_layers.last().map_or(0, |(layer, _)| layer.outputs);
        let head = self.head(observable, self.components());
        let last = Layer::new(
            Junction::Product.width(rank, features),
            head.inputs(),
            Activation::Linear,
        );
        let mut start = self.output_start(&last, &head);
        if let Start::Random {
            precisions, floors, ..
        } = &mut start
        {
            for slab in precisions.chunks_exact_mut(features + 1).take(rank) {
                slab.fill(FEATURE_PRECISION);
                slab[features] = LONE_PRECISION;
            }
            floors.resize(
                usize::from(self.on_grid) * rank * (features + 1),
                WEIGHT_FLOOR,
            );
        }
        assemble(
            basis,
            [parameter_layers, event_layers, vec![(last, start)]],
            Junction::Product,
            head,
        )
    }

    /// The layer that gives `φ`. It starts from the lowest powers, and its prior prefers them.
    fn factors(&self, basis: &[Term], rank: usize) -> (Layer, Start) {
        let curvatures = || basis.iter().map(|term| (term.degree() as f32).powi(2));
        let scale = (3.0
            / curvatures()
                .map(|curvature| curvature.powi(-2))
                .sum::<f32>())
        .sqrt();
        let floors = curvatures().map(|curvature| TERM_FLOOR * curvature * curvature);
        let start = Start::Random {
            spreads: curvatures()
                .map(|curvature| scale / curvature)
                .chain([0.0])
                .collect(),
            precisions: curvatures()
                .map(|curvature| TERM_PRECISION * curvature)
                .chain([CONSTANT_PRECISION])
                .collect(),
            floors: if self.on_grid {
                floors.collect()
            } else {
                Vec::new()
            },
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
                (true, _) => (64, 3, 32),
            };
        let width = self.options.width.unwrap_or(usual_width);
        let features =
            self.options
                .features
                .unwrap_or(if rank == 0 { width } else { usual_features });
        let widths = (1..self.options.depth.unwrap_or(usual_depth))
            .map(|_| width)
            .chain([features]);
        [
            self.rotation(observable),
            chain(observable, widths, Activation::Silu, smooth_start),
        ]
        .concat()
    }
}
