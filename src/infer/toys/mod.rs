//! Inference by toys.
