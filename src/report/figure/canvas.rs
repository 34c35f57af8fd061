//! The SVG writer. It uses no ids and no style sheet, so figures can share an HTML page.

use xmlwriter::{Indent, Options, XmlWriter};

use super::{Anchor, Color, Position, Rect, Text, is_finite};

/// Around a panel and a colour bar.
pub(super) const BORDER: Stroke = Stroke::solid(Color::BLACK, 1.1);

/// How a line is drawn.
#[derive(Clone, Copy, Debug)]
pub(super) struct Stroke {
    pub color: Color,
    pub width: f64,
    /// Lengths of dashes and gaps, in line widths.
    pub dashes: &'static [f64],
}

impl Stroke {
    pub const fn solid(color: Color, width: f64) -> Self {
        Self { color, width, dashes: &[] }
    }
}

/// SVG path data, which holds finite numbers only.
#[derive(Default)]
pub(super) struct Path(String);

impl Path {
    /// Adds a line, broken where a position is not finite.
    pub fn line(mut self, positions: &[Position]) -> Self {
        for run in positions.split(|position| !is_finite(position)) {
            for (index, [x, y]) in run.iter().enumerate() {
                let command = if index == 0 { 'M' } else { 'L' };
                self.0 += &format!("{command}{} {}", rounded(*x), rounded(*y));
            }
        }
        self
    }

    /// Adds a closed ring through the finite positions.
    pub fn ring(mut self, positions: &[Position]) -> Self {
        let finite: Vec<Position> = positions.iter().copied().filter(is_finite).collect();
        if !finite.is_empty() {
            self = self.line(&finite);
            self.0.push('Z');
        }
        self
    }

    pub fn rect(self, rect: Rect) -> Self {
        self.ring(&rect.corners())
    }

    pub fn circle(mut self, centre @ [x, y]: Position, radius: f64) -> Self {
        if is_finite(&centre) {
            self = self.line(&[[x - radius, y]]);
            let radius = rounded(radius);
            for step in [2.0 * radius, -2.0 * radius] {
                self.0 += &format!("a{radius} {radius} 0 1 0 {step} 0");
            }
            self.0.push('Z');
        }
        self
    }
}

pub(super) struct Canvas(XmlWriter);

impl Canvas {
    /// A white page.
    pub fn new(size: [f64; 2]) -> Self {
        let mut canvas =
            Self(XmlWriter::new(Options { indent: Indent::None, ..Options::default() }));
        let page = Rect::new([0.0, 0.0], size.map(f64::ceil));
        canvas.start_viewport(page);
        canvas.set("xmlns", "http://www.w3.org/2000/svg");
        canvas.set("role", "img");
        canvas.set("font-family", "DejaVu Sans, Helvetica, Arial, sans-serif");
        canvas.fill(&Path::default().rect(page), Color::WHITE, 1.0);
        canvas
    }

    pub fn finish(self) -> String {
        self.0.end_document()
    }

    /// Hides what `draw` puts outside `area`. A nested viewport, unlike a clip path, needs no id.
    pub fn clipped(&mut self, area: Rect, draw: impl FnOnce(&mut Self)) {
        self.start_viewport(area);
        self.set("x", rounded(area.left));
        self.set("y", rounded(area.top));
        draw(self);
        self.0.end_element();
    }

    pub fn stroke(&mut self, path: &Path, stroke: Stroke) {
        self.path(path, |canvas| {
            canvas.set("fill", "none");
            canvas.set("stroke", stroke.color);
            canvas.set("stroke-width", rounded(stroke.width));
            canvas.set("stroke-miterlimit", 2);
            if !stroke.dashes.is_empty() {
                let lengths = stroke.dashes.iter().map(|dash| dash * stroke.width);
                canvas.set("stroke-dasharray", list(lengths));
            }
        });
    }

    /// Fills by the even-odd rule.
    pub fn fill(&mut self, path: &Path, color: Color, opacity: f64) {
        self.path(path, |canvas| {
            canvas.set("fill", color);
            canvas.set("fill-rule", "evenodd");
            if opacity < 1.0 {
                canvas.set("fill-opacity", rounded(opacity));
            }
        });
    }

    /// Fills without smoothing, which would leave seams between neighbouring cells.
    pub fn fill_cells(&mut self, path: &Path, color: Color) {
        self.path(path, |canvas| {
            canvas.set("fill", color);
            canvas.set("shape-rendering", "crispEdges");
        });
    }

    pub fn text(&mut self, position: Position, text: &Text) {
        const CENTRE_TO_BASELINE: f64 = 0.36;
        if text.content.is_empty() || !is_finite(&position) {
            return;
        }
        let [x, y] = position.map(rounded);
        self.0.start_element("text");
        self.set("x", x);
        self.set("y", rounded(y + CENTRE_TO_BASELINE * text.size));
        self.set("font-size", rounded(text.size));
        self.set("fill", text.color);
        match text.anchor {
            Anchor::Start => {}
            Anchor::Middle => self.set("text-anchor", "middle"),
            Anchor::End => self.set("text-anchor", "end"),
        }
        if text.angle != 0.0 {
            self.set("transform", format!("rotate({} {x} {y})", -text.angle));
        }
        // xmlwriter escapes only `<`.
        let escaped = text.content.replace('&', "&amp;").replace('>', "&gt;");
        self.0.write_text(&escaped);
        self.0.end_element();
    }

    fn path(&mut self, path: &Path, style: impl FnOnce(&mut Self)) {
        if !path.0.is_empty() {
            self.0.start_element("path");
            self.set("d", &path.0);
            style(self);
            self.0.end_element();
        }
    }

    fn start_viewport(&mut self, area: Rect) {
        self.0.start_element("svg");
        self.set("width", rounded(area.width()));
        self.set("height", rounded(area.height()));
        let view = [area.left, area.top, area.width(), area.height()];
        self.set("viewBox", list(view.into_iter()));
    }

    fn set(&mut self, name: &str, value: impl std::fmt::Display) {
        self.0.write_attribute(name, &value);
    }
}

fn rounded(length: f64) -> f64 {
    (length * 100.0).round() / 100.0
}

fn list(lengths: impl Iterator<Item = f64>) -> String {
    let lengths: Vec<String> = lengths.map(|length| rounded(length).to_string()).collect();
    lengths.join(" ")
}
