//! Scans and contours as text.

use std::fmt;

use super::{Rounding, TextTable, percent};
use crate::infer::{ContourResult, FitResult, Interval, Region, ScanResult};

/// Intervals as `[0.2, 1.4] and [2.0, 3.0 (bound)]`.
pub(crate) fn intervals_text(intervals: &[Interval]) -> String {
    let text = |interval: &Interval| {
        let rounding = Rounding::of(interval.upper, [0.1 * (interval.upper - interval.lower)]);
        let end = |value, is_bound| rounding.show(value) + if is_bound { " (bound)" } else { "" };
        let lower = end(interval.lower, interval.lower_is_bound);
        format!("[{lower}, {}]", end(interval.upper, interval.upper_is_bound))
    };
    let texts: Vec<String> = intervals.iter().map(text).collect();
    if texts.is_empty() { "NONE in the scanned range".to_owned() } else { texts.join(" and ") }
}

/// How far rings reach in each of their two parameters.
pub(crate) fn spans_text(rings: &[Vec<[f64; 2]>]) -> [String; 2] {
    [0, 1].map(|coordinate| {
        let values = || rings.iter().flatten().map(|point| point[coordinate]);
        let lower = values().fold(f64::INFINITY, f64::min);
        intervals_text(&[Interval::between(lower, values().fold(f64::NEG_INFINITY, f64::max))])
    })
}

/// One row for each region: its extent in both parameters, and its shape.
fn regions_table(names: &[String], regions: &[Region]) -> TextTable {
    let mut table =
        TextTable::new(["level", "q"].into_iter().chain(names.iter().map(String::as_str)));
    for region in regions {
        let mut cells = vec![percent(region.cl), format!("{:.3}", region.threshold)];
        if region.rings.is_empty() {
            table.row_with_remark(cells, "NONE in the scanned range");
            continue;
        }
        cells.extend(spans_text(&region.rings));
        table.row_with_remark(cells, shape(region));
    }
    table
}

fn shape(region: &Region) -> String {
    let holes = region.holes();
    let islands = region.rings.len() - holes;
    let remarks = [
        (islands > 1).then(|| format!("{islands} islands")),
        (holes > 0).then(|| format!("{holes} hole{}", if holes > 1 { "s" } else { "" })),
        region.is_cut().then(|| "CUT by a bound or the scanned range".to_owned()),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn heading(fit: &FitResult, over: &[String], valid: bool) -> String {
    let invalid = if fit.valid && !valid { "INVALID: the fit failed at some nodes\n" } else { "" };
    let estimates = over.iter().filter_map(|name| fit.parameter(name).ok());
    let best: Vec<String> = estimates.map(|estimate| estimate.summary()).collect();
    format!("{}\n{invalid}Best fit: {}", fit.headline(), best.join(", "))
}

impl fmt::Display for ScanResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", heading(&self.fit, &self.over, self.valid))?;
        let roundings: Vec<Rounding> =
            self.grid.axes.iter().map(|nodes| Rounding::of_nodes(nodes)).collect();
        let mut table = TextTable::new(self.over.iter().map(String::as_str).chain(["nll", "q"]));
        for (node, ((point, nll), q)) in self.points.iter().zip(&self.nll).zip(&self.q).enumerate()
        {
            let values =
                point.iter().zip(&roundings).map(|((_, value), rounding)| rounding.show(value));
            let remark = if self.failed_nodes.binary_search(&node).is_ok() { "FAILED" } else { "" };
            table.row_with_remark(values.chain([format!("{nll:.3}"), format!("{q:.3}")]), remark);
        }
        table.fmt(formatter)?;
        for (index, set) in self.regions.iter().enumerate() {
            let gap = if index == 0 { "\n\n" } else { "\n" };
            write!(formatter, "{gap}{}: {}", percent(set.cl), intervals_text(&set.intervals))?;
        }
        Ok(())
    }
}

impl fmt::Display for ContourResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "{}", heading(&self.fit, &self.over, self.valid))?;
        regions_table(&self.over, &self.regions).fmt(formatter)
    }
}
