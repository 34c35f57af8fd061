//! The eigenvectors of the Fisher information, as text and as a matrix.

use std::fmt;

use super::figure::{ColorScale, Figure, Mark, Panel, PlotAxis};
use super::rounding::Rounding;
use super::text_table::TextTable;
use crate::infer::{Direction, DirectionsResult};

/// The text lists the components of a unit vector from this size on, and at most so many.
const SMALLEST_SHOWN: f64 = 0.02;
const MOST_SHOWN: usize = 6;

impl Direction {
    fn error_text(&self) -> String {
        Rounding::of(self.error, [0.1 * self.error]).show(self.error)
    }

    /// As `0.89 a - 0.45 b`, the largest component first.
    fn combination(&self, names: &[String]) -> String {
        let mut parts: Vec<(&f64, &String)> = self.vector.iter().zip(names).collect();
        parts.retain(|(part, _)| part.abs() >= SMALLEST_SHOWN);
        parts.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
        let term = |(part, name): &(&f64, &String)| {
            format!("{} {:.2} {name}", if **part < 0.0 { '-' } else { '+' }, part.abs())
        };
        let rest = (parts.len() > MOST_SHOWN).then(|| "+ ...".to_owned());
        let terms: Vec<String> = parts.iter().take(MOST_SHOWN).map(term).chain(rest).collect();
        terms.join(" ").trim_start_matches("+ ").to_owned()
    }
}

impl DirectionsResult {
    /// The matrix of the eigenvectors: a column for each, with the best constrained on the left.
    pub fn figure(&self) -> Figure {
        let size = self.directions.len();
        let edges: Vec<f64> = (0..=size).map(|edge| edge as f64 - 0.5).collect();
        let label = |direction: &Direction| match direction.flat {
            true => "flat".to_owned(),
            false => Rounding::of(direction.error, [direction.error]).show(direction.error),
        };
        let errors = PlotAxis::categories(self.directions.iter().map(label));
        let colors = ColorScale::diverging(-1.0, 1.0);
        let cells = Mark::heat_map(&edges, &edges, colors, |column, row| {
            self.directions[column].vector[row]
        });
        let panel = Panel::new(errors, PlotAxis::categories(&self.coefficients))
            .with(cells)
            .title("Eigenvectors, by their expected error");
        let [width, height] =
            [(44.0, 340.0), (26.0, 240.0)].map(|(cell, least)| f64::max(cell * size as f64, least));
        Figure::new(panel).panel_size(width, height).color_bar(colors, "component")
    }
}

impl fmt::Display for DirectionsResult {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(formatter, "Expected Fisher information at {}", self.at)?;
        let mut table = TextTable::new(["direction", "error", ""]);
        for (index, direction) in self.directions.iter().enumerate() {
            let flat = if direction.flat { "FLAT" } else { "" };
            let cells = [(index + 1).to_string(), direction.error_text(), flat.to_owned()];
            table.row_with_remark(cells, direction.combination(&self.coefficients));
        }
        write!(
            formatter,
            "{table}\n\nEach is a unit vector in the coefficients' own units, as is its error."
        )?;
        if self.directions.iter().any(|direction| direction.flat) {
            formatter.write_str(
                "\nFLAT: to first order, the error is infinite or reaches past half a range. \
                 Squared terms may still bound it.",
            )?;
        }
        Ok(())
    }
}
