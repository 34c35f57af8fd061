//! One line of text: its size on the page, and how to make it fit.

use super::color::Color;
use super::geometry::{Position, Rect};

/// The distance between lines, in font sizes.
pub(super) const LINE_HEIGHT: f64 = 1.35;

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
        Self {
            content: content.chars().map(printable).collect(),
            size,
            anchor: Anchor::Start,
            angle: 0.0,
            color: Color::BLACK,
        }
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

/// Roughly a character's width in DejaVu Sans, which is wider than a browser's substitutes.
fn advance(character: char) -> f64 {
    match character {
        'i' | 'j' | 'l' | 'I' | 'J' | '\'' => 0.29,
        ' ' | '.' | ',' | ':' | ';' | '/' | '|' => 0.33,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '!' => 0.39,
        '¹' | '²' | '³' | '⁰'..='₉' => 0.42,
        'c' | 's' | 'z' | '_' => 0.53,
        '−' | '+' | '=' | '<' | '>' | '±' | '×' | '≤' | '≥' | '&' | 'w' | 'M' => 0.85,
        'm' | 'W' | '%' | '@' | '…' | '\u{2e80}'.. => 1.0,
        _ if character.is_uppercase() => 0.72,
        _ => 0.63,
    }
}
