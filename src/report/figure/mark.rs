//! The things that a panel can show, and their styles.

use super::{Color, ColorScale, MarkShape, Position, Rect, Stroke, X, Y, is_finite, steps, zipped};

/// The symbol of a point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Marker {
    Circle,
    OpenCircle,
    Square,
    Cross,
    Star,
}

/// One series, region or annotation.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub(super) shape: MarkShape,
    /// For x and y, whether an automatic range may end at the mark with no margin.
    pub(super) flush: [bool; 2],
    pub(super) label: Option<String>,
    pub(super) caption: Option<String>,
    pub(super) stroke: Stroke,
    pub(super) outline: Option<Color>,
    pub(super) opacity: f64,
    pub(super) marker: Marker,
    pub(super) marker_size: f64,
}

impl Mark {
    fn new(shape: MarkShape) -> Self {
        let (stroke, flush) = match shape {
            MarkShape::Line(_) => (Stroke::solid(Color::BLUE, 2.0), [true, false]),
            MarkShape::Area(_) => (Stroke::solid(Color::BLUE, 1.6), [true, false]),
            MarkShape::Cells(..) => (Stroke::solid(Color::BLUE, 1.0), [true, true]),
            MarkShape::Rule { .. } | MarkShape::Strip(_) => {
                (Stroke::solid(Color::GRAY, 1.1), [false, false])
            }
            MarkShape::Points { .. } => (Stroke::solid(Color::BLACK, 1.3), [false, false]),
        };
        Self {
            shape,
            flush,
            label: None,
            caption: None,
            stroke,
            outline: None,
            opacity: 1.0,
            marker: Marker::Circle,
            marker_size: 6.0,
        }
    }

    fn with_margins(self) -> Self {
        Self { flush: [false, false], ..self }
    }

    /// A curve.
    pub(crate) fn line(x: &[f64], y: &[f64]) -> Self {
        Self::new(MarkShape::Line(zipped(x, y)))
    }

    /// Several curves as one mark, such as the pieces of a contour. They are not closed for you.
    pub(crate) fn paths(paths: impl IntoIterator<Item = impl AsRef<[[f64; 2]]>>) -> Self {
        let pieces = paths.into_iter();
        let broken = pieces.flat_map(|path| [path.as_ref(), &[[f64::NAN; 2]]].concat());
        Self::new(MarkShape::Line(broken.collect())).with_margins()
    }

    /// The outline of a histogram, which has one edge more than heights.
    pub(crate) fn histogram(edges: &[f64], heights: &[f64]) -> Self {
        Self::new(MarkShape::Line(steps(edges, heights)))
    }

    /// A histogram, filled from zero.
    pub(crate) fn filled_histogram(edges: &[f64], heights: &[f64]) -> Self {
        Self::step_band(edges, &vec![0.0; heights.len()], heights)
    }

    /// Labelled histograms on top of each other, from the bottom, in the series' colours.
    pub(crate) fn stack(
        edges: &[f64],
        layers: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[f64]>)>,
    ) -> Vec<Self> {
        let mut floor = vec![0.0; edges.len()];
        let mut marks = Vec::new();
        for (index, (label, heights)) in layers.into_iter().enumerate() {
            let floors = floor.iter().zip(heights.as_ref());
            let top: Vec<f64> = floors.map(|(floor, height)| floor + height).collect();
            let layer = Self::step_band(edges, &floor, &top);
            marks.push(layer.color(Color::series(index)).label(label));
            floor = top;
        }
        // The legend then reads in the order of the stack.
        marks.reverse();
        marks
    }

    /// The area between two curves.
    pub(crate) fn band(x: &[f64], lower: &[f64], upper: &[f64]) -> Self {
        Self::new(MarkShape::between(&zipped(x, lower), &zipped(x, upper)))
    }

    /// The area between two histograms.
    pub(crate) fn step_band(edges: &[f64], lower: &[f64], upper: &[f64]) -> Self {
        Self::new(MarkShape::between(&steps(edges, lower), &steps(edges, upper)))
    }

    /// A filled region. A ring inside another is a hole.
    pub(crate) fn rings(rings: impl IntoIterator<Item = impl AsRef<[[f64; 2]]>>) -> Self {
        let finite = |ring: &[Position]| ring.iter().copied().filter(is_finite).collect();
        let rings = rings.into_iter().map(|ring| finite(ring.as_ref()));
        Self::new(MarkShape::Area(rings.collect())).with_margins()
    }

    /// Horizontal bars from zero, at y = 0, 1, 2 and so on, to go with `PlotAxis::categories`.
    pub(crate) fn bars(lengths: &[f64]) -> Self {
        const HALF_THICKNESS: f64 = 0.35;
        let bars = (0..).map(f64::from).zip(lengths);
        Self::rings(bars.filter(|bar| bar.1.is_finite()).map(|(y, length)| {
            Rect::between([0.0, y - HALF_THICKNESS], [*length, y + HALF_THICKNESS]).corners()
        }))
    }

    /// Markers, black unless coloured.
    pub(crate) fn points(x: &[f64], y: &[f64]) -> Self {
        Self::new(MarkShape::Points { centres: zipped(x, y), error_bars: Vec::new() })
    }

    /// A dashed gray line across the panel.
    pub(crate) fn horizontal_line(y: f64) -> Self {
        Self::rule(Y, y)
    }

    /// A dashed gray line up the panel.
    pub(crate) fn vertical_line(x: f64) -> Self {
        Self::rule(X, x)
    }

    fn rule(coordinate: usize, value: f64) -> Self {
        Self::new(MarkShape::Rule { coordinate, value }).dashed()
    }

    /// A pale strip up the panel.
    pub(crate) fn vertical_strip(low: f64, high: f64) -> Self {
        Self::new(MarkShape::Strip([low, high])).opacity(0.2)
    }

    /// Cells coloured by `value(x_bin, y_bin)`. NaN leaves a cell empty.
    pub(crate) fn heat_map(
        x_edges: &[f64],
        y_edges: &[f64],
        colors: ColorScale,
        value: impl Fn(usize, usize) -> f64,
    ) -> Self {
        let mut cells = Vec::new();
        for (column, x) in x_edges.windows(2).enumerate() {
            for (row, y) in y_edges.windows(2).enumerate() {
                cells.push(([[x[0], y[0]], [x[1], y[1]]], value(column, row)));
            }
        }
        Self::new(MarkShape::Cells(cells, colors))
    }

    /// Gives points symmetric vertical error bars.
    pub(crate) fn y_errors(self, errors: &[f64]) -> Self {
        self.error_bars(Y, errors, errors, |y, below, above| [y - below, y + above])
    }

    /// Gives points horizontal error bars with these ends.
    pub(crate) fn x_intervals(self, lower: &[f64], upper: &[f64]) -> Self {
        self.error_bars(X, lower, upper, |_, lower, upper| [lower, upper])
    }

    fn error_bars(
        mut self,
        coordinate: usize,
        lower: &[f64],
        upper: &[f64],
        ends: fn(f64, f64, f64) -> [f64; 2],
    ) -> Self {
        if let MarkShape::Points { centres, error_bars } = &mut self.shape {
            for (centre, [lower, upper]) in centres.iter().zip(zipped(lower, upper)) {
                error_bars.push(ends(centre[coordinate], lower, upper).map(|end| {
                    let mut position = *centre;
                    position[coordinate] = end;
                    position
                }));
            }
        }
        self
    }

    /// Names the mark in the legend. Marks with the same label share an entry.
    pub(crate) fn label(self, label: impl Into<String>) -> Self {
        Self { label: Some(label.into()), ..self }
    }

    /// Writes beside a horizontal or vertical line.
    pub(crate) fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: Some(caption.into()), ..self }
    }

    /// The colour of a line, a fill, a marker or a text.
    pub(crate) fn color(mut self, color: Color) -> Self {
        self.stroke.color = color;
        self
    }

    /// Draws the edge of a filled area.
    pub(crate) fn outline(self, color: Color) -> Self {
        Self { outline: Some(color), ..self }
    }

    /// The opacity of a fill or a marker, from 0 to 1.
    pub(crate) fn opacity(self, opacity: f64) -> Self {
        Self { opacity, ..self }
    }

    /// The width of a line or an outline, in pixels.
    pub(crate) fn width(mut self, width: f64) -> Self {
        self.stroke.width = width;
        self
    }

    pub(crate) fn solid(self) -> Self {
        self.dashes(&[])
    }

    pub(crate) fn dashed(self) -> Self {
        self.dashes(&[4.0, 2.5])
    }

    pub(crate) fn dotted(self) -> Self {
        self.dashes(&[1.0, 1.6])
    }

    fn dashes(mut self, dashes: &'static [f64]) -> Self {
        self.stroke.dashes = dashes;
        self
    }

    /// The symbol of points and its size in pixels; a circle of 6 by default.
    pub(crate) fn marker(self, marker: Marker, marker_size: f64) -> Self {
        Self { marker, marker_size, ..self }
    }
}
