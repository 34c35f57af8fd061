//! Layers that decorrelate a stack's inputs, and are never trained.

use nalgebra::DMatrix;

use super::{Layers, NetworkBuilder};
use crate::density::basis::Term;
use crate::density::network::layers::{Activation, INPUT_SCALE, Layer};
use crate::train::architecture::design::Initialisation;

impl NetworkBuilder<'_> {
    /// A layer that makes the terms uncorrelated, each with the lower ones taken out.
    pub(super) fn whitening(&self, basis: &[Term]) -> (Layer, Initialisation) {
        let columns: Vec<f64> = std::iter::once(&Term::default())
            .chain(basis)
            .flat_map(|term| self.points.column(term))
            .collect();
        let triangle =
            DMatrix::from_vec(self.points.roots.len(), basis.len() + 1, columns).qr().r();
        let mut inverse = DMatrix::identity(basis.len() + 1, basis.len() + 1);
        triangle.solve_upper_triangular_mut(&mut inverse);
        inverse *= triangle[(0, 0)].abs();
        let weights = (1..=basis.len())
            .flat_map(|output| (1..=basis.len()).chain([0]).map(move |input| (input, output)));
        (
            Layer::new(basis.len(), basis.len(), Activation::Linear),
            Initialisation::Frozen(weights.map(|index| inverse[index] as f32).collect()),
        )
    }

    /// If asked for, a layer that turns the earlier observables onto their principal axes, at unit variance.
    pub(super) fn rotation(&self, observable: usize) -> Layers {
        if observable < 2 || self.options.rotate_inputs != Some(true) {
            return Layers::new();
        }
        let rows = self.events.count.min(50_000);
        let inputs = DMatrix::from_fn(rows, observable, |row, column| {
            f64::from(INPUT_SCALE * self.events.columns[column][row])
        });
        let mean = inputs.row_mean();
        let eigen = (inputs.tr_mul(&inputs) / rows as f64 - mean.tr_mul(&mean)).symmetric_eigen();
        let mut weights = Vec::new();
        for (variance, axis) in eigen.eigenvalues.iter().zip(eigen.eigenvectors.column_iter()) {
            let axis = axis / variance.max(1e-4).sqrt();
            weights.extend(axis.iter().chain([&-mean.tr_dot(&axis)]).map(|&weight| weight as f32));
        }
        vec![(
            Layer::new(observable, observable, Activation::Linear),
            Initialisation::Frozen(weights),
        )]
    }
}
