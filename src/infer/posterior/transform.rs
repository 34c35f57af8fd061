//! The map from the whole real line to a parameter's range.

/// Logistic between two bounds, exponential from one, and the identity without any.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transform {
    pub lower: f64,
    pub upper: f64,
}

/// A parameter's value, and how it changes with the unbounded coordinate.
#[derive(Clone, Copy, Debug)]
pub(super) struct Image {
    pub value: f64,
    pub slope: f64,
    /// The derivative of the slope's logarithm.
    pub bend: f64,
}

impl Transform {
    pub fn is_identity(self) -> bool {
        self.lower.is_infinite() && self.upper.is_infinite()
    }

    pub fn image(self, coordinate: f64) -> Image {
        let Self { lower, upper } = self;
        let (value, slope, bend) = match (lower.is_finite(), upper.is_finite()) {
            (false, false) => (coordinate, 1.0, 0.0),
            (true, false) => (lower + coordinate.exp(), coordinate.exp(), 1.0),
            (false, true) => (upper - (-coordinate).exp(), (-coordinate).exp(), -1.0),
            (true, true) => {
                let (width, tilt) = (upper - lower, (0.5 * coordinate).tanh());
                let margin = 1.0 / (1.0 + coordinate.abs().exp());
                // Measuring from the nearest of the ends and the middle keeps the digits there.
                let value = match coordinate {
                    ..-1.0 => lower + width * margin,
                    1.0.. => upper - width * margin,
                    _ => 0.5 * lower + 0.5 * upper + 0.5 * width * tilt,
                };
                (value, width * margin * (1.0 - margin), -tilt)
            }
        };
        Image { value, slope, bend }
    }

    /// The inverse of [`Self::image`]. It is not finite on a bound or beyond.
    pub fn coordinate(self, value: f64) -> f64 {
        let (above, below) = (value - self.lower, self.upper - value);
        match (self.lower.is_finite(), self.upper.is_finite()) {
            (false, false) => value,
            (true, false) => above.ln(),
            (false, true) => -below.ln(),
            (true, true) => (above / below).ln(),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(6), ..Default::default() })]

        #[test]
        fn derivatives_and_the_inverse_match_the_map(
            lower in prop_oneof![Just(f64::NEG_INFINITY), -5.0..0.0],
            upper in prop_oneof![Just(f64::INFINITY), 0.1..5.0],
            coordinate in -6.0..6.0_f64,
        ) {
            let transform = Transform { lower, upper };
            let [before, here, after] = [-1e-4, 0.0, 1e-4].map(|step| transform.image(coordinate + step));
            prop_assert!(lower < here.value && here.value < upper);
            prop_assert!((transform.coordinate(here.value) - coordinate).abs() < 1e-9);
            prop_assert!(((after.value - before.value) / 2e-4 / here.slope - 1.0).abs() < 1e-6);
            prop_assert!(((after.slope / before.slope).ln() / 2e-4 - here.bend).abs() < 1e-6);
        }
    }
}
