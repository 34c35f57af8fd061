//! Sums of products of scores: the Fisher information, and the variance of the gradient, which
//! corrects the errors of weighted data (Langenbruch, arXiv:1911.01303).

use nalgebra::{DMatrix, DVector};

use super::{AnalysisLikelihood, Evaluation, Observed};

impl AnalysisLikelihood {
    pub(super) fn is_weighted(&self) -> bool {
        let has_weights =
            |data: &Observed| matches!(data, Observed::Events(events) if events.weights.is_some());
        self.asimov.is_none() && self.observed.iter().any(has_weights)
    }

    /// Row by row, `Σ wᵖ g gᵀ` over events and counts, plus the curvature of the constraints.
    pub(super) fn score_products(&self, point: &[f64], power: i32) -> Vec<f64> {
        let (mut variance, mut score) =
            (DMatrix::zeros(point.len(), point.len()), DVector::zeros(point.len()));
        for (term, measured) in self.structure.constraints.iter().zip(&self.measured) {
            term.add_variance(measured, point, &mut variance);
        }
        for (processes, observed) in self.structure.channels.iter().zip(&self.observed) {
            match (observed, Evaluation::new(processes, &mut Vec::new(), point)) {
                (Observed::Count(count), Some(evaluation)) if *count > 0.0 => {
                    score.fill(0.0);
                    evaluation
                        .add_yield_gradient(1.0 / evaluation.total_yield(), score.as_mut_slice());
                    variance.ger(*count, &score, &score, 1.0);
                }
                (Observed::Events(events), Some(mut evaluation)) => {
                    evaluation.responsibilities(events, |_, _| {});
                    for event in 0..events.count {
                        evaluation.score(event, score.as_mut_slice());
                        variance.ger(events.weight(event).powi(power), &score, &score, 1.0);
                    }
                }
                _ => {}
            }
        }
        variance.data.into()
    }
}
