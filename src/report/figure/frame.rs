//! What surrounds a panel: its border, ticks, labels and title.

use std::f64::consts::FRAC_1_SQRT_2;

use super::{
    Anchor, AxisKind, BORDER, Canvas, Color, LINE_HEIGHT, Panel, Path, Rect, Room, Stroke, Text,
    Ticks, View, X, Y, label_font, longest,
};

const TICK: Stroke = Stroke::solid(Color::BLACK, 0.9);
/// Between the border and the tick labels, and between those and the axis label.
const GAP: f64 = 6.0;

/// A panel with its ticks chosen.
pub(super) struct Frame<'a> {
    pub panel: &'a Panel,
    pub view: View,
    /// For x and y, whether this panel carries the labels, and not a neighbour.
    labelled: [bool; 2],
    /// For x and y, whether a neighbour is so close that labels must stay within the axis.
    confined: [bool; 2],
    /// Whether numbers on x are slanted, so that a narrow panel can have several.
    is_slanted: bool,
    ticks: [Ticks; 2],
}

impl<'a> Frame<'a> {
    pub fn new(panel: &'a Panel, view: View, labelled: [bool; 2], confined: [bool; 2]) -> Self {
        let is_slanted = confined[X] && view.area.width() < 200.0;
        let ticks = [X, Y].map(|coordinate| {
            let length = [view.area.width(), view.area.height()][coordinate];
            let room = Room { length, font: view.font, stacked: coordinate == Y || is_slanted };
            Ticks::new(&panel.axes[coordinate].kind, view.scales[coordinate], room)
        });
        Self { panel, view, labelled, confined, is_slanted, ticks }
    }

    /// The space needed before and after the panel: left and right for x, above and below for y.
    pub fn margins(&self, coordinate: usize) -> [f64; 2] {
        let View { area, font, .. } = self.view;
        if coordinate == Y {
            let has_title = !self.panel.title.is_empty();
            return [if has_title { 1.7 * font } else { 0.0 }, self.depth(X)];
        }
        let (mut left, mut right) = (self.depth(Y), 0.0);
        let is_inner = self.confined[X] && self.depth(Y) == 0.0;
        for (fraction, text) in self.tick_labels(X).iter().filter(|_| !is_inner) {
            let bounds = text.bounds([fraction * area.width(), 0.0]);
            left = left.max(-bounds.left);
            right = longest([right, bounds.right - area.width()]);
        }
        [left, right]
    }

    pub fn draw(&self, canvas: &mut Canvas) {
        let View { area, font, .. } = self.view;
        self.panel.draw(canvas, &self.view);
        canvas.stroke(&self.tick_marks(), TICK);
        canvas.stroke(&Path::default().rect(area), BORDER);
        for (fraction, text) in self.tick_labels(X) {
            let x = area.left + fraction * area.width();
            canvas.text([x, area.bottom + GAP + font / 2.0], &text);
        }
        for (fraction, text) in self.tick_labels(Y) {
            let y = area.bottom - fraction * area.height();
            canvas.text([area.left - GAP, y], &text);
        }
        let title = Text::new(&self.panel.title, font).fitted(area.width());
        canvas.text([area.left, area.top - 0.85 * font], &title);
    }

    /// Labels go near the outer edge of their column and row, so that those of neighbours line up.
    pub fn draw_axis_labels(&self, canvas: &mut Canvas, outer_left: f64, outer_bottom: f64) {
        let Rect { top, right, bottom, .. } = self.view.area;
        let inset = 0.7 * label_font(self.view.font);
        if let Some(label) = self.axis_label(X) {
            let furthest = bottom + self.depth(X) + 3.0 * self.view.font;
            canvas.text([right, outer_bottom.min(furthest) - inset], &label);
        }
        if let Some(label) = self.axis_label(Y) {
            let furthest = self.view.area.left - self.depth(Y) - 3.0 * self.view.font;
            canvas.text([outer_left.max(furthest) + inset, top], &label.rotated(90.0));
        }
    }

    /// How far the labels of an axis reach out from the border.
    fn depth(&self, coordinate: usize) -> f64 {
        let font = self.view.font;
        let reach = |(_, text): &(f64, Text)| match coordinate {
            Y => GAP + text.width(),
            _ if text.angle == 0.0 => GAP + font,
            _ => GAP + font + FRAC_1_SQRT_2 * text.width(),
        };
        let label = self.axis_label(coordinate);
        longest(self.tick_labels(coordinate).iter().map(reach))
            + label.map_or(0.0, |_| GAP + LINE_HEIGHT * label_font(font))
    }

    fn length(&self, coordinate: usize) -> f64 {
        [self.view.area.width(), self.view.area.height()][coordinate]
    }

    fn has_categories(&self, coordinate: usize) -> bool {
        matches!(self.panel.axes[coordinate].kind, AxisKind::Categories(_))
    }

    fn axis_label(&self, coordinate: usize) -> Option<Text> {
        let label = &self.panel.axes[coordinate].label;
        let text = Text::new(label, label_font(self.view.font)).anchored(Anchor::End);
        (self.labelled[coordinate] && !label.is_empty())
            .then(|| text.fitted(self.length(coordinate)))
    }

    fn tick_labels(&self, coordinate: usize) -> Vec<(f64, Text)> {
        let (ticks, length) = (&self.ticks[coordinate], self.length(coordinate));
        let mut font = self.view.font;
        let mut is_slanted = self.is_slanted;
        if self.has_categories(coordinate) {
            let pitch = length / ticks.major.len().max(1) as f64;
            is_slanted = coordinate == X && ticks.widest(font) + GAP > pitch;
            font = font.min(pitch * if is_slanted { 0.65 } else { 0.85 });
        }
        let styled = |(fraction, label): &(f64, String)| {
            let text = Text::new(label, font).fitted(14.0 * self.view.font);
            let text = match coordinate {
                X if is_slanted => text.anchored(Anchor::End).rotated(45.0),
                X => text.anchored(Anchor::Middle),
                _ => text.anchored(Anchor::End),
            };
            (*fraction, text)
        };
        let stays_inside = |(fraction, text): &(f64, Text)| {
            let to_end = (1.0 - fraction) * length;
            let fits = match coordinate {
                X if is_slanted => to_end >= 0.8 * font,
                X => to_end.min(fraction * length) + 2.0 >= text.width() / 2.0,
                _ => to_end >= font / 2.0,
            };
            fits || !self.confined[coordinate] || self.has_categories(coordinate)
        };
        let shown = ticks.major.iter().filter(|_| self.labelled[coordinate]);
        shown.map(styled).filter(stays_inside).collect()
    }

    /// Ticks that point inwards from all four sides.
    fn tick_marks(&self) -> Path {
        const CLOSEST_MINOR: f64 = 3.5;
        let area = self.view.area;
        let long = (0.02 * area.width()).clamp(3.5, 9.0);
        let mut path = Path::default();
        for (coordinate, ticks) in self.ticks.iter().enumerate() {
            let has_room = self.length(coordinate) > CLOSEST_MINOR * ticks.minor.len() as f64;
            let minor = ticks.minor.iter().filter(|_| has_room);
            let major = ticks.major.iter().map(|(fraction, _)| (fraction, long));
            for (fraction, size) in major.chain(minor.map(|fraction| (fraction, long / 2.0))) {
                let x = area.left + fraction * area.width();
                let y = area.bottom - fraction * area.height();
                path = match coordinate {
                    X => (path.line(&[[x, area.bottom], [x, area.bottom - size]]))
                        .line(&[[x, area.top], [x, area.top + size]]),
                    _ => (path.line(&[[area.left, y], [area.left + size, y]]))
                        .line(&[[area.right, y], [area.right - size, y]]),
                };
            }
        }
        path
    }
}
