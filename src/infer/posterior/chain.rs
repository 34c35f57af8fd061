//! The chains: NUTS within a mode, and exact moves between the modes.

use rand::RngExt;

use super::{ChainSettings, ChainState, ModeMixture, Potentials, TargetDensity, Transition};
use crate::error::Result;
use crate::math::random::{self, Stream};
use crate::runtime;

/// Draws of each chain between two reports of progress.
const BLOCK: usize = 100;

/// The share of jumps that are proposed without regard to the modes' estimated masses. It finds a
/// mode whose mass was underestimated, at the price of more rejections.
const EVEN_SHARE: f64 = 0.1;

/// The kept draws of each chain.
pub(super) fn run(
    target: &TargetDensity,
    mixture: &ModeMixture,
    mut states: Vec<ChainState>,
    settings: &ChainSettings,
) -> Result<Vec<Vec<Transition>>> {
    // The chains start evenly spread over the modes, and need some jumps to forget that.
    let discarded = if mixture.len() > 1 { settings.warmup / 4 } else { 0 };
    let total = discarded + settings.draws;
    let mut chains = vec![Vec::new(); states.len()];
    for done in (0..total).step_by(BLOCK) {
        runtime::report("sampling", done as u64, total as u64)?;
        let blocks = runtime::map(states.len(), |chain| {
            let stream = &mut random::stream(settings.seed, "chain", &[chain as u64, done as u64]);
            let potentials = Potentials::new(target, mixture, settings);
            advance(&potentials, &states[chain], BLOCK.min(total - done), stream)
        });
        for ((chain, state), block) in chains.iter_mut().zip(&mut states).zip(blocks) {
            chain.extend(block?);
            state.clone_from(&chain[chain.len() - 1].state);
        }
    }
    runtime::report("sampling", total as u64, total as u64)?;
    chains.iter_mut().for_each(|chain| _ = chain.drain(..discarded));
    Ok(chains)
}

fn advance(
    potentials: &Potentials,
    start: &ChainState,
    count: usize,
    stream: &mut Stream,
) -> Result<Vec<Transition>> {
    let mut draws: Vec<Transition> = Vec::with_capacity(count);
    let mut sampler = potentials.sampler(start, stream)?;
    while draws.len() < count {
        let here = draws.last().map_or(start, |draw| &draw.state);
        if potentials.mixture.len() > 1 {
            let relabelled = potentials.relabel(here, stream)?;
            let jumped = potentials.jump(relabelled.as_ref().unwrap_or(here), stream)?;
            if let Some(moved) = jumped.or(relabelled) {
                sampler = potentials.sampler(&moved, stream)?;
            }
        }
        draws.push(sampler.draw()?);
    }
    Ok(draws)
}

impl Potentials<'_> {
    /// A Gibbs step that keeps the position and redraws its mode. It carries a chain across the
    /// border of modes that overlap. None if the mode stays.
    fn relabel(&self, here: &ChainState, stream: &mut Stream) -> Result<Option<ChainState>> {
        let frames = &self.mixture.frames;
        let position = frames[here.mode].position(&here.standard);
        let mode = choose(&self.mixture.shares(position.as_slice()).shares, stream);
        if mode == here.mode {
            return Ok(None);
        }
        let state = self.state(mode, frames[mode].standard(position.as_slice()).as_slice())?;
        Ok(state.potential.is_finite().then_some(state))
    }

    /// A Metropolis-Hastings step to the same standard coordinates in another frame. None if the
    /// chain stays. It may propose the present mode, or it would alternate between two equal ones.
    /// It is accepted with probability `min(1, π(k') g(k) / π(k) g(k'))`, where `g` proposes.
    fn jump(&self, here: &ChainState, stream: &mut Stream) -> Result<Option<ChainState>> {
        let frames = &self.mixture.frames;
        let even = EVEN_SHARE / frames.len() as f64;
        let proposal: Vec<f64> =
            (frames.iter()).map(|frame| (1.0 - EVEN_SHARE) * frame.ln_mass.exp() + even).collect();
        let mode = choose(&proposal, stream);
        if mode == here.mode {
            return Ok(None);
        }
        let there = self.state(mode, &here.standard)?;
        let ln_weight =
            |at: &ChainState| frames[at.mode].ln_mass - at.potential - proposal[at.mode].ln();
        let is_accepted = stream.random::<f64>().ln() < ln_weight(&there) - ln_weight(here);
        Ok(is_accepted.then_some(there))
    }
}

fn choose(probabilities: &[f64], stream: &mut Stream) -> usize {
    let mut left: f64 = stream.random();
    let chosen = probabilities.iter().position(|probability| {
        left -= probability;
        left < 0.0
    });
    chosen.unwrap_or(0)
}
