//! A quadratic model from its trained networks, and its closure.

use std::sync::Arc;

use super::normalisation::normalise;
use super::setup::QuadraticSetup;
use super::shrinkage;
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::density::quadratic::density::{QuadraticDensity, QuadraticForm};
use crate::density::quadratic::matrix::{MatrixField, MatrixNetwork, Whitening};
use crate::error::Result;
use crate::math::packed;
use crate::train::backend::matrix_loss::MatrixLoss;
use crate::train::data::dataset::{LatentEvents, TrainingData};

impl QuadraticSetup {
    /// `resampled` has the training weights of each member of an ensemble.
    pub fn assemble(
        &self,
        (base, networks): (AutoregressiveMixture, Vec<MatrixNetwork>),
        (whitening, loss): &(Whitening, MatrixLoss),
        (data, resampled): (&TrainingData, &[Vec<f32>]),
        notes: &mut Vec<String>,
    ) -> Result<QuadraticDensity> {
        let mut field = MatrixField::new(whitening.clone(), networks, vec![1.0; loss.size]);
        field.shrinkage = shrinkage::measure(&field, loss, &data.validation);
        notes.extend(self.shrinkage_note(&field));
        let all = [&data.training, &data.validation].map(|events| (events, &events.weights[..]));
        let mut normalisations = vec![normalise(&base, &field, &all)?];
        for (member, weights) in resampled.iter().enumerate() {
            let events = [(&data.training, &weights[..])];
            normalisations.push(normalise(&base.member(member), &field.member(member), &events)?);
        }
        let form =
            QuadraticForm { terms: self.terms.clone(), rate: self.rate.clone(), normalisations };
        Ok(QuadraticDensity::new(self.parameters.clone(), Arc::new(base), field, form))
    }

    /// Names each shrunk coordinate by the parameter that it was formed from.
    fn shrinkage_note(&self, field: &MatrixField) -> Option<String> {
        let shares =
            self.pivots().iter().zip(&field.shrinkage).filter(|(_, share)| **share < 0.995);
        let shares = shares.filter_map(|(pivot, share)| {
            Some(format!(
                "{:.0} % for `{}`",
                100.0 * share,
                self.parameters[pivot.checked_sub(1)?].name
            ))
        });
        let shares: Vec<String> = shares.collect();
        (!shares.is_empty()).then(|| {
            format!(
                "of the change in shape that no other parameter gives, the held-out events \
                 confirm {}; the rest is left out",
                shares.join(", ")
            )
        })
    }

    /// The point at which a model of weights is checked, and the events' weights there. That is the
    /// origin, where most fits end, unless the rate vanishes at it.
    pub fn closure_weights(&self, events: &LatentEvents) -> (Vec<f64>, Vec<f64>) {
        let t = if self.pivots()[0] == 0 { 0.0 } else { 0.5 };
        let theta: Vec<f64> =
            self.terms.couplings.iter().map(|coupling| coupling.parameter(t)).collect();
        let mut weights = vec![0.0; events.weights.len()];
        for (column, factor) in events.columns[events.observables..]
            .iter()
            .zip(packed::products(self.direction(&theta).as_slice()))
        {
            crate::kernel::add_scaled_f64(&mut weights, factor, column);
        }
        weights
            .iter_mut()
            .zip(&events.weights)
            .for_each(|(value, &weight)| *value *= f64::from(weight));
        (theta, weights)
    }
}
