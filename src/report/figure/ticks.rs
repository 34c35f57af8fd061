//! Where ticks go, and what they say.

use super::{AxisKind, Scale, Text, longest};

/// Ticks, placed by their fraction of the way along the axis.
#[derive(Debug, Default)]
pub(super) struct Ticks {
    pub major: Vec<(f64, String)>,
    pub minor: Vec<f64>,
}

/// The space that an axis has for its labels.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub length: f64,
    pub font: f64,
    /// Whether labels lie above one another, so that their width does not matter.
    pub stacked: bool,
}

impl Room {
    /// Whether labels are easy to read at this fraction of the axis apart.
    fn holds(self, ticks: &Ticks, apart: f64) -> bool {
        let widest = || ticks.widest(self.font) + 0.8 * self.font;
        apart * self.length >= if self.stacked { 1.6 * self.font } else { widest() }
    }
}

impl Ticks {
    pub fn new(kind: &AxisKind, scale: Scale, room: Room) -> Self {
        match kind {
            AxisKind::Hidden => Self::default(),
            AxisKind::Linear => linear([scale.start, scale.end], scale, room),
            AxisKind::Log => logarithmic(scale, room),
            AxisKind::Categories(names) => {
                Self::on(scale, (0..).map(f64::from).zip(names.iter().cloned()), [])
            }
        }
    }

    pub fn widest(&self, font: f64) -> f64 {
        let labels = self.major.iter();
        longest(labels.map(|(_, label)| Text::new(label, font).width()))
    }

    /// Keeps the values that lie on the scale.
    fn on(
        scale: Scale,
        major: impl IntoIterator<Item = (f64, String)>,
        minor: impl IntoIterator<Item = f64>,
    ) -> Self {
        let place = |value| Some(scale.fraction(value)).filter(|at| (-1e-6..1.000001).contains(at));
        let labelled = |(value, label)| Some((place(value)?, label));
        Self {
            major: major.into_iter().filter_map(labelled).collect(),
            minor: minor.into_iter().filter_map(place).collect(),
        }
    }
}

/// The whole numbers from just below `low` to just above `high`.
fn integers_around(low: f64, high: f64) -> impl Iterator<Item = i64> + Clone {
    const MOST: usize = 2000;
    (low.floor() as i64..=high.ceil() as i64).take(MOST)
}

/// The finest steps of 1, 2 or 5 times a power of ten that are readable, and give two labels.
fn linear([low, high]: [f64; 2], scale: Scale, room: Room) -> Ticks {
    let most_steps = (room.length / (3.3 * room.font)).clamp(4.5, 9.0);
    let finest = (high - low) / most_steps;
    let power = finest.log10().floor().clamp(-305.0, 305.0) as i32;
    let steps = (power..power + 3).flat_map(|power| [1, 2, 5].map(|digit| (digit, power)));
    let mut best = Ticks::default();
    for (digit, power) in steps {
        let step = digit as f64 * 10f64.powi(power);
        if step < finest {
            continue;
        }
        let indices = integers_around(low / step, high / step);
        let multiples: Vec<i64> = indices.clone().map(|n| n.saturating_mul(digit)).collect();
        let major = indices.map(|n| n as f64 * step).zip(labels(&multiples, power));
        let minor_step = step / if digit == 2 { 4.0 } else { 5.0 };
        let minor = integers_around(low / minor_step, high / minor_step);
        let ticks = Ticks::on(scale, major, minor.map(|n| n as f64 * minor_step));
        if ticks.major.len() < 2 && !best.major.is_empty() {
            break;
        }
        best = ticks;
        if room.holds(&best, step / (high - low)) {
            break;
        }
    }
    best
}

fn logarithmic(scale: Scale, room: Room) -> Ticks {
    let decades = scale.end - scale.start;
    if decades < 1.0 {
        let ends = [scale.start, scale.end].map(|power| 10f64.powf(power.min(308.0)));
        return linear(ends, scale, room);
    }
    let powers = integers_around(scale.start, scale.end).map(|power| power as i32);
    let values = |digits: &'static [i64], stride: i32| {
        let kept = powers.clone().filter(move |power| power % stride == 0);
        kept.flat_map(move |power| digits.iter().map(move |digit| (*digit, power)))
    };
    let value = |(digit, power): (i64, i32)| digit as f64 * 10f64.powi(power);
    let is_plain = decades < 2.0 && scale.start > -3.5 && scale.end < 4.5;
    let write = if is_plain { plain } else { scientific };
    let labelled = |tick @ (digit, power)| (value(tick), write(digit, power));
    let every_digit = &[1, 2, 3, 4, 5, 6, 7, 8, 9];
    if decades < 2.0 {
        let major = values(&[1, 2, 5], 1).map(labelled);
        let ticks = Ticks::on(scale, major, values(every_digit, 1).map(value));
        if room.holds(&ticks, 2f64.log10() / decades) {
            return ticks;
        }
    }
    let mut ticks = Ticks::default();
    for stride in [1, 2, 3, 5, 10, 20, 50, 100, 200] {
        let minor = match stride {
            1 => values(every_digit, 1),
            _ => values(&[1], (stride / 5).max(1)),
        };
        ticks = Ticks::on(scale, values(&[1], stride).map(labelled), minor.map(value));
        if ticks.major.len() <= 10 && room.holds(&ticks, f64::from(stride) / decades) {
            break;
        }
    }
    ticks
}

/// Labels for multiples of a power of ten, all in one notation.
fn labels(multiples: &[i64], power: i32) -> Vec<String> {
    let written = |write: fn(i64, i32) -> String| -> Vec<String> {
        multiples.iter().map(|n| write(*n, power)).collect()
    };
    let length = |labels: &[String]| {
        let unsigned = labels.iter().map(|label| label.trim_start_matches('−'));
        unsigned.map(|label| label.chars().count()).max()
    };
    let (plain, scientific) = (written(plain), written(scientific));
    let is_short = length(&plain) <= Some(6) || length(&plain) < length(&scientific);
    if is_short { plain } else { scientific }
}

/// Works on digits, so that no rounding error shows.
fn plain(multiple: i64, power: i32) -> String {
    let sign = if multiple < 0 { "−" } else { "" };
    let (digits, places) = (multiple.unsigned_abs(), power.unsigned_abs() as usize);
    if power >= 0 {
        let zeros = if digits == 0 { 0 } else { places };
        return format!("{sign}{digits}{}", "0".repeat(zeros));
    }
    let padded = format!("{digits:0width$}", width = places + 1);
    let (whole, decimals) = padded.split_at(padded.len() - places);
    format!("{sign}{whole}.{decimals}")
}

fn scientific(multiple: i64, power: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let Some(places) = multiple.unsigned_abs().checked_ilog10() else {
        return "0".to_owned();
    };
    let mantissa = plain(multiple, -(places as i32));
    let mantissa = mantissa.trim_end_matches('0').trim_end_matches('.');
    let exponent = (power + places as i32).to_string();
    let raise = |digit: char| digit.to_digit(10).map_or('⁻', |n| RAISED[n as usize]);
    let raised: String = exponent.chars().map(raise).collect();
    match (mantissa, exponent.as_str()) {
        (_, "0") => mantissa.to_owned(),
        ("1", "1") => "10".to_owned(),
        ("1", _) => format!("10{raised}"),
        ("−1", _) => format!("−10{raised}"),
        _ => format!("{mantissa}×10{raised}"),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn ticks(kind: AxisKind, start: f64, end: f64) -> Ticks {
        let room = Room { length: 480.0, font: 15.0, stacked: false };
        let log = kind == AxisKind::Log;
        Ticks::new(&kind, Scale { start, end, log }, room)
    }

    #[test]
    fn labels_suit_the_range() {
        use AxisKind::{Linear, Log};
        for (kind, start, end, expected) in [
            (Linear, 91.10, 91.14, "91.10 91.11 91.12 91.13 91.14"),
            (Linear, -1.0, 1.0, "−1.0 −0.5 0.0 0.5 1.0"),
            (Linear, 0.0, 3e-9, "0 10⁻⁹ 2×10⁻⁹ 3×10⁻⁹"),
            (Linear, 0.0, 2e6, "0 5×10⁵ 10⁶ 1.5×10⁶ 2×10⁶"),
            (Linear, 1e7, 1e7 + 3.0, "10000000 10000001 10000002 10000003"),
            (Log, -2.0, 2.0, "10⁻² 10⁻¹ 1 10 10²"),
            (Log, 0.0, 1.5, "1 2 5 10 20"),
        ] {
            let labels: Vec<String> =
                (ticks(kind, start, end).major.into_iter()).map(|(_, label)| label).collect();
            assert_eq!(labels.join(" "), expected);
        }
    }

    fn read(label: &str) -> f64 {
        let (raised, level) = ("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", b"0123456789-");
        let lowered = |c| raised.chars().position(|r| r == c).map(|n| level[n] as char);
        let exponent: String = label.chars().filter_map(lowered).collect();
        let label = label.replace('−', "-").replace(|c| raised.contains(c), "");
        let number = match (exponent.is_empty(), label.split_once('×')) {
            (true, _) => label.clone(),
            (false, Some((mantissa, _))) => format!("{mantissa}e{exponent}"),
            (false, None) => format!("{}e{exponent}", label.replace("10", "1")),
        };
        number.parse().unwrap()
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn labels_state_the_value_at_their_tick(
            offset in -50.0..50.0, power in -20.0..20.0, log: bool,
        ) {
            let (kind, start, span) = match log {
                true => (AxisKind::Log, offset, 10f64.powf(power / 10.0)),
                false => (AxisKind::Linear, offset * 10f64.powf(power), 10f64.powf(power)),
            };
            let major = ticks(kind, start, start + span).major;
            prop_assert!((2..=11).contains(&major.len()), "{major:?}");
            for (fraction, label) in major {
                let value = if log { read(&label).log10() } else { read(&label) };
                prop_assert!(((value - start) / span - fraction).abs() < 1e-9, "{label}");
            }
        }
    }
}
