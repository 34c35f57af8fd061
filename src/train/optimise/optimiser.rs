//! Adam, and SOAP: Adam in the eigenbasis of each layer's gradients (Vyas et al., arXiv:2409.11321).
//!
//! Candle's of_layer Adam keeps its moments to itself, and a checkpoint needs them.

use candle_core::{DType, Device, Result, Tensor};
use nalgebra::DMatrix;

use crate::density::network::layers::Layer;
use crate::train::backend::arithmetic::{over_root, plus_square, product, times, weighted_sum};
use crate::train::config::options::Method;

/// A wider side of a layer is not rotated: its eigenvectors would cost more than they save.
const WIDEST_ROTATION: usize = 600;
/// Nearer 1, the eigenvectors are less noisy, and slower to follow the gradients.
const COVARIANCE_DECAY: f64 = 0.98;

pub(crate) struct Optimiser {
    blocks: Vec<LayerMoments>,
    decays: [f64; 2],
}

/// One layer's state. The moments are in the rotated basis.
struct LayerMoments {
    shape: (usize, usize),
    frozen: bool,
    first: Tensor,
    second: Tensor,
    /// For the rows, and for the columns.
    sides: [Option<Preconditioner>; 2],
}

struct Preconditioner {
    covariance: Tensor,
    /// Eigenvectors as columns.
    basis: Tensor,
}

impl Optimiser {
    /// `layers` pairs each layer with whether it is frozen.
    pub fn new<'a>(
        method: Method,
        layers: impl Iterator<Item = (&'a Layer, bool)>,
        device: &Device,
    ) -> Result<Self> {
        let block = |(layer, frozen): (&Layer, bool)| {
            let shape = (layer.outputs, layer.columns());
            let side = |size: usize| {
                let rotated = method == Method::Soap && !frozen && size <= WIDEST_ROTATION;
                let new = || {
                    Ok(Preconditioner {
                        covariance: Tensor::zeros((size, size), DType::F32, device)?,
                        basis: Tensor::eye(size, DType::F32, device)?,
                    })
                };
                rotated.then(new).transpose() as Result<_>
            };
            let zeros = Tensor::zeros(shape, DType::F32, device)?;
            Ok(LayerMoments {
                shape,
                frozen,
                first: zeros.clone(),
                second: zeros,
                sides: [side(shape.0)?, side(shape.1)?],
            })
        };
        let decays = match method {
            Method::Adam => [0.9, 0.999],
            Method::Soap => [0.9, 0.99],
        };
        Ok(Self { blocks: layers.map(block).collect::<Result<_>>()?, decays })
    }

    /// The direction of step number `step`, counted from 0, with entries of about unit size.
    pub fn direction(&mut self, gradient: &Tensor, step: usize) -> Result<Tensor> {
        let (mut offset, mut parts) = (0, Vec::with_capacity(self.blocks.len()));
        for block in &mut self.blocks {
            let count = block.shape.0 * block.shape.1;
            let of_layer = gradient.narrow(0, offset, count)?.reshape(block.shape)?;
            offset += count;
            let direction = if block.frozen {
                block.first.clone()
            } else {
                block.direction(&of_layer, self.decays, step)?
            };
            parts.push(direction.flatten_all()?);
        }
        Tensor::cat(&parts, 0)
    }

    /// Every tensor of the state, in a fixed order.
    pub fn state(&mut self) -> impl Iterator<Item = &mut Tensor> {
        self.blocks.iter_mut().flat_map(|block| {
            let sides = block
                .sides
                .iter_mut()
                .flatten()
                .flat_map(|side| [&mut side.covariance, &mut side.basis]);
            [&mut block.first, &mut block.second].into_iter().chain(sides)
        })
    }
}

impl LayerMoments {
    fn direction(
        &mut self,
        gradient: &Tensor,
        [first_decay, second_decay]: [f64; 2],
        step: usize,
    ) -> Result<Tensor> {
        // Eigenvectors are found on the host, so they are renewed rarely once they have settled.
        let period = if step < 100 { 10 } else { 50 };
        if step < 100 || step.is_multiple_of(2) {
            for (side, matrix) in self.sides.iter_mut().zip([gradient.clone(), gradient.t()?]) {
                let Some(side) = side else { continue };
                side.covariance = weighted_sum(
                    (COVARIANCE_DECAY, &side.covariance),
                    (1.0, &product(&matrix, &matrix.t()?)?),
                )?;
            }
        }
        if step.is_multiple_of(period) {
            self.renew_bases()?;
        }
        let bases = self.sides.each_ref().map(|side| side.as_ref().map(|side| side.basis.clone()));
        let rotated = rotate(gradient, &bases)?;
        // These are the moments without their factors of 1 - decay, which the last lines supply.
        self.second = plus_square((second_decay, &self.second), &rotated)?;
        self.first = weighted_sum((first_decay, &self.first), (1.0, &rotated))?;
        let sum_of_weights = |decay: f64| (1.0 - decay.powf(step as f64 + 1.0)) / (1.0 - decay);
        let scale = sum_of_weights(first_decay);
        let direction = over_root(
            &self.first,
            &self.second,
            scale / sum_of_weights(second_decay).sqrt(),
            scale * 1e-8,
        )?;
        let [rows, columns] = bases.map(|basis| basis.map(|basis| basis.t()).transpose());
        rotate(&direction, &[rows?, columns?])
    }

    fn renew_bases(&mut self) -> Result<()> {
        let (mut changes, mut squares) = ([None, None], [None, None]);
        for (index, side) in self.sides.iter_mut().enumerate() {
            let Some(side) = side else { continue };
            let Some(basis) = eigenvectors(&side.covariance)? else {
                continue;
            };
            let change = product(&side.basis.t()?, &basis)?;
            (squares[index], changes[index], side.basis) =
                (Some(times(&change, &change)?), Some(change), basis);
        }
        self.first = rotate(&self.first, &changes)?;
        self.second = rotate(&self.second, &squares)?;
        Ok(())
    }
}

/// `rowsᵀ · matrix · columns`.
fn rotate(matrix: &Tensor, [rows, columns]: &[Option<Tensor>; 2]) -> Result<Tensor> {
    let matrix = rows.as_ref().map_or(Ok(matrix.clone()), |rows| product(&rows.t()?, matrix))?;
    columns.as_ref().map_or(Ok(matrix.clone()), |columns| product(&matrix, columns))
}

fn eigenvectors(covariance: &Tensor) -> Result<Option<Tensor>> {
    let size = covariance.dim(0)?;
    let matrix = DMatrix::from_iterator(
        size,
        size,
        covariance.flatten_all()?.to_vec1::<f32>()?.into_iter().map(f64::from),
    );
    let trace = matrix.trace();
    let eigen =
        trace.is_normal().then(|| (matrix / trace).try_symmetric_eigen(1e-7, 100 * size)).flatten();
    let vectors = eigen.map(|eigen| {
        eigen.eigenvectors.transpose().iter().map(|&value| value as f32).collect::<Vec<_>>()
    });
    let finite = vectors.filter(|vectors| vectors.iter().all(|value| value.is_finite()));
    finite.map(|vectors| Tensor::from_vec(vectors, (size, size), covariance.device())).transpose()
}
