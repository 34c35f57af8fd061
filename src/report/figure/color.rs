//! Colours that readers with a colour-vision deficiency can tell apart.

use std::fmt;

/// An sRGB colour, as `0xrrggbb`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Color(u32);

impl Color {
    pub(crate) const BLUE: Self = Self(0x3f90da);
    pub(crate) const ORANGE: Self = Self(0xffa90e);
    pub(crate) const RED: Self = Self(0xbd1f01);
    pub(crate) const GRAY: Self = Self(0x717581);
    /// The inner band of a limit plot.
    pub(crate) const GREEN: Self = Self(0x4fa35a);
    /// The outer band of a limit plot.
    pub(crate) const YELLOW: Self = Self(0xffdf60);
    pub(crate) const BLACK: Self = Self(0x000000);
    pub(crate) const WHITE: Self = Self(0xffffff);

    /// The colour of the series with this index; ten differ.
    pub(crate) fn series(index: usize) -> Self {
        const CYCLE: [Color; 10] = [
            Color::BLUE,
            Color::ORANGE,
            Color::RED,
            Color(0x94a4a2),
            Color(0x832db6),
            Color(0xa96b59),
            Color(0xe76300),
            Color(0xb9ac70),
            Color::GRAY,
            Color(0x92dadd),
        ];
        CYCLE[index % CYCLE.len()]
    }

    /// Paler, from unchanged at 0 to white at 1.
    pub(crate) fn lighter(self, amount: f64) -> Self {
        self.mixed(Self::WHITE, amount)
    }

    fn mixed(self, other: Self, amount: f64) -> Self {
        let (from, to) = (self.0.to_be_bytes(), other.0.to_be_bytes());
        Self(u32::from_be_bytes(std::array::from_fn(|channel| {
            let (from, to) = (f64::from(from[channel]), f64::from(to[channel]));
            (from + amount * (to - from)).round() as u8
        })))
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{:06x}", self.0)
    }
}

/// Turns values into colours. Values past an end take that end's colour.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ColorScale {
    pub(super) low: f64,
    pub(super) high: f64,
    stops: &'static [u32],
}

impl ColorScale {
    /// Odd, so that the middle of a diverging scale is neutral.
    pub(super) const SHADES: usize = 65;

    /// From dark violet to yellow.
    pub(crate) fn sequential(low: f64, high: f64) -> Self {
        let stops = &[
            0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30,
            0xfde725,
        ];
        Self { low, high, stops }
    }

    /// From blue, through a light gray halfway, to red.
    pub(crate) fn diverging(low: f64, high: f64) -> Self {
        let stops = &[0x1b4f9c, 0x74add1, 0xeeeeee, 0xf4936b, 0xa50f26];
        Self { low, high, stops }
    }

    /// NaN has no colour.
    pub(super) fn color(&self, value: f64) -> Option<Color> {
        let fraction = (value - self.low) / (self.high - self.low);
        let fraction = if fraction.is_nan() { 0.5 } else { fraction };
        (!value.is_nan()).then(|| self.shade((fraction * Self::SHADES as f64) as usize))
    }

    pub(super) fn shade(&self, index: usize) -> Color {
        let last = Self::SHADES - 1;
        let place = (index.min(last) * (self.stops.len() - 1)) as f64 / last as f64;
        let stop = |place: f64| Color(self.stops[place as usize]);
        stop(place.floor()).mixed(stop(place.ceil()), place.fract())
    }
}
