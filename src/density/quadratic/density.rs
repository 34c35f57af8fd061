//! The parts of the quadratic density, and what it gives without events.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use super::calibration::Tilt;
use super::matrix::{MatrixField, Whitening, scale};
use super::pool::EventPool;
use super::terms::QuadraticTerms;
use crate::density::basis::TrainedParameter;
use crate::density::mixture::autoregressive::AutoregressiveMixture;
use crate::kernel::Row;
use crate::math::packed;

/// What makes `q · M` a density.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Normalisation {
    pub tilt: Tilt,
    /// `g · trace(S M)` is cut here, which bounds `M` for exact draws.
    pub ceiling: f32,
    /// The entries of `M̄`.
    pub mean: Vec<f64>,
}

/// All that a model file says of the quadratic density, beside its networks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct QuadraticForm {
    pub terms: QuadraticTerms,
    /// The entries of the matrix whose form is the rate.
    pub rate: Vec<f64>,
    /// That of the whole model, and for an ensemble then that of each member.
    pub normalisations: Vec<Normalisation>,
}

impl QuadraticForm {
    /// Whether a stored form fits these whitened coordinates, and an ensemble of this size.
    pub fn is_valid(&self, whitening: &Whitening, members: usize) -> bool {
        let (size, rank) = (self.terms.size(), whitening.size());
        let fits = |normalisation: &Normalisation| {
            normalisation.mean.len() == packed::length(size)
                && normalisation.tilt.multipliers.len() == packed::length(rank)
                && normalisation.ceiling > 0.0
        };
        self.terms.is_valid()
            && (1..=size).contains(&rank)
            && whitening.rows.iter().all(|row| row.len() == size)
            && whitening.moments.len() == packed::length(rank)
            && self.rate.len() == packed::length(size)
            && self.normalisations.len() == if members > 1 { 1 + members } else { 1 }
            && self.normalisations.iter().all(fits)
    }
}

#[derive(Clone)]
pub(crate) struct QuadraticDensity {
    pub parameters: Vec<TrainedParameter>,
    /// `q`, which has no parameters.
    pub base: Arc<AutoregressiveMixture>,
    pub field: MatrixField,
    pub form: QuadraticForm,
    pub(super) pool: Arc<OnceLock<Option<EventPool>>>,
}

impl QuadraticDensity {
    pub fn new(
        parameters: Vec<TrainedParameter>,
        base: Arc<AutoregressiveMixture>,
        field: MatrixField,
        form: QuadraticForm,
    ) -> Self {
        Self { parameters, base, field, form, pool: Arc::default() }
    }

    pub fn member(&self, member: usize) -> Self {
        let mut form = self.form.clone();
        form.normalisations = vec![
            form.normalisations.swap_remove(member + usize::from(self.field.networks.len() > 1)),
        ];
        Self::new(
            self.parameters.clone(),
            self.base.member(member).into(),
            self.field.member(member),
            form,
        )
    }

    /// The density without its terms of second order.
    pub fn linear(&self) -> Self {
        let (mut linear, terms) = (self.clone(), &self.form.terms);
        let entries = packed::entries(terms.size()).enumerate();
        let dropped = entries.filter(|(entry, (_, j))| *j > 0 || !terms.is_kept(*entry));
        linear.form.terms.dropped = dropped.map(|(entry, _)| entry).collect();
        linear
    }

    /// The number of entries of `M`.
    pub fn entries(&self) -> usize {
        self.form.rate.len()
    }

    pub(super) fn normalisation(&self) -> &Normalisation {
        &self.form.normalisations[0]
    }

    /// The expected number of events, with its derivatives in `gradient`.
    pub fn rate(&self, theta: &[f64], gradient: &mut [f64]) -> f64 {
        let (terms, matrix) = (self.form.terms.at(theta), &self.form.rate);
        (0..theta.len()).for_each(|index| gradient[index] = terms.slope(matrix, index));
        terms.value(matrix)
    }

    /// Writes `M` for a block of events. `scratch` is room to work in.
    pub fn matrices(
        &self,
        latents: &[Row],
        width: usize,
        matrix: &mut [Row],
        scratch: &mut Vec<Row>,
    ) {
        let Normalisation { tilt, ceiling, .. } = self.normalisation();
        self.field.whitened(latents, width, |whitened, traces| {
            let mut factors = tilt.factors(whitened, width);
            factors
                .iter_mut()
                .zip(traces.iter())
                .for_each(|(g, trace)| *g = g.min(ceiling / trace));
            scale(whitened, &factors, width);
            self.field.unwhiten(whitened, matrix, scratch, width);
        });
    }
}
