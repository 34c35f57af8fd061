//! A posterior's summary as text.

use std::fmt;

use crate::infer::{CredibleRegions, Marginal, PosteriorResult};
use crate::math::Point;
use crate::report::{Rounding, TextTable, intervals_text, percent, with_error};

/// The table of modes has columns for at most this many parameters.
const MOST_COLUMNS: usize = 6;

impl fmt::Display for PosteriorResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = if self.valid { "Posterior" } else { "INVALID posterior" };
        let lowest = self.e_bfmi.iter().copied().fold(f64::INFINITY, f64::min);
        writeln!(
            formatter,
            "{verdict}: {} × {} draws, divergences {}, mean tree depth {:.1}, lowest E-BFMI \
             {lowest:.2}",
            self.chains, self.draws, self.divergences, self.mean_tree_depth
        )?;
        if !self.fixed.is_empty() {
            writeln!(formatter, "Fixed: {}", self.fixed)?;
        }
        write!(formatter, "{}\n{}", self.moments(), self.intervals())?;
        if self.modes.len() > 1 {
            write!(formatter, "\n{}\n", self.mode_table())?;
            for sentence in self.method.split_inclusive(". ") {
                write!(formatter, "\n{}", sentence.trim_end())?;
            }
        }
        Ok(())
    }
}

impl PosteriorResult {
    fn moments(&self) -> TextTable {
        let header = ["parameter", "mean", "sd", "MC error", "R-hat", "bulk ESS", "tail ESS"];
        let mut table = TextTable::new(header);
        for marginal in &self.parameters {
            let rounding = Rounding::of(marginal.mean, [marginal.mcse_mean]);
            let values =
                [marginal.mean, marginal.sd, marginal.mcse_mean].map(|value| rounding.show(value));
            let [bulk, tail] =
                [marginal.ess_bulk, marginal.ess_tail].map(|size| format!("{size:.0}"));
            let diagnostics = [format!("{:.3}", marginal.r_hat), bulk, tail];
            let cells = [marginal.name.clone()].into_iter().chain(values).chain(diagnostics);
            table.row_with_remark(cells, format!("prior: {}", marginal.prior));
        }
        table
    }

    fn intervals(&self) -> TextTable {
        let mut table = TextTable::new(["parameter", "level", "equal tails", "highest density"]);
        for marginal in &self.parameters {
            for (equal, highest) in marginal.equal_tailed.iter().zip(&marginal.highest_density) {
                let [tails, peak] = [equal, highest].map(|set| intervals_text(&set.intervals));
                table.row([marginal.name.clone(), percent(equal.cl), tails, peak]);
            }
        }
        table
    }

    fn mode_table(&self) -> TextTable {
        let value = |point: &Point, name: &str| point.get(name).unwrap_or_default();
        // With many parameters, those in which the modes differ most are shown.
        let contrast = |marginal: &Marginal| value(&self.modes[0].sd, &marginal.name) / marginal.sd;
        let mut shown: Vec<&Marginal> = self.parameters.iter().collect();
        if shown.len() > MOST_COLUMNS {
            shown.sort_by(|a, b| contrast(a).total_cmp(&contrast(b)));
            shown.truncate(MOST_COLUMNS);
        }
        let names = || shown.iter().map(|marginal| marginal.name.as_str());
        let mut table = TextTable::new(["mode", "weight"].into_iter().chain(names()));
        for (index, mode) in self.modes.iter().enumerate() {
            let place = |name| with_error(value(&mode.mean, name), value(&mode.sd, name));
            let first = [index.to_string(), with_error(mode.weight, mode.weight_error)];
            table.row(first.into_iter().chain(names().map(place)));
        }
        table
    }
}

impl fmt::Display for CredibleRegions {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = &self.over;
        write!(formatter, "Credible regions of {x} and {y}:")?;
        let mut table = TextTable::new(["level", "area", "islands"]);
        for region in &self.regions {
            let (area, islands) = (region.area(), region.rings.len() - region.holes());
            let area = Rounding::of(area, [0.03 * area]).show(area);
            table.row([percent(region.cl), area, islands.to_string()]);
        }
        table.fmt(formatter)
    }
}
