//! Legends: a sample and a name for each labelled mark.

use indexmap::IndexMap;

use super::{Canvas, Mark, Position, Rect, Text, longest};

// In font sizes.
const KEY_WIDTH: f64 = 1.9;
const TEXT_START: f64 = 2.4;
const ROW_HEIGHT: f64 = 1.45;
const COLUMN_GAP: f64 = 1.2;

pub(super) struct Legend<'a> {
    entries: Vec<(Text, Vec<&'a Mark>)>,
    font: f64,
    rows: usize,
}

impl<'a> Legend<'a> {
    /// Takes as few columns as keep it within `room`, and shortens labels where it must.
    pub fn new(marks: impl IntoIterator<Item = &'a Mark>, font: f64, room: [f64; 2]) -> Self {
        let mut groups = IndexMap::<&str, Vec<&Mark>>::new();
        for mark in marks {
            if let Some(label) = &mark.label {
                groups.entry(label).or_default().push(mark);
            }
        }
        let most_rows = ((room[1] / (ROW_HEIGHT * font)) as usize).max(1);
        let most_columns = ((room[0] / (9.0 * font)) as usize).max(1);
        let columns = groups.len().div_ceil(most_rows).clamp(1, most_columns);
        let column_width = (room[0] + COLUMN_GAP * font) / columns as f64;
        let text_width = (column_width - (TEXT_START + COLUMN_GAP) * font).max(3.0 * font);
        let entry = |(label, marks)| (Text::new(label, font).fitted(text_width), marks);
        let rows = groups.len().div_ceil(columns).max(1);
        Self { entries: groups.into_iter().map(entry).collect(), font, rows }
    }

    /// As few rows as fit into `width`, with no label shortened for the sake of a column.
    pub fn wide(marks: impl IntoIterator<Item = &'a Mark>, font: f64, width: f64) -> Self {
        let mut legend = Self::new(marks, font, [width, f64::INFINITY]);
        legend.rows = 1;
        while legend.size()[0] > width && legend.rows < legend.entries.len() {
            legend.rows += 1;
        }
        legend
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn size(&self) -> [f64; 2] {
        let columns = self.entries.chunks(self.rows);
        let width: f64 = columns.map(|column| self.column_width(column)).sum();
        let rows = self.rows.min(self.entries.len());
        [(width - COLUMN_GAP * self.font).max(0.0), rows as f64 * ROW_HEIGHT * self.font]
    }

    pub fn draw(&self, canvas: &mut Canvas, [mut left, top]: Position) {
        let font = self.font;
        for column in self.entries.chunks(self.rows) {
            for (row, (text, marks)) in column.iter().enumerate() {
                let middle = top + (row as f64 + 0.5) * ROW_HEIGHT * font;
                let key = Rect::new([left, middle - 0.42 * font], [KEY_WIDTH * font, 0.84 * font]);
                for mark in distinct(marks) {
                    mark.paint_key(canvas, key);
                }
                canvas.text([left + TEXT_START * font, middle], text);
            }
            left += self.column_width(column);
        }
    }

    fn column_width(&self, column: &[(Text, Vec<&Mark>)]) -> f64 {
        longest(column.iter().map(|(text, _)| text.width())) + (TEXT_START + COLUMN_GAP) * self.font
    }
}

/// The first mark of each shape, since repeats would darken a translucent key.
fn distinct<'a>(marks: &[&'a Mark]) -> Vec<&'a Mark> {
    let mut first = IndexMap::new();
    for mark in marks {
        let shape = std::mem::discriminant(&mark.shape);
        first.entry(shape).or_insert(*mark);
    }
    first.into_values().collect()
}
