//! A figure, as a grid of panels.

use super::{ColorBar, ColorScale, Panel, X, Y};

/// A plot, ready to be saved as SVG or PNG.
#[derive(Clone, Debug)]
#[must_use]
pub struct Figure {
    /// Row by row.
    pub(super) cells: Vec<Option<Panel>>,
    pub(super) columns: usize,
    pub(super) title: String,
    pub(super) color_bar: Option<ColorBar>,
    pub(super) has_legend: bool,
    row_heights: Vec<f64>,
    panel_size: Option<[f64; 2]>,
}

impl Figure {
    /// A figure of one panel.
    pub(crate) fn new(panel: Panel) -> Self {
        Self::grid(1, [panel])
    }

    /// Panels, or `Option`s of them, row by row.
    pub(crate) fn grid(
        columns: usize,
        cells: impl IntoIterator<Item = impl Into<Option<Panel>>>,
    ) -> Self {
        let cells: Vec<_> = cells.into_iter().map(Into::into).collect();
        Self {
            columns: columns.min(cells.len()).max(1),
            cells,
            title: String::new(),
            color_bar: None,
            has_legend: false,
            row_heights: vec![1.0],
            panel_size: None,
        }
    }

    /// Lines of text above all panels.
    pub(crate) fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The relative heights of rows, repeated as often as needed.
    pub(crate) fn row_heights(mut self, heights: &[f64]) -> Self {
        if !heights.is_empty() && heights.iter().all(|h| h.is_finite() && *h > 0.0) {
            self.row_heights = heights.to_vec();
        }
        self
    }

    /// The size in pixels inside the tallest panel's border. One column has 500 by 380 by
    /// default, and more have less. Text shrinks with the width.
    pub(crate) fn panel_size(mut self, width: f64, height: f64) -> Self {
        if width.is_finite() && height.is_finite() {
            self.panel_size = Some([width, height].map(|length| length.max(20.0)));
        }
        self
    }

    /// Gives the neighbours in each column one x range, labelled at the bottom.
    pub(crate) fn share_x(self) -> Self {
        self.each_panel(|panel| panel.shares[X] = true)
    }

    /// Gives the neighbours in each row one y range, labelled at the left.
    pub(crate) fn share_y(self) -> Self {
        self.each_panel(|panel| panel.shares[Y] = true)
    }

    /// One legend above all panels, in place of one in each.
    pub(crate) fn shared_legend(mut self) -> Self {
        self.has_legend = true;
        self.each_panel(|panel| panel.has_legend = false)
    }

    /// One colour bar to the right of all panels.
    pub(crate) fn color_bar(self, colors: ColorScale, label: impl Into<String>) -> Self {
        Self { color_bar: Some(ColorBar { colors, label: label.into() }), ..self }
    }

    fn each_panel(mut self, change: impl FnMut(&mut Panel)) -> Self {
        self.cells.iter_mut().flatten().for_each(change);
        self
    }

    pub(super) fn rows(&self) -> usize {
        self.cells.len().div_ceil(self.columns)
    }

    pub(super) fn panel(&self, cell: usize) -> Option<&Panel> {
        self.cells.get(cell)?.as_ref()
    }

    /// The size inside the border of the panels in a row.
    pub(super) fn size_in_row(&self, row: usize) -> [f64; 2] {
        let [width, height] = self.panel_size.unwrap_or(match self.columns {
            1 => [500.0, 380.0],
            2 => [380.0, 300.0],
            3 => [280.0, 240.0],
            columns => [(880.0 / columns as f64).round().max(100.0); 2],
        });
        let tallest = self.row_heights.iter().copied().fold(0.0, f64::max);
        let share = self.row_heights[row % self.row_heights.len()] / tallest;
        [width, (height * share).round().max(20.0)]
    }

    /// The size of tick labels.
    pub(super) fn font(&self) -> f64 {
        (9.0 + self.size_in_row(0)[0] / 80.0).min(15.0)
    }

    /// Whether a cell has one x range with the cell above, or one y range with that to its left.
    pub(super) fn is_joined(&self, cell: usize, coordinate: usize) -> bool {
        let before = match coordinate {
            X => cell.checked_sub(self.columns),
            _ => (!cell.is_multiple_of(self.columns)).then(|| cell - 1),
        };
        let pair = self.panel(cell).zip(before.and_then(|c| self.panel(c)));
        pair.is_some_and(|(panel, before)| {
            panel.shares[coordinate] && panel.axes[coordinate].matches(&before.axes[coordinate])
        })
    }

    /// All the cells that have one range with this cell, itself included.
    pub(super) fn sharing(&self, cell: usize, coordinate: usize) -> Vec<usize> {
        let stride = if coordinate == X { self.columns } else { 1 };
        let (mut first, mut last) = (cell, cell);
        while self.is_joined(first, coordinate) {
            first -= stride;
        }
        while self.is_joined(last + stride, coordinate) {
            last += stride;
        }
        (first..=last).step_by(stride).collect()
    }
}
