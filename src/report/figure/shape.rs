//! The geometry of marks, in the data's coordinates.

use super::{ColorScale, Position, RangeValue, is_finite};

/// The index of the horizontal coordinate.
pub(super) const X: usize = 0;
/// The index of the vertical coordinate.
pub(super) const Y: usize = 1;

#[derive(Clone, Debug)]
pub(super) enum MarkShape {
    Line(Vec<Position>),
    /// Rings, filled by the even-odd rule.
    Area(Vec<Vec<Position>>),
    Points {
        centres: Vec<Position>,
        error_bars: Vec<[Position; 2]>,
    },
    /// A line across the panel, where one coordinate has this value.
    Rule {
        coordinate: usize,
        value: f64,
    },
    /// A strip up the panel, between these values of x.
    Strip([f64; 2]),
    /// Opposite corners of cells, and their values.
    Cells(Vec<([Position; 2], f64)>, ColorScale),
}

impl MarkShape {
    /// The area between two curves, in pieces where either is not finite.
    pub fn between(lower: &[Position], upper: &[Position]) -> Self {
        let pairs: Vec<_> = lower.iter().zip(upper).collect();
        let runs = pairs.split(|(lower, upper)| !is_finite(lower) || !is_finite(upper));
        let rings = runs.map(|run| {
            let back = run.iter().rev().map(|pair| *pair.1);
            run.iter().map(|pair| *pair.0).chain(back).collect()
        });
        Self::Area(rings.collect())
    }

    /// The values of one coordinate that an automatic range must hold.
    pub fn range_values(&self, coordinate: usize, flush: bool) -> Vec<RangeValue> {
        let of = |position: &Position| is_finite(position).then_some(position[coordinate]);
        let values: Vec<f64> = match self {
            Self::Line(positions) => positions.iter().filter_map(of).collect(),
            Self::Area(rings) => rings.iter().flatten().filter_map(of).collect(),
            Self::Points { centres, error_bars } => {
                let ends = error_bars.iter().flatten();
                centres.iter().chain(ends).filter_map(of).collect()
            }
            Self::Rule { coordinate: fixed, value } if *fixed == coordinate => vec![*value],
            Self::Strip(ends) if coordinate == X => ends.to_vec(),
            Self::Rule { .. } | Self::Strip(_) => Vec::new(),
            Self::Cells(cells, _) => cells.iter().flat_map(|c| &c.0).filter_map(of).collect(),
        };
        // Counts, bars and likelihood scans stand on zero.
        let stands = matches!(self, Self::Line(_) | Self::Area(_));
        let extent = |value| RangeValue { value, flush: flush || (stands && value == 0.0) };
        values.into_iter().map(extent).collect()
    }
}

pub(super) fn zipped(x: &[f64], y: &[f64]) -> Vec<Position> {
    x.iter().zip(y).map(|(x, y)| [*x, *y]).collect()
}

/// The top of a histogram.
pub(super) fn steps(edges: &[f64], heights: &[f64]) -> Vec<Position> {
    let bins = edges.windows(2).zip(heights);
    bins.flat_map(|(bin, height)| [[bin[0], *height], [bin[1], *height]]).collect()
}
