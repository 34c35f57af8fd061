//! The unit of storage for a block of events.

use std::ops::{Deref, DerefMut};

use bytemuck::{Pod, Zeroable};

/// Events in a block. A block of the default network stays in the first-level cache.
pub(crate) const BLOCK: usize = 64;

/// One quantity for every event of a block.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(64))]
pub(crate) struct Row([f32; BLOCK]);

// SAFETY: a `Row` is 256 bytes of `f32` with no padding.
unsafe impl Zeroable for Row {}
// SAFETY: as above.
unsafe impl Pod for Row {}

impl Row {
    pub const ZERO: Self = Self::splat(0.0);
    pub const ONE: Self = Self::splat(1.0);

    pub const fn splat(value: f32) -> Self {
        Self([value; BLOCK])
    }

    pub fn scaled(&self, factor: f32) -> Self {
        Self(self.0.map(|value| value * factor))
    }
}

impl Default for Row {
    fn default() -> Self {
        Self::ZERO
    }
}

impl Deref for Row {
    type Target = [f32; BLOCK];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Row {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// The first `length` items of a scratch buffer, which grows but never shrinks.
pub(crate) fn resized<T: Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize_with(length, T::default);
    }
    &mut buffer[..length]
}
