//! The matrix `M(x)`, from the latent values of a block of events.
//!
//! The networks work in *whitened* coordinates `u = L t`, in which the mean weight is `|u|²`.
//! Directions of `t` that change no event's weight have no coordinate, so they leave the shape
//! exactly alone. `u_0` is the amplitude at the origin.

use std::cell::Cell;

use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::density::network::layers::Network;
use crate::density::network::tape::{Tape, event_inputs};
use crate::kernel::{self, Affine, Row, resized};
use crate::math::packed::{self, index};

/// This share of the trace is added to the diagonal, so that rounding makes no density negative.
pub(super) const RIDGE: f32 = 5e-7;
/// The log of `C_00` is cut here, where nothing can overflow yet.
pub(crate) const LARGEST_LOG: f32 = 20.0;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Whitening {
    /// The rows of `L`.
    pub rows: Vec<Vec<f64>>,
    /// The [`packed`] entries of `S`, the mean of `u uᵀ / |u|²` over the points of the training.
    /// `q` describes those points together, so a network's matrix is scaled to `trace(S M) = 1`.
    pub moments: Vec<f64>,
}

impl Whitening {
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    pub fn matrix(&self) -> DMatrix<f64> {
        DMatrix::from_fn(self.size(), self.rows[0].len(), |i, j| self.rows[i][j])
    }

    pub fn moment_matrix(&self) -> DMatrix<f64> {
        packed::unpack(&self.moments, self.size())
    }

    pub fn trace_factors(&self) -> Vec<f32> {
        packed::trace_factors(&self.moment_matrix()).map(|factor| factor as f32).collect()
    }
}

#[derive(Clone)]
pub(crate) struct MatrixNetwork {
    pub network: Network,
    pub weights: Vec<f32>,
}

/// Turns a network's outputs into `C` in place, and gives `C Cᵀ`.
pub(crate) fn matrix_of_outputs(
    outputs: &mut [Row],
    matrix: &mut [Row],
    size: usize,
    width: usize,
) {
    outputs[0].iter_mut().for_each(|value| *value = value.clamp(-LARGEST_LOG, LARGEST_LOG).exp());
    kernel::gram(outputs, matrix, size, width);
}

/// `Σ factors · rows`, for every event.
pub(crate) fn weighted_sum(factors: &[f32], rows: &[Row], width: usize) -> Row {
    let mut sum = [Row::ZERO];
    Affine::linear(factors, rows.len()).forward(rows, &mut sum, width);
    sum[0]
}

/// Multiplies each event's matrix by its factor.
pub(crate) fn scale(matrix: &mut [Row], factors: &Row, width: usize) {
    matrix
        .chunks_mut(1)
        .for_each(|row| kernel::multiply(row, std::slice::from_ref(factors), width));
}

#[derive(Default)]
struct MatrixScratch {
    tapes: [Tape; 2],
    inputs: Vec<Row>,
    member: Vec<Row>,
    whitened: Vec<Row>,
}

thread_local! {
    static SCRATCH: Cell<MatrixScratch> = Cell::default();
}

/// The networks, with all that turns their outputs into `M(x)`.
#[derive(Clone)]
pub(crate) struct MatrixField {
    pub whitening: Whitening,
    /// The members of an ensemble, whose matrices are averaged.
    pub networks: Vec<MatrixNetwork>,
    /// For each coordinate, the share `γ` of its learned dependence on `x` that is kept.
    pub shrinkage: Vec<f32>,
    trace_factors: Vec<f32>,
    /// `Lᵀ`, row by row.
    transposed: Vec<f32>,
}

impl MatrixField {
    pub fn new(whitening: Whitening, networks: Vec<MatrixNetwork>, shrinkage: Vec<f32>) -> Self {
        let transposed = whitening.matrix().iter().map(|&value| value as f32).collect();
        Self {
            trace_factors: whitening.trace_factors(),
            transposed,
            whitening,
            networks,
            shrinkage,
        }
    }

    pub fn member(&self, member: usize) -> Self {
        Self::new(
            self.whitening.clone(),
            vec![self.networks[member].clone()],
            self.shrinkage.clone(),
        )
    }

    /// As [`Self::unwhiten`], for one matrix in double precision.
    pub fn unwhitened(&self, whitened: &DMatrix<f64>) -> Vec<f64> {
        let matrix = self.whitening.matrix().tr_mul(whitened) * self.whitening.matrix();
        let ridge = |(i, j)| if i == j { f64::from(RIDGE) * matrix.trace() } else { 0.0 };
        packed::entries(matrix.nrows()).map(|entry| matrix[entry] + ridge(entry)).collect()
    }

    /// Calls `work` with the whitened matrices, before any calibration, and their `trace(S M)`.
    pub fn whitened<T>(
        &self,
        latents: &[Row],
        width: usize,
        work: impl FnOnce(&mut [Row], Row) -> T,
    ) -> T {
        let mut scratch = SCRATCH.take();
        self.average(latents, width, &mut scratch);
        let matrix = &mut scratch.whitened[..self.trace_factors.len()];
        self.shrink(matrix);
        let trace = weighted_sum(&self.trace_factors, matrix, width);
        let result = work(matrix, trace);
        SCRATCH.set(scratch);
        result
    }

    fn average(&self, latents: &[Row], width: usize, scratch: &mut MatrixScratch) {
        let MatrixScratch { tapes: [hidden, last], inputs, member, whitened, .. } = scratch;
        let [member, sum] = [member, whitened].map(|rows| resized(rows, self.trace_factors.len()));
        let inputs = event_inputs(latents, inputs);
        sum.fill(Row::ZERO);
        for MatrixNetwork { network, weights } in &self.networks {
            let [_, stack, trunk] = network.stacks(weights);
            hidden.forward(stack, None, inputs, width);
            last.forward(trunk, None, hidden.end(stack).0, width);
            matrix_of_outputs(last.end(trunk).0, member, self.whitening.size(), width);
            let mut factors = weighted_sum(&self.trace_factors, member, width);
            factors
                .iter_mut()
                .for_each(|trace| *trace = 1.0 / (*trace * self.networks.len() as f32));
            scale(member, &factors, width);
            kernel::add_scaled(bytemuck::cast_slice_mut(sum), 1.0, bytemuck::cast_slice(member));
        }
    }

    /// `M_ab ← γ_a γ_b M_ab + δ_ab (1 - γ_a²) M_00`. That keeps the mean and the positivity, and at
    /// `γ_a = 0` the shape does not change along `u_a`.
    fn shrink(&self, matrix: &mut [Row]) {
        let origin = matrix[0];
        for (row, (a, b)) in matrix.iter_mut().zip(packed::entries(self.shrinkage.len())) {
            let kept = self.shrinkage[a] * self.shrinkage[b];
            if kept < 1.0 {
                *row = row.scaled(kept);
                kernel::add_scaled(
                    &mut row[..],
                    if a == b { 1.0 - kept } else { 0.0 },
                    &origin[..],
                );
            }
        }
    }

    /// `Lᵀ M L`: the matrices of `t`, from the `whitened` ones.
    pub fn unwhiten(
        &self,
        whitened: &[Row],
        matrix: &mut [Row],
        half: &mut Vec<Row>,
        width: usize,
    ) {
        let (size, length) = (self.whitening.size(), self.whitening.rows[0].len());
        let (column, half) = resized(half, size + (1 + size) * length).split_at_mut(size);
        let (image, half) = half.split_at_mut(length);
        let transposed = Affine::linear(&self.transposed, size);
        for a in 0..size {
            (0..size).for_each(|b| column[b] = whitened[index(a, b)]);
            transposed.forward(column, image, width);
            (0..length).for_each(|i| half[i * size + a] = image[i]);
        }
        let mut trace = Row::ZERO;
        for (i, half) in half.chunks_exact(size).enumerate() {
            transposed.forward(half, &mut matrix[index(i, 0)..=index(i, i)], width);
            kernel::add_scaled(&mut trace[..], 1.0, &matrix[index(i, i)][..]);
        }
        (0..length)
            .for_each(|i| kernel::add_scaled(&mut matrix[index(i, i)][..], RIDGE, &trace[..]));
    }
}
