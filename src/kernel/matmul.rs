//! The general matrix product on one thread, for the optimiser.

/// A matrix inside a slice, with the distances between its rows and between its columns.
#[derive(Clone, Copy)]
pub(crate) struct Strided<'a> {
    pub values: &'a [f32],
    pub shape: (usize, usize),
    pub strides: (usize, usize),
}

impl Strided<'_> {
    fn fits(&self) -> bool {
        let (rows, columns) = self.shape;
        rows > 0
            && columns > 0
            && (rows - 1) * self.strides.0 + (columns - 1) * self.strides.1 < self.values.len()
    }
}

/// `left · right`, row by row.
pub(crate) fn matmul(left: Strided<'_>, right: Strided<'_>) -> Vec<f32> {
    assert!(left.fits() && right.fits() && left.shape.1 == right.shape.0);
    let (rows, columns) = (left.shape.0, right.shape.1);
    let mut result = vec![0.0; rows * columns];
    // SAFETY: all three matrices lie inside their slices.
    unsafe {
        gemm::gemm(
            rows,
            columns,
            left.shape.1,
            result.as_mut_ptr(),
            1,
            columns as isize,
            false,
            left.values.as_ptr(),
            left.strides.1 as isize,
            left.strides.0 as isize,
            right.values.as_ptr(),
            right.strides.1 as isize,
            right.strides.0 as isize,
            0.0,
            1.0,
            false,
            false,
            false,
            gemm::Parallelism::None,
        );
    }
    result
}
