//! Marks on the page: how they are drawn, and where they are in the way.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use super::{
    Anchor, Canvas, Color, ColorScale, Mark, MarkShape, Marker, Path, Position, Rect, Scale,
    Stroke, Text, X, Y, encloses, is_finite, sides,
};

/// A panel's place on the page, with the ranges that it shows.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub area: Rect,
    pub scales: [Scale; 2],
    pub font: f64,
}

impl View {
    pub fn place(&self, [x, y]: Position) -> Position {
        let (across, up) = (self.scales[X].fraction(x), self.scales[Y].fraction(y));
        [self.area.left + across * self.area.width(), self.area.bottom - up * self.area.height()]
    }

    fn place_all(&self, positions: &[Position]) -> Vec<Position> {
        positions.iter().map(|at| self.place(*at)).collect()
    }

    /// The ends of the line across the panel where a coordinate has this value.
    fn across(&self, coordinate: usize, value: f64) -> [Position; 2] {
        let [x, y] = self.place([value, value]);
        match coordinate {
            X => [[x, self.area.bottom], [x, self.area.top]],
            _ => [[self.area.left, y], [self.area.right, y]],
        }
    }

    pub fn small_text(&self, content: &str) -> Text {
        Text::new(content, 0.92 * self.font)
    }
}

impl Mark {
    pub(super) fn paint(&self, canvas: &mut Canvas, view: &View) {
        match &self.shape {
            MarkShape::Line(positions) => self.paint_line(canvas, &view.place_all(positions)),
            MarkShape::Area(rings) => {
                let add = |path: Path, ring: &Vec<Position>| path.ring(&view.place_all(ring));
                self.paint_area(canvas, &rings.iter().fold(Path::default(), add));
            }
            MarkShape::Points { centres, error_bars } => {
                let add = |path: Path, bar: &[Position; 2]| path.line(&view.place_all(bar));
                canvas.stroke(&error_bars.iter().fold(Path::default(), add), self.stroke);
                for centre in centres {
                    self.paint_marker(canvas, view.place(*centre));
                }
            }
            MarkShape::Rule { coordinate, value } => {
                self.paint_line(canvas, &view.across(*coordinate, *value));
            }
            MarkShape::Strip(ends) => {
                let ends = ends.map(|end| end.clamp(f64::MIN, f64::MAX));
                let [[a, b], [d, c]] = ends.map(|end| view.across(X, end));
                self.paint_area(canvas, &Path::default().ring(&[a, b, c, d]));
            }
            MarkShape::Cells(cells, colors) => paint_cells(canvas, view, cells, colors),
        }
        if let Some((position, text)) = self.writing(view) {
            canvas.text(position, &text.colored(self.stroke.color));
        }
    }

    /// Draws the sample that stands for the mark in a legend.
    pub(super) fn paint_key(&self, canvas: &mut Canvas, key: Rect) {
        let centre @ [x, y] = key.centre();
        match &self.shape {
            MarkShape::Line(_) | MarkShape::Rule { .. } => {
                self.paint_line(canvas, &[[key.left, y], [key.right, y]]);
            }
            MarkShape::Points { error_bars, .. } => {
                match error_bars.first() {
                    Some([from, to]) if from[X] == to[X] => {
                        self.paint_line(canvas, &[[x, key.top - 2.0], [x, key.bottom + 2.0]]);
                    }
                    Some(_) => self.paint_line(canvas, &[[key.left, y], [key.right, y]]),
                    None => {}
                }
                self.paint_marker(canvas, centre);
            }
            _ => self.paint_area(canvas, &Path::default().rect(key)),
        }
    }

    /// Whether a box here would hide a part of the mark. Backgrounds do not count.
    pub(super) fn touches(&self, view: &View, rect: Rect) -> bool {
        let meets = |ends: &[Position]| ends.iter().all(is_finite) && rect.meets(ends[0], ends[1]);
        let drawn = match &self.shape {
            MarkShape::Line(positions) => view.place_all(positions).windows(2).any(meets),
            MarkShape::Area(rings) => {
                let rings: Vec<_> = rings.iter().map(|ring| view.place_all(ring)).collect();
                let mut edges = rings.iter().flat_map(|ring| sides(ring));
                edges.any(|(from, to)| meets(&[from, to])) || encloses(&rings, rect.centre())
            }
            MarkShape::Points { centres, error_bars } => {
                let dots = centres.iter().map(|centre| [*centre; 2]);
                let mut bars = dots.chain(error_bars.iter().copied());
                bars.any(|bar| meets(&bar.map(|end| view.place(end))))
            }
            MarkShape::Rule { coordinate, value } => meets(&view.across(*coordinate, *value)),
            MarkShape::Strip(_) | MarkShape::Cells(..) => false,
        };
        let written = self.writing(view).filter(|(at, _)| is_finite(at));
        drawn || written.is_some_and(|(at, text)| text.bounds(at).overlaps(rect))
    }

    /// The mark's caption, and its position.
    fn writing(&self, view: &View) -> Option<(Position, Text)> {
        let MarkShape::Rule { coordinate, value } = self.shape else {
            return None;
        };
        let text = view.small_text(self.caption.as_ref()?).fitted(0.45 * view.area.width());
        let ([_, [x, y]], gap) = (view.across(coordinate, value), 0.75 * view.font);
        Some(match coordinate {
            X if x < view.area.centre()[X] => ([x + 5.0, y + 2.0 * gap], text),
            X => ([x - 5.0, y + 2.0 * gap], text.anchored(Anchor::End)),
            _ if y - 2.0 * gap > view.area.top => ([x - 13.0, y - gap], text.anchored(Anchor::End)),
            _ => ([x - 13.0, y + gap], text.anchored(Anchor::End)),
        })
    }

    fn paint_line(&self, canvas: &mut Canvas, positions: &[Position]) {
        canvas.stroke(&Path::default().line(positions), self.stroke);
    }

    fn paint_area(&self, canvas: &mut Canvas, path: &Path) {
        canvas.fill(path, self.stroke.color, self.opacity);
        if let Some(color) = self.outline {
            canvas.stroke(path, Stroke { color, ..self.stroke });
        }
    }

    fn paint_marker(&self, canvas: &mut Canvas, centre @ [x, y]: Position) {
        let (radius, color) = (self.marker_size / 2.0, self.stroke.color);
        let square = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
        let [a, b, c, d] = square.map(|[dx, dy]| [x + radius * dx, y + radius * dy]);
        let path = Path::default();
        match self.marker {
            Marker::Circle => canvas.fill(&path.circle(centre, radius), color, self.opacity),
            Marker::Square => canvas.fill(&path.ring(&[a, b, c, d]), color, self.opacity),
            Marker::Star => canvas.fill(&path.ring(&star(centre, radius)), color, self.opacity),
            Marker::Cross => {
                canvas.stroke(&path.line(&[a, c]).line(&[b, d]), Stroke::solid(color, 2.0));
            }
            Marker::OpenCircle => {
                let circle = path.circle(centre, radius);
                canvas.fill(&circle, Color::WHITE, 1.0);
                canvas.stroke(&circle, Stroke::solid(color, self.stroke.width));
            }
        }
    }
}

fn star([x, y]: Position, radius: f64) -> [Position; 10] {
    std::array::from_fn(|index| {
        let reach = if index % 2 == 0 { radius } else { 0.4 * radius };
        let (sine, cosine) = (index as f64 * PI / 5.0).sin_cos();
        [x + reach * sine, y - reach * cosine]
    })
}

/// One path for each colour keeps a page of many maps small.
fn paint_cells(
    canvas: &mut Canvas,
    view: &View,
    cells: &[([Position; 2], f64)],
    colors: &ColorScale,
) {
    let mut paths = BTreeMap::<Color, Path>::new();
    for (corners, value) in cells {
        let [from, to] = corners.map(|corner| view.place(corner));
        if let Some(color) = colors.color(*value) {
            let path = paths.remove(&color).unwrap_or_default();
            paths.insert(color, path.rect(Rect::between(from, to)));
        }
    }
    for (color, path) in paths {
        canvas.fill_cells(&path, color);
    }
}
