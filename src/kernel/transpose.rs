//! From one row per quantity to one row per event.

use super::row::{BLOCK, Row};

/// Writes each event's values `stride` apart, and fills the rest of its stride with zeros.
pub(super) fn transpose(rows: &[Row], by_event: &mut [f32], stride: usize, width: usize) {
    assert!(rows.len() <= stride && stride.is_multiple_of(8));
    assert!(BLOCK * stride <= by_event.len() && width <= BLOCK);
    #[cfg(target_arch = "x86_64")]
    if !matches!(super::dispatch::arch(), pulp::Arch::Scalar) {
        // SAFETY: both vector paths of x86 include AVX, and the sizes were checked.
        return unsafe { transpose_avx(rows, by_event, stride, width) };
    }
    for (event, values) in by_event.chunks_exact_mut(stride).take(width).enumerate() {
        for (index, value) in values.iter_mut().enumerate() {
            *value = rows.get(index).map_or(0.0, |row| row[event]);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
unsafe fn transpose_avx(rows: &[Row], by_event: &mut [f32], stride: usize, width: usize) {
    use std::arch::x86_64::*;

    for first in (0..stride).step_by(8) {
        let sources: [*const f32; 8] =
            std::array::from_fn(|index| rows.get(first + index).unwrap_or(&Row::ZERO).as_ptr());
        for event in (0..width).step_by(4) {
            // SAFETY: `event + 4` is at most `BLOCK`, and `first + 8` at most `stride`.
            unsafe {
                // Rows k and k + 4 share a register, so two 4 × 4 transposes run side by side.
                let [a, b, c, d] = [0, 1, 2, 3]
                    .map(|k| _mm256_loadu2_m128(sources[k + 4].add(event), sources[k].add(event)));
                let (ab_low, ab_high) = (_mm256_unpacklo_ps(a, b), _mm256_unpackhi_ps(a, b));
                let (cd_low, cd_high) = (_mm256_unpacklo_ps(c, d), _mm256_unpackhi_ps(c, d));
                let target = by_event.as_mut_ptr().add(event * stride + first);
                _mm256_storeu_ps(target, _mm256_shuffle_ps::<0x44>(ab_low, cd_low));
                _mm256_storeu_ps(target.add(stride), _mm256_shuffle_ps::<0xEE>(ab_low, cd_low));
                _mm256_storeu_ps(
                    target.add(2 * stride),
                    _mm256_shuffle_ps::<0x44>(ab_high, cd_high),
                );
                _mm256_storeu_ps(
                    target.add(3 * stride),
                    _mm256_shuffle_ps::<0xEE>(ab_high, cd_high),
                );
            }
        }
    }
}
