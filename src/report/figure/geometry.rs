//! Rectangles on the page, in pixels with y pointing down.

/// A position, in data or on the page.
pub(super) type Position = [f64; 2];

/// A corner of a panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Corner {
    TopRight,
    TopLeft,
    BottomRight,
    BottomLeft,
}

impl Corner {
    /// In the order that a legend prefers them.
    pub(super) const ALL: [Self; 4] =
        [Self::TopRight, Self::TopLeft, Self::BottomRight, Self::BottomLeft];

    pub(super) fn is_top(self) -> bool {
        matches!(self, Self::TopLeft | Self::TopRight)
    }

    pub(super) fn is_left(self) -> bool {
        matches!(self, Self::TopLeft | Self::BottomLeft)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new([left, top]: Position, [width, height]: [f64; 2]) -> Self {
        Self::between([left, top], [left + width, top + height])
    }

    pub fn between(from: Position, to: Position) -> Self {
        let [left, top] = [0, 1].map(|i| from[i].min(to[i]));
        let [right, bottom] = [0, 1].map(|i| from[i].max(to[i]));
        Self { left, top, right, bottom }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub fn centre(self) -> Position {
        [self.left.midpoint(self.right), self.top.midpoint(self.bottom)]
    }

    pub fn corners(self) -> [Position; 4] {
        let Self { left, top, right, bottom } = self;
        [[left, top], [right, top], [right, bottom], [left, bottom]]
    }

    pub fn grown(self, margin: f64) -> Self {
        let Self { left, top, right, bottom } = self;
        Self::between([left - margin, top - margin], [right + margin, bottom + margin])
    }

    /// A box of this size in a corner, clear of the ticks.
    pub fn inset(self, corner: Corner, size: [f64; 2]) -> Self {
        let inner = self.grown(-(0.08 * self.height()).min(13.0));
        let left = if corner.is_left() { inner.left } else { inner.right - size[0] };
        let top = if corner.is_top() { inner.top } else { inner.bottom - size[1] };
        Self::new([left, top], size)
    }

    pub fn overlaps(self, other: Self) -> bool {
        let across = self.left <= other.right && other.left <= self.right;
        across && self.top <= other.bottom && other.top <= self.bottom
    }

    /// Whether the straight line between two positions touches the rectangle.
    pub fn meets(self, from: Position, to: Position) -> bool {
        let side = |[x, y]: Position| {
            (to[0] - from[0]) * (y - from[1]) - (to[1] - from[1]) * (x - from[0])
        };
        let sides = self.corners().map(side);
        self.overlaps(Self::between(from, to))
            && sides.iter().any(|side| *side >= 0.0)
            && sides.iter().any(|side| *side <= 0.0)
    }
}

pub(super) fn is_finite(position: &Position) -> bool {
    position.iter().all(|value| value.is_finite())
}

/// The sides of a closed ring.
pub(super) fn sides(ring: &[Position]) -> impl Iterator<Item = (Position, Position)> {
    let next = ring.iter().cycle().skip(1);
    ring.iter().copied().zip(next.copied())
}

/// Whether a position is inside rings, by the even-odd rule.
pub(super) fn encloses(rings: &[Vec<Position>], [x, y]: Position) -> bool {
    let crossings = rings.iter().flat_map(|ring| sides(ring)).filter(|(a, b)| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    });
    crossings.count() % 2 == 1
}

/// The greatest of some lengths, or zero.
pub(super) fn longest(lengths: impl IntoIterator<Item = f64>) -> f64 {
    lengths.into_iter().fold(0.0, f64::max)
}
