//! How far to trust a model: against its simulation, and against observed data.

mod closure;
mod conditionals;
mod discrepancy;
mod goodness;
mod layout;
mod marginals;
mod members;
mod pulls;
mod scores;
mod validation;
mod verdict;

pub use closure::{Bias, Closure, ClosurePoint};
pub use conditionals::{ConditionalCheck, LatentMixture};
pub use goodness::{GoodnessOfFit, GoodnessOfFitResult, GoodnessOfFitTest};
pub use marginals::{MarginalCheck, PullFrequencies, PullMap};
pub use members::{ModelError, ModelErrors};
pub use validation::{InterpolationResult, Validation, ValidationResult};
pub use verdict::{Check, CheckKind};

pub(crate) use layout::Layout;
