//! One pair of axes with its marks, notes and legend.

use super::{
    Anchor, Canvas, Color, Corner, LINE_HEIGHT, Legend, Mark, MarkShape, Path, PlotAxis, Rect,
    Text, View, X, Y, longest,
};

/// The least distance between a mark and a legend or a note, in pixels.
const CLEARANCE: f64 = 5.0;

/// One plot of a figure.
#[derive(Clone, Debug)]
pub(crate) struct Panel {
    pub(super) axes: [PlotAxis; 2],
    pub(super) marks: Vec<Mark>,
    pub(super) title: String,

    /// Whether x is shared with the panel above, and y with the panel to the left.
    pub(super) shares: [bool; 2],
    pub(super) has_legend: bool,
    notes: Vec<(Corner, String)>,
}

impl Panel {
    pub(crate) fn new(x: PlotAxis, y: PlotAxis) -> Self {
        Self {
            axes: [x, y],
            marks: Vec::new(),
            title: String::new(),

            shares: [false; 2],
            has_legend: true,
            notes: Vec::new(),
        }
    }

    /// Adds a mark on top of the others.
    pub(crate) fn with(self, mark: Mark) -> Self {
        self.with_all([mark])
    }

    /// Adds the marks of a list, an iterator or an `Option`.
    pub(crate) fn with_all(mut self, marks: impl IntoIterator<Item = Mark>) -> Self {
        self.marks.extend(marks);
        self
    }

    /// A line of text above the panel.
    pub(crate) fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Lines of text in a corner, below any that are there already.
    pub(crate) fn note(mut self, corner: Corner, text: impl AsRef<str>) -> Self {
        let lines = text.as_ref().lines();
        self.notes.extend(lines.map(|line| (corner, line.into())));
        self
    }

    /// A note at the bottom left, if it applies.
    pub(crate) fn warning(self, applies: bool, text: &str) -> Self {
        self.note(Corner::BottomLeft, if applies { text } else { "" })
    }

    /// Takes one x range with the panel above, which loses its x labels.
    pub(crate) fn share_x_with_above(mut self) -> Self {
        self.shares[X] = true;
        self
    }

    /// The share by which y must grow to leave the legend and the top notes clear of the marks.
    pub(super) fn headroom(&self, view: &View) -> f64 {
        let legend = self.legend(view);
        let is_enough = |share: &f64| {
            let mut view = *view;
            view.scales[Y] = view.scales[Y].extended(*share);
            // No headroom gets a box away from a vertical line.
            let is_free = |rect| self.hidden_by(&view, rect).all(is_vertical_line);
            let mut top_notes = self.note_boxes(&view).filter(|note| note.0.is_top());
            top_notes.all(|(_, rect)| is_free(rect))
                && (legend.is_empty() || self.legend_boxes(&view, &legend).any(is_free))
        };
        let mut shares = (0..=30).map(|step| 0.05 * f64::from(step));
        shares.find(is_enough).unwrap_or(0.0)
    }

    /// Draws the marks, the notes and the legend.
    pub(super) fn draw(&self, canvas: &mut Canvas, view: &View) {
        canvas.clipped(view.area, |canvas| {
            for mark in &self.marks {
                mark.paint(canvas, view);
            }
            self.draw_notes(canvas, view);
            self.draw_legend(canvas, view);
        });
    }

    fn draw_notes(&self, canvas: &mut Canvas, view: &View) {
        for (corner, rect) in self.note_boxes(view) {
            draw_backing(canvas, rect);
            let start = (rect.left, Anchor::Start);
            let (x, anchor) = if corner.is_left() { start } else { (rect.right, Anchor::End) };
            for (row, line) in self.note_lines(view, corner).into_iter().enumerate() {
                let y = rect.top + (row as f64 + 0.5) * LINE_HEIGHT * view.font;
                canvas.text([x, y], &line.anchored(anchor));
            }
        }
    }

    fn draw_legend(&self, canvas: &mut Canvas, view: &View) {
        let legend = self.legend(view);
        let cost = |rect: &Rect| -> usize {
            let weight = |mark: &Mark| if is_vertical_line(mark) { 1 } else { 10 };
            self.hidden_by(view, *rect).map(weight).sum()
        };
        if !legend.is_empty() {
            let best = self.legend_boxes(view, &legend).min_by_key(cost);
            let rect = best.unwrap_or(view.area.inset(Corner::TopRight, legend.size()));
            draw_backing(canvas, rect);
            legend.draw(canvas, [rect.left, rect.top]);
        }
    }

    fn legend(&self, view: &View) -> Legend<'_> {
        let marks = self.marks.iter().filter(|_| self.has_legend);
        let room = [0.9 * view.area.width(), 0.45 * view.area.height()];
        Legend::new(marks, view.small_text("").size, room)
    }

    /// The places for the legend that no note takes: the corners, then the top's middle.
    fn legend_boxes(&self, view: &View, legend: &Legend) -> impl Iterator<Item = Rect> {
        let size = legend.size();
        let corners = Corner::ALL.map(|corner| view.area.inset(corner, size));
        let notes: Vec<Rect> = self.note_boxes(view).map(|(_, rect)| rect).collect();
        let middle = [view.area.centre()[X] - size[0] / 2.0, corners[0].top];
        let below = |(corner, note): (Corner, Rect)| {
            Rect::new([view.area.inset(corner, size).left, note.bottom + CLEARANCE], size)
        };
        let below_notes: Vec<_> =
            self.note_boxes(view).filter(|note| note.0.is_top()).map(below).collect();
        let places = corners.into_iter().chain([Rect::new(middle, size)]).chain(below_notes);
        places.filter(move |rect| !notes.iter().any(|note| note.overlaps(*rect)))
    }

    fn hidden_by(&self, view: &View, rect: Rect) -> impl Iterator<Item = &Mark> {
        let marks = self.marks.iter();
        marks.filter(move |mark| mark.touches(view, rect.grown(CLEARANCE)))
    }

    fn note_lines(&self, view: &View, corner: Corner) -> Vec<Text> {
        let lines = self.notes.iter().filter(|note| note.0 == corner);
        let fitted = |line: &str| view.small_text(line).fitted(0.88 * view.area.width());
        lines.map(|(_, line)| fitted(line)).collect()
    }

    fn note_boxes(&self, view: &View) -> impl Iterator<Item = (Corner, Rect)> {
        Corner::ALL.into_iter().filter_map(|corner| {
            let lines = self.note_lines(view, corner);
            let height = lines.len() as f64 * LINE_HEIGHT * view.font;
            let size = [longest(lines.iter().map(Text::width)), height];
            (!lines.is_empty()).then(|| (corner, view.area.inset(corner, size)))
        })
    }
}

fn is_vertical_line(mark: &Mark) -> bool {
    matches!(mark.shape, MarkShape::Rule { coordinate: X, .. })
}

/// Keeps text readable where it has to cover a mark.
fn draw_backing(canvas: &mut Canvas, rect: Rect) {
    canvas.fill(&Path::default().rect(rect.grown(2.0)), Color::WHITE, 0.8);
}
