//! Likelihoods: parameters, yields, channels and constraints.

mod analysis;
pub(crate) mod analysis_file;
mod channel_nll;
mod combined;
mod constraint;
mod datasets;
mod defaults;
mod expectation;
mod factor;
mod fingerprint;
mod histograms;
mod interface;
mod members;
mod normaliser;
mod observed;
mod parameter;
mod process;
mod redraw;
mod resolve;
mod sizes;
mod structure;
mod warnings;
mod weighted;

pub use analysis::{Analysis, Channel, Component, Shape};
pub use combined::AnalysisLikelihood;
pub use constraint::Constraint;
pub use histograms::{Histogram, Histograms};
pub use interface::Likelihood;
pub use parameter::Parameter;

pub(crate) use expectation::{BinnedComparison, Expectation};

use analysis::Role;
use channel_nll::Evaluation;
use constraint::poisson_nll;
use datasets::DatasetGenerator;
use factor::{BoundFactor, Cache, Factor, Slot, append};
use normaliser::{Integral, Normaliser};
use observed::{ChannelEvents, Observed};
use process::{Process, ProductDensity, Yield, YieldInput};
