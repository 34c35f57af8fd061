//! Fits and impacts as text.

use std::fmt;

use super::{Rounding, TextTable};
use crate::infer::{Estimate, FitResult, ImpactsResult, Shifts};

/// With more free parameters than this, only the strongest correlations are listed.
const LARGEST_MATRIX: usize = 8;
const MOST_LISTED: usize = 10;

impl Estimate {
    /// The distances from the value to the interval's ends.
    fn offsets(&self) -> [Option<f64>; 2] {
        [self.lower, self.upper].map(|end| end.map(|end| end - self.value))
    }

    pub(crate) fn rounding(&self) -> Rounding {
        let offsets = self.offsets().into_iter().flatten();
        // The error of a flat parameter says nothing of its digits, and may round its range to 0.
        let error = Some(self.error).filter(|_| !self.is_unconstrained());
        match self.error.is_infinite() && !offsets.clone().any(f64::is_normal) {
            true => Rounding::of(self.value, [self.value.abs().max(1.0) * 0.01]),
            false => Rounding::of(self.value, offsets.chain(error)),
        }
    }

    /// Whether the nll has no curvature, or stays within one error over the whole range.
    fn is_unconstrained(&self) -> bool {
        self.error.is_infinite() || (self.lower_is_bound && self.upper_is_bound)
    }

    /// As `mu = 0.8 ± 0.4`, or with both sides of the interval where they differ.
    pub(crate) fn summary(&self) -> String {
        let rounding = self.rounding();
        let errors = match self.offsets().map(|offset| offset.map(|x| rounding.show(x.abs()))) {
            [Some(down), Some(up)] if down != up => format!("+{up} -{down}"),
            [Some(both), Some(_)] => format!("± {both}"),
            _ => format!("± {}", rounding.show(self.error)),
        };
        format!("{} = {} {errors}", self.name, rounding.show(self.value))
    }

    fn remark(&self) -> String {
        // A nearly flat direction can give an error that reaches a bound where the interval does not.
        let is_inside =
            self.lower.and(self.upper).is_some() && !self.lower_is_bound && !self.upper_is_bound;
        let remarks = [
            (self.is_unconstrained(), "UNCONSTRAINED"),
            (self.at_bound && !is_inside && !self.is_unconstrained(), "AT BOUND"),
            (self.lower_is_bound, "lower end is a bound"),
            (self.upper_is_bound, "upper end is a bound"),
        ];
        let remarks = remarks.into_iter().filter_map(|(holds, text)| holds.then_some(text));
        remarks.collect::<Vec<_>>().join(", ")
    }
}

impl FitResult {
    /// One line that says whether the fit can be used.
    pub(super) fn headline(&self) -> String {
        let weighted = if self.weighted { ", weighted data" } else { "" };
        match self.valid {
            true => format!("Valid fit: nll = {:.3}, EDM = {:.1e}{weighted}", self.nll, self.edm),
            false => format!("INVALID FIT: {}", self.status),
        }
    }

    fn estimates(&self) -> TextTable {
        let has_intervals = self.parameters.iter().any(|p| p.lower.or(p.upper).is_some());
        let header = ["parameter", "value", "error", "interval -", "interval +"];
        let columns = if has_intervals { 5 } else { 3 };
        let mut table = TextTable::new(header.into_iter().take(columns));
        for estimate in &self.parameters {
            let (name, rounding) = (estimate.name.clone(), estimate.rounding());
            if estimate.fixed {
                table.row_with_remark([name, estimate.value.to_string()], "fixed");
                continue;
            }
            let [down, up] =
                estimate.offsets().map(|x| x.map_or("FAILED".into(), |x| rounding.signed(x)));
            let cells =
                [name, rounding.show(estimate.value), rounding.show(estimate.error), down, up];
            table.row_with_remark(cells.into_iter().take(columns), estimate.remark());
        }
        table
    }

    fn correlations(&self) -> Option<TextTable> {
        let estimates = &self.parameters;
        let free: Vec<usize> =
            (0..estimates.len()).filter(|&i| estimates[i].error.is_normal()).collect();
        let name = |i: usize| estimates[i].name.clone();
        let value =
            |i: usize, j: usize| self.covariance[i][j] / (estimates[i].error * estimates[j].error);
        let text = |i, j| Rounding::decimals(3).show(value(i, j));
        if free.len() > LARGEST_MATRIX {
            let mut pairs: Vec<(usize, usize)> = Vec::new();
            for (position, &i) in free.iter().enumerate() {
                pairs.extend(free[..position].iter().map(|&j| (j, i)));
            }
            pairs.sort_by(|a, b| value(b.0, b.1).abs().total_cmp(&value(a.0, a.1).abs()));
            let mut table = TextTable::new(["strongest correlations"]);
            for &(i, j) in pairs.iter().take(MOST_LISTED) {
                table.row([format!("{}, {}", name(i), name(j)), text(i, j)]);
            }
            return Some(table);
        }
        let (_, columns) = free.split_last().filter(|(_, rest)| !rest.is_empty())?;
        let names = columns.iter().map(|&j| name(j));
        let mut table = TextTable::new(["correlation".into()].into_iter().chain(names));
        for (position, &i) in free.iter().enumerate().skip(1) {
            table.row([name(i)].into_iter().chain(free[..position].iter().map(|&j| text(i, j))));
        }
        Some(table)
    }

    fn other_minima_table(&self) -> TextTable {
        let mut table = TextTable::new(["other minimum", "q"]);
        for (rank, minimum) in self.other_minima.iter().take(MOST_LISTED).enumerate() {
            let values = self.parameters.iter().zip(minimum.point.iter());
            let moved = values.filter(|(best, (_, value))| {
                (value - best.value).abs() > 0.1 * best.error || best.error.is_infinite()
            });
            let moved: Vec<String> = moved
                .map(|(best, (name, value))| format!("{name} = {}", best.rounding().show(value)))
                .collect();
            let cells = [(rank + 1).to_string(), format!("{:.2}", minimum.q)];
            table.row_with_remark(cells, moved.join(", "));
        }
        table
    }
}

impl fmt::Display for FitResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.headline())?;
        let tables = [
            (!self.parameters.is_empty()).then(|| self.estimates()),
            self.correlations().filter(|_| self.valid),
            (!self.other_minima.is_empty()).then(|| self.other_minima_table()),
        ];
        tables.iter().flatten().try_for_each(|table| write!(formatter, "\n{table}"))
    }
}

impl fmt::Display for ImpactsResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let poi = self.fit.parameter(&self.poi).map_or(self.poi.clone(), Estimate::summary);
        writeln!(formatter, "{}\nImpacts on {poi}", self.fit.headline())?;
        let largest = self.impacts.first().map_or(0.0, |impact| impact.post_fit.largest());
        let rounding = Rounding::of(0.0, [0.1 * largest]);
        let side = |shift: Option<f64>| shift.map_or("FAILED".into(), |x| rounding.signed(x));
        let sides = |shifts: Shifts| [shifts.down, shifts.up].map(side);
        let header =
            ["parameter", "post-fit down", "up", "pre-fit down", "up", "pull", "error/width"];
        let mut table = TextTable::new(header);
        for impact in &self.impacts {
            let pull = impact.pull.map(|pull| Rounding::decimals(2).signed(pull.value));
            let width = impact.pull.and_then(|pull| Some(0.5 * (pull.upper? - pull.lower?)));
            let pulls =
                [pull, width.map(|width| format!("{width:.2}"))].map(Option::unwrap_or_default);
            let cells =
                [sides(impact.post_fit), impact.pre_fit.map(sides).unwrap_or_default(), pulls];
            table.row([impact.name.clone()].into_iter().chain(cells.into_iter().flatten()));
        }
        table.fmt(formatter)
    }
}
