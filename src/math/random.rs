//! Independent random streams, each named by a seed and a path of numbers.

use rand::SeedableRng;
use sha2::{Digest, Sha256};

/// The generator behind every random result. Its output is fixed across versions and machines.
pub(crate) type Stream = rand_chacha::ChaCha8Rng;

/// A seed that depends on nothing but `seed`, `purpose` and `path`.
pub(crate) fn derive_seed(seed: u64, purpose: &str, path: &[u64]) -> u64 {
    let mut hash = Sha256::new();
    hash.update(seed.to_le_bytes());
    hash.update(purpose.as_bytes());
    for step in path {
        hash.update(step.to_le_bytes());
    }
    let mut bytes = [0; 8];
    bytes.copy_from_slice(&hash.finalize()[..8]);
    u64::from_le_bytes(bytes)
}

/// The stream of [`derive_seed`].
pub(crate) fn stream(seed: u64, purpose: &str, path: &[u64]) -> Stream {
    Stream::seed_from_u64(derive_seed(seed, purpose, path))
}
