//! The observables and the parameters of a training, as the user describes them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum ObservableKind {
    #[default]
    Continuous,
    Integer,
}

/// One column that a model describes: an `[[observable]]` of the training file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Observable {
    pub(crate) name: String,
    pub(crate) formula: Option<String>,
    #[serde(default)]
    pub(crate) kind: ObservableKind,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) depends_on: Option<Vec<String>>,
    pub(crate) at_least: Option<String>,
    pub(crate) at_most: Option<String>,
    pub(crate) f: Option<f64>,
}

impl Observable {
    /// A continuous, unbounded observable.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// How it is computed from an event's particles or columns, where no column has its name.
    pub fn formula(mut self, formula: impl Into<String>) -> Self {
        self.formula = Some(formula.into());
        self
    }

    /// Makes it take whole numbers only.
    pub fn integer(mut self) -> Self {
        self.kind = ObservableKind::Integer;
        self
    }

    /// Its closed range. Either end may be infinite.
    pub fn range(mut self, lower: f64, upper: f64) -> Self {
        self.range = Some([lower, upper]);
        self
    }

    /// The only parameters that it depends on, given the earlier observables.
    pub fn depends_on(mut self, parameters: &[&str]) -> Self {
        self.depends_on = Some(parameters.iter().map(|&name| name.to_owned()).collect());
        self
    }

    /// An earlier observable that it is never below.
    pub fn at_least(mut self, observable: impl Into<String>) -> Self {
        self.at_least = Some(observable.into());
        self
    }

    /// An earlier observable that it is never above.
    pub fn at_most(mut self, observable: impl Into<String>) -> Self {
        self.at_most = Some(observable.into());
        self
    }

    /// The paper's `f`: the share of its projection that is linear.
    pub fn linear_share(mut self, f: f64) -> Self {
        self.f = Some(f);
        self
    }
}

/// One parameter that the simulation varies: a `[[parameter]]` of the training file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SimulatedParameter {
    pub(crate) name: String,
    pub(crate) range: Option<[f64; 2]>,
    pub(crate) kinks: Option<Vec<f64>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) square_root: bool,
}

impl SimulatedParameter {
    /// A parameter whose range is the span of the samples.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// The range that fits keep to.
    pub fn range(mut self, lower: f64, upper: f64) -> Self {
        self.range = Some([lower, upper]);
        self
    }

    /// Makes a quadratic model take its square root, as for a signal strength with interference.
    pub fn square_root(mut self) -> Self {
        self.square_root = true;
        self
    }

    /// The values at which the density's slope jumps, in place of a search for them.
    pub fn kinks(mut self, values: &[f64]) -> Self {
        self.kinks = Some(values.to_vec());
        self
    }
}
