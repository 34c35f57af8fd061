//! A trained density, and what can be asked of it directly.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::kind::ModelKind;
use super::rate::Rate;
use crate::density::basis::TrainedParameter;
use crate::density::interface::{BoundEvents, Columns, Density, EventSource, far_events};
use crate::density::observable::selection::EventSelection;
use crate::density::observable::variable::{Domain, Variable, projected};
use crate::density::record::TrainingRecord;
use crate::error::{Error, Result, require};
use crate::math::point::Point;
use crate::table::{Extraction, Table};

/// A learned density `p(x | θ)`. It never changes, and clones share its weights.
#[derive(Clone)]
pub struct Model(pub(crate) Arc<SharedParts>);

#[derive(Clone)]
pub(crate) struct SharedParts {
    pub parts: Parts,
    pub checksum: OnceLock<String>,
}

/// Everything that a model file holds.
#[derive(Clone)]
pub(crate) struct Parts {
    pub kind: ModelKind,
    pub rate: Option<Rate>,
    /// How the observables come from the events of a file.
    pub extraction: Extraction,
    pub record: TrainingRecord,
}

impl Model {
    pub(crate) fn new(parts: Parts) -> Self {
        Self(Arc::new(SharedParts { parts, checksum: OnceLock::new() }))
    }

    /// The model with other parts. The weights are shared, not copied.
    pub(crate) fn changed(self, change: impl FnOnce(&mut Parts)) -> Self {
        let mut parts = Arc::unwrap_or_clone(self.0).parts;
        change(&mut parts);
        Self::new(parts)
    }

    /// One member of an ensemble, as a model.
    pub(crate) fn member(&self, member: usize) -> Self {
        self.clone().changed(|parts| parts.kind = parts.kind.member(member))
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
    /// An event outside the observables' ranges is an error. With formulas or a cut, the events
    /// come from [`Model::read_events`].
    pub fn log_density(&self, events: &Table, point: &Point) -> Result<Vec<f64>> {
        let theta = self.theta(point)?;
        let selection = self.select(events)?;
        selection.require_inside()?;
        let bound = self.bind(events.rows(), 0, &|row, event| _ = selection.read(row, event));
        let log_densities = bound.log_densities(&theta);
        let finite = log_densities.iter().all(|value| value.is_finite());
        if finite { Ok(log_densities) } else { Err(self.overflow(&theta)) }
    }

    /// Each event's score `∂ ln p / ∂θ` at `point`, as a column `score_NAME` for each parameter.
    /// Near the point, these observables hold all that the events' shape says of the parameters.
    pub fn scores(&self, events: &Table, point: &Point) -> Result<Table> {
        let (theta, selection) = (self.theta(point)?, self.select(events)?);
        selection.require_inside()?;
        let bound = self.bind(events.rows(), 0, &|row, event| _ = selection.read(row, event));
        let stride = 1 + theta.len();
        let mut results = vec![0.0; events.rows() * stride];
        bound.per_event(&theta, &mut results, stride);
        if !results.iter().all(|value| value.is_finite()) {
            return Err(self.overflow(&theta));
        }
        Table::from_columns(self.parameters().into_iter().enumerate().map(|(index, name)| {
            (format!("score_{name}"), results.chunks(stride).map(|row| row[1 + index]).collect())
        }))
    }

    /// Draws `count` events at `point`.
    pub fn sample(&self, point: &Point, count: usize, seed: u64) -> Result<Table> {
        crate::runtime::limits::require_in_memory(count, self.variables().len())?;
        let columns = self.sample_columns(&self.theta(point)?, 0..count, seed)?;
        let events = Table::from_columns(self.observables().into_iter().zip(columns))?;
        Ok(self.extraction().exempt(events))
    }

    /// The exact probability of `lower <= x <= upper`, for a model of one observable.
    pub fn probability(&self, point: &Point, lower: f64, upper: f64) -> Result<f64> {
        let count = self.variables().len();
        require!(
            count == 1,
            "the exact probability of an interval needs a model of one observable, and this \
                 one has {count}; count sampled events instead"
        );
        require!(lower <= upper, "the interval [{lower}, {upper}] is empty");
        let theta = self.theta(point)?;
        let probability = self.kind().probability(&theta, lower, upper).clamp(0.0, 1.0);
        if probability.is_nan() { Err(self.overflow(&theta)) } else { Ok(probability) }
    }

    /// The expected number of events at `point`, learned from the samples' rates or weights.
    pub fn rate(&self, point: &Point) -> Result<f64> {
        let theta = self.theta(point)?;
        self.expected_events(&theta, &mut theta.clone())
    }

    /// Where `point`, or any of `events`, lies outside what the model was trained on.
    pub fn warnings(&self, point: &Point, events: Option<&Table>) -> Result<Vec<String>> {
        let theta = self.theta(point)?;
        let mut warnings = self.extrapolations(&theta);
        warnings.extend(self.negative_part(&theta));
        if let Some(events) = events {
            warnings.extend(far_events(&[self], events, &[])?);
        }
        Ok(warnings)
    }

    /// How the model was trained.
    pub fn record(&self) -> &TrainingRecord {
        &self.0.parts.record
    }

    pub(crate) fn extraction(&self) -> &Extraction {
        &self.0.parts.extraction
    }

    pub(crate) fn kind(&self) -> &ModelKind {
        &self.0.parts.kind
    }

    pub(crate) fn members(&self) -> usize {
        self.kind().mixture().members()
    }

    /// The events `rows` of the sequence that `seed` names, one column per observable.
    /// `rows` starts on a multiple of [`SAMPLE_CHUNK`](crate::density::SAMPLE_CHUNK).
    pub(crate) fn sample_columns(
        &self,
        theta: &[f64],
        rows: Range<usize>,
        seed: u64,
    ) -> Result<Columns> {
        self.kind().draw(theta, rows, seed).ok_or_else(|| self.overflow(theta))
    }

    pub(crate) fn overflow(&self, theta: &[f64]) -> Error {
        let point = self.point(theta);
        if self.kind().quadratic().is_some() {
            return Error::no_result(format!("the model has no positive density at {point}"));
        }
        Error::no_result(format!(
            "the model is not finite at {point}, which is too far from its trained range"
        ))
    }

    pub(crate) fn variables(&self) -> &[Variable] {
        &self.kind().mixture().variables
    }

    pub(crate) fn trained_parameters(&self) -> &[TrainedParameter] {
        self.kind().parameters()
    }

    pub(crate) fn theta(&self, point: &Point) -> Result<Vec<f64>> {
        point.complete(&self.parameters())
    }

    pub(crate) fn point(&self, theta: &[f64]) -> Point {
        self.parameters().into_iter().zip(theta.iter().copied()).collect()
    }

    pub(crate) fn select<'a>(&'a self, events: &'a Table) -> Result<EventSelection<'a>> {
        EventSelection::new(events, self.domains())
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

impl Density for Model {
    fn domains(&self) -> Vec<&Domain> {
        self.variables().iter().map(|variable| &variable.domain).collect()
    }

    fn inputs(&self) -> &[TrainedParameter] {
        self.trained_parameters()
    }

    fn bind(&self, count: usize, budget: usize, event: &EventSource<'_>) -> Box<dyn BoundEvents> {
        self.kind().bind(count, budget, &projected(self.variables(), event))
    }

    fn draw(&self, theta: &[f64], count: usize, seed: u64) -> Result<Columns> {
        self.sample_columns(theta, 0..count, seed)
    }

    fn draw_bound(
        &self,
        theta: &[f64],
        count: usize,
        seed: u64,
    ) -> Option<(Columns, Box<dyn BoundEvents>)> {
        self.kind().quadratic()?.draw_from_pool(theta, count, seed)
    }

    fn digest(&self) -> &str {
        self.checksum()
    }

    fn expected_events(&self, theta: &[f64], gradient: &mut [f64]) -> Result<f64> {
        if let Some(density) = self.kind().quadratic() {
            return Ok(density.rate(theta, gradient));
        }
        let rate = self.0.parts.rate.as_ref().ok_or_else(|| {
            Error::input(
                "the model has no rate; give each of its samples a `rate` or a `weight` column, \
                 and train it again",
            )
        })?;
        Ok(rate.evaluate(self.trained_parameters(), theta, gradient))
    }

    fn kinks(&self, parameter: usize) -> Vec<f64> {
        self.kind().mixture().kinks(parameter)
    }

    fn cautions(&self, theta: &[f64], is_fitted: &[bool]) -> Vec<String> {
        let fitted =
            self.parameters().into_iter().zip(is_fitted).filter(|(_, is_fitted)| **is_fitted);
        let coarse = fitted
            .filter(|(name, _)| self.record().coarse_parameters.iter().any(|known| known == name));
        let coarse = coarse.map(|(name, _)| {
            format!(
                "the simulated values of `{name}` are far apart, so the model may be wrong between \
                 them, which no error includes; simulate more values"
            )
        });
        self.extrapolations(theta)
            .into_iter()
            .chain(coarse)
            .chain(self.negative_part(theta))
            .collect()
    }

    fn simulated_span(&self, observable: &str) -> Option<[f64; 2]> {
        let variable = self.variables().iter().find(|variable| variable.domain.name == observable);
        variable.map(|variable| variable.seen)
    }

    fn training(&self) -> Option<&TrainingRecord> {
        Some(self.record())
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Model");
        fields.field("observables", &self.observables()).field("parameters", &self.parameters());
        fields.finish_non_exhaustive()
    }
}
