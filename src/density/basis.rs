//! A model's parameters, and the functions of them that its networks take as inputs.

use serde::{Deserialize, Serialize};

/// A parameter that a model was trained on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct TrainedParameter {
    pub name: String,
    /// The range of fits. An absent end is open.
    pub lower: Option<f64>,
    pub upper: Option<f64>,
    /// The smallest and the largest simulated value.
    pub span: [f64; 2],
    /// Whether the simulated values are spaced by ratio rather than by difference.
    pub logarithmic: bool,
}

impl TrainedParameter {
    pub fn range(&self) -> (f64, f64) {
        (self.lower.unwrap_or(f64::NEG_INFINITY), self.upper.unwrap_or(f64::INFINITY))
    }

    /// The value as a network input, which is [-2, 2] over the span, and its derivative.
    pub fn scaled(&self, value: f64) -> (f64, f64) {
        if !self.logarithmic {
            return self.linear(value);
        }
        // Unlike the logarithm, asinh goes on through zero.
        let unit = 0.25 * self.span[0];
        let [low, high] = self.span.map(|end| (end / unit).asinh());
        let scale = 4.0 / (high - low);
        (((value / unit).asinh() - low) * scale - 2.0, scale / value.hypot(unit))
    }

    /// As [`Self::scaled`], but always proportional to the value.
    pub fn linear(&self, value: f64) -> (f64, f64) {
        let scale = 4.0 / (self.span[1] - self.span[0]);
        ((value - self.span[0]) * scale - 2.0, scale)
    }
}

/// `t^power · |t - t(kink)|` for one scaled parameter `t`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TermFactor {
    pub parameter: usize,
    pub power: u8,
    /// In the parameter's own units.
    pub kink: Option<f64>,
}

/// A product of factors in distinct parameters. With none it is the constant 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Term(pub Vec<TermFactor>);

/// Maps a parameter's value to its scaled value and the derivative of that.
pub(crate) type Scaling = fn(&TrainedParameter, f64) -> (f64, f64);

impl Term {
    pub fn degree(&self) -> usize {
        self.0.iter().map(TermFactor::degree).sum()
    }

    pub fn involves(&self, parameter: usize) -> bool {
        self.0.iter().any(|factor| factor.parameter == parameter)
    }

    /// This term times a scaled parameter or, with a `kink`, times the distance from that.
    /// `None` where the term already has a kink in that parameter.
    pub fn times(&self, parameter: usize, kink: Option<f64>) -> Option<Self> {
        let mut factors = self.0.clone();
        let index = factors.partition_point(|factor| factor.parameter < parameter);
        if factors.get(index).is_none_or(|factor| factor.parameter != parameter) {
            factors.insert(index, TermFactor { parameter, power: 0, kink: None });
        }
        match (kink, factors[index].kink) {
            (None, _) => factors[index].power += 1,
            (Some(_), None) => factors[index].kink = kink,
            (Some(_), Some(_)) => return None,
        }
        Some(Self(factors))
    }

    /// The value, from parameters that are already scaled.
    pub fn of_scaled(&self, parameters: &[TrainedParameter], scaled: impl Fn(usize) -> f64) -> f64 {
        let value = |factor: &TermFactor| {
            let t = scaled(factor.parameter);
            let distance = |kink| (t - parameters[factor.parameter].scaled(kink).0).abs();
            t.powi(factor.power.into()) * factor.kink.map_or(1.0, distance)
        };
        self.0.iter().map(value).product()
    }

    /// The value at `theta`. `derivative` is called with each parameter in the term, and the slope in it.
    pub fn differentiate(
        &self,
        parameters: &[TrainedParameter],
        scaling: Scaling,
        theta: &[f64],
        mut derivative: impl FnMut(usize, f64),
    ) -> f64 {
        let dual = |factor: &TermFactor| {
            factor.dual(&parameters[factor.parameter], scaling, theta[factor.parameter])
        };
        for factor in &self.0 {
            let others = self.0.iter().filter(|other| other.parameter != factor.parameter);
            derivative(
                factor.parameter,
                dual(factor).1 * others.map(|other| dual(other).0).product::<f64>(),
            );
        }
        self.0.iter().map(|factor| dual(factor).0).product()
    }
}

impl TermFactor {
    pub fn degree(&self) -> usize {
        usize::from(self.power) + usize::from(self.kink.is_some())
    }

    fn dual(&self, parameter: &TrainedParameter, scaling: Scaling, value: f64) -> (f64, f64) {
        let (t, rate) = scaling(parameter, value);
        let power = i32::from(self.power);
        let smooth = t.powi(power);
        let slope = if power == 0 { 0.0 } else { f64::from(power) * t.powi(power - 1) };
        let Some(kink) = self.kink else {
            return (smooth, slope * rate);
        };
        // The side is judged before scaling, whose rounding could move a value onto the kink.
        let side = f64::from(i8::from(value > kink) - i8::from(value < kink));
        let distance = (t - scaling(parameter, kink).0).abs();
        (smooth * distance, (slope * distance + smooth * side) * rate)
    }
}

/// Every monomial in `parameters` of degree 1 to `degree`, the lowest first, up to `most` of them.
pub(crate) fn monomials(parameters: &[usize], degree: usize, most: usize) -> Vec<Term> {
    let mut terms = vec![Term::default()];
    let mut parent = 0;
    while parent < terms.len() && terms[parent].degree() < degree && terms.len() <= most {
        let highest = terms[parent].0.last().map_or(0, |factor| factor.parameter);
        let later = parameters.iter().filter(|&&parameter| parameter >= highest);
        let children: Vec<Term> =
            later.filter_map(|&index| terms[parent].times(index, None)).collect();
        terms.extend(children);
        parent += 1;
    }
    terms.into_iter().skip(1).take(most).collect()
}
