//! The training file's contents, and their checks.

use serde::{Deserialize, Serialize};

use super::inputs::{Observable, ObservableKind, SimulatedParameter};
use super::options::{
    Architecture, Dependence, NetworkOptions, ProjectionOptions, Schedule, TrainingOptions, within,
};
use super::sample::Sample;
use crate::density::observable::variable::Domain;
use crate::error::{Error, Result, require};
use crate::math::point::Point;
use crate::runtime::limits;
use crate::table::{Extraction, ParticleLists};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TrainingSettings {
    version: Option<u32>,
    pub cut: Option<String>,
    /// In inverse femtobarns.
    pub luminosity: Option<f64>,
    #[serde(skip_serializing_if = "ParticleLists::is_empty")]
    pub particles: ParticleLists,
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

impl TrainingSettings {
    pub fn parameter_names(&self) -> Vec<&str> {
        self.parameters.iter().map(|parameter| parameter.name.as_str()).collect()
    }

    /// Names one value for each parameter.
    pub fn point(&self, theta: Vec<f64>) -> Point {
        self.parameter_names().into_iter().zip(theta).collect()
    }

    pub fn is_paper(&self) -> bool {
        self.network.architecture == Architecture::Paper
    }

    pub fn schedule(&self) -> Schedule {
        let default = if self.is_paper() { Schedule::Plateau } else { Schedule::Linear };
        self.training.schedule.unwrap_or(default)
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
        self.check_names()?;
        self.parameters.iter().try_for_each(check_parameter)?;
        let parameters = self.parameter_names();
        for (index, sample) in self.samples.iter().enumerate() {
            sample
                .check(&parameters)
                .map_err(|error| error.within(format!("sample {}", index + 1)))?;
        }
        within("luminosity", self.luminosity, 1e-30, 1e30)?;
        self.extraction()?;
        for index in 0..self.observables.len() {
            self.dependence(index)?;
        }
        self.domains()?;
        self.projection.check()?;
        self.network.check()?;
        self.training.check()?;
        self.training.check_schedule(self.schedule())?;
        self.check_kinks_are_used()?;
        match self.network.dependence {
            Some(Dependence::Quadratic) => self.check_dependence(true),
            Some(Dependence::Free) => self.check_dependence(false),
            _ => Ok(()),
        }
    }

    pub fn extraction(&self) -> Result<Extraction> {
        let formulas = self
            .observables
            .iter()
            .filter_map(|observable| Some((observable.name.clone(), observable.formula.clone()?)));
        Extraction::new(self.particles.clone(), formulas.collect(), self.cut.clone())
    }

    /// Whether the model is quadratic, whatever the weights are.
    pub fn asks_for_quadratic(&self) -> bool {
        match self.network.dependence.unwrap_or_default() {
            Dependence::Auto => {
                self.parameters.iter().any(|parameter| parameter.square_root)
                    || self.samples.iter().any(|sample| sample.only.is_some())
                    || self.network.zero_terms.is_some()
            }
            dependence => dependence == Dependence::Quadratic,
        }
    }

    /// Refuses a key that this kind of model would ignore.
    pub fn check_dependence(&self, is_quadratic: bool) -> Result<()> {
        let (parameters, samples) = (&self.parameters, &self.samples);
        let keys = [
            (
                "depends_on",
                false,
                self.observables.iter().any(|observable| observable.depends_on.is_some()),
            ),
            ("kinks", false, parameters.iter().any(|parameter| parameter.kinks.is_some())),
            ("network.rank", false, self.network.rank.is_some()),
            ("projection.reference", false, self.projection.reference.is_some()),
            ("square_root", true, parameters.iter().any(|parameter| parameter.square_root)),
            ("network.zero_terms", true, self.network.zero_terms.is_some()),
            ("coefficients", true, samples.iter().any(|sample| sample.coefficients.is_some())),
            ("only", true, samples.iter().any(|sample| sample.only.is_some())),
        ];
        let [this, other] =
            if is_quadratic { ["quadratic", "free"] } else { ["free", "quadratic"] };
        for (key, needs_quadratic, is_given) in keys {
            require!(
                !is_given || needs_quadratic == is_quadratic,
                "`{key}` has no use in a {this} model; remove it, or set dependence = \
                 \"{other}\" in [network]"
            );
        }
        require!(
            !is_quadratic || !parameters.is_empty(),
            "a quadratic model needs a [[parameter]]"
        );
        Ok(())
    }

    fn check_kinks_are_used(&self) -> Result<()> {
        for SimulatedParameter { name, kinks, .. } in &self.parameters {
            require!(
                !self.is_paper() || kinks.as_ref().is_none_or(Vec::is_empty),
                "the `kinks` of `{name}` need architecture = \"auto\" or \"factorised\""
            );
        }
        Ok(())
    }

    fn check_names(&self) -> Result<()> {
        let observables = self.observables.iter().map(|observable| observable.name.as_str());
        let names: Vec<&str> = observables.chain(self.parameter_names()).collect();
        for (index, name) in names.iter().enumerate() {
            require!(!name.trim().is_empty(), "an observable or parameter has an empty name");
            require!(!names[..index].contains(name), "the name `{name}` is used twice");
        }
        Ok(())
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

fn check_parameter(
    SimulatedParameter { name, range, kinks, square_root }: &SimulatedParameter,
) -> Result<()> {
    if let Some([lower, upper]) = range {
        require!(lower < upper, "the range [{lower}, {upper}] of parameter `{name}` is empty");
        require!(
            !square_root || *lower >= 0.0,
            "`{name}` enters by its square root, so its range cannot start at {lower}"
        );
    }
    let kinks = kinks.as_deref().unwrap_or_default();
    require!(
        kinks.len() <= 16 && kinks.iter().all(|kink| kink.is_finite()),
        "parameter `{name}` takes up to 16 finite kinks"
    );
    Ok(())
}

fn domain(observable: &Observable, earlier: &[Domain]) -> Result<Domain> {
    let [lower, upper] = observable.range.unwrap_or([f64::NEG_INFINITY, f64::INFINITY]);
    let integer = observable.kind == ObservableKind::Integer;
    require!(
        lower < upper || (integer && lower == upper && lower.is_finite()),
        "the range [{lower}, {upper}] is empty"
    );
    require!(
        !integer || (lower.round() == lower && upper.round() == upper),
        "the range [{lower}, {upper}] of an integer observable needs whole numbers"
    );
    within("f", observable.f, 0.0, 1.0)?;
    require!(!integer || observable.f.is_none(), "an integer has no projection; remove its `f`");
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
