//! The density of Menary and Price (arXiv:2108.11481): `p(x | θ) = Π p(x_i | x_<i, θ)`.

use super::conditional::Conditional;
use crate::density::basis::TrainedParameter;
use crate::density::observable::variable::Variable;

pub(crate) struct AutoregressiveMixture {
    pub variables: Vec<Variable>,
    pub parameters: Vec<TrainedParameter>,
    /// One per observable, and for an ensemble per member in turn.
    pub conditionals: Vec<Conditional>,
}

impl AutoregressiveMixture {
    pub fn members(&self) -> usize {
        self.conditionals.len() / self.variables.len()
    }

    pub fn member(&self, member: usize) -> Self {
        let count = self.variables.len();
        Self {
            variables: self.variables.clone(),
            parameters: self.parameters.clone(),
            conditionals: self.conditionals[member * count..][..count].to_vec(),
        }
    }

    /// The values of a parameter at which the density's slope jumps, rising.
    pub fn kinks(&self, parameter: usize) -> Vec<f64> {
        let terms = self.conditionals.iter().flat_map(|conditional| &conditional.network.basis);
        let factors = terms.flat_map(|term| &term.0).filter(|factor| factor.parameter == parameter);
        let mut kinks: Vec<f64> = factors.filter_map(|factor| factor.kink).collect();
        kinks.sort_by(f64::total_cmp);
        kinks.dedup();
        kinks
    }
}
