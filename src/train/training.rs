//! The description of a training, from a file or built in code.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::inputs::{Kind, Observable, Sample, SimulatedParameter};
use super::options::{NetworkOptions, ProjectionOptions, TrainingOptions, within};
use crate::density::Model;
use crate::density::variable::Domain;
use crate::error::{Error, Result, require};
use crate::{limits, settings_file};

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
    pub(super) settings: Settings,
    /// What the samples' paths are relative to.
    pub(super) folder: PathBuf,
    pub(super) checkpoint: Option<PathBuf>,
    pub(super) resume: bool,
}

/// The training file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Settings {
    version: Option<u32>,
    #[serde(rename = "observable")]
    pub observables: Vec<Observable>,
    #[serde(rename = "parameter")]
    pub parameters: Vec<SimulatedParameter>,
    #[serde(rename = "sample")]
    pub samples: Vec<Sample>,
    pub projection: ProjectionOptions,
    pub network: NetworkOptions,
    pub training: TrainingOptions,
}

impl Training {
    /// A training with no observables or samples yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a training file. The files that it names are relative to it.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let settings: Settings = settings_file::read(path)?;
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

    /// Sets an option of the training file, such as `training.seed` or `network.architecture`.
    /// The value is written as in TOML; a plain word needs no quotes.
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

    /// Goes on from the checkpoint if there is one. The model is that of an unbroken run.
    pub fn resume(mut self, resume: bool) -> Self {
        self.resume = resume;
        self
    }

    /// The files and patterns that the training reads.
    pub fn input_files(&self) -> Vec<PathBuf> {
        self.settings.samples.iter().flat_map(|sample| sample.paths(&self.folder)).collect()
    }

    /// Trains the model.
    pub fn run(&self) -> Result<Model> {
        self.settings.check()?;
        super::pipeline::train(self)
    }
}

fn with_option<T: Serialize + serde::de::DeserializeOwned>(
    options: &T,
    name: &str,
    value: &str,
) -> Result<T> {
    let failed = |cause: toml::ser::Error| Error::input(format!("option `{name}`: {cause}"));
    let mut table = toml::Table::try_from(options).map_err(failed)?;
    table.insert(name.to_owned(), value.parse().unwrap_or_else(|_| toml::Value::from(value)));
    settings_file::parse(&toml::to_string(&table).map_err(failed)?, &format!("option `{name}`"))
}

impl Settings {
    pub fn parameter_names(&self) -> Vec<&str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str()).collect()
    }

    pub fn to_toml(&self) -> Result<String> {
        toml::to_string(self).map_err(|cause| {
            Error::input(format!("the training settings cannot be stored: {cause}"))
        })
    }

    pub fn check(&self) -> Result<()> {
        require!(!self.observables.is_empty(), "there is no [[observable]]");
        require!(!self.samples.is_empty(), "there is no [[sample]]");
        within("the number of observables", Some(self.observables.len()), 1, limits::OBSERVABLES)?;
        within(
            "the number of parameters",
            Some(self.parameters.len()),
            0,
            limits::MODEL_PARAMETERS,
        )?;
        let parameters = self.parameter_names();
        let names: Vec<&str> = self
            .observables
            .iter()
            .map(|own| own.name.as_str())
            .chain(parameters.clone())
            .collect();
        for (index, name) in names.iter().enumerate() {
            require!(!name.trim().is_empty(), "an observable or parameter has an empty name");
            require!(!names[..index].contains(name), "the name `{name}` is used twice");
        }
        for SimulatedParameter { name, range, kinks } in &self.parameters {
            if let Some([lower, upper]) = range {
                require!(
                    lower < upper,
                    "the range [{lower}, {upper}] of parameter `{name}` is empty"
                );
            }
            let kinks = kinks.as_deref().unwrap_or_default();
            require!(
                kinks.len() <= 16 && kinks.iter().all(|kink| kink.is_finite()),
                "parameter `{name}` takes up to 16 finite kinks"
            );
        }
        for (index, sample) in self.samples.iter().enumerate() {
            let place = format!("sample {}", index + 1);
            sample.at.align(&parameters).map_err(|error| error.within(&place))?;
            within("rate", sample.rate, 0.0, 1e300).map_err(|error| error.within(&place))?;
        }
        for index in 0..self.observables.len() {
            self.dependence(index)?;
        }
        self.domains()?;
        self.projection.check()?;
        self.network.check()?;
        self.training.check()
    }

    /// The parameters that an observable may depend on, rising.
    pub fn dependence(&self, observable: usize) -> Result<Vec<usize>> {
        let (Observable { name, depends_on, .. }, known) =
            (&self.observables[observable], self.parameter_names());
        if let Some(stranger) =
            depends_on.iter().flatten().find(|wanted| !known.contains(&wanted.as_str()))
        {
            return Err(Error::unknown("parameter", stranger, &known)
                .within(format!("`depends_on` of `{name}`")));
        }
        let wanted = |index: &usize| {
            depends_on.as_ref().is_none_or(|names| names.iter().any(|name| name == known[*index]))
        };
        Ok((0..known.len()).filter(wanted).collect())
    }

    pub fn domains(&self) -> Result<Vec<Domain>> {
        let mut domains = Vec::new();
        for observable in &self.observables {
            let domain = domain(observable, &domains)
                .and_then(|domain| check_links(&domain, &domains).map(|()| domain));
            domains.push(
                domain
                    .map_err(|error| error.within(format!("observable `{}`", observable.name)))?,
            );
        }
        Ok(domains)
    }
}

fn domain(observable: &Observable, earlier: &[Domain]) -> Result<Domain> {
    let [lower, upper] = observable.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    let integer = observable.kind == Kind::Integer;
    require!(
        lower < upper || (integer && lower == upper && lower.is_finite()),
        "the range [{lower}, {upper}] is empty"
    );
    require!(
        !integer || (lower.round() == lower && upper.round() == upper),
        "the range [{lower}, {upper}] of an integer observable needs whole numbers"
    );
    within("f", observable.f, 0.0, 1.0)?;
    let names = || earlier.iter().map(|domain| &domain.name);
    let link = |name: &String| {
        names()
            .position(|known| known == name)
            .ok_or_else(|| Error::unknown("earlier observable", name, names()))
    };
    Ok(Domain {
        name: observable.name.clone(),
        integer,
        lower: lower.is_finite().then_some(lower),
        upper: upper.is_finite().then_some(upper),
        at_least: observable.at_least.as_ref().map(link).transpose()?,
        at_most: observable.at_most.as_ref().map(link).transpose()?,
    })
}

/// Whatever the earlier observables are, some value must be left for this one.
fn check_links(domain: &Domain, earlier: &[Domain]) -> Result<()> {
    let (lower, upper) = domain.range();
    for (link, is_upper) in [(domain.at_least, false), (domain.at_most, true)] {
        let Some(other) = link.map(|index| &earlier[index]) else {
            continue;
        };
        let (name, (least, most)) = (&other.name, other.range());
        require!(
            !domain.integer || other.integer,
            "an integer can only be bounded by an integer, and `{name}` is none"
        );
        require!(
            if is_upper { least >= lower } else { most <= upper },
            "its bound `{name}` has the range [{least}, {most}], which can leave it no value in \
             [{lower}, {upper}]; narrow the range of `{name}`"
        );
    }
    if let (Some(low), Some(high)) = (domain.at_least, domain.at_most) {
        let ordered = earlier[high].at_least == Some(low)
            || earlier[low].at_most == Some(high)
            || earlier[low].range().1 <= earlier[high].range().0;
        let (low, high) = (&earlier[low].name, &earlier[high].name);
        require!(ordered, "`{low}` may exceed `{high}`; bound one of them by the other");
    }
    Ok(())
}
