//! The optional tables of the training file. An absent value is chosen from the data.

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, require};
use crate::math::point::Point;
use crate::runtime::limits;

/// The most for any key that is a width.
const WIDEST: usize = 4096;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ProjectionOptions {
    pub f: Option<f64>,
    pub reference: Option<Point>,
    pub alpha: Option<f64>,
    pub beta: Option<f64>,
    pub gamma: Option<f64>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Architecture {
    #[default]
    Auto,
    #[serde(alias = "factorized")]
    Factorised,
    Paper,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Dependence {
    #[default]
    Auto,
    Free,
    Quadratic,
}

/// The terms of a quadratic that the user declares to be zero.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged, expecting = "\"missing\", or a list of terms such as [\"a*b\", \"a^2\"]")]
pub(crate) enum ZeroTerms {
    One(String),
    Several(Vec<String>),
}

impl ZeroTerms {
    pub fn names(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Several(names) => names,
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct NetworkOptions {
    #[serde(default)]
    pub architecture: Architecture,
    pub dependence: Option<Dependence>,
    pub zero_terms: Option<ZeroTerms>,
    pub components: Option<usize>,
    pub rotate_inputs: Option<bool>,
    pub width: Option<usize>,
    pub depth: Option<usize>,
    pub features: Option<usize>,
    pub rank: Option<usize>,
    pub a1: Option<usize>,
    pub a2: Option<usize>,
    pub b1: Option<usize>,
    pub b2: Option<usize>,
    pub c: Option<usize>,
    pub d: Option<usize>,
    pub s_f: Option<f64>,
    pub s_mu: Option<f64>,
    pub s_sigma: Option<f64>,
    pub f_sigma: Option<f64>,
    pub categorical_widths: Option<Vec<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Method {
    Soap,
    Adam,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Schedule {
    Linear,
    Plateau,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct TrainingOptions {
    pub seed: Option<u64>,
    pub device: Option<String>,
    pub members: Option<usize>,
    pub validation_fraction: Option<f64>,
    pub epochs: Option<usize>,
    pub batch_size: Option<usize>,
    #[serde(alias = "optimizer")]
    pub optimiser: Option<Method>,
    pub learning_rate: Option<f64>,
    pub schedule: Option<Schedule>,
    pub plateau_factor: Option<f64>,
    pub plateau_patience: Option<usize>,
    pub stopping_patience: Option<usize>,
    pub stopping_tolerance: Option<f64>,
    pub weight_decay: Option<f64>,
}

/// Checks a value that is given. `key` is a key of the file, or a phrase.
pub(crate) fn within<T: PartialOrd + std::fmt::Display>(
    key: &str,
    value: Option<T>,
    least: T,
    most: T,
) -> Result<()> {
    let Some(value) = value else { return Ok(()) };
    let mark = if key.contains(' ') { "" } else { "`" };
    require!(
        least <= value && value <= most,
        "{mark}{key}{mark} is {value}; it must be from {least} to {most}"
    );
    Ok(())
}

impl ProjectionOptions {
    pub fn check(&self) -> Result<()> {
        within("projection.f", self.f, 0.0, 1.0)?;
        within("projection.alpha", self.alpha, 0.5, 50.0)?;
        within("projection.beta", self.beta, 0.1, 5.0)?;
        within("projection.gamma", self.gamma, 0.0, 5.0)
    }
}

/// A key of `[network]`, its value, and the least and the most that it may be.
type Size = (&'static str, Option<usize>, usize, usize);

impl NetworkOptions {
    pub fn check(&self) -> Result<()> {
        within("network.components", self.components, 1, 256)?;
        for (key, value, least, most) in
            self.factorised_sizes().into_iter().chain(self.paper_sizes())
        {
            within(&format!("network.{key}"), value, least, most)?;
        }
        for (key, value) in self.paper_scales() {
            within(&format!("network.{key}"), value, 1e-6, 100.0)?;
        }
        let widths = self.categorical_widths.as_deref().unwrap_or_default();
        within(
            "the length of `network.categorical_widths`",
            Some(widths.len()),
            0,
            limits::LAYERS,
        )?;
        for &width in widths {
            within("network.categorical_widths", Some(width), 1, WIDEST)?;
        }
        self.check_architecture()
    }

    /// Refuses a key that the chosen architecture would ignore.
    fn check_architecture(&self) -> Result<()> {
        let given =
            |sizes: &[Size]| sizes.iter().find_map(|&(key, value, ..)| value.and(Some(key)));
        let (unused, architecture) = match self.architecture {
            Architecture::Paper => (given(&self.factorised_sizes()), "\"auto\" or \"factorised\""),
            _ => {
                let scale =
                    self.paper_scales().into_iter().find_map(|(key, value)| value.and(Some(key)));
                let widths = self.categorical_widths.as_ref().map(|_| "categorical_widths");
                (given(&self.paper_sizes()).or(scale).or(widths), "\"paper\"")
            }
        };
        match unused {
            Some(key) => {
                Err(Error::input(format!("`network.{key}` needs architecture = {architecture}")))
            }
            None => Ok(()),
        }
    }

    fn factorised_sizes(&self) -> [Size; 4] {
        [
            ("width", self.width, 1, WIDEST),
            ("depth", self.depth, 1, limits::LAYERS),
            ("features", self.features, 1, 256),
            ("rank", self.rank, 1, 128),
        ]
    }

    fn paper_sizes(&self) -> [Size; 6] {
        [
            ("a1", self.a1, 1, WIDEST),
            ("a2", self.a2, 0, WIDEST),
            ("b1", self.b1, 1, WIDEST),
            ("b2", self.b2, 0, WIDEST),
            ("c", self.c, 0, limits::LAYERS),
            ("d", self.d, 1, 64),
        ]
    }

    fn paper_scales(&self) -> [(&'static str, Option<f64>); 4] {
        [
            ("s_f", self.s_f),
            ("s_mu", self.s_mu),
            ("s_sigma", self.s_sigma),
            ("f_sigma", self.f_sigma),
        ]
    }
}

impl TrainingOptions {
    pub fn check(&self) -> Result<()> {
        within("training.seed", self.seed, 0, i64::MAX as u64)?;
        within("training.members", self.members, 1, limits::MEMBERS)?;
        within("training.validation_fraction", self.validation_fraction, 0.001, 0.9)?;
        within("training.epochs", self.epochs, 1, limits::EPOCHS)?;
        within("training.batch_size", self.batch_size, 1, 1 << 24)?;
        within("training.learning_rate", self.learning_rate, 1e-12, 10.0)?;
        within("training.plateau_factor", self.plateau_factor, 0.001, 1.0)?;
        within("training.plateau_patience", self.plateau_patience, 1, 100_000)?;
        within("training.stopping_patience", self.stopping_patience, 1, 100_000)?;
        within("training.stopping_tolerance", self.stopping_tolerance, 0.0, 1.0)?;
        within("training.weight_decay", self.weight_decay, 0.0, 1.0)
    }

    /// Refuses a key that the schedule would ignore.
    pub fn check_schedule(&self, schedule: Schedule) -> Result<()> {
        if schedule == Schedule::Plateau {
            return Ok(());
        }
        for (key, is_given) in [
            ("plateau_factor", self.plateau_factor.is_some()),
            ("plateau_patience", self.plateau_patience.is_some()),
        ] {
            require!(!is_given, "`training.{key}` needs schedule = \"plateau\"");
        }
        require!(
            self.stopping_tolerance.is_none() || self.stopping_patience.is_some(),
            "`training.stopping_tolerance` needs `stopping_patience`, or schedule = \"plateau\""
        );
        Ok(())
    }
}
