//! The three matrix products of a dense layer: forward, backward and weight gradient.

use pulp::Simd;

use super::dispatch::vectorised;
use super::lanes::{Lanes, vectors};
use super::row::{BLOCK, Row, resized};
use super::transpose::transpose;

/// The smallest whole number of the widest vectors that holds `length` values.
pub(crate) fn padded(length: usize) -> usize {
    length.next_multiple_of(16)
}

/// A matrix and a bias, borrowed from wherever they are stored.
#[derive(Clone, Copy)]
pub(crate) struct Affine<'a> {
    pub matrix: &'a [f32],
    pub stride: usize,
    pub bias: &'a [f32],
    pub bias_stride: usize,
}

impl<'a> Affine<'a> {
    /// A matrix with rows of `stride` entries, and no bias.
    pub fn linear(matrix: &'a [f32], stride: usize) -> Self {
        Self { matrix, stride, bias: &[0.0], bias_stride: 0 }
    }

    /// `outputs = matrix · inputs + bias`.
    pub fn forward(&self, inputs: &[Row], outputs: &mut [Row], width: usize) {
        TiledProduct {
            left: self.matrix,
            left_strides: (self.stride, 1),
            right: bytemuck::cast_slice(inputs),
            stride: BLOCK,
            rows: outputs.len(),
            depth: inputs.len(),
            columns: width,
            start: Addend::Bias(self.bias, self.bias_stride),
        }
        .write_to(bytemuck::cast_slice_mut(outputs));
    }

    /// `input_deltas = matrixᵀ · deltas`.
    pub fn backward(&self, deltas: &[Row], input_deltas: &mut [Row], width: usize) {
        TiledProduct {
            left: self.matrix,
            left_strides: (1, self.stride),
            right: bytemuck::cast_slice(deltas),
            stride: BLOCK,
            rows: input_deltas.len(),
            depth: deltas.len(),
            columns: width,
            start: Addend::Bias(&[0.0], 0),
        }
        .write_to(bytemuck::cast_slice_mut(input_deltas));
    }
}

/// The gradient of an [`Affine`], summed over events.
#[derive(Default)]
pub(crate) struct AffineGradient {
    matrix: Vec<Row>,
    bias: Vec<f32>,
    outputs: usize,
    stride: usize,
}

impl AffineGradient {
    pub fn reset(&mut self, outputs: usize, inputs: usize) {
        (self.outputs, self.stride) = (outputs, padded(inputs));
        resized(&mut self.matrix, (outputs * self.stride).div_ceil(BLOCK)).fill(Row::ZERO);
        resized(&mut self.bias, outputs).fill(0.0);
    }

    /// Adds a block's share to the outputs from `first` on. Lanes past `width` must hold zero deltas.
    pub fn add(
        &mut self,
        first: usize,
        deltas: &[Row],
        inputs: &[Row],
        width: usize,
        scratch: &mut Vec<Row>,
    ) {
        let bias = &mut self.bias[first..first + deltas.len()];
        vectorised!(|simd| for (sum, row) in bias.iter_mut().zip(deltas) {
            let mut lanes = Lanes::splat(simd, 0.0);
            for vector in vectors(simd, width) {
                lanes = lanes + Lanes::load(simd, row, vector);
            }
            *sum += lanes.sum();
        });
        if inputs.is_empty() {
            return;
        }
        let by_event = bytemuck::cast_slice_mut(resized(scratch, self.stride));
        transpose(inputs, by_event, self.stride, width);
        TiledProduct {
            left: bytemuck::cast_slice(deltas),
            left_strides: (BLOCK, 1),
            right: by_event,
            stride: self.stride,
            rows: deltas.len(),
            depth: width,
            columns: inputs.len(),
            start: Addend::Result,
        }
        .write_to(&mut bytemuck::cast_slice_mut(&mut self.matrix)[first * self.stride..]);
    }

    /// One row per output, each [`padded`] with zeros.
    pub fn matrix(&self) -> &[f32] {
        &bytemuck::cast_slice(&self.matrix)[..self.outputs * self.stride]
    }

    pub fn bias(&self) -> &[f32] {
        &self.bias[..self.outputs]
    }
}

#[derive(Clone, Copy)]
enum Addend<'a> {
    /// One value per row, at this stride.
    Bias(&'a [f32], usize),
    /// What the result already holds.
    Result,
}

/// `left · right`, where `right` and the result have rows of whole vectors, `stride` apart.
struct TiledProduct<'a> {
    left: &'a [f32],
    left_strides: (usize, usize),
    right: &'a [f32],
    stride: usize,
    rows: usize,
    depth: usize,
    columns: usize,
    start: Addend<'a>,
}

impl TiledProduct<'_> {
    fn write_to(&self, result: &mut [f32]) {
        if self.rows == 0 {
            return;
        }
        let last =
            |depth: usize| (self.rows - 1) * self.left_strides.0 + depth * self.left_strides.1;
        assert!(self.depth == 0 || last(self.depth - 1) < self.left.len());
        assert!(
            padded(self.columns) <= self.stride && self.depth * self.stride <= self.right.len()
        );
        assert!(self.rows * self.stride <= result.len());
        let result = result.as_mut_ptr();
        // SAFETY: the assertions cover every element that a tile touches.
        vectorised!(|simd| unsafe { self.all_columns(simd, result) });
    }

    /// Picks tiles that fill the registers without spilling.
    #[inline(always)]
    unsafe fn all_columns<S: Simd>(&self, simd: S, result: *mut f32) {
        let count = self.columns.div_ceil(S::F32_LANES);
        let roomy = S::REGISTER_COUNT >= 32;
        let mut vector = 0;
        while vector < count {
            let column = vector * S::F32_LANES;
            // SAFETY: the tile ends within `count` vectors.
            vector += unsafe {
                match (count - vector, roomy) {
                    (3 | 5 | 6, true) => self.all_rows::<S, 8, 3>(simd, result, column),
                    (4.., true) => self.all_rows::<S, 6, 4>(simd, result, column),
                    (2, true) => self.all_rows::<S, 8, 2>(simd, result, column),
                    (2.., false) => self.all_rows::<S, 6, 2>(simd, result, column),
                    _ => self.all_rows::<S, 8, 1>(simd, result, column),
                }
            };
        }
    }

    #[inline(always)]
    unsafe fn all_rows<S: Simd, const ROWS: usize, const VECTORS: usize>(
        &self,
        simd: S,
        result: *mut f32,
        column: usize,
    ) -> usize {
        let mut row = 0;
        while row < self.rows {
            // SAFETY: the tile ends within `self.rows`.
            row += unsafe {
                match self.rows - row {
                    left if left >= ROWS => {
                        self.tile::<S, ROWS, VECTORS>(simd, result, row, column)
                    }
                    2.. => self.tile::<S, 2, VECTORS>(simd, result, row, column),
                    _ => self.tile::<S, 1, VECTORS>(simd, result, row, column),
                }
            };
        }
        VECTORS
    }

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "fixed ranges unroll into registers")]
    unsafe fn tile<S: Simd, const ROWS: usize, const VECTORS: usize>(
        &self,
        simd: S,
        result: *mut f32,
        row: usize,
        column: usize,
    ) -> usize {
        let (row_stride, depth_stride) = self.left_strides;
        let result = result.wrapping_add(row * self.stride + column);
        let mut left = self.left.as_ptr().wrapping_add(row * row_stride);
        let mut right = self.right.as_ptr().wrapping_add(column);
        let mut sums = [[simd.splat_f32s(0.0); VECTORS]; ROWS];
        // SAFETY: the caller keeps the tile inside the matrices that `write_to` checked.
        unsafe {
            for _ in 0..self.depth {
                let factors = right.cast::<[S::f32s; VECTORS]>().read_unaligned();
                for r in 0..ROWS {
                    let scalar = simd.splat_f32s(*left.add(r * row_stride));
                    for v in 0..VECTORS {
                        sums[r][v] = simd.mul_add_e_f32s(scalar, factors[v], sums[r][v]);
                    }
                }
                left = left.wrapping_add(depth_stride);
                right = right.wrapping_add(self.stride);
            }
            for r in 0..ROWS {
                let target = result.add(r * self.stride).cast::<S::f32s>();
                for v in 0..VECTORS {
                    let start = match self.start {
                        Addend::Bias(bias, stride) => simd.splat_f32s(bias[(row + r) * stride]),
                        Addend::Result => target.add(v).read_unaligned(),
                    };
                    target.add(v).write_unaligned(simd.add_f32s(sums[r][v], start));
                }
            }
        }
        ROWS
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::kernel::on_every_path;

    #[test]
    fn products_match_plain_loops_for_any_shape() {
        let mut random = crate::math::random::stream(1, "test", &[]);
        for _ in 0..60 {
            let [outputs, inputs] = [40, 100].map(|most| random.random_range(1..most));
            let width = random.random_range(1..=BLOCK);
            // Small whole numbers make every sum exact.
            let mut number = || random.random_range(-4..5) as f32;
            let matrix: Vec<f32> = (0..outputs * (inputs + 1)).map(|_| number()).collect();
            let mut rows = vec![Row::ZERO; inputs + outputs];
            rows.iter_mut().for_each(|row| row[..width].fill_with(&mut number));
            let (x, deltas) = rows.split_at(inputs);
            let stride = inputs + 1;
            let affine =
                Affine { matrix: &matrix, stride, bias: &matrix[inputs..], bias_stride: stride };
            on_every_path(|| {
                let (mut y, mut back) = (deltas.to_vec(), x.to_vec());
                let mut gradient = AffineGradient::default();
                affine.forward(x, &mut y, width);
                affine.backward(deltas, &mut back, width);
                gradient.reset(outputs, inputs);
                gradient.add(0, deltas, x, width, &mut vec![Row::ONE; 200]);
                for (o, i) in (0..outputs).flat_map(|o| (0..inputs).map(move |i| (o, i))) {
                    let event = (o + i) % width;
                    let sum: f32 = (0..inputs).map(|i| matrix[o * stride + i] * x[i][event]).sum();
                    assert_eq!(y[o][event], sum + matrix[o * stride + inputs]);
                    let sum: f32 =
                        (0..outputs).map(|o| matrix[o * stride + i] * deltas[o][event]).sum();
                    assert_eq!(back[i][event], sum);
                    let sum: f32 = (0..width).map(|e| deltas[o][e] * x[i][e]).sum();
                    assert_eq!(gradient.matrix()[o * padded(inputs) + i], sum);
                    assert_eq!(gradient.bias()[o], deltas[o].iter().sum::<f32>());
                }
            });
        }
    }
}
