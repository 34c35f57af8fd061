//! The calculations with toys: Neyman regions, limits and coverage.

use std::ffi::c_char;
use std::path::Path;

use super::calculations::best_fit;
use super::likelihood::{LikelihoodHandle, calculate};
use super::options::{Options, Threads};
use super::pointers::{create, strings};
use super::result::ResultHandle;
use crate::error::{Result, require};
use crate::io::paths;
use crate::{Coverage, Limit, Neyman, Simulation, Toys, merge};

const TOYS: &str = "toys toy_starts output shard cl";
const SIMULATION: &str = "simulation simulation_weight simulator";

fn toys(options: &Options) -> Result<Toys> {
    let toys = Toys::new(options.needed("toys")?).seed(options.seed()?);
    let toys = options.apply(toys, "toy_starts", Toys::starts)?;
    options.apply::<_, String>(toys, "output", Toys::file)
}

fn simulation(options: &Options) -> Result<Option<Simulation>> {
    let weight = options.text("simulation_weight");
    let Some(events) = options.table("simulation", &[])? else {
        require!(weight.is_none(), "`simulation_weight` needs `simulation`");
        return Ok(options.simulator.clone());
    };
    require!(options.simulator.is_none(), "give a `simulation` or a simulator, not both");
    Ok(Some(match weight {
        Some(column) => Simulation::from_weighted_events(events, column),
        None => Simulation::from_events(events),
    }))
}

/// Finds Feldman-Cousins regions. Options: `over`, `toys`, `cl`, `adaptive`, `toy_starts`, and
/// `simulation` or a simulator. `output` names a file that keeps the toys and resumes a run.
/// With `shard` set to "I/N" it does that part only, for densfit_merge().
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_neyman(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |own: &LikelihoodHandle, options: &Options| {
        let accepted = format!("over adaptive {TOYS} {SIMULATION}");
        let fit = best_fit(options, "a Neyman construction", &accepted)?;
        let mut neyman = Neyman::new(options.list("over")?, toys(options)?).fit(fit);
        neyman = options.with_levels(neyman, Neyman::levels)?;
        neyman = options.apply(neyman, "adaptive", Neyman::adaptive)?;
        neyman = (simulation(options)?.into_iter()).fold(neyman, Neyman::simulation);
        match options.get("shard")? {
            Some(shard) => ResultHandle::of(&neyman.run_shard(&*own.inner, shard)?),
            None => ResultHandle::drawn(neyman.run(&*own.inner)?, |found| found.figure()),
        }
    };
    unsafe { calculate(likelihood, options, result, work) }
}

/// Finds a CLs upper limit and the significance of an excess. Options: `poi`, `cl`, `null`. With
/// `toys` it uses no asymptotic formula, and also takes `toy_starts`, `output` and `shard`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_limit(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |own: &LikelihoodHandle, options: &Options| {
        let fit = match options.has("toys") {
            true => best_fit(options, "a limit", &format!("poi null {TOYS}"))?,
            false => best_fit(options, "a limit without toys", "poi null cl toys")?,
        };
        let [poi] = options.exactly("poi")?;
        let mut limit = options.apply(Limit::new(poi).fit(fit), "null", Limit::null)?;
        if options.has("cl") {
            let [level] = options.exactly("cl")?;
            limit = limit.level(level);
        }
        if options.has("toys") {
            limit = limit.toys(toys(options)?);
        }
        match options.get("shard")? {
            Some(shard) => ResultHandle::of(&limit.run_shard(&*own.inner, shard)?),
            None => ResultHandle::drawn(limit.run(&*own.inner)?, |found| Ok(found.figure())),
        }
    };
    unsafe { calculate(likelihood, options, result, work) }
}

/// Measures how often regions hold the true point. Options: `at`, `toys`, `over`, `poi`, `cl`,
/// `toy_starts`, `output`, `shard`, and `simulation` or a simulator. A likelihood that was built
/// with `events` needs no data.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_coverage(
    likelihood: *const LikelihoodHandle,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    let work = |own: &LikelihoodHandle, options: &Options| {
        let accepted = format!("at over poi {TOYS} {SIMULATION}");
        let fit = best_fit(options, "a coverage study", &accepted)?;
        let mut coverage = Coverage::new(options.point("at")?, toys(options)?)
            .over(options.list("over")?)
            .tested(options.entries("poi"))
            .fit(fit);
        coverage = options.with_levels(coverage, Coverage::levels)?;
        coverage = (simulation(options)?.into_iter()).fold(coverage, Coverage::simulation);
        match options.get("shard")? {
            Some(shard) => ResultHandle::of(&coverage.run_shard(&*own.inner, shard)?),
            None => ResultHandle::drawn(coverage.run(&*own.inner)?, |found| Ok(found.figure())),
        }
    };
    unsafe { calculate(likelihood, options, result, work) }
}

/// Gives the result of a whole run from its shards' files, or from patterns that match them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn densfit_merge(
    paths: *const *const c_char,
    count: usize,
    options: *const Options,
    result: *mut *mut ResultHandle,
) -> i32 {
    unsafe {
        create(result, || {
            let options = Options::from_pointer(options);
            options.accept("merging", "")?;
            let patterns = strings(paths, count, "paths")?.into_iter();
            let files = patterns.map(|pattern| paths::expand(Path::new(pattern)));
            let files = files.collect::<Result<Vec<_>>>()?.concat();
            let merged = options.run(Threads::default(), || merge(files))?;
            ResultHandle::drawn(merged, |merged| merged.figure())
        })
    }
}
