//! Inference on any likelihood: fits, scans, toys and posteriors.
