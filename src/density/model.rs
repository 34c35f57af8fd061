//! A trained density, and what can be asked of it directly.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::basis::TrainedParameter;
use super::conditional::{Block, Conditional};
use super::events::BoundEvents;
use super::head::Mixture;
use super::rate::Rate;
use super::record::TrainingRecord;
use super::selection::{Selection, kept_rows};
use super::variable::Variable;
use super::workspace::{with_collapsed, with_workspace};
use crate::error::{Error, Result, require};
use crate::math::point::Point;
use crate::table::Table;

/// A learned density `p(x | θ)`. It never changes, and clones share its weights.
#[derive(Clone)]
pub struct Model(pub(super) Arc<Contents>);

#[derive(Clone)]
pub(super) struct Contents {
    pub parts: Parts,
    pub checksum: OnceLock<String>,
}

/// Everything that a model file holds.
#[derive(Clone)]
pub(crate) struct Parts {
    pub variables: Vec<Variable>,
    pub parameters: Vec<TrainedParameter>,
    /// One per observable, and for an ensemble per member in turn.
    pub conditionals: Vec<Conditional>,
    pub rate: Option<Rate>,
    pub record: TrainingRecord,
}

impl Model {
    pub(crate) fn new(parts: Parts) -> Self {
        Self(Arc::new(Contents { parts, checksum: OnceLock::new() }))
    }

    /// The model with other parts, which `change` makes of its own.
    pub(crate) fn changed(self, change: impl FnOnce(&mut Parts)) -> Self {
        let mut parts = Arc::unwrap_or_clone(self.0).parts;
        change(&mut parts);
        Self::new(parts)
    }

    /// One member of an ensemble, as a model of its own.
    pub(crate) fn member(&self, member: usize) -> Self {
        let count = self.variables().len();
        let own = self.conditionals()[member * count..][..count].to_vec();
        self.clone().changed(|parts| parts.conditionals = own)
    }

    /// The observables' names, in the model's order.
    pub fn observables(&self) -> Vec<&str> {
        self.variables().iter().map(|variable| variable.domain.name.as_str()).collect()
    }

    /// The parameters' names, in the model's order.
    pub fn parameters(&self) -> Vec<&str> {
        self.trained_parameters().iter().map(|parameter| parameter.name.as_str()).collect()
    }

    /// The log density of each event at `point`, in the data's own units.
    /// An event outside the observables' ranges is an error.
    pub fn log_density(&self, events: &Table, point: &Point) -> Result<Vec<f64>> {
        let theta = self.theta(point)?;
        let selection = self.select(events)?;
        selection.require_inside()?;
        let bound =
            BoundEvents::new(self, events.rows(), 0, |row, event| _ = selection.read(row, event));
        let log_densities = bound.log_densities(&theta);
        let finite = log_densities.iter().all(|value| value.is_finite());
        if finite { Ok(log_densities) } else { Err(self.overflow(&theta)) }
    }

    /// Draws `count` events at `point`.
    pub fn sample(&self, point: &Point, count: usize, seed: u64) -> Result<Table> {
        crate::runtime::limits::require_in_memory(count, self.variables().len())?;
        let columns = self.sample_columns(&self.theta(point)?, 0..count, seed)?;
        Table::from_columns(self.observables().into_iter().zip(columns))
    }

    /// The exact probability of `lower <= x <= upper`, for a model of one observable.
    pub fn probability(&self, point: &Point, lower: f64, upper: f64) -> Result<f64> {
        let [variable] = self.variables() else {
            let count = self.variables().len();
            return Err(Error::input(format!(
                "the exact probability of an interval needs a model of one observable, and this \
                 one has {count}; count sampled events instead"
            )));
        };
        require!(lower <= upper, "the interval [{lower}, {upper}] is empty");
        let theta = self.theta(point)?;
        let block = Block { earlier: &[], features: &[], width: 1 };
        let total: f64 = with_collapsed(
            self,
            &theta,
            |_| true,
            |collapsed| {
                let of_member = |(conditional, collapsed): (&Conditional, _)| {
                    with_workspace(|workspace| {
                        let (outputs, _) =
                            conditional.outputs(collapsed, &block, &mut workspace.trunk);
                        interval_probability(
                            variable,
                            &outputs.iter().map(|row| row[0]).collect::<Vec<_>>(),
                            lower,
                            upper,
                        )
                    })
                };
                self.conditionals().iter().zip(collapsed).map(of_member).sum()
            },
        );
        let probability = (total / self.members() as f64).clamp(0.0, 1.0);
        if probability.is_nan() { Err(self.overflow(&theta)) } else { Ok(probability) }
    }

    /// The expected number of events at `point`, learned from the samples' rates or weights.
    pub fn rate(&self, point: &Point) -> Result<f64> {
        let theta = self.theta(point)?;
        Ok(self.learned_rate()?.evaluate(self.trained_parameters(), &theta, &mut theta.clone()))
    }

    /// Where `point`, or any of `events`, lies outside what the model was trained on.
    pub fn warnings(&self, point: &Point, events: Option<&Table>) -> Result<Vec<String>> {
        let theta = self.theta(point)?;
        let mut warnings = self.extrapolations(&theta);
        if let Some(events) = events {
            warnings.extend(far_events(&[self], events, &[])?);
        }
        Ok(warnings)
    }

    /// How the model was trained.
    pub fn record(&self) -> &TrainingRecord {
        &self.0.parts.record
    }

    pub(crate) fn variables(&self) -> &[Variable] {
        &self.0.parts.variables
    }

    pub(crate) fn trained_parameters(&self) -> &[TrainedParameter] {
        &self.0.parts.parameters
    }

    pub(crate) fn conditionals(&self) -> &[Conditional] {
        &self.0.parts.conditionals
    }

    pub(crate) fn members(&self) -> usize {
        self.conditionals().len() / self.variables().len()
    }

    pub(crate) fn learned_rate(&self) -> Result<&Rate> {
        self.0.parts.rate.as_ref().ok_or_else(|| {
            Error::input(
                "the model has no rate; give each of its samples a `rate` or a `weight` column, \
                 and train it again",
            )
        })
    }

    pub(crate) fn theta(&self, point: &Point) -> Result<Vec<f64>> {
        point.complete(&self.parameters())
    }

    pub(crate) fn point(&self, theta: &[f64]) -> Point {
        self.parameters().into_iter().zip(theta.iter().copied()).collect()
    }

    pub(crate) fn select<'a>(&'a self, events: &'a Table) -> Result<Selection<'a>> {
        Selection::new(events, self.variables().iter().map(|variable| &variable.domain))
    }

    /// The values of a parameter at which the density's slope jumps.
    pub(crate) fn kinks(&self, parameter: usize) -> impl Iterator<Item = f64> {
        let terms = self.conditionals().iter().flat_map(|conditional| &conditional.network.basis);
        let factors = terms.flat_map(|term| &term.0);
        factors.filter(move |factor| factor.parameter == parameter).filter_map(|factor| factor.kink)
    }

    /// A warning for each parameter outside its simulated span.
    pub(crate) fn extrapolations(&self, theta: &[f64]) -> Vec<String> {
        let warning = |(parameter, &value): (&TrainedParameter, &f64)| {
            let ([low, high], name) = (parameter.span, &parameter.name);
            // Values that were drawn at random stop just short of round numbers.
            let slack = 1e-3 * (high - low);
            (value < low - slack || value > high + slack).then(|| {
                format!(
                    "`{name}` leaves its trained range [{low}, {high}], where the model only \
                     extrapolates"
                )
            })
        };
        self.trained_parameters().iter().zip(theta).filter_map(warning).collect()
    }
}

/// A warning for each observable with values far from the training events of all these `models`,
/// which describe the same observables. The `skipped` rows do not count.
pub(crate) fn far_events(
    models: &[&Model],
    events: &Table,
    skipped: &[usize],
) -> Result<Vec<String>> {
    let variables = || models.iter().flat_map(|model| model.variables());
    let mut warnings = Vec::new();
    for domain in models[0]
        .variables()
        .iter()
        .map(|variable| &variable.domain)
        .filter(|domain| !domain.integer)
    {
        let (name, column) = (&domain.name, events.column(&domain.name)?);
        let spans = variables()
            .filter(|variable| variable.domain.name == *name)
            .map(|variable| variable.seen);
        let [low, high] = spans.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default();
        let near = low - 0.25 * (high - low)..=high + 0.25 * (high - low);
        let mut far = kept_rows(column.len(), skipped).filter(|&row| !near.contains(&column[row]));
        if let Some(row) = far.next() {
            warnings.push(format!(
                "{}: `{name}` is {}, far outside the training data, which span [{low}, {high}]; \
                 the density there is only an assumed tail ({} such events)",
                events.locate(row),
                column[row],
                1 + far.count()
            ));
        }
    }
    Ok(warnings)
}

fn interval_probability(variable: &Variable, outputs: &[f32], lower: f64, upper: f64) -> f64 {
    let Some(projection) = &variable.projection else {
        let values = (0..).map(|index| variable.domain.range().0 + f64::from(index));
        let inside =
            outputs.iter().zip(values).filter(|(_, value)| (lower..=upper).contains(value));
        return inside.map(|(&log_probability, _)| f64::from(log_probability).exp()).sum();
    };
    let mixture = Mixture { components: outputs.len() / 3, output: |row: usize| outputs[row] };
    let below = |x: f64| projection.cdf(x, |latent| mixture.cdf(latent));
    below(upper) - below(lower)
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Model");
        fields.field("observables", &self.observables()).field("parameters", &self.parameters());
        fields.finish_non_exhaustive()
    }
}
