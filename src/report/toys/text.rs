//! The results of toys as text.

use std::fmt;

use super::methods;
use crate::infer::{
    CoverageLevel, CoverageResult, Extent, LimitResult, Merged, NeymanRegion, NeymanResult,
    ShardResult, ToySet, ToySource,
};
use crate::math::Point;
use crate::report::{Rounding, TextTable, intervals_text, percent, spans_text, with_error};

/// Four digits, which tell nodes and limits apart.
pub(super) fn short(value: f64) -> String {
    match value.is_finite() {
        true => Rounding::of(value, [0.01 * value.abs()]).show(value),
        false => "NOT REACHED".to_owned(),
    }
}

fn point_text(point: &Point, names: &[String]) -> String {
    let value = |name: &String| {
        let value = point.get(name)?;
        Some(format!("{name} = {}", format!("{value:.5e}").parse().unwrap_or(value)))
    };
    names.iter().filter_map(value).collect::<Vec<_>>().join(", ")
}

fn toys_line(sets: &[ToySet], is_valid: bool) -> String {
    let toys: usize = sets.iter().map(|set| set.toys).sum();
    let failed: usize = sets.iter().map(|set| set.failed).sum();
    let invalid = if is_valid { "" } else { "INVALID: " };
    format!("{invalid}{toys} toys in {} sets, {failed} failed", sets.len())
}

fn extent_text(extent: &Extent) -> String {
    match extent {
        Extent::Nodes { nodes } => format!("{} nodes", nodes.len()),
        Extent::Rings { rings, on_boundary } if !rings.is_empty() => {
            let count =
                if rings.len() > 1 { format!(", {} rings", rings.len()) } else { String::new() };
            let cut = if on_boundary.iter().flatten().any(|cut| *cut) { ", CUT" } else { "" };
            format!("{}{count}{cut}", spans_text(rings).join(" × "))
        }
        _ => intervals_text(extent.intervals()),
    }
}

impl fmt::Display for NeymanResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_simulated = self.sets.iter().any(|set| set.source != ToySource::Model);
        let source = if is_simulated { "simulator" } else { "model" };
        let toys = toys_line(&self.sets, self.valid);
        writeln!(formatter, "Feldman-Cousins from the {source}'s toys: {toys}")?;
        writeln!(formatter, "Best fit: {}", point_text(&self.best_fit, &self.over))?;
        if let [nodes] = &self.axes[..] {
            let rounding = Rounding::of_nodes(nodes);
            let mut table = TextTable::new([&self.over[0], "q", "p-value", "toys", "failed"]);
            for (node, &value) in nodes.iter().enumerate() {
                let (q, p_value) =
                    (self.q[node], with_error(self.p_value[node], self.p_value_error[node]));
                let [toys, failed] = [self.toys[node], self.failed[node]].map(|n| n.to_string());
                table.row([rounding.show(value), format!("{q:.3}"), p_value, toys, failed]);
            }
            writeln!(formatter, "{table}")?;
        }
        let mut table = TextTable::new(["level", &self.over.join(" × ")]);
        for region in &self.regions {
            table.row([percent(region.cl), extent_text(&region.extent)]);
            let NeymanRegion { inner, outer, wilks, .. } = region;
            for (name, extent) in [("at least", inner), ("at most", outer), ("Wilks", wilks)] {
                table.row([format!("  {name}"), extent_text(extent)]);
            }
        }
        table.fmt(formatter)
    }
}

impl fmt::Display for LimitResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = match (self.toys, self.valid) {
            (Some(_), _) => toys_line(&self.sets, self.valid),
            (None, true) => "asymptotic".to_owned(),
            (None, false) => "INVALID, asymptotic".to_owned(),
        };
        writeln!(formatter, "CLs upper limit on {} at {}: {method}", self.poi, percent(self.cl))?;
        let best = point_text(&self.best_fit, std::slice::from_ref(&self.poi));
        writeln!(formatter, "Best fit: {best}")?;
        let band = self.observed_band.map(|[low, high]| {
            format!("({} to {} within the toys' error)", short(low), short(high))
        });
        let mut table = TextTable::new(["", "limit"]);
        table.row_with_remark(["observed", &short(self.observed)], band.unwrap_or_default());
        let bands = ["-2σ", "-1σ", "median", "+1σ", "+2σ"];
        for (name, &limit) in bands.iter().zip(&self.expected) {
            table.row([format!("expected {name}"), short(limit)]);
        }
        let bound = if self.significance_is_lower_bound { "at least " } else { "" };
        let with_toys = self.p_value_error.map(|error| with_error(self.p_value, error));
        let p_value = with_toys.unwrap_or(format!("{:.3e}", self.p_value));
        let sigmas = self.significance;
        write!(formatter, "{table}\n\nSignificance: {bound}{sigmas:.3}σ (p = {p_value})")
    }
}

fn coverage_text(level: &CoverageLevel) -> String {
    with_error(100.0 * level.coverage, 100.0 * level.error) + " %"
}

impl fmt::Display for CoverageResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = if self.simulated { "simulator" } else { "model" };
        let (tested, toys) = (self.tested.join(", "), self.toys);
        writeln!(formatter, "Coverage in {tested} on {toys} datasets from the {source}")?;
        write!(formatter, "{}", toys_line(&self.sets, self.valid))?;
        let shown = if self.over.is_empty() { &self.tested } else { &self.over };
        for point in &self.points {
            let (summary, at) = (&point.summary, point_text(&point.point, shown));
            let levels = summary.wilks.iter().map(|level| percent(level.cl));
            let mut table = TextTable::new([format!("At {at}")].into_iter().chain(levels));
            for (name, levels) in methods(summary) {
                let covers_too_little =
                    levels.iter().any(|level| level.coverage < level.cl - 3.0 * level.error);
                let remark = if covers_too_little { "UNDERCOVERS" } else { "" };
                let cells = [name.to_owned()].into_iter().chain(levels.iter().map(coverage_text));
                table.row_with_remark(cells, remark);
            }
            let mut estimates = TextTable::new(["parameter", "bias", "pull mean", "pull width"]);
            for (name, bias) in summary.bias.iter() {
                let [error, mean, width] =
                    [&summary.bias_error, &summary.pull_mean, &summary.pull_width]
                        .map(|values| values.get(name).unwrap_or(f64::NAN));
                let [mean, width] = [mean, width].map(|value| format!("{value:.3}"));
                estimates.row([name.to_owned(), with_error(bias, error), mean, width]);
            }
            write!(formatter, "\n{table}\n{estimates}")?;
        }
        Ok(())
    }
}

impl fmt::Display for ShardResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { shard, toys, failed, .. } = self;
        write!(formatter, "Shard {shard} is done: {toys} toys, {failed} failed")
    }
}

impl fmt::Display for Merged {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Neyman(result) => result.fmt(formatter),
            Self::Limit(result) => result.fmt(formatter),
            Self::Coverage(result) => result.fmt(formatter),
        }
    }
}
