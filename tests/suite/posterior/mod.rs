//! Posteriors.
