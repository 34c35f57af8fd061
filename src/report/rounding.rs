//! Numbers rounded to their error.

/// The last digit to show of a value and its error.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rounding {
    /// The power of ten of that digit.
    place: i32,
    /// The power of ten that is written after very large and very small numbers.
    exponent: i32,
}

impl Rounding {
    pub fn decimals(decimals: i32) -> Self {
        Self { place: -decimals, exponent: 0 }
    }

    /// The Particle Data Group's rule: an error that starts with 100 to 354 keeps two digits, and
    /// any other one. None if the error is zero or not finite.
    fn to_error(error: f64) -> Option<Self> {
        let error = Some(error.abs()).filter(|error| error.is_normal())?;
        let magnitude = error.log10().floor() as i32;
        let leading = (error / 10_f64.powi(magnitude - 2)).round();
        let place = if leading < 355.0 { magnitude - 1 } else { magnitude };
        Some(Self { place, exponent: if (-4..5).contains(&magnitude) { 0 } else { magnitude } })
    }

    /// For a value with these errors, of which the smallest usable one decides. Without any, four
    /// or five digits of the value are kept.
    pub fn of(value: f64, errors: impl IntoIterator<Item = f64>) -> Self {
        let usable = errors.into_iter().map(f64::abs).filter(|error| error.is_normal());
        let sizes: Vec<f64> = usable.collect();
        // An interval that ends on a bound next to the value says nothing about its precision.
        let largest = sizes.iter().copied().fold(0.0, f64::max);
        let smallest = sizes.into_iter().filter(|size| *size > 0.1 * largest).reduce(f64::min);
        Self::to_error(smallest.unwrap_or(1e-3 * value)).unwrap_or(Self::decimals(0))
    }

    /// Enough digits to tell the nodes of an axis apart.
    pub fn of_nodes(nodes: &[f64]) -> Self {
        let spacing = (nodes[nodes.len() - 1] - nodes[0]) / nodes.len() as f64;
        Self::of(nodes[0], [0.1 * spacing])
    }

    pub fn show(self, value: f64) -> String {
        if !value.is_finite() {
            return value.to_string();
        }
        let step = 10_f64.powi(self.place - self.exponent);
        // Adding zero turns -0 into 0.
        let rounded = (value / 10_f64.powi(self.place)).round() * step + 0.0;
        let decimals = (self.exponent - self.place).max(0) as usize;
        match self.exponent {
            0 => format!("{rounded:.decimals$}"),
            exponent => format!("{rounded:.decimals$}e{exponent}"),
        }
    }

    /// As [`Rounding::show`], with a plus sign.
    pub fn signed(self, value: f64) -> String {
        let text = self.show(value);
        if text.starts_with('-') { text } else { format!("+{text}") }
    }
}

/// As `0.8 ± 0.4`.
pub(crate) fn with_error(value: f64, error: f64) -> String {
    let rounding = Rounding::of(value, [error]);
    format!("{} ± {}", rounding.show(value), rounding.show(error))
}

/// A confidence level, as `68.27 %` or `95 %`.
pub(crate) fn percent(level: f64) -> String {
    // Levels close to 1 keep enough digits not to read as 100 %.
    let decimals = (-(1.0 - level).log10()).ceil().clamp(2.0, 14.0) as usize;
    let number = format!("{:.decimals$}", 100.0 * level);
    format!("{} %", number.trim_end_matches('0').trim_end_matches('.'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_rounded_to_their_error() {
        for (value, error, expected) in [
            (91.1104, 0.0321, "91.110 0.032"),
            (0.827, 0.367, "0.8 0.4"),
            (0.827, 0.097, "0.83 0.10"),
            (-0.001, 0.5, "0.0 0.5"),
            (12345.0, 678.0, "12300 700"),
            (3.04e-6, 1.2e-6, "3.0e-6 1.2e-6"),
            (2.5, f64::INFINITY, "2.5000 inf"),
        ] {
            let rounding = Rounding::of(value, [error]);
            assert_eq!([value, error].map(|x| rounding.show(x)).join(" "), expected);
        }
    }

    #[test]
    fn levels_read_as_percentages() {
        let levels = [crate::ONE_SIGMA, 0.9, 0.9973, 0.999_999_43].map(percent);
        assert_eq!(levels, ["68.27 %", "90 %", "99.73 %", "99.999943 %"]);
    }
}
