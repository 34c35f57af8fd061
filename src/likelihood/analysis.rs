//! The description of an analysis: channels, their components, parameters and constraints.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Constraint, Parameter};
use crate::density::{Density, Model};
use crate::error::Result;
use crate::math::point::Point;
use crate::table::Table;

/// Builds the likelihood of one or more channels.
///
/// ```
/// use densfit::{Analysis, Channel, Component, Constraint, Fit, Parameter};
///
/// let likelihood = Analysis::new()
///     .parameter(Parameter::new("mu").range(0.0, 10.0))
///     .constraint(Constraint::normal("k", 1.0, 0.1))
///     .channel(
///         Channel::new("signal_region")
///             .count(70.0)
///             .component(Component::new("signal").yields("10 * mu"))
///             .component(Component::new("background").yields("50 * k")),
///     )
///     .build()?;
/// let fit = Fit::new().run(&likelihood)?;
/// assert!((fit.parameter("mu")?.value - 2.0).abs() < 0.02);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Analysis {
    pub(super) parameters: Vec<Parameter>,
    pub(super) constraints: Vec<Constraint>,
    pub(super) channels: Vec<Channel>,
    pub(super) drop_outside: bool,
    pub(super) linear: bool,
    /// In bytes.
    pub(super) feature_memory: Option<usize>,
}

impl Analysis {
    /// An analysis with nothing in it yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The plainest analysis: the shape of one model, and the observed events.
    pub fn of_shape(model: &Model, events: impl Into<Arc<Table>>) -> Self {
        Self::new().channel(Channel::of_shape(model).data(events))
    }

    /// Adds a parameter. A model's parameters, and constrained ones, need this only to change their settings.
    pub fn parameter(mut self, parameter: Parameter) -> Self {
        self.parameters.push(parameter);
        self
    }

    /// Adds an auxiliary measurement.
    pub fn constraint(mut self, constraint: Constraint) -> Self {
        self.constraints.push(constraint);
        self
    }

    /// Adds a channel.
    pub fn channel(mut self, channel: Channel) -> Self {
        self.channels.push(channel);
        self
    }

    /// Drops and counts observed events that are out of range. Otherwise they are an error.
    pub fn drop_outside(mut self, drop: bool) -> Self {
        self.drop_outside = drop;
        self
    }

    /// Replaces each quadratic model with [`Model::linear`]. It is an error if there is none.
    /// Formulas of yields stay as they are written.
    pub fn linear(mut self, linear: bool) -> Self {
        self.linear = linear;
        self
    }

    /// The memory for cached features, 1,024 MiB by default. Features past it are recomputed, with
    /// the same result.
    pub fn feature_memory(mut self, mebibytes: usize) -> Self {
        self.feature_memory = Some(mebibytes.saturating_mul(1 << 20));
        self
    }

    /// Each component's shape, followed by its variations.
    pub(super) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.channels.iter().flat_map(|channel| &channel.components).flat_map(Component::shapes)
    }

    /// The same, to be changed.
    pub(super) fn shapes_mut(&mut self) -> impl Iterator<Item = &mut Shape> {
        let components = self.channels.iter_mut().flat_map(|channel| &mut channel.components);
        components.flat_map(|Component { shape, variations, .. }| {
            shape.iter_mut().chain(variations.iter_mut().map(|(shape, _)| shape))
        })
    }
}

/// One dataset, and the components whose sum describes it.
#[derive(Clone, Debug)]
pub struct Channel {
    pub(super) name: String,
    pub(super) events: Option<Arc<Table>>,
    pub(super) weight: Option<String>,
    pub(super) count: Option<f64>,
    pub(super) size: Option<usize>,
    pub(super) components: Vec<Component>,
}

impl Channel {
    /// A channel without data, which can already give toys and Asimov datasets.
    pub fn new(name: impl Into<String>) -> Self {
        let (name, components) = (name.into(), Vec::new());
        Self { name, events: None, weight: None, count: None, size: None, components }
    }

    /// The channel of [`Analysis::of_shape`], still without data.
    pub(crate) fn of_shape(model: &Model) -> Self {
        Self::new("data").component(Component::new("model").model(model))
    }

    /// The model whose formulas and cut the events go through. A counting channel has none.
    pub(crate) fn reader(&self) -> Result<Option<&Model>> {
        Model::reader(self.components.iter().flat_map(|component| {
            component.shapes().map(|shape| (component.name.as_str(), &shape.model))
        }))
    }

    /// The observed events. They go through the models' formulas and cut.
    pub fn data(mut self, events: impl Into<Arc<Table>>) -> Self {
        self.events = Some(events.into());
        self
    }

    /// The column of the events that holds their weights.
    pub fn weight(mut self, column: impl Into<String>) -> Self {
        self.weight = Some(column.into());
        self
    }

    /// The observed count, where the components have no models.
    pub fn count(mut self, count: f64) -> Self {
        self.count = Some(count);
        self
    }

    /// Without a yield, the number of events in toys and Asimov datasets. By default, the number observed.
    pub fn size(mut self, events: usize) -> Self {
        self.size = Some(events);
        self
    }

    /// Adds a component.
    pub fn component(mut self, component: Component) -> Self {
        self.components.push(component);
        self
    }
}

/// One process in a channel.
#[derive(Clone, Debug)]
pub struct Component {
    pub(super) name: String,
    pub(super) formula: Option<String>,
    pub(super) shape: Option<Shape>,
    pub(super) variations: Vec<(Shape, Point)>,
}

impl Component {
    /// A component with neither a yield nor a model yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self { name: name.into(), formula: None, shape: None, variations: Vec::new() }
    }

    /// The expected number of events, as a formula in the parameters. `rate` is the model's learned rate.
    pub fn yields(mut self, formula: impl Into<String>) -> Self {
        self.formula = Some(formula.into());
        self
    }

    /// The density of the component's events: a [`Model`], or a [`Shape`] made from one.
    pub fn model(mut self, model: impl Into<Shape>) -> Self {
        self.shape = Some(model.into());
        self
    }

    /// Multiplies the density by `p(x | ν) / p(x | reference)` of another model, and normalises the product.
    pub fn variation(mut self, shape: impl Into<Shape>, reference: impl Into<Point>) -> Self {
        self.variations.push((shape.into(), reference.into()));
        self
    }

    /// Its shape, followed by its variations.
    pub(super) fn shapes(&self) -> impl Iterator<Item = &Shape> {
        self.shape.iter().chain(self.variations.iter().map(|(shape, _)| shape))
    }
}

/// A model, with the roles of its parameters in an analysis. By default they join by name.
#[derive(Clone, Debug)]
pub struct Shape {
    pub(super) model: Model,
    pub(super) renamed: IndexMap<String, String>,
    pub(super) fixed: Point,
}

impl Shape {
    /// A shape whose parameters keep their names.
    pub fn new(model: &Model) -> Self {
        Self { model: model.clone(), renamed: IndexMap::new(), fixed: Point::new() }
    }

    /// Gives one of the model's parameters another name in the analysis.
    pub fn rename(mut self, parameter: impl Into<String>, name: impl Into<String>) -> Self {
        self.renamed.insert(parameter.into(), name.into());
        self
    }

    /// Holds one of the model's parameters at a value, here only.
    pub fn fix(mut self, parameter: impl Into<String>, value: f64) -> Self {
        self.fixed.set(parameter, value);
        self
    }

    /// All that the likelihood sees of the shape.
    pub(super) fn density(&self) -> Arc<dyn Density> {
        Arc::new(self.model.clone())
    }

    pub(super) fn is_quadratic(&self) -> bool {
        self.model.kind().quadratic().is_some()
    }

    /// The density's names for its parameters.
    pub(super) fn inputs(&self) -> Vec<&str> {
        self.model.parameters()
    }

    /// The role of each of the model's parameters.
    pub(super) fn roles(&self) -> Vec<Role<'_>> {
        let role = |name| match self.fixed.get(name) {
            Some(value) => Role::Fixed(value),
            None => Role::Named(self.renamed.get(name).map_or(name, String::as_str)),
        };
        self.inputs().into_iter().map(role).collect()
    }
}

impl From<&Model> for Shape {
    fn from(model: &Model) -> Self {
        Self::new(model)
    }
}

/// What one of a model's parameters is in an analysis.
#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Named(&'a str),
    Fixed(f64),
}

impl<'a> Role<'a> {
    pub fn name(self) -> Option<&'a str> {
        if let Self::Named(name) = self { Some(name) } else { None }
    }
}
