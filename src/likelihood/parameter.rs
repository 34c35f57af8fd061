//! A parameter of a likelihood.

use crate::error::{Result, require};

/// A named parameter with its allowed range and its starting value.
///
/// ```
/// let mu = densfit::Parameter::new("mu").range(0.0, 10.0).start(1.0);
/// assert_eq!(mu.bounds(), (0.0, 10.0));
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Parameter {
    name: String,
    pub(super) range: Option<(f64, f64)>,
    pub(super) start: Option<f64>,
    pub(super) step: Option<f64>,
    fixed: bool,
}

impl Parameter {
    /// A free, unbounded parameter.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), range: None, start: None, step: None, fixed: false }
    }

    /// Keeps the parameter inside this closed range. Either end may be infinite.
    pub fn range(self, lower: f64, upper: f64) -> Self {
        Self { range: Some((lower, upper)), ..self }
    }

    /// Starts fits here.
    pub fn start(self, value: f64) -> Self {
        Self { start: Some(value), ..self }
    }

    /// A rough size of the parameter's error, for a fit's first steps.
    pub fn step(self, step: f64) -> Self {
        Self { step: Some(step), ..self }
    }

    /// Holds the parameter at this value.
    pub fn fix(self, value: f64) -> Self {
        Self { start: Some(value), fixed: true, ..self }
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The lower and the upper end of the range.
    pub fn bounds(&self) -> (f64, f64) {
        self.range.unwrap_or((f64::NEG_INFINITY, f64::INFINITY))
    }

    /// Whether fits leave the parameter at [`Parameter::initial`].
    pub fn is_fixed(&self) -> bool {
        self.fixed
    }

    /// The starting value. By default the middle of a finite range, one unit inside a lone
    /// bound, or 0.
    pub fn initial(&self) -> f64 {
        let (lower, upper) = self.bounds();
        self.start.unwrap_or(match (lower.is_finite(), upper.is_finite()) {
            (true, true) => 0.5 * lower + 0.5 * upper,
            (true, false) => lower + 1.0,
            (false, true) => upper - 1.0,
            (false, false) => 0.0,
        })
    }

    /// The size of a first step: [`Parameter::step`], or a guess from the range or the start.
    pub(crate) fn scale(&self) -> f64 {
        let (lower, upper) = self.bounds();
        let by_range = 0.1 * (upper - lower);
        self.step.unwrap_or_else(|| by_range.min(self.initial().abs().max(1.0)))
    }

    pub(crate) fn check(&self) -> Result<()> {
        let (name, (lower, upper), start) = (&self.name, self.bounds(), self.initial());
        require!(lower < upper, "the range [{lower}, {upper}] of parameter `{name}` is empty");
        require!(
            start.is_finite() && (lower..=upper).contains(&start),
            "parameter `{name}` is set to {start}, outside its range [{lower}, {upper}]"
        );
        let step = self.scale();
        require!(step.is_finite() && step > 0.0, "the step of parameter `{name}` must be positive");
        Ok(())
    }
}
