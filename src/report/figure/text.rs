//! One line of text: its size on the page, and how to make it fit.

use std::sync::LazyLock;

use skrifa::charmap::Charmap;
use skrifa::metrics::GlyphMetrics;
use skrifa::prelude::{FontRef, LocationRef, MetadataProvider, Size};

use super::{Color, Position, Rect};

/// The distance between lines, in font sizes.
pub(super) const LINE_HEIGHT: f64 = 1.35;

/// The size of axis labels, given that of tick labels.
pub(super) fn label_font(font: f64) -> f64 {
    1.15 * font
}

/// The part of a text that sits at its position.
#[derive(Clone, Copy, Debug)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

/// Text that is centred vertically on its position.
#[derive(Clone, Debug)]
pub(super) struct Text {
    pub content: String,
    pub size: f64,
    pub anchor: Anchor,
    /// Anticlockwise, in degrees.
    pub angle: f64,
    pub color: Color,
}

impl Text {
    pub fn new(content: &str, size: f64) -> Self {
        // XML cannot hold these characters, even escaped.
        let printable = |character: char| match character {
            '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
            _ if character.is_whitespace() => ' ',
            _ if character.is_control() => char::REPLACEMENT_CHARACTER,
            _ => character,
        };
        let content = content.chars().map(printable).collect();
        Self { content, size, anchor: Anchor::Start, angle: 0.0, color: Color::BLACK }
    }

    pub fn anchored(self, anchor: Anchor) -> Self {
        Self { anchor, ..self }
    }

    pub fn rotated(self, angle: f64) -> Self {
        Self { angle, ..self }
    }

    pub fn colored(self, color: Color) -> Self {
        Self { color, ..self }
    }

    pub fn width(&self) -> f64 {
        self.size * self.content.chars().map(advance).sum::<f64>()
    }

    /// The space taken at a position, without rotation.
    pub fn bounds(&self, [x, y]: Position) -> Rect {
        let left = match self.anchor {
            Anchor::Start => x,
            Anchor::Middle => x - self.width() / 2.0,
            Anchor::End => x - self.width(),
        };
        Rect::new([left, y - self.size / 2.0], [self.width(), self.size])
    }

    /// Shrinks a little, and then drops the middle, since long names tend to differ at their ends.
    pub fn fitted(mut self, width: f64) -> Self {
        const SMALLEST: f64 = 0.75;
        if self.width() <= width {
            return self;
        }
        let shrink = width / self.width();
        self.size *= shrink.max(SMALLEST);
        if shrink < SMALLEST {
            let room = (width / self.size - advance('…')) / 2.0;
            let head = leading(self.content.chars(), room);
            let tail = leading(self.content.chars().rev(), room);
            let kept = head.iter().chain(&['…']).chain(tail.iter().rev());
            self.content = kept.collect();
        }
        self
    }
}

fn leading(characters: impl Iterator<Item = char>, mut room: f64) -> Vec<char> {
    let fits = |character: &char| {
        room -= advance(*character);
        room >= 0.0
    };
    characters.take_while(fits).collect()
}

/// A character's width in DejaVu Sans, in font sizes. A browser's substitutes are narrower, except
/// for characters that the font lacks, which get a full square.
fn advance(character: char) -> f64 {
    static FONT: LazyLock<Option<(Charmap, GlyphMetrics, f64)>> = LazyLock::new(|| {
        let font = FontRef::new(dejavu::sans::regular()).ok()?;
        let (size, location) = (Size::unscaled(), LocationRef::default());
        let em = font.metrics(size, location).units_per_em.into();
        Some((font.charmap(), font.glyph_metrics(size, location), em))
    });
    let width = FONT.as_ref().and_then(|(glyphs, metrics, em)| {
        Some(f64::from(metrics.advance_width(glyphs.map(character)?)?) / em)
    });
    width.unwrap_or(1.0)
}
