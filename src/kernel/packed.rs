//! Places in a triangle that is stored row by row.

/// The number of entries of a matrix with `size` rows.
pub(crate) const fn length(size: usize) -> usize {
    size * (size + 1) / 2
}

#[inline(always)]
pub(crate) const fn index(i: usize, j: usize) -> usize {
    if j <= i { length(i) + j } else { length(j) + i }
}
