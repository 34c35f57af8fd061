//! The optimiser's tensor operations: candle's own on a GPU, and fused and serial on the CPU.
//!
//! Candle's CPU operations start threads of their own, and the networks already keep every core busy.

use candle_core::{CpuStorage, CustomOp2, Layout, Result, Shape, Tensor};

use crate::kernel::{self, Strided};

/// `a · x + b · y`.
pub(crate) fn weighted_sum((a, x): (f64, &Tensor), (b, y): (f64, &Tensor)) -> Result<Tensor> {
    pairwise(x, y, |x, y| a as f32 * x + b as f32 * y, || (x * a)? + (y * b)?)
}

/// `a · x + y²`.
pub(crate) fn plus_square((a, x): (f64, &Tensor), y: &Tensor) -> Result<Tensor> {
    pairwise(x, y, |x, y| a as f32 * x + y * y, || (x * a)? + y.sqr()?)
}

/// `x / (a √y + b)`.
pub(crate) fn over_root(x: &Tensor, y: &Tensor, a: f64, b: f64) -> Result<Tensor> {
    pairwise(x, y, |x, y| x / (a as f32 * y.sqrt() + b as f32), || x / y.sqrt()?.affine(a, b)?)
}

/// `x · y`, where `y` may be a single number.
pub(crate) fn times(x: &Tensor, y: &Tensor) -> Result<Tensor> {
    pairwise(x, y, |x, y| x * y, || x.broadcast_mul(y))
}

/// The matrix product.
pub(crate) fn product(left: &Tensor, right: &Tensor) -> Result<Tensor> {
    if left.device().is_cpu() {
        left.apply_op2_no_bwd(right, &MatrixProduct)
    } else {
        left.matmul(right)
    }
}

fn pairwise(
    x: &Tensor,
    y: &Tensor,
    fused: impl Fn(f32, f32) -> f32,
    stock: impl FnOnce() -> Result<Tensor>,
) -> Result<Tensor> {
    if x.device().is_cpu() { x.apply_op2_no_bwd(y, &Pairwise(fused)) } else { stock() }
}

/// A contiguous tensor's values.
pub(crate) fn values<'a>(storage: &'a CpuStorage, layout: &Layout) -> Result<&'a [f32]> {
    match layout.contiguous_offsets() {
        Some((start, end)) => Ok(&storage.as_slice::<f32>()?[start..end]),
        None => candle_core::bail!("the tensor is not contiguous"),
    }
}

struct Pairwise<F>(F);

impl<F: Fn(f32, f32) -> f32> CustomOp2 for Pairwise<F> {
    fn name(&self) -> &'static str {
        "densfit-pairwise"
    }

    fn cpu_fwd(
        &self,
        x: &CpuStorage,
        x_layout: &Layout,
        y: &CpuStorage,
        y_layout: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let results = match (values(x, x_layout)?, values(y, y_layout)?) {
            (x, &[y]) => x.iter().map(|&x| self.0(x, y)).collect(),
            (x, y) if x.len() == y.len() => x.iter().zip(y).map(|(&x, &y)| self.0(x, y)).collect(),
            _ => candle_core::bail!("the tensors differ in size"),
        };
        Ok((CpuStorage::F32(results), x_layout.shape().clone()))
    }
}

struct MatrixProduct;

impl CustomOp2 for MatrixProduct {
    fn name(&self) -> &'static str {
        "densfit-product"
    }

    fn cpu_fwd(
        &self,
        left: &CpuStorage,
        left_layout: &Layout,
        right: &CpuStorage,
        right_layout: &Layout,
    ) -> Result<(CpuStorage, Shape)> {
        let (left, right) = (strided(left, left_layout)?, strided(right, right_layout)?);
        Ok((
            CpuStorage::F32(kernel::matmul(left, right)),
            Shape::from((left.shape.0, right.shape.1)),
        ))
    }
}

fn strided<'a>(storage: &'a CpuStorage, layout: &Layout) -> Result<Strided<'a>> {
    let values = &storage.as_slice::<f32>()?[layout.start_offset()..];
    Ok(Strided {
        values,
        shape: layout.shape().dims2()?,
        strides: (layout.stride()[0], layout.stride()[1]),
    })
}

#[cfg(test)]
mod tests {
    use candle_core::Device;

    use super::*;

    #[test]
    fn fused_operations_match_candles_own() -> Result<()> {
        let x = Tensor::arange(-6f32, 6.0, &Device::Cpu)?.reshape((3, 4))?;
        let (y, single) = ((x.sqr()? + 0.5)?, Tensor::new(0.3f32, &Device::Cpu)?);
        let pairs = [
            (weighted_sum((0.9, &x), (-2.0, &y))?, ((&x * 0.9)? - (&y * 2.0)?)?),
            (plus_square((0.9, &x), &y)?, ((&x * 0.9)? + y.sqr()?)?),
            (over_root(&x, &y, 3.0, 0.1)?, (&x / y.sqrt()?.affine(3.0, 0.1)?)?),
            (times(&x, &y)?, (&x * &y)?),
            (times(&x, &single)?, x.broadcast_mul(&single)?),
            (product(&x.t()?, &y)?, x.t()?.matmul(&y)?),
        ];
        for (fused, stock) in pairs {
            assert!((fused - stock)?.abs()?.max_all()?.to_scalar::<f32>()? < 1e-4);
        }
        Ok(())
    }
}
