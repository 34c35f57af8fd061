//! Bayesian posteriors, sampled with NUTS.

mod chain;
mod credible;
mod density;
mod diagnostics;
mod draws;
mod frame;
mod mixture;
mod modes;
mod nuts;
mod potential;
mod predictive;
mod prior;
mod prior_text;
mod rescaling;
mod result;
mod smoothing;
mod summary;
mod target;
mod transform;
mod warm_up;
mod warnings;

pub use credible::CredibleRegions;
pub use prior::Prior;
pub use result::{Marginal, Mode, PosteriorResult};

use crate::error::{Result, require};
use crate::infer::{DEFAULT_LEVELS, Fit, check_levels};
use crate::likelihood::Likelihood;
use density::PosteriorDensity;
use diagnostics::Series;
use draws::{Draws, INDICES, STATISTICS, is_reserved};
use frame::ModeFrame;
use mixture::ModeMixture;
use nuts::Transition;
use potential::{ChainSettings, ChainState, ModeDensity, Potentials};
use prior::{BoundPrior, Family};
use rescaling::Rescaling;
use smoothing::KernelDensity;
use target::{TargetDensity, ln_jacobian};
use transform::{Image, Transform};

/// Starts of the search for modes, unless the fit names a number.
const DEFAULT_STARTS: usize = 24;
const MOST_CHAINS: usize = 1024;
const MOST_VALUES: usize = 200_000_000;

/// Draws from the posterior of any likelihood. Every chain visits all the modes that were found,
/// each in proportion to its mass, so the draws need no weights.
///
/// ```
/// use densfit::{Analysis, Channel, Component, Parameter, Posterior, Prior};
///
/// let likelihood = Analysis::new()
///     .parameter(Parameter::new("s").range(0.0, f64::INFINITY))
///     .channel(Channel::new("all").count(8.0).component(Component::new("signal").yields("s")))
///     .build()?;
/// let posterior = Posterior::new().prior(Prior::uniform("s", 0.0, 100.0)).run(&likelihood)?;
/// let s = posterior.parameter("s")?;
/// assert!(posterior.valid && (s.mean - 9.0).abs() < 4.0 * s.mcse_mean);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Posterior {
    priors: Vec<Prior>,
    fit: Fit,
    sampling: ChainSettings,
    levels: Vec<f64>,
}

impl Default for Posterior {
    fn default() -> Self {
        let sampling = ChainSettings {
            chains: 4,
            draws: 1000,
            warmup: 200,
            target_acceptance: 0.8,
            max_tree_depth: 10,
            seed: 0,
        };
        Self { priors: Vec::new(), fit: Fit::new(), sampling, levels: DEFAULT_LEVELS.to_vec() }
    }
}

impl Posterior {
    /// Four chains of 1000 draws, with uniform priors over the parameters' ranges.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a prior. Each parameter takes at most one.
    pub fn prior(mut self, prior: Prior) -> Self {
        self.priors.push(prior);
        self
    }

    /// Takes the fixed parameters, and the starts of the search for modes (24 by default), from `fit`.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Runs this many chains.
    pub fn chains(mut self, chains: usize) -> Self {
        self.sampling.chains = chains;
        self
    }

    /// Keeps this many draws of each chain.
    pub fn draws(mut self, draws: usize) -> Self {
        self.sampling.draws = draws;
        self
    }

    /// The draws of each chain that learn the posterior's shape, 200 by default. Half as many
    /// tune each mode's step size.
    pub fn warmup(mut self, draws: usize) -> Self {
        self.sampling.warmup = draws;
        self
    }

    /// The acceptance rate that step sizes aim at, 0.8 by default. A higher one takes smaller
    /// steps, which diverge less.
    pub fn target_acceptance(mut self, rate: f64) -> Self {
        self.sampling.target_acceptance = rate;
        self
    }

    /// How often a trajectory may double, 10 times by default.
    pub fn max_tree_depth(mut self, depth: usize) -> Self {
        self.sampling.max_tree_depth = depth as u64;
        self
    }

    /// The probabilities of the credible intervals and regions, 68.27 % and 95 % by default.
    pub fn levels(self, levels: impl Into<Vec<f64>>) -> Self {
        Self { levels: levels.into(), ..self }
    }

    /// Seeds the chains.
    pub fn seed(mut self, seed: u64) -> Self {
        self.sampling.seed = seed;
        self
    }

    /// Finds the modes, warms up and samples. Chains that disagree give a result that is not `valid`.
    ///
    /// # Errors
    /// For a bad setting or prior, an unbounded parameter with neither a prior nor a constraint,
    /// and any error of [`Fit::run`].
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<PosteriorResult> {
        self.check(likelihood.parameters().len())?;
        let fit = self.fit.clone().starts_by_default(DEFAULT_STARTS);
        let density = PosteriorDensity::new(likelihood, &self.priors, &fit)?;
        let optimum = fit.optimum(&density)?;
        let target = TargetDensity::new(&density, &optimum);
        let found = modes::find(&target, &optimum)?;
        let (mixture, starts) = warm_up::run(&target, &found.mixture, &self.sampling)?;
        let chains = chain::run(&target, &mixture, starts, &self.sampling)?;
        let draws = Draws::new(&target, &mixture, &found.mixture, &chains);
        let mut result = PosteriorResult::new(&density, draws, &self.levels);
        warnings::of_search(&mut result, found.left_out, &mixture, &chains);
        warnings::of_chains(&mut result, &density);
        Ok(result)
    }

    /// The names of the parameters that would be drawn.
    pub(crate) fn free_names(&self, likelihood: &dyn Likelihood) -> Result<Vec<String>> {
        let parameters = self.fit.parameters(likelihood)?;
        let free = parameters.iter().filter(|parameter| !parameter.is_fixed());
        Ok(free.map(|parameter| parameter.name().to_owned()).collect())
    }

    fn check(&self, parameters: usize) -> Result<()> {
        let ChainSettings { chains, draws, warmup, target_acceptance, max_tree_depth, .. } =
            self.sampling;
        require!(
            (1..=MOST_CHAINS).contains(&chains),
            "a posterior needs 1 to {MOST_CHAINS} chains, not {chains}"
        );
        require!(draws >= 10, "a chain needs at least 10 draws, not {draws}");
        require!(warmup >= 40, "the warm-up needs at least 40 draws, not {warmup}");
        let longest = draws.max(warmup);
        require!(
            longest.saturating_mul(chains * (parameters + 10)) <= MOST_VALUES,
            "{chains} chains of {longest} draws are too many to hold; ask for fewer"
        );
        require!(
            target_acceptance > 0.0 && target_acceptance < 1.0,
            "the target acceptance {target_acceptance} is not between 0 and 1"
        );
        require!(
            (1..=20).contains(&max_tree_depth),
            "the largest tree depth must be 1 to 20, not {max_tree_depth}"
        );
        check_levels(&self.levels)
    }
}
