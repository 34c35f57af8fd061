//! What every network of one training shares.

use super::hyperparameters::Hyperparameters;
use super::job::NetworkJob;
use crate::density::basis::TrainedParameter;
use crate::density::network::head::Head;
use crate::density::observable::variable::Variable;
use crate::error::{Result, require};
use crate::math::random;
use crate::runtime::limits;
use crate::train::architecture::design::Design;
use crate::train::backend::device::Backend;
use crate::train::backend::matrix_loss::MatrixLoss;
use crate::train::backend::objective::{Problem, device_failure};
use crate::train::config::settings::TrainingSettings;
use crate::train::data::dataset::TrainingData;
use crate::train::data::summary::SampleSummary;

pub(crate) struct TrainingContext<'a> {
    pub settings: &'a TrainingSettings,
    pub summary: &'a SampleSummary,
    pub variables: &'a [Variable],
    pub parameters: &'a [TrainedParameter],
    pub data: &'a TrainingData,
    pub backend: &'a Backend,
    pub seed: u64,
    /// For a quadratic model. Its matrix counts as one more observable.
    pub matrix: Option<&'a MatrixLoss>,
}

impl<'a> TrainingContext<'a> {
    /// The highest power of each parameter that the simulated values can fix, and 0 for all but `parameters`.
    pub fn highest_degrees(&self, parameters: &[usize]) -> Vec<usize> {
        let of_levels = |levels: &Option<Vec<f64>>| {
            levels.as_ref().map_or(usize::MAX, |levels| levels.len() - 1)
        };
        let each = self.summary.levels.iter().enumerate();
        each.map(|(index, levels)| if parameters.contains(&index) { of_levels(levels) } else { 0 })
            .collect()
    }

    /// What a network describes.
    pub fn name(&self, observable: usize) -> &str {
        self.variables.get(observable).map_or("M(x)", |variable| &variable.domain.name)
    }

    pub fn job(
        &self,
        observable: usize,
        design: &Design,
        event_weights: &'a [f32],
        recipe: Hyperparameters,
        member: usize,
    ) -> Result<NetworkJob<'a>> {
        let matrix = self.matrix.filter(|_| observable == self.variables.len());
        let head = match matrix {
            Some(loss) => Head::Cholesky { size: loss.size },
            None => Head::of(self.variables, observable, design.network.head.logits()),
        };
        require!(
            design.is_consistent(observable, self.parameters.len()) && design.network.head == head,
            "the network of `{}` is not valid, or is past the limits of {} weights and a width \
             of {}",
            self.name(observable),
            limits::WEIGHTS,
            limits::LAYER_WIDTH
        );
        let copies = self.settings.training.members.unwrap_or(1).saturating_sub(member);
        limits::require_memory(
            design.network.weight_count() * copies * limits::BYTES_PER_TRAINED_WEIGHT,
            format_args!("training the network of `{}`", self.name(observable)),
        )?;
        let problem = Problem {
            network: design.network.clone(),
            observable,
            parameters: self.parameters,
            data: self.data,
            event_weights,
            matrix,
        };
        let seed = random::derive_seed(self.seed, "network", &[member as u64, observable as u64]);
        NetworkJob::new(problem, design, recipe, self.backend, seed).map_err(device_failure)
    }
}
