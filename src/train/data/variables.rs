//! Settles each observable's range and projection from the summary.

use super::projection_fit;
use super::summary::SampleSummary;
use crate::density::TrainingRecord;
use crate::density::observable::variable::{Domain, Variable};
use crate::error::Result;
use crate::runtime::limits;
use crate::train::config::options::within;
use crate::train::config::settings::TrainingSettings;

pub(crate) fn settle(
    settings: &TrainingSettings,
    domains: &[Domain],
    summary: &SampleSummary,
    record: &mut TrainingRecord,
) -> Result<Vec<Variable>> {
    let mut variables: Vec<Variable> = Vec::new();
    for (index, domain) in domains.iter().enumerate() {
        let seen = summary.extremes[index];
        let variable = if domain.integer {
            integer(domain, seen, &variables, record)
        } else {
            let default = if settings.is_paper() { 0.5 } else { 0.7 };
            let f = settings.observables[index].f.or(settings.projection.f).unwrap_or(default);
            let coordinate = |(event, _, weight): (&[f64], _, f64)| {
                let (origin, unit) = domain.frame(event);
                ((event[index] - origin) / unit, weight)
            };
            let events = summary.projected.rows().map(coordinate).collect();
            record.warnings.extend(irregularities(index, domain, summary));
            projection_fit::fit(events, domain.coordinate_range(), f, &settings.projection).map(
                |projection| Variable {
                    domain: domain.clone(),
                    seen,
                    projection: Some(projection),
                },
            )
        };
        variables
            .push(variable.map_err(|error| error.within(format!("observable `{}`", domain.name)))?);
    }
    Ok(variables)
}

/// Categories need a closed range, so an open end stops at the samples' extreme.
fn integer(
    domain: &Domain,
    seen: [f64; 2],
    earlier: &[Variable],
    record: &mut TrainingRecord,
) -> Result<Variable> {
    let linked = |link: Option<usize>| link.map(|index| earlier[index].domain.range());
    let lower = domain
        .lower
        .unwrap_or(linked(domain.at_most).map_or(seen[0], |range| range.0.min(seen[0])));
    let upper = domain
        .upper
        .unwrap_or(linked(domain.at_least).map_or(seen[1], |range| range.1.max(seen[1])));
    within("its number of values", Some(upper - lower + 1.0), 1.0, limits::CATEGORIES as f64)?;
    if domain.lower.is_none() || domain.upper.is_none() {
        record.notes.push(format!(
            "the integer `{}` takes the range [{lower}, {upper}] from the samples",
            domain.name
        ));
    }
    let domain = Domain { lower: Some(lower), upper: Some(upper), ..domain.clone() };
    Ok(Variable { domain, seen, projection: None })
}

/// Signs that a column is not the smooth quantity that it was declared to be.
fn irregularities(index: usize, domain: &Domain, summary: &SampleSummary) -> Vec<String> {
    let mut values: Vec<f64> = summary.everywhere().rows().map(|row| row.0[index]).collect();
    values.sort_by(f64::total_cmp);
    let (name, mut warnings) = (&domain.name, Vec::new());
    let commonest = values.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap_or_default();
    if commonest.len() >= 10.max(values.len() / 20) {
        let (value, share) = (commonest[0], 100.0 * commonest.len() as f64 / values.len() as f64);
        warnings.push(format!(
            "`{name}` is exactly {value} in {share:.0} % of the events, which a smooth density \
             describes poorly; if it is a count, give it kind = \"integer\""
        ));
    }
    let (low, high) = (values[values.len() / 50], values[values.len() - 1 - values.len() / 50]);
    for extreme in summary.extremes[index] {
        if high > low && (extreme - high).max(low - extreme) > 1e5 * (high - low) {
            warnings.push(format!(
                "`{name}` reaches {extreme:e}, though nearly all of it lies in [{low}, {high}]; \
                 check for stray values"
            ));
        }
    }
    let (lower, upper) = domain.range();
    let cut_below = domain.at_least.is_none() && is_cut(values.iter(), lower);
    let cut_above = domain.at_most.is_none() && is_cut(values.iter().rev(), upper);
    for (_, extreme) in
        [cut_below, cut_above].iter().zip(summary.extremes[index]).filter(|end| *end.0)
    {
        warnings.push(format!(
            "`{name}` stops abruptly at {}, inside its range [{lower}, {upper}]; if that is a cut, \
             end the range there, since a smooth density spills over it",
            extreme as f32
        ));
    }
    warnings
}

/// Whether values, sorted from one end inwards, start at full density well short of their `bound`.
fn is_cut<'a>(values: impl ExactSizeIterator<Item = &'a f64>, bound: f64) -> bool {
    const OUTER: usize = 50;
    const INNER: usize = 10 * OUTER;
    if values.len() < 5 * INNER {
        return false;
    }
    let values: Vec<f64> = values.take(INNER + 1).copied().collect();
    let [outer, inner] = [OUTER, INNER].map(|rank| (values[rank] - values[0]).abs());
    // The ratio is 0.1 for a step, and 0.3 for a density that rises from zero in a straight line.
    0.0 < outer && outer < 0.15 * inner && (values[0] - bound).abs() > inner
}
