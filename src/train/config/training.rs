//! The description of a training, from a file or built in code.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::inputs::{Observable, SimulatedParameter};
use super::sample::Sample;
use super::settings::TrainingSettings;
use crate::error::{Error, Result};
use crate::io::settings_file;

/// What to learn, and from which events.
///
/// ```
/// use densfit::{Observable, Point, Sample, SimulatedParameter, Table, Training};
///
/// // A stand-in for a simulator: exponential decays with two lifetimes.
/// let decays = |lifetime: f64| {
///     let times = (1..=500).map(|i| -lifetime * (f64::from(i) / 501.0).ln()).collect();
///     Table::from_columns([("t", times)])
/// };
/// let model = Training::new()
///     .observable(Observable::new("t").range(0.0, f64::INFINITY))
///     .parameter(SimulatedParameter::new("tau"))
///     .sample(Sample::table(decays(1.0)?).at(Point::from([("tau", 1.0)])))
///     .sample(Sample::table(decays(2.0)?).at(Point::from([("tau", 2.0)])))
///     .run()?;
/// let early = model.probability(&Point::from([("tau", 1.0)]), 0.0, 1.0)?;
/// assert!((early - 0.632).abs() < 0.05);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Training {
    pub(crate) settings: TrainingSettings,
    /// What the samples' paths are relative to.
    pub(crate) folder: PathBuf,
    pub(crate) checkpoint: Option<PathBuf>,
    pub(crate) resume: bool,
}

impl Training {
    /// A training with no observables or samples yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a training file. The files that it names are relative to it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let settings: TrainingSettings = settings_file::read(path)?;
        settings.check().map_err(|error| error.within(path.display()))?;
        Ok(Self {
            settings,
            folder: path.parent().unwrap_or(Path::new("")).to_owned(),
            ..Self::default()
        })
    }

    /// Reads the text of a training file, to which more can then be added.
    pub fn from_toml(text: &str) -> Result<Self> {
        Ok(Self {
            settings: settings_file::parse(text, "the training settings")?,
            ..Self::default()
        })
    }

    /// Adds an observable. Each is modelled given the earlier ones.
    pub fn observable(mut self, observable: Observable) -> Self {
        self.settings.observables.push(observable);
        self
    }

    /// Adds a parameter.
    pub fn parameter(mut self, parameter: SimulatedParameter) -> Self {
        self.settings.parameters.push(parameter);
        self
    }

    /// Adds simulated events.
    pub fn sample(mut self, sample: Sample) -> Self {
        self.settings.samples.push(sample);
        self
    }

    /// Keeps only the events for which this formula holds. The rate counts what passes.
    pub fn cut(mut self, formula: impl Into<String>) -> Self {
        self.settings.cut = Some(formula.into());
        self
    }

    /// Names the final-state particles of a Les Houches event that have these PDG numbers, of
    /// either sign. Formulas take them by falling transverse momentum, as `name[0]`.
    pub fn particles(mut self, name: impl Into<String>, numbers: &[i32]) -> Self {
        self.settings.particles.insert(name.into(), numbers.to_vec());
        self
    }

    /// Turns the cross sections of Les Houches files into expected events.
    pub fn luminosity(mut self, inverse_femtobarns: f64) -> Self {
        self.settings.luminosity = Some(inverse_femtobarns);
        self
    }

    /// Sets an option of the training file, such as `training.seed` or `network.architecture`.
    /// The value is written as in TOML; a plain word needs no quotes.
    /// `projection.reference.NAME` sets one value of that point.
    pub fn set(mut self, key: &str, value: impl ToString) -> Result<Self> {
        let (table, name) = key.split_once('.').unwrap_or(("training", key));
        let (settings, value) = (&mut self.settings, value.to_string());
        match table {
            "projection" => settings.projection = with_option(&settings.projection, name, &value)?,
            "network" => settings.network = with_option(&settings.network, name, &value)?,
            "training" => settings.training = with_option(&settings.training, name, &value)?,
            _ => {
                return Err(Error::unknown(
                    "table of options",
                    table,
                    ["projection", "network", "training"],
                ));
            }
        }
        settings.projection.check()?;
        settings.training.check()?;
        Ok(self)
    }

    /// Keeps the state of the training in this file. The file is left in place at the end.
    pub fn checkpoint(mut self, path: impl Into<PathBuf>) -> Self {
        self.checkpoint = Some(path.into());
        self
    }

    /// Goes on from the [checkpoint](Self::checkpoint) if its file exists. The model is that of an
    /// unbroken run.
    pub fn resume(mut self, resume: bool) -> Self {
        self.resume = resume;
        self
    }

    /// The files and patterns that the training reads.
    pub(crate) fn input_files(&self) -> Vec<PathBuf> {
        self.settings.samples.iter().flat_map(|sample| sample.paths(&self.folder)).collect()
    }
}

fn with_option<T: Serialize + serde::de::DeserializeOwned>(
    options: &T,
    name: &str,
    value: &str,
) -> Result<T> {
    let failed = |cause: toml::ser::Error| Error::input(format!("option `{name}`: {cause}"));
    let mut table = toml::Table::try_from(options).map_err(failed)?;
    let value = value.parse().unwrap_or_else(|_| toml::Value::from(value));
    match name.split_once('.') {
        None => table.insert(name.to_owned(), value),
        // One value of a point, as in `reference.mass`.
        Some((key, parameter)) => {
            let earlier = table.get(key).and_then(toml::Value::as_table);
            let mut point = earlier.cloned().unwrap_or_default();
            point.insert(parameter.to_owned(), value);
            table.insert(key.to_owned(), point.into())
        }
    };
    settings_file::parse(&toml::to_string(&table).map_err(failed)?, &format!("option `{name}`"))
}
