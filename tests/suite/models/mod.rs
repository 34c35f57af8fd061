//! Training, and what a trained model promises.

mod awkward_samples;
mod checkpoints;
mod every_network;
mod one_observable;
mod parameters;
mod quadratic;
mod quadratic_inputs;
mod toy_model;
