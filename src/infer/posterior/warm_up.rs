//! The warm-up, which fits each mode's frame to draws and tunes its step size.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{ChainSettings, ChainState, ModeFrame, ModeMixture, Potentials, TargetDensity};
use crate::error::{Error, Result};
use crate::math::mean;
use crate::math::random::{self, Stream};
use crate::runtime::in_batches;

/// How much wider than its mode the starts are spread. R-hat needs them wide, and wider ones are
/// slower to reach the bulk.
const DISPERSION: f64 = 2.5;

type Run = Vec<ChainState>;

/// The tuned frames, and a start for each chain. Chains are assigned to the modes in turn, and a
/// mode that gets none has a run of its own.
pub(super) fn run(
    target: &TargetDensity,
    rough: &ModeMixture,
    settings: &ChainSettings,
) -> Result<(ModeMixture, Vec<ChainState>)> {
    let runs = in_batches("warm-up", settings.chains.max(rough.len()), |run| {
        let stream = &mut random::stream(settings.seed, "warm-up", &[run as u64]);
        let potential = Potentials::new(target, rough, settings).confined();
        warm_up_draws(&potential, run % rough.len(), stream)
    })?;
    let refit = |(mode, frame)| {
        let draws = runs.iter().flatten().filter(|draw| draw.mode == mode);
        refitted(frame, &draws.collect::<Vec<_>>())
    };
    let mut mixture = ModeMixture::new(rough.frames.iter().enumerate().map(refit).collect());

    let potential = Potentials::new(target, &mixture, settings);
    let carry_over = |last: &ChainState| {
        let position = rough.frames[last.mode].position(&last.standard);
        let standard = mixture.frames[last.mode].standard(position.as_slice());
        potential.state(last.mode, standard.as_slice())
    };
    let ends = runs.iter().filter_map(|draws| draws.last());
    let mut starts = ends.map(carry_over).collect::<Result<Vec<_>>>()?;

    let step_sizes = in_batches("step sizes", mixture.len(), |mode| {
        let stream = &mut random::stream(settings.seed, "step size", &[mode as u64]);
        Potentials::new(target, &mixture, settings).tune(&starts[mode], settings.warmup / 2, stream)
    })?;
    for (frame, step_size) in mixture.frames.iter_mut().zip(step_sizes) {
        frame.step_size = step_size;
    }
    starts.truncate(settings.chains);
    Ok((mixture, starts))
}

/// One run's draws in a mode. A run that finds far less mass than the peak promised may be caught
/// behind a barrier, so a second one from close to the peak gets the chance to find more.
fn warm_up_draws(potential: &Potentials, mode: usize, stream: &mut Stream) -> Result<Run> {
    let (frame, size) = (&potential.mixture.frames[mode], potential.target.dimension());
    let peak = potential.state(mode, &vec![0.0; size])?;
    let mut attempt = |dispersion: f64| -> Result<(Run, f64)> {
        let start = dispersed_start(potential, &peak, dispersion, stream)?;
        let mut draws = potential.explore(&start, stream)?;
        draws.drain(..draws.len() / 4);
        let ln_mass = refitted(frame, &draws.iter().collect::<Vec<_>>()).ln_mass;
        Ok((draws, ln_mass))
    };
    let (draws, ln_mass) = attempt(DISPERSION)?;
    let promised = frame.ln_mass - peak.potential - 0.5 * size as f64;
    if ln_mass > promised - 1.5 {
        return Ok(draws);
    }
    let (closer, closer_ln_mass) = attempt(0.5)?;
    Ok(if closer_ln_mass > ln_mass { closer } else { draws })
}

/// A start away from the peak. The way there stops at a high barrier, so that it does not
/// end in another mode.
fn dispersed_start(
    potential: &Potentials,
    peak: &ChainState,
    dispersion: f64,
    stream: &mut Stream,
) -> Result<ChainState> {
    const STEPS: usize = 5;
    let (mode, size) = (peak.mode, peak.standard.len());
    let ceiling = peak.potential + 4.0 * size as f64 + 2.0;
    for attempt in 0..200 {
        let stride = dispersion * 0.9_f64.powi(attempt) / STEPS as f64;
        let normal = |_| stride * stream.sample::<f64, _>(StandardNormal);
        let direction: Vec<f64> = (0..size).map(normal).collect();
        let mut reached = None;
        for step in 1..=STEPS {
            let standard: Vec<f64> = direction.iter().map(|offset| offset * step as f64).collect();
            let state = potential.state(mode, &standard)?;
            if state.potential > ceiling {
                break;
            }
            reached = Some(state);
        }
        if let Some(state) = reached {
            return Ok(state);
        }
    }
    Err(Error::no_result(
        "no chain can start, because the posterior is not defined around one of its peaks; \
         keep the undefined points out with ranges",
    ))
}

/// The frame of these draws. Its mass comes from their mean potential and a normal's entropy.
fn refitted(frame: &ModeFrame, draws: &[&ChainState]) -> ModeFrame {
    let standards: Vec<&[f64]> = draws.iter().map(|draw| &draw.standard[..]).collect();
    let potentials: Vec<f64> = draws.iter().map(|draw| draw.potential).collect();
    let mut refitted = frame.refitted(&standards);
    refitted.ln_mass += refitted.ln_volume() - frame.ln_volume() - mean(&potentials);
    refitted
}
