//! The intervals of many coefficients, as text and as CSV.

use std::fmt;

use super::rounding::{Rounding, percent};
use super::scan_text::intervals_text;
use super::text_table::TextTable;
use crate::infer::{CoefficientIntervals, Interval, IntervalsResult, ProfileIntervals};
use crate::math::point::Point;
use crate::table::spell_name;

impl CoefficientIntervals {
    pub(super) fn kinds(&self) -> [&ProfileIntervals; 2] {
        [&self.individual, &self.profiled]
    }
}

impl ProfileIntervals {
    pub(super) fn intervals(&self) -> impl Iterator<Item = &Interval> {
        self.regions.iter().flat_map(|set| &set.intervals)
    }

    /// Whether every level accepts the whole range.
    pub(super) fn is_unconstrained(&self) -> bool {
        let is_whole =
            |ends: &[Interval]| matches!(ends, [all] if all.lower_is_bound && all.upper_is_bound);
        self.valid && self.regions.iter().all(|set| is_whole(&set.intervals))
    }
}

impl IntervalsResult {
    /// The rows with all terms, and those with the linear ones if there are any.
    pub(super) fn orders(&self) -> impl Iterator<Item = (&'static str, &[CoefficientIntervals])> {
        let orders = [("all", &self.coefficients[..]), ("linear", &self.linear[..])];
        orders.into_iter().filter(|(_, rows)| !rows.is_empty())
    }

    fn profiles(&self) -> impl Iterator<Item = &ProfileIntervals> {
        self.orders().flat_map(|(_, rows)| rows).flat_map(CoefficientIntervals::kinds)
    }

    pub(super) fn levels(&self) -> Vec<f64> {
        let regions = self.profiles().map(|profile| &profile.regions).find(|sets| !sets.is_empty());
        regions.into_iter().flatten().map(|set| set.cl).collect()
    }

    /// What becomes of the other coefficients in each of the [`CoefficientIntervals::kinds`].
    pub(super) fn titles(&self) -> [String; 2] {
        let moved: Point = self.at.iter().filter(|(_, value)| *value != 0.0).collect();
        let held = match moved.iter().len() {
            0 => "others at 0".to_owned(),
            count if count == self.at.iter().len() => format!("others at {moved}"),
            _ => format!("others at 0, but {moved}"),
        };
        [held, "others profiled".to_owned()]
    }

    /// One line for each interval. Disjoint ones have a line each.
    pub(crate) fn csv(&self) -> String {
        let mut text =
            "coefficient,terms,others,cl,best,lower,upper,lower_is_bound,upper_is_bound,valid\n"
                .to_owned();
        for (terms, row) in
            self.orders().flat_map(|(terms, rows)| rows.iter().map(move |row| (terms, row)))
        {
            for (others, profile) in [("held", &row.individual), ("profiled", &row.profiled)] {
                let (name, best, valid) =
                    (spell_name(&row.name), profile.best, u8::from(profile.valid));
                for set in &profile.regions {
                    for Interval { lower, upper, lower_is_bound, upper_is_bound } in &set.intervals
                    {
                        let (cl, [below, above]) =
                            (set.cl, [*lower_is_bound, *upper_is_bound].map(u8::from));
                        text += &format!(
                            "{name},{terms},{others},{cl},{best},{lower},{upper},{below},{above},{valid}\n"
                        );
                    }
                }
            }
        }
        text
    }

    fn table(&self, rows: &[CoefficientIntervals], kind: usize, title: String) -> TextTable {
        let levels = self.levels().into_iter().map(percent);
        let mut table = TextTable::new([title, "best fit".to_owned()].into_iter().chain(levels));
        for row in rows {
            let profile = row.kinds()[kind];
            let lengths =
                profile.intervals().map(|interval| 0.1 * (interval.upper - interval.lower));
            let best = Rounding::of(profile.best, lengths.reduce(f64::min)).show(profile.best);
            let sets = profile.regions.iter().map(|set| intervals_text(&set.intervals));
            let remark = match profile.valid {
                true if profile.is_unconstrained() => "UNCONSTRAINED",
                true => "",
                false => "FAILED",
            };
            table.row_with_remark([row.name.clone(), best].into_iter().chain(sets), remark);
        }
        table
    }
}

impl fmt::Display for IntervalsResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.fit.headline())?;
        if self.fit.valid && !self.valid {
            formatter.write_str("\nINVALID: some fits failed")?;
        }
        for (terms, rows) in self.orders() {
            let prefix = if terms == "linear" { "linear, " } else { "" };
            for (kind, others) in self.titles().iter().enumerate() {
                write!(formatter, "\n{}", self.table(rows, kind, format!("{prefix}{others}")))?;
            }
        }
        Ok(())
    }
}
