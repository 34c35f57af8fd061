//! From a file's weights to picobarns, by the strategies of hep-ph/0109068.

use indexmap::IndexMap;

use super::header::{LheHeader, StatedCrossSection};
use super::reader::LheSource;
use crate::error::{Error, Result, require};
use crate::table::source::WeightFactors;

/// The events' cross section may differ from the header's by this many standard errors, and by
/// this fraction for its rounding, without a warning.
const ALLOWED_ERRORS: f64 = 5.0;
const ALLOWED_FRACTION: f64 = 1e-3;

/// What the weights w of some events mean.
#[derive(Clone, Copy, PartialEq, Eq)]
enum WeightConvention {
    /// σ = Σw / trials, where an event is one trial unless it says otherwise.
    Mean,
    /// They are relative, and σ is the header's.
    Relative,
}

#[derive(Clone, Copy, Default)]
struct WeightTotals {
    trials: f64,
    sum: f64,
    squares: f64,
}

/// What one pass over a file has found.
#[derive(Clone, Debug)]
pub(in crate::table) struct FileCrossSection {
    pub events: u64,
    pub picobarns: f64,
    /// With these, the weights add up to `picobarns`.
    pub factors: WeightFactors,
    pub warning: Option<String>,
}

impl FileCrossSection {
    pub(in crate::table) fn count(mut source: LheSource) -> Result<Self> {
        let has_trials = source.event().is_some_and(|event| event.trials.is_some());
        let rule = convention(&source.header, has_trials);
        let (convention, by_process) = rule.map_err(|error| error.within(&source.file))?;
        let (events, totals) = add_up(&mut source, by_process, has_trials)?;
        let (mut factors, mut picobarns, mut variance) = (WeightFactors::default(), 0.0, 0.0);
        for (&process, totals) in &totals {
            let factor = match convention {
                WeightConvention::Mean => 1.0 / totals.trials,
                WeightConvention::Relative => stated(&source.header, process).value / totals.sum,
            };
            require!(
                factor.is_finite() && factor > 0.0,
                "{}: the weights give no cross section: they add up to {} in {} trials, and the \
                 header states {} pb",
                source.file,
                totals.sum,
                totals.trials,
                stated(&source.header, process).value
            );
            factors.0.insert(process, factor);
            picobarns += factor * totals.sum;
            if convention == WeightConvention::Mean {
                variance += factor.powi(2) * (totals.squares - totals.sum.powi(2) / totals.trials);
            }
        }
        // Sherpa writes its header before it knows the cross section.
        let StatedCrossSection { value, error } = stated(&source.header, None);
        let allowed =
            ALLOWED_ERRORS * error.hypot(variance.max(0.0).sqrt()) + ALLOWED_FRACTION * value;
        let differs =
            events > 0 && !has_trials && value > 0.0 && (picobarns - value).abs() > allowed;
        let warning = differs.then(|| {
            format!(
                "{}: the events' weights give {picobarns:.4e} pb, which is used, and the header \
                 states {value:.4e} pb",
                source.file
            )
        });
        Ok(Self { events, picobarns, factors, warning })
    }
}

/// The convention, and whether it holds for each process alone.
fn convention(header: &LheHeader, has_trials: bool) -> Result<(WeightConvention, bool)> {
    Ok(match (header.strategy.unsigned_abs(), header.event_norm.as_deref()) {
        _ if has_trials => (WeightConvention::Mean, false),
        // MadGraph writes ±4 for these too. The header's value holds even for a part of a file.
        (3, _) | (_, Some("sum" | "unity")) => (WeightConvention::Relative, false),
        (4, _) => (WeightConvention::Mean, false),
        (1, _) => (WeightConvention::Mean, true),
        (2, _) => (WeightConvention::Relative, true),
        _ => {
            let strategy = header.strategy;
            return Err(Error::input(format!("IDWTUP is {strategy}, and not ±1, ±2, ±3 or ±4")));
        }
    })
}

/// That of one process, or of all.
fn stated(header: &LheHeader, process: Option<i32>) -> StatedCrossSection {
    let all = header.processes.iter();
    let chosen = all.filter(|(id, _)| process.is_none_or(|process| process == **id));
    let (value, error) =
        chosen.fold((0.0, 0.0), |(sum, error), (_, one)| (sum + one.value, one.error.hypot(error)));
    StatedCrossSection { value, error }
}

/// The number of events, and their totals for each process or for all together.
fn add_up(
    source: &mut LheSource,
    by_process: bool,
    has_trials: bool,
) -> Result<(u64, IndexMap<Option<i32>, WeightTotals>)> {
    let (mut events, mut all) = (0, IndexMap::<_, WeightTotals>::new());
    while let Some(event) = source.event() {
        let fault = if by_process && !source.header.processes.contains_key(&event.process) {
            Some(format!("<init> has no process {}", event.process))
        } else {
            (event.trials.is_some() != has_trials).then(|| "only some events have `trials`".into())
        };
        if let Some(message) = fault {
            return Err(source.in_event(Error::input(message)));
        }
        let totals = all.entry(by_process.then_some(event.process)).or_default();
        if !event.continues_group {
            events += 1;
            totals.trials += event.trials.unwrap_or(1.0);
        }
        totals.sum += event.weight;
        totals.squares += event.weight.powi(2);
        source.advance()?;
    }
    Ok((events, all))
}
