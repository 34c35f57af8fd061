//! Models made from the parts of another.

use super::conditional::Conditional;
use super::model::{Model, Parts};
use super::record::TrainingRecord;

impl Model {
    /// One member of an ensemble, as a model of its own.
    pub(crate) fn member(&self, member: usize) -> Self {
        let observables = self.variables().len();
        let conditionals = &self.conditionals()[member * observables..][..observables];
        self.rebuilt(conditionals, self.record().clone())
    }

    /// A model of the same observables and parameters, with copies of some conditionals.
    pub(crate) fn rebuilt(&self, conditionals: &[Conditional], record: TrainingRecord) -> Self {
        let parts = &self.0.parts;
        let copy = |own: &Conditional| {
            Conditional::new(own.network.clone(), own.weights.clone(), parts.parameters.len())
        };
        Self::new(Parts {
            variables: parts.variables.clone(),
            parameters: parts.parameters.clone(),
            conditionals: conditionals.iter().map(copy).collect(),
            rate: parts.rate.clone(),
            record,
        })
    }
}
