//! The intervals of many coefficients, as text, as CSV and as the summary plot.

use std::fmt;

use super::figure::{Color, Figure, Mark, Marker, Panel, PlotAxis};
use super::rounding::{Rounding, percent};
use super::scan_text::intervals_text;
use super::text_table::TextTable;
use crate::infer::{CoefficientIntervals, Interval, IntervalsResult, ProfileIntervals};
use crate::table::spell_name;

/// A row whose intervals reach less than this share of the widest is magnified by a power of ten.
const SMALLEST_SHARE: f64 = 0.1;
/// The distance of each kind of interval from the middle of its row.
const OFFSET: f64 = 0.19;

impl CoefficientIntervals {
    fn kinds(&self) -> [(&'static str, &ProfileIntervals); 2] {
        [("individual", &self.individual), ("profiled", &self.profiled)]
    }
}

impl ProfileIntervals {
    fn intervals(&self) -> impl Iterator<Item = &Interval> {
        self.regions.iter().flat_map(|set| &set.intervals)
    }

    /// The largest finite distance from zero.
    fn reach(&self) -> f64 {
        let ends = self.intervals().flat_map(|interval| [interval.lower, interval.upper]);
        ends.chain([self.best])
            .filter(|end| end.is_finite())
            .fold(0.0, |most, end| end.abs().max(most))
    }

    /// Whether every level accepts the whole range.
    fn is_unconstrained(&self) -> bool {
        let is_whole =
            |ends: &[Interval]| matches!(ends, [all] if all.lower_is_bound && all.upper_is_bound);
        self.valid && self.regions.iter().all(|set| is_whole(&set.intervals))
    }
}

impl IntervalsResult {
    /// The rows with all terms, and those with the linear ones if there are any.
    fn orders(&self) -> impl Iterator<Item = (&'static str, &[CoefficientIntervals])> {
        let orders = [("all", &self.coefficients[..]), ("linear", &self.linear[..])];
        orders.into_iter().filter(|(_, rows)| !rows.is_empty())
    }

    fn profiles(&self) -> impl Iterator<Item = &ProfileIntervals> {
        self.orders().flat_map(|(_, rows)| rows).flat_map(|row| [&row.individual, &row.profiled])
    }

    fn levels(&self) -> Vec<f64> {
        let regions = self.profiles().map(|profile| &profile.regions).find(|sets| !sets.is_empty());
        regions.into_iter().flatten().map(|set| set.cl).collect()
    }

    fn held(&self) -> String {
        let moved: crate::math::point::Point =
            self.at.iter().filter(|(_, value)| *value != 0.0).collect();
        match moved.iter().len() {
            0 => "others at 0".to_owned(),
            count if count == self.at.iter().len() => format!("others at {moved}"),
            _ => format!("others at 0, but {moved}"),
        }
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

    /// The summary plot: a row for each coefficient, with thicker bars for lower levels.
    pub fn figure(&self) -> Figure {
        let reach = |row: usize| {
            let profiles = self.orders().flat_map(|(_, rows)| rows[row].kinds());
            profiles.map(|(_, profile)| profile.reach()).fold(0.0, f64::max)
        };
        let reaches: Vec<f64> = (0..self.coefficients.len()).map(reach).collect();
        let widest =
            reaches.iter().copied().filter(|reach| *reach > 0.0).reduce(f64::max).unwrap_or(1.0);
        let power = |&reach: &f64| match reach > 0.0 && reach <= SMALLEST_SHARE * widest {
            true => (widest / reach).log10().floor() as i32,
            false => 0,
        };
        let powers: Vec<i32> = reaches.iter().map(power).collect();
        let label = |(row, &power): (&CoefficientIntervals, &i32)| match power {
            0 => row.name.clone(),
            1..=4 => format!("{} × {}", row.name, 10_i32.pow(power as u32)),
            _ => format!("{} × 1e{power}", row.name),
        };
        let names = PlotAxis::categories(self.coefficients.iter().zip(&powers).map(label));
        let edge = 1.08 * widest;
        let panels = self.orders().map(|(terms, rows)| {
            let panel = Panel::new(PlotAxis::new("value").range(-edge, edge), names.clone())
                .with(Mark::vertical_line(0.0))
                .with_all((0..2).flat_map(|kind| self.marks(rows, kind, &powers, edge)))
                .warning(!self.valid, "INVALID: a fit failed");
            if self.linear.is_empty() { panel } else { panel.title(format!("{terms} terms")) }
        });
        let (columns, height) = (self.orders().count(), (36.0 * powers.len() as f64).max(130.0));
        let width = if columns == 1 { 520.0 } else { 400.0 };
        Figure::grid(columns, panels.collect::<Vec<_>>())
            .share_y()
            .shared_legend()
            .panel_size(width, height)
    }

    /// The bars and markers of one of the [`CoefficientIntervals::kinds`]. Bars end at ±`edge`.
    fn marks(
        &self,
        rows: &[CoefficientIntervals],
        kind: usize,
        powers: &[i32],
        edge: f64,
    ) -> Vec<Mark> {
        let (color, offset) = [(Color::BLUE, -OFFSET), (Color::ORANGE, OFFSET)][kind];
        let name = [self.held(), "others profiled".to_owned()][kind].clone();
        let profiles = || rows.iter().map(|row| row.kinds()[kind].1).enumerate();
        let place = |row: usize, x: f64| {
            [(x * 10_f64.powi(powers[row])).clamp(-edge, edge), row as f64 + offset]
        };
        let (levels, mut marks, mut bounds) = (self.levels(), Vec::new(), Vec::new());
        let mut order: Vec<usize> = (0..levels.len()).collect();
        order.sort_by(|&a, &b| levels[b].total_cmp(&levels[a]));
        for (rank, &level) in order.iter().enumerate() {
            let mut bars = Vec::new();
            for (row, set) in
                profiles().filter_map(|(row, profile)| Some((row, profile.regions.get(level)?)))
            {
                for interval in &set.intervals {
                    let ends = [interval.lower, interval.upper].map(|end| place(row, end));
                    let are_bounds = [interval.lower_is_bound, interval.upper_is_bound];
                    bounds.extend(
                        ends.into_iter().zip(are_bounds).filter(|end| end.1).map(|end| end.0),
                    );
                    bars.push(ends);
                }
            }
            let half = 0.035 + 0.1 * (rank + 1).pow(2) as f64 / levels.len().pow(2) as f64;
            let corners = |&[[low, y], [high, _]]: &[[f64; 2]; 2]| {
                [[low, y - half], [high, y - half], [high, y + half], [low, y + half]]
            };
            let shade = color.lighter(
                0.5 * (1.0 - (rank + 1) as f64 / levels.len() as f64)
                    * f64::from(levels.len() > 1)
                    * 1.6,
            );
            marks.push(
                Mark::rings(bars.iter().map(corners))
                    .color(shade)
                    .label(format!("{name}, {}", percent(levels[level]))),
            );
        }
        let constrained =
            profiles().filter(|(_, profile)| profile.valid && !profile.is_unconstrained());
        let best: Vec<_> = constrained.map(|(row, profile)| place(row, profile.best)).collect();
        let points = |places: &[[f64; 2]]| {
            let (x, y): (Vec<f64>, Vec<f64>) = places.iter().map(|&[x, y]| (x, y)).unzip();
            Mark::points(&x, &y)
        };
        let cut =
            points(&bounds).marker(Marker::Cross, 7.0).color(Color::GRAY).label("end of the range");
        marks.extend((!bounds.is_empty()).then_some(cut));
        marks.push(points(&best).marker(Marker::Circle, 5.5).label("best fit"));
        marks
    }

    fn table(&self, rows: &[CoefficientIntervals], kind: usize, title: String) -> TextTable {
        let levels = self.levels().into_iter().map(percent);
        let mut table = TextTable::new([title, "best fit".to_owned()].into_iter().chain(levels));
        for row in rows {
            let profile = row.kinds()[kind].1;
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
            for (kind, others) in [self.held(), "others profiled".to_owned()].iter().enumerate() {
                write!(formatter, "\n{}", self.table(rows, kind, format!("{prefix}{others}")))?;
            }
        }
        Ok(())
    }
}
