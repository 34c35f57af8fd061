//! The samples' files: which columns hold their weights, and their events one by one.

use indexmap::IndexMap;

use crate::density::observable::selection::EventSelection;
use crate::density::observable::variable::Domain;
use crate::error::{Error, Result, position, quoted, require};
use crate::math::packed;
use crate::math::point::Point;
use crate::runtime;
use crate::table::{
    self, Extracted, Extraction, GeneratorRuns, Normalisation, Table, WantedColumns,
};
use crate::train::config::sample::{CoefficientColumns, Sample};
use crate::train::config::training::Training;

const FEMTOBARNS_PER_PICOBARN: f64 = 1000.0;

/// What the weights of a sample's events mean.
pub(crate) enum Weighting {
    /// One weight, at the event's own point.
    Single,
    AtPoints(Vec<Vec<f64>>),
    /// The coefficients of a quadratic in the training's parameters, in [`packed`] order.
    Coefficients,
}

pub(crate) struct OpenSample<'a> {
    pub settings: &'a Sample,
    pub weighting: Weighting,
    /// The parameter values that are not read from columns.
    given: Vec<Option<f64>>,
    /// The columns of the weights, and one that multiplies them all.
    columns: Vec<String>,
    common: Option<String>,
    normalisation: Option<Normalisation>,
}

pub(crate) struct SampleEvent<'a> {
    pub sample: usize,
    /// The observables, or nothing where the event fails the cut or is out of range.
    pub event: Option<&'a [f64]>,
    pub is_cut: bool,
    /// Of use where the weighting is [`Weighting::Single`].
    pub theta: &'a [f64],
    pub weights: &'a [f64],
}

pub(crate) struct Samples<'a> {
    pub training: &'a Training,
    pub list: Vec<OpenSample<'a>>,
    pub domains: Vec<Domain>,
    pub extraction: Extraction,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl<'a> Samples<'a> {
    /// Reads the headers, and counts the events of Les Houches files.
    pub fn open(training: &'a Training) -> Result<Self> {
        let settings = &training.settings;
        let (domains, extraction) = (settings.domains()?, settings.extraction()?);
        let mut samples = Self {
            training,
            list: Vec::new(),
            domains,
            extraction,
            notes: Vec::new(),
            warnings: Vec::new(),
        };
        for (index, sample) in settings.samples.iter().enumerate() {
            runtime::report("reading", index as u64, settings.samples.len() as u64)?;
            let opened = samples.open_sample(sample, index + 1)?;
            samples.list.push(opened);
        }
        require!(
            settings.luminosity.is_none()
                || samples.list.iter().any(|sample| sample.normalisation.is_some()),
            "`luminosity` multiplies the cross sections of Les Houches files, and no sample has \
             one; scale the weights, or give a `rate`"
        );
        let is_single = |sample: &OpenSample<'_>| matches!(sample.weighting, Weighting::Single);
        if let Some(index) =
            samples.list.iter().position(is_single).filter(|_| !samples.list.iter().all(is_single))
        {
            samples.warnings.push(format!(
                "sample {} has no weights at other points, so its events count at their own \
                 point alone; a process that the parameters do not change belongs in a component \
                 of its own",
                index + 1
            ));
        }
        Ok(samples)
    }

    /// Whether the summed weights are a rate.
    pub fn are_weighted(&self) -> bool {
        self.list.iter().all(|sample| sample.common.is_some() || !sample.columns.is_empty())
    }

    fn open_sample(&mut self, settings: &'a Sample, number: usize) -> Result<OpenSample<'a>> {
        let names = self.training.settings.parameter_names();
        let mut sample = OpenSample {
            settings,
            weighting: Weighting::Single,
            given: settings.at.align(&names)?,
            columns: Vec::new(),
            common: settings.weight.clone(),
            normalisation: None,
        };
        let in_sample = |error: Error| error.within(format!("sample {number}"));
        let mut points = settings.weights.clone();
        if let Some(runs) = GeneratorRuns::find(&settings.paths(&self.training.folder))? {
            self.take_header(&mut sample, &runs, &mut points, number).map_err(in_sample)?;
        }
        if let Some(columns) = &settings.coefficients {
            sample.columns = self.coefficient_columns(settings, columns).map_err(in_sample)?;
            sample.weighting = Weighting::Coefficients;
        } else if !points.is_empty() {
            sample.take_points(&points, &names).map_err(in_sample)?;
        }
        if !sample.columns.is_empty() || settings.only.is_some() {
            let value = |name: &&str| {
                if Some(*name) == settings.only.as_deref() { f64::INFINITY } else { 0.0 }
            };
            sample.given = names.iter().map(value).map(Some).collect();
        }
        Ok(sample)
    }

    /// Fills in what the training file leaves to the header of a Les Houches file.
    fn take_header(
        &mut self,
        sample: &mut OpenSample<'_>,
        runs: &GeneratorRuns,
        points: &mut IndexMap<String, Point>,
        number: usize,
    ) -> Result<()> {
        let (settings, names) = (sample.settings, self.training.settings.parameter_names());
        let open = names.iter().filter(|name| settings.at.get(name).is_none());
        let open: Vec<String> = open.map(|&name| name.to_owned()).collect();
        require!(
            settings.weight.is_none() || points.is_empty(),
            "the weights of a Les Houches file are whole; remove `weight` beside `weights`"
        );
        if points.is_empty() && settings.only.is_none() && !open.is_empty() {
            let header = runs.weight_points(&open)?;
            let (usable, others): (Vec<_>, Vec<_>) =
                header.weights.into_iter().partition(|(_, weight)| weight.unlisted.is_empty());
            let unlisted: indexmap::IndexSet<_> =
                others.iter().flat_map(|(_, weight)| &weight.unlisted).collect();
            if !others.is_empty() {
                self.notes.push(format!(
                    "sample {number}: {} weights are left out, since they change {}",
                    others.len(),
                    quoted(unlisted)
                ));
            }
            let named = usable.into_iter().map(|(column, weight)| (column, weight.point));
            for (column, point) in
                named.chain(header.nominal.map(|point| ("weight".to_owned(), point)))
            {
                let is_wanted = settings.weight.as_ref().is_none_or(|wanted| *wanted == column);
                if is_wanted && !points.values().any(|known| *known == point) {
                    points.insert(column, point);
                }
            }
            require!(
                !points.is_empty(),
                "the header does not give the values of {}; give them with `at`",
                quoted(&open)
            );
            if points.len() == 1
                && let Some((column, point)) = points.pop()
            {
                sample.given =
                    Point::from_iter(settings.at.iter().chain(point.iter())).align(&names)?;
                sample.common = Some(column);
            }
        }
        sample.common = sample.common.take().or(points.is_empty().then(|| "weight".to_owned()));
        let normalisation = runs.normalisation()?;
        let unit = match self.training.settings.luminosity {
            Some(luminosity) => format!("the rate is the events in {luminosity} fb⁻¹"),
            None => "without a `luminosity`, the rate is in pb".to_owned(),
        };
        self.notes.push(format!(
            "sample {number} has a cross section of {} pb before the cut; {unit}",
            normalisation.picobarns as f32
        ));
        self.warnings.extend(normalisation.warnings.iter().cloned());
        sample.normalisation = Some(normalisation);
        Ok(())
    }

    /// The columns of the terms in the training's parameters.
    fn coefficient_columns(
        &self,
        sample: &Sample,
        columns: &CoefficientColumns,
    ) -> Result<Vec<String>> {
        let names = self.training.settings.parameter_names();
        let stored: Vec<&str> = sample
            .coefficient_order
            .as_ref()
            .map_or(names.clone(), |order| order.iter().map(String::as_str).collect());
        let all = match columns {
            CoefficientColumns::Separate(columns) => columns.clone(),
            CoefficientColumns::List(list) => {
                let entry = |index: usize| format!("{list}[{index}]");
                let length = match (&sample.table, sample.paths(&self.training.folder).first()) {
                    (None, Some(path)) => table::list_length(path, list)?,
                    (table, _) => (0..)
                        .take_while(|&index| {
                            table.as_ref().is_some_and(|table| table.column(&entry(index)).is_ok())
                        })
                        .count(),
                };
                (0..length).map(entry).collect()
            }
        };
        let needed = packed::length(1 + stored.len());
        require!(
            all.len() == needed,
            "there are {} coefficients, and {} parameters have {needed}; list the parameters \
             that they were stored for in `coefficient_order`",
            all.len(),
            stored.len()
        );
        let mut places = vec![0];
        for name in names {
            let place = position("parameter", name, &stored);
            places.push(1 + place.map_err(|error| error.within("`coefficient_order`"))?);
        }
        Ok(packed::entries(places.len())
            .map(|(i, j)| all[packed::index(places[i], places[j])].clone())
            .collect())
    }

    /// Visits every event of every sample. Returns where and why the first one out of range is so.
    pub fn read(&self, mut visit: impl FnMut(SampleEvent<'_>)) -> Result<Option<String>> {
        let (names, mut first_outside) = (self.training.settings.parameter_names(), None);
        let observables: Vec<String> =
            self.domains.iter().map(|domain| domain.name.clone()).collect();
        for (index, sample) in self.list.iter().enumerate() {
            let read = names.iter().zip(&sample.given).filter(|(_, given)| given.is_none());
            let read = read.map(|(&name, _)| name.to_owned());
            let others: Vec<String> =
                read.chain(sample.common.clone()).chain(sample.columns.clone()).collect();
            let normalisation = sample.normalisation.as_ref();
            let wanted =
                WantedColumns { observables: &observables, others: &others, normalisation };
            let mut each = |batch: Extracted| {
                runtime::report("reading", index as u64, self.list.len() as u64)?;
                if let Some(reason) = batch.skipped_cut {
                    return Err(Error::input(reason));
                }
                let outside = self.visit_rows(
                    index,
                    (&batch.passed, batch.passed.rows(), false),
                    &others,
                    &mut visit,
                )?;
                first_outside = first_outside.take().or(outside);
                // Without other columns, the table of failed events has no rows to count.
                let failed = batch.passes.len() - batch.passed.rows();
                self.visit_rows(index, (&batch.failed, failed, true), &others, &mut visit).map(drop)
            };
            if let Some(table) = &sample.settings.table {
                each(self.extraction.apply(table, wanted)?)?;
            }
            for path in sample.settings.paths(&self.training.folder) {
                self.extraction.read_batches(&path, wanted, &mut each)?;
            }
        }
        Ok(first_outside)
    }

    /// `others` names the parameters that are read, the common weight, and the other weights.
    fn visit_rows(
        &self,
        index: usize,
        (table, rows, is_cut): (&Table, usize, bool),
        others: &[String],
        visit: &mut impl FnMut(SampleEvent<'_>),
    ) -> Result<Option<String>> {
        let (sample, mut first_outside) = (&self.list[index], None);
        if rows == 0 {
            return Ok(None);
        }
        let selection = (!is_cut).then(|| EventSelection::new(table, &self.domains)).transpose()?;
        let columns = others.iter().map(|name| table.column(name)).collect::<Result<Vec<_>>>()?;
        let (leading, columns) = columns.split_at(columns.len() - sample.columns.len());
        let (values, common) =
            leading.split_at(leading.len() - usize::from(sample.common.is_some()));
        let luminosity =
            self.training.settings.luminosity.filter(|_| sample.normalisation.is_some());
        let scale = luminosity.map_or(1.0, |luminosity| luminosity * FEMTOBARNS_PER_PICOBARN);
        let (mut event, mut theta, mut weights) =
            (vec![0.0; self.domains.len()], Vec::new(), Vec::new());
        for row in 0..rows {
            let mut read = values.iter().map(|column| column[row] + 0.0);
            theta.clear();
            theta.extend(sample.given.iter().filter_map(|given| given.or_else(|| read.next())));
            let factor = scale * common.first().map_or(1.0, |column| column[row]);
            weights.clear();
            weights.extend(columns.iter().map(|column| factor * column[row]));
            weights.extend(columns.is_empty().then_some(factor));
            let inside =
                selection.as_ref().is_some_and(|selection| selection.read(row, &mut event).is_ok());
            if !inside && first_outside.is_none() {
                first_outside = selection.as_ref().map(|selection| selection.explain(row));
            }
            visit(SampleEvent {
                sample: index,
                event: inside.then_some(&event),
                is_cut,
                theta: &theta,
                weights: &weights,
            });
        }
        Ok(first_outside)
    }
}

impl OpenSample<'_> {
    fn take_points(&mut self, points: &IndexMap<String, Point>, names: &[&str]) -> Result<()> {
        let mut values: Vec<Vec<f64>> = Vec::new();
        for (column, point) in points {
            let given = point.align(names)?.into_iter().zip(&self.given);
            let theta =
                given.map(|(value, common)| value.or(*common).unwrap_or(0.0) + 0.0).collect();
            if let Some(earlier) = values.iter().position(|known| *known == theta) {
                return Err(Error::input(format!(
                    "the weights `{}` and `{column}` have the same point",
                    self.columns[earlier]
                )));
            }
            values.push(theta);
            self.columns.push(column.clone());
        }
        self.weighting = Weighting::AtPoints(values);
        Ok(())
    }
}
