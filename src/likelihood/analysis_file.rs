//! The analysis file, in and out.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::constraint::ConstraintForm;
use super::{Analysis, Channel, Component, Constraint, Parameter, Shape};
use crate::density::Model;
use crate::error::{Error, Result, require};
use crate::io::{output, settings_file};
use crate::math::point::Point;
use crate::table::Table;

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct AnalysisFile {
    version: Option<u32>,
    drop_outside: bool,
    /// A saved analysis has the linear models themselves.
    #[serde(skip_serializing)]
    linear: bool,
    parameter: Vec<ParameterEntry>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    constraint: Vec<CorrelatedEntry>,
    channel: Vec<ChannelEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ParameterEntry {
    name: String,
    range: Option<[f64; 2]>,
    start: Option<f64>,
    step: Option<f64>,
    /// The value at which the parameter is held.
    fix: Option<f64>,
    constraint: Option<ConstraintForm>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CorrelatedEntry {
    parameters: Vec<String>,
    mean: Vec<f64>,
    covariance: Vec<Vec<f64>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ChannelEntry {
    name: String,
    data: Option<PathBuf>,
    /// The data were selected already, or drawn from the models.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    skip_cut: bool,
    weight: Option<String>,
    count: Option<f64>,
    size: Option<usize>,
    #[serde(default)]
    component: Vec<ComponentEntry>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ComponentEntry {
    name: String,
    model: Option<PathBuf>,
    #[serde(rename = "yield")]
    formula: Option<YieldEntry>,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    rename: IndexMap<String, String>,
    #[serde(default, skip_serializing_if = "Point::is_empty")]
    fix: Point,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    variation: Vec<VariationEntry>,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a number, or a formula in quotes")]
enum YieldEntry {
    Number(f64),
    Formula(String),
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct VariationEntry {
    model: PathBuf,
    reference: Point,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    rename: IndexMap<String, String>,
    #[serde(default, skip_serializing_if = "Point::is_empty")]
    fix: Point,
}

impl Analysis {
    /// Reads an analysis file, with the models and the data that it names.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        Ok(read(path.as_ref())?.0)
    }
}

/// The analysis, and every file that it was read from.
pub(crate) fn read(path: &Path) -> Result<(Analysis, Vec<PathBuf>)> {
    let file: AnalysisFile = settings_file::read(path)?;
    let mut loader =
        Loader { folder: path.parent().unwrap_or(Path::new("")), files: vec![path.to_owned()] };
    let mut analysis = Analysis::new().drop_outside(file.drop_outside).linear(file.linear);
    for ParameterEntry { name, range, start, step, fix, constraint } in file.parameter {
        analysis
            .constraints
            .extend(constraint.map(|form| Constraint { parameters: vec![name.clone()], form }));
        let mut parameter = Parameter::new(name);
        (parameter.range, parameter.start, parameter.step) = (range.map(Into::into), start, step);
        analysis.parameters.push(fix.into_iter().fold(parameter, Parameter::fix));
    }
    for CorrelatedEntry { parameters, mean, covariance } in file.constraint {
        analysis
            .constraints
            .push(Constraint { parameters, form: ConstraintForm::Correlated { mean, covariance } });
    }
    for entry in file.channel {
        let place = format!("{}: channel `{}`", path.display(), entry.name);
        analysis.channels.push(loader.channel(entry).map_err(|error| error.within(place))?);
    }
    Ok((analysis, loader.files))
}

struct Loader<'a> {
    folder: &'a Path,
    files: Vec<PathBuf>,
}

impl Loader<'_> {
    fn path(&mut self, name: &Path) -> PathBuf {
        self.files.push(self.folder.join(name));
        self.folder.join(name)
    }

    fn channel(&mut self, entry: ChannelEntry) -> Result<Channel> {
        let ChannelEntry { name, data, skip_cut, weight, count, size, component } = entry;
        let components =
            component.into_iter().map(|entry| self.component(entry)).collect::<Result<Vec<_>>>()?;
        let channel = Channel { name, events: None, weight, count, size, components };
        let Some(data) = data else { return Ok(channel) };
        let Some(model) = channel.reader()? else {
            return Err(Error::input(
                "`data` needs components with a `model`; a counting channel takes `count`",
            ));
        };
        let (path, weight) = (self.path(&data), channel.weight.as_deref());
        let events = if skip_cut {
            let columns = [&model.observables(), weight.as_slice()].concat();
            model.extraction().exempt(Table::read_columns(path, &columns)?)
        } else {
            model.read_events(path, weight.as_slice())?
        };
        Ok(channel.data(events))
    }

    fn component(&mut self, entry: ComponentEntry) -> Result<Component> {
        let ComponentEntry { name, model, formula, rename, fix, variation } = entry;
        require!(
            model.is_some() || (rename.is_empty() && fix.is_empty()),
            "component `{name}` has no `model` whose parameters it could rename or fix"
        );
        let mut shape = |model: &Path, renamed, fixed| {
            Model::load(self.path(model)).map(|model| Shape { model, renamed, fixed })
        };
        let formula = formula.map(|formula| match formula {
            YieldEntry::Number(number) => number.to_string(),
            YieldEntry::Formula(text) => text,
        });
        let nominal = model.map(|model| shape(&model, rename, fix)).transpose()?;
        let variations = variation
            .into_iter()
            .map(|entry| Ok((shape(&entry.model, entry.rename, entry.fix)?, entry.reference)));
        Ok(Component {
            name,
            formula,
            shape: nominal,
            variations: variations.collect::<Result<_>>()?,
        })
    }
}

/// Writes `analysis.toml` into a new or empty `folder`, with the models and the data beside it.
pub(super) fn write(analysis: &Analysis, folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    let is_empty =
        std::fs::read_dir(folder).map_err(|cause| Error::io(folder, cause))?.next().is_none();
    require!(is_empty, "{}: the folder is not empty", folder.display());
    let mut file = AnalysisFile {
        version: Some(1),
        drop_outside: analysis.drop_outside,
        ..AnalysisFile::default()
    };
    for parameter in &analysis.parameters {
        let constraint = analysis
            .constraints
            .iter()
            .find(|constraint| constraint.parameters == [parameter.name()]);
        file.parameter.push(ParameterEntry {
            name: parameter.name().to_owned(),
            range: parameter.range.map(Into::into),
            start: parameter.start.filter(|_| !parameter.is_fixed()),
            step: parameter.step,
            fix: parameter.start.filter(|_| parameter.is_fixed()),
            constraint: constraint
                .map(|constraint| constraint.form.clone())
                .filter(|form| !matches!(form, ConstraintForm::Correlated { .. })),
        });
    }
    for Constraint { parameters, form } in analysis.constraints.iter().cloned() {
        if let ConstraintForm::Correlated { mean, covariance } = form {
            file.constraint.push(CorrelatedEntry { parameters, mean, covariance });
        }
    }
    for (index, channel) in analysis.channels.iter().enumerate() {
        let data = channel
            .events
            .as_ref()
            .map(|events| (events, PathBuf::from(format!("channel{}.csv", index + 1))));
        data.iter().try_for_each(|(events, name)| events.write(folder.join(name)))?;
        file.channel.push(ChannelEntry {
            name: channel.name.clone(),
            data: data.map(|(_, name)| name),
            skip_cut: channel.reader()?.is_some_and(|model| model.extraction().cut().is_some()),
            weight: channel.weight.clone(),
            count: channel.count,
            size: channel.size,
            component: channel
                .components
                .iter()
                .map(|component| write_component(component, folder))
                .collect::<Result<_>>()?,
        });
    }
    let path = folder.join("analysis.toml");
    output::write(
        &path,
        toml::to_string(&file).map_err(|cause| Error::io(&path, cause))?.as_bytes(),
    )
}

fn write_component(component: &Component, folder: &Path) -> Result<ComponentEntry> {
    let save = |shape: &Shape| {
        let name = PathBuf::from(format!("{:.12}.safetensors", shape.model.checksum()));
        shape
            .model
            .save(folder.join(&name))
            .map(|()| (name, shape.renamed.clone(), shape.fixed.clone()))
    };
    let mut entry = ComponentEntry {
        name: component.name.clone(),
        formula: component.formula.clone().map(YieldEntry::Formula),
        ..ComponentEntry::default()
    };
    if let Some((model, rename, fix)) = component.shape.as_ref().map(save).transpose()? {
        (entry.model, entry.rename, entry.fix) = (Some(model), rename, fix);
    }
    for (shape, reference) in &component.variations {
        let (model, rename, fix) = save(shape)?;
        entry.variation.push(VariationEntry { model, reference: reference.clone(), rename, fix });
    }
    Ok(entry)
}
