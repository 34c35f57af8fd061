//! The key to a heat map's colours.

use super::{
    Anchor, AxisKind, BORDER, Canvas, ColorScale, LINE_HEIGHT, Path, PlotAxis, Rect, Room, Text,
    Ticks, label_font,
};

const GAP: f64 = 14.0;
const THICKNESS: f64 = 16.0;
const LABEL_GAP: f64 = 6.0;

#[derive(Clone, Debug)]
pub(super) struct ColorBar {
    pub colors: ColorScale,
    pub label: String,
}

impl ColorBar {
    /// The width that it takes beside an area of this height.
    pub fn width(&self, height: f64, font: f64) -> f64 {
        let labels = self.ticks(height, font).widest(font) + LINE_HEIGHT * label_font(font);
        GAP + THICKNESS + 2.0 * LABEL_GAP + labels
    }

    /// Draws it to the right of `area`.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect, font: f64) {
        let height = area.height();
        let bar = Rect::new([area.right + GAP, area.top], [THICKNESS, height]);
        let y = |fraction: f64| bar.bottom - fraction * height;
        for index in 0..ColorScale::SHADES {
            let bottom = y(index as f64 / ColorScale::SHADES as f64);
            let rest = Path::default().rect(Rect { bottom, ..bar });
            canvas.fill_cells(&rest, self.colors.shade(index));
        }
        let mut lines = Path::default().rect(bar);
        for (fraction, label) in self.ticks(height, font).major {
            lines = lines.line(&[[bar.right - 5.0, y(fraction)], [bar.right, y(fraction)]]);
            let position = [bar.right + LABEL_GAP, y(fraction)];
            canvas.text(position, &Text::new(&label, font));
        }
        canvas.stroke(&lines, BORDER);
        let label = Text::new(&self.label, label_font(font)).fitted(height);
        let x = area.right + self.width(height, font) - 0.6 * label_font(font);
        canvas.text([x, bar.top], &label.anchored(Anchor::End).rotated(90.0));
    }

    fn ticks(&self, length: f64, font: f64) -> Ticks {
        let axis = PlotAxis::new("").range(self.colors.low, self.colors.high);
        let room = Room { length, font, stacked: true };
        Ticks::new(&AxisKind::Linear, PlotAxis::scale(&[&axis], &[], true), room)
    }
}
