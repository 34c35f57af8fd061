//! Which toys a calculation needs. A design heads every stored run.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{CoverageStudy, LimitStudy, NeymanStudy, Toys};
use crate::error::{Result, require};
use crate::infer::check_levels;
use crate::likelihood::{Likelihood, Parameter};
use crate::math::{Point, random};

/// Machines may round differently, so their fits of the same data agree only this well in q.
const SAME_Q: f64 = 0.02;

/// Where a set of toys takes its events from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ToySource {
    /// The likelihood's own model.
    Model,
    /// The simulation.
    Simulation,
    /// The half of the simulation that a coverage study tests on.
    FirstHalf,
    /// The half of the simulation that a coverage study takes thresholds from.
    SecondHalf,
}

/// What is stored of each toy. The first value is NaN where a fit failed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Statistic {
    /// q at the point of drawing.
    TwoSided,
    /// That q, then the estimate and the error of each of these parameters.
    WithEstimates(Vec<usize>),
    /// q-tilde at the point of drawing.
    OneSided,
    /// q0, then q-tilde at each of these values.
    Background(Vec<f64>),
}

impl Statistic {
    pub fn width(&self) -> usize {
        match self {
            Self::TwoSided | Self::OneSided => 1,
            Self::WithEstimates(parameters) => 1 + 2 * parameters.len(),
            Self::Background(values) => 1 + values.len(),
        }
    }
}

/// Lets a set end early, once every threshold is clearly outside a range of q.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct EarlyStop {
    pub q: [f64; 2],
    /// A guess of the toys that this will take, for the progress report.
    pub guess: usize,
}

/// The toys at one point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct SetDesign {
    pub drawn_at: Vec<f64>,
    /// Toy `i` is drawn with the seed `seed + i`.
    pub seed: u64,
    pub source: ToySource,
    pub statistic: Statistic,
    /// What events that toys share can add to `1 / toys` in the variance of a mean.
    pub pool_variance: f64,
    pub stop: Option<EarlyStop>,
}

impl SetDesign {
    /// Toys from the model.
    pub fn new(drawn_at: Vec<f64>, seed: u64, statistic: Statistic) -> Self {
        Self { drawn_at, seed, source: ToySource::Model, statistic, pool_variance: 0.0, stop: None }
    }
}

/// The seed of the set at `values`. It survives their last digits, and JSON's doubles.
pub(super) fn set_seed(toys: &Toys, purpose: &str, values: &[f64]) -> u64 {
    let digits = values.iter().map(|value| format!(" {:.11e}", value + 0.0));
    random::derive_seed(toys.seed, &(purpose.to_owned() + &digits.collect::<String>()), &[]) >> 12
}

/// What turns the toys into a result.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Study {
    Neyman(NeymanStudy),
    Limit(LimitStudy),
    Coverage(CoverageStudy),
}

impl Study {
    fn command(&self) -> &'static str {
        match self {
            Self::Neyman(_) => "neyman",
            Self::Limit(_) => "limit",
            Self::Coverage(_) => "coverage",
        }
    }

    fn observed_q(&self) -> Vec<f64> {
        match self {
            Self::Neyman(study) => study.q.iter().flatten().copied().collect(),
            Self::Limit(study) => study.q.clone(),
            Self::Coverage(_) => Vec::new(),
        }
    }
}

/// All that the toys and the result need, apart from the likelihood.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct ToyDesign {
    /// The digests and options that must agree wherever toys are combined.
    pub settings: IndexMap<String, String>,
    pub names: Vec<String>,
    pub tested: Vec<usize>,
    pub levels: Vec<f64>,
    pub toys: usize,
    pub starts: Option<usize>,
    pub sets: Vec<SetDesign>,
    pub study: Study,
    pub warnings: Vec<String>,
}

impl ToyDesign {
    /// A design that still lacks its sets.
    pub fn new(
        likelihood: &dyn Likelihood,
        parameters: &[Parameter],
        tested: &[usize],
        toys: &Toys,
        levels: &[f64],
        study: Study,
    ) -> Self {
        let mut design = Self {
            settings: likelihood.fingerprint().into_iter().collect(),
            names: parameters.iter().map(|p| p.name().to_owned()).collect(),
            tested: tested.to_vec(),
            levels: levels.to_vec(),
            toys: toys.count,
            starts: toys.starts,
            sets: Vec::new(),
            study,
            warnings: Vec::new(),
        };
        let describe = |parameter: &Parameter| {
            let (lower, upper) = parameter.bounds();
            let verb = if parameter.is_fixed() { "fixed at" } else { "from" };
            format!("{} in [{lower}, {upper}] {verb} {}", parameter.name(), parameter.initial())
        };
        design.note("densfit version", [env!("CARGO_PKG_VERSION")]);
        design.note("parameters", parameters.iter().map(describe));
        design.note("tested parameters", design.tested_names());
        design.note("seed", [toys.seed]);
        design.note("number of toys", [toys.count]);
        design.note("starts per toy", toys.starts);
        design.note("confidence levels", levels);
        design
    }

    /// Adds a setting.
    pub fn note(&mut self, what: &str, values: impl IntoIterator<Item = impl ToString>) {
        let values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
        self.settings.insert(what.to_owned(), values.join(", "));
    }

    pub fn tested_names(&self) -> Vec<String> {
        self.tested.iter().map(|&i| self.names[i].clone()).collect()
    }

    pub fn named(&self, values: &[f64]) -> Point {
        self.names.iter().zip(values.iter().copied()).collect()
    }

    /// Refuses a design whose toys must not be mixed with this one's.
    pub fn require_same(&self, other: &Self) -> Result<()> {
        let [found, wanted] = [other, self].map(|design| design.study.command());
        require!(found == wanted, "it is a run of `{found}`, not of `{wanted}`");
        for what in self.settings.keys().chain(other.settings.keys()) {
            let [found, wanted] = [other, self].map(|design| {
                let value = design.settings.get(what).filter(|value| !value.is_empty());
                value.map_or("none", String::as_str)
            });
            require!(found == wanted, "it differs in its {what}: {found:.200}, not {wanted:.200}");
        }
        let [q, others] = [self, other].map(|design| design.study.observed_q());
        let is_close = |(a, b): (&f64, &f64)| (a - b).abs() <= SAME_Q * a.max(1.0);
        let widths =
            |design: &Self| design.sets.iter().map(|set| set.statistic.width()).collect::<Vec<_>>();
        let is_same_q = q.len() == others.len() && q.iter().zip(&others).all(is_close);
        require!(
            widths(self) == widths(other) && is_same_q,
            "its fit of the observed data differs, so the model, the data or the starts do"
        );
        Ok(())
    }

    /// Whether the parts of a design from a file fit together.
    pub fn is_sound(&self) -> bool {
        let size = self.names.len();
        let is_sound = |set: &SetDesign| set.drawn_at.len() == size;
        Toys::new(self.toys).check().is_ok()
            && check_levels(&self.levels).is_ok()
            && !self.tested.is_empty()
            && self.tested.iter().all(|&i| i < size)
            && self.sets.iter().all(is_sound)
            && match &self.study {
                Study::Neyman(study) => study.suits(self),
                Study::Limit(study) => study.suits(self),
                Study::Coverage(study) => study.suits(self),
            }
    }
}

/// Refuses weighted data, which neither toys nor the asymptotic formulas describe.
pub(super) fn require_unweighted(
    likelihood: &dyn Likelihood,
    point: &[f64],
    what: &str,
) -> Result<()> {
    require!(
        likelihood.gradient_variance(point)?.is_none(),
        "{what} are not valid on weighted data; a scan or a contour corrects for weights, \
         and an Asimov dataset (--asimov) gives expected results"
    );
    Ok(())
}
