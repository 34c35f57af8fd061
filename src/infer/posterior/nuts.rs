//! NUTS (Hoffman and Gelman, arXiv:1111.4246) within one mode, by nuts-rs.

use std::fmt;

use nuts_rs::{
    Chain, CpuMath, DiagNutsSettings, FlowNutsSettings, KineticEnergyKind, Settings,
    StepSizeAdaptMethod,
};

use super::{ChainState, ModeDensity, Potentials};
use crate::error::{Error, Result};
use crate::math::random::Stream;

/// One draw, with the statistics of the trajectory that led to it.
#[derive(Clone, Debug)]
pub(super) struct Transition {
    pub state: ChainState,
    pub energy: f64,
    pub acceptance: f64,
    pub step_size: f64,
    pub steps: u64,
    pub depth: u64,
    pub is_cut_short: bool,
    pub is_divergent: bool,
    /// Whether the divergence was a step to a point where the posterior is not defined.
    pub is_undefined: bool,
}

type Inner<'a> = <FlowNutsSettings as Settings>::Chain<CpuMath<ModeDensity<'a>>>;

/// NUTS with the frame as its metric.
pub(super) struct Sampler<'a> {
    potentials: &'a Potentials<'a>,
    chain: Inner<'a>,
    mode: usize,
}

impl Potentials<'_> {
    /// Warm-up draws from `start`, during which nuts-rs learns a diagonal metric.
    pub fn explore(&self, start: &ChainState, stream: &mut Stream) -> Result<Vec<ChainState>> {
        let mut settings = DiagNutsSettings {
            num_tune: self.settings.warmup as u64,
            maxdepth: self.settings.max_tree_depth,
            ..Default::default()
        };
        settings.adapt_options.step_size_settings.target_accept = self.settings.target_acceptance;
        let mut chain = self.start(&settings, start, stream)?;
        let draw = |_| {
            let (standard, _, statistics, _) =
                chain.expanded_draw().map_err(|cause| self.error(cause))?;
            let potential = -statistics.point.logp;
            Ok(ChainState { mode: start.mode, standard: standard.into(), potential })
        };
        (0..self.settings.warmup).map(draw).collect()
    }

    /// The step size that reaches the target acceptance in the mode of `start`.
    pub fn tune(&self, start: &ChainState, draws: usize, stream: &mut Stream) -> Result<f64> {
        let settings = self.settings(StepSizeAdaptMethod::DualAverage, draws);
        let mut chain = self.start(&settings, start, stream)?;
        let mut step_size = 0.0;
        for _ in 0..draws {
            step_size = chain.draw().map_err(|cause| self.error(cause))?.1.step_size;
        }
        Ok(step_size)
    }

    /// A sampler at `start`, with the step size of its frame.
    pub fn sampler(&self, start: &ChainState, stream: &mut Stream) -> Result<Sampler<'_>> {
        let step_size = self.mixture.frames[start.mode].step_size;
        let settings = self.settings(StepSizeAdaptMethod::Fixed(step_size), 0);
        let chain = self.start(&settings, start, stream)?;
        Ok(Sampler { potentials: self, chain, mode: start.mode })
    }

    /// nuts-rs's other samplers derive a metric from the gradient wherever they start, which after
    /// a jump would break detailed balance. This one takes its metric from the [`ModeDensity`].
    fn settings(&self, method: StepSizeAdaptMethod, tuning_draws: usize) -> FlowNutsSettings {
        let mut settings = FlowNutsSettings {
            num_tune: tuning_draws as u64,
            maxdepth: self.settings.max_tree_depth,
            trajectory_kind: KineticEnergyKind::Euclidean,
            ..Default::default()
        };
        settings.adapt_options.step_size_window = 1.0;
        let steps = &mut settings.adapt_options.step_size_settings;
        steps.target_accept = self.settings.target_acceptance;
        steps.jitter = None;
        steps.adapt_options.method = method;
        settings
    }

    fn start<S: Settings>(
        &self,
        settings: &S,
        start: &ChainState,
        stream: &mut Stream,
    ) -> Result<S::Chain<CpuMath<ModeDensity<'_>>>> {
        let math = CpuMath::new(ModeDensity { potentials: self, mode: start.mode });
        let started = (settings.new_chain(0, math, stream))
            .and_then(|mut chain| chain.set_position(&start.standard).map(|()| chain));
        started.map_err(|cause| self.error(cause))
    }

    fn error(&self, cause: impl fmt::Display) -> Error {
        let stored = self.failure.take();
        stored.unwrap_or_else(|| Error::no_result(format!("the sampler failed: {cause:#}")))
    }
}

impl Sampler<'_> {
    pub fn draw(&mut self) -> Result<Transition> {
        self.potentials.met_undefined.set(false);
        let drawn = self.chain.expanded_draw();
        let (standard, _, statistics, progress) =
            drawn.map_err(|cause| self.potentials.error(cause))?;
        let potential = -statistics.point.logp;
        Ok(Transition {
            state: ChainState { mode: self.mode, standard: standard.into(), potential },
            energy: statistics.point.energy,
            acceptance: statistics.adapt.step_size.mean_tree_accept,
            step_size: progress.step_size,
            steps: progress.num_steps,
            depth: statistics.depth,
            is_cut_short: statistics.maxdepth_reached,
            is_divergent: progress.diverging,
            is_undefined: self.potentials.met_undefined.get(),
        })
    }
}
