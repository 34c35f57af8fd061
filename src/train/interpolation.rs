//! The interpolation check: train without one parameter value, and validate there.

use super::data::samples::Samples;
use super::quadratic::weight_forms::WeightForms;
use crate::density::SimulatedEvents;
use crate::density::model::simulation::levels;
use crate::error::{Error, Result, require};
use crate::math::numbers::as_written;
use crate::math::point::Point;
use crate::table::Table;
use crate::train::config::sample::Sample;
use crate::train::config::training::Training;
use crate::train::data::rows::Rows;
use crate::train::data::summary::MOST_LEVELS;
use crate::validate::{InterpolationResult, Validation};

/// The share of its range that a parameter with many values loses.
const GAP: f64 = 0.1;

/// Trains again without one inner value of a parameter, and validates that model at the value.
///
/// The gap is twice the spacing of the samples, so the full model interpolates better than this.
///
/// ```
/// # fn check(training: &densfit::Training) -> densfit::Result<()> {
/// let result = densfit::Interpolation::new("m_z").value(91.0).run(training)?;
/// println!("{result}");
/// # Ok(())
/// # }
/// ```
#[derive(Clone, Debug)]
pub struct Interpolation {
    parameter: String,
    value: Option<f64>,
    validation: Validation,
}

impl Interpolation {
    /// A check that leaves out this parameter's middle value.
    pub fn new(parameter: impl Into<String>) -> Self {
        Self { parameter: parameter.into(), value: None, validation: Validation::new() }
    }

    /// From `NAME` or `NAME=VALUE`.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        if !text.contains('=') {
            return Ok(Self::new(text.trim()));
        }
        match text.parse::<Point>()?.iter().collect::<Vec<_>>()[..] {
            [(name, value)] => Ok(Self::new(name).value(value)),
            _ => Err(Error::input("one value of one parameter is left out at a time")),
        }
    }

    /// Leaves out this value. Where the values differ in every row, a tenth of the range around it goes.
    pub fn value(mut self, value: f64) -> Self {
        self.value = Some(value);
        self
    }

    /// Takes the tolerances and the seed from this validation.
    pub fn validation(mut self, validation: Validation) -> Self {
        self.validation = validation;
        self
    }

    /// Runs the check, with all of the training's events in memory and without its checkpoint.
    pub fn run(&self, training: &Training) -> Result<InterpolationResult> {
        self.validation.check()?;
        training.settings.check()?;
        let parameters = training.settings.parameter_names();
        if !parameters.contains(&self.parameter.as_str()) {
            return Err(Error::unknown("parameter", &self.parameter, parameters));
        }
        let (events, weight) = read_all(training)?;
        let values = events.column(&self.parameter)?;
        let left_out @ [low, high] = self.gap(values)?;
        let (inside, outside): (Vec<usize>, Vec<usize>) =
            (0..values.len()).partition(|&row| (low..=high).contains(&values[row]));
        let held_out = SimulatedEvents::new(events.take_rows(&inside)).weight(&weight);
        let mut reduced = Training { checkpoint: None, resume: false, ..training.clone() };
        reduced.settings.samples = vec![Sample::table(events.take_rows(&outside)).weight(weight)];
        (reduced.settings.cut, reduced.settings.luminosity) = (None, None);
        drop(events);
        reduced.settings.projection.reference.take_if(|point| {
            (point.get(&self.parameter)).is_some_and(|value| (low..=high).contains(&value))
        });
        Ok(InterpolationResult {
            parameter: self.parameter.clone(),
            left_out,
            validation: self.validation.run(&reduced.run()?, &held_out)?,
        })
    }

    /// The range of values to leave out.
    fn gap(&self, values: &[f64]) -> Result<[f64; 2]> {
        let name = &self.parameter;
        let Some(levels) = levels(values.iter().copied(), MOST_LEVELS) else {
            let low = values.iter().copied().fold(f64::INFINITY, f64::min);
            let high = values.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            let (middle, reach) =
                (self.value.unwrap_or(0.5 * (low + high)), 0.5 * GAP * (high - low));
            require!(
                low < middle - reach && middle + reach < high,
                "`{name}` = {middle} is not well inside the simulated range [{low}, {high}]"
            );
            return Ok([middle - reach, middle + reach]);
        };
        require!(
            levels.len() >= 3,
            "`{name}` was simulated at {} values; leaving out an inner one needs three",
            levels.len()
        );
        let inner = &levels[1..levels.len() - 1];
        let wanted = self.value.unwrap_or(inner[inner.len() / 2]);
        let level = inner.iter().find(|&&level| level as f32 == wanted as f32);
        level.map(|&level| [level; 2]).ok_or_else(|| {
            Error::input(format!(
                "{wanted} is not an inner simulated value of `{name}`; those are {inner:?}"
            ))
        })
    }
}

/// The events in range of all samples, and the name of their column of weights.
fn read_all(training: &Training) -> Result<(Table, String)> {
    let samples = Samples::open(training)?;
    require!(
        !training.settings.asks_for_quadratic()
            && WeightForms::find(&samples, &mut Vec::new())?.is_none(),
        "this training gives a quadratic model, which has no interpolation to check; compare it \
         with events at any point by `densfit validate`"
    );
    let observables = samples.domains.iter().map(|domain| domain.name.as_str());
    let mut names: Vec<&str> = observables.chain(training.settings.parameter_names()).collect();
    let mut weight = "weight".to_owned();
    while names.contains(&weight.as_str()) {
        weight.push('_');
    }
    names.push(&weight);
    let mut columns = vec![Vec::new(); names.len()];
    let (mut theta, mut written) = (Vec::new(), Vec::new());
    samples.visit(&mut |row| {
        let Some(event) = row.event else { return };
        if theta != row.theta {
            theta = row.theta.to_vec();
            written = theta.iter().copied().map(as_written).collect();
        }
        let values = event.iter().chain(&written).chain([&row.weight]);
        (columns.iter_mut().zip(values)).for_each(|(column, &value)| column.push(value));
    })?;
    Ok((Table::from_columns(names.into_iter().zip(columns))?, weight))
}
