//! A Les Houches file as a table.

use std::io::Read;

use super::event::LheEvent;
use super::header::LheHeader;
use super::stream::EventStream;
use crate::error::{Error, Result};
use crate::math::formula::{FourMomentum, Quantity};
use crate::table::origin::Origin;
use crate::table::source::{
    BatchConsumer, FileColumn, ParticleLists, TableSource, WeightFactors, batch_rows,
    check_column_count,
};

type EventField = fn(&LheEvent) -> f64;

/// The columns of the event's first line, after `weight`.
const FIELDS: [(&str, EventField); 5] = [
    ("particles", |event| event.particles.into()),
    ("process", |event| event.process.into()),
    ("scale", |event| event.scale_and_couplings[0]),
    ("alpha_qed", |event| event.scale_and_couplings[1]),
    ("alpha_qcd", |event| event.scale_and_couplings[2]),
];

/// What a column holds.
enum LheColumn {
    Weight,
    Field(EventField),
    NamedWeight(usize),
    Quantity(Quantity),
}

/// The particles of the current event that have one of some PDG numbers, by falling pT.
struct ParticleList {
    name: String,
    numbers: Vec<u32>,
    members: Vec<FourMomentum>,
}

impl ParticleList {
    fn fill(&mut self, event: &LheEvent) {
        let particles = event.final_state.iter();
        let members = particles.filter(|(id, _)| self.numbers.contains(&id.unsigned_abs()));
        self.members.clear();
        self.members.extend(members.map(|(_, momentum)| *momentum));
        self.members.sort_by(|a, b| b.pt().total_cmp(&a.pt()));
    }
}

pub(in crate::table) struct LheSource {
    pub(super) file: String,
    pub(super) header: LheHeader,
    events: EventStream,
    /// Whether `events` stands at an event, and not at the end.
    has_event: bool,
    columns: Vec<FileColumn>,
    contents: Vec<LheColumn>,
    lists: Vec<ParticleList>,
    factors: Option<WeightFactors>,
}

impl LheSource {
    /// Reads the header and the first event, which shows the weights. `start` is the first bytes
    /// of `input`.
    pub(in crate::table) fn open(
        file: &str,
        input: impl Read + 'static,
        start: &[u8],
    ) -> Result<Self> {
        let (header, mut events) = EventStream::open(input, start)?;
        let has_event = events.advance().map_err(|error| error.within("event 1"))?;
        let (file, (columns, contents, lists, factors)) = (file.to_owned(), Default::default());
        let mut source =
            Self { file, header, events, has_event, columns, contents, lists, factors };
        source.add("weight", true, LheColumn::Weight);
        for (name, field) in FIELDS {
            source.add(name, true, LheColumn::Field(field));
        }
        if source.events.event().trials.is_some() {
            source.add("trials", true, LheColumn::Field(|event| event.trials.unwrap_or(f64::NAN)));
        }
        // A weight that only the header knows is missed only by those who ask for it.
        for (index, name) in source.events.weight_names().clone().iter().enumerate() {
            let is_present = !has_event || source.events.event().has_weight(index);
            source.add(name, is_present, LheColumn::NamedWeight(index));
        }
        check_column_count(source.columns.len() as u64)?;
        Ok(source)
    }

    fn add(&mut self, name: &str, numeric: bool, content: LheColumn) {
        self.columns.push(FileColumn { name: name.to_owned(), numeric });
        self.contents.push(content);
    }

    pub(super) fn weight_names(&self) -> impl Iterator<Item = &str> {
        self.events.weight_names().iter().map(String::as_str)
    }

    /// The event at which the file stands, unless it is at its end.
    pub(super) fn event(&self) -> Option<&LheEvent> {
        self.has_event.then(|| self.events.event())
    }

    pub(super) fn advance(&mut self) -> Result<()> {
        self.has_event = self.events.advance().map_err(|error| self.in_event(error))?;
        Ok(())
    }

    pub(super) fn in_event(&self, error: Error) -> Error {
        error.within(format!("{}, event {}", self.file, self.events.number))
    }

    fn push_event(&mut self, picked: &[usize], columns: &mut [Vec<f64>]) -> Result<()> {
        let event = self.events.event();
        self.lists.iter_mut().for_each(|list| list.fill(event));
        let members = |name: &str| {
            let list = self.lists.iter().find(|list| list.name == name);
            list.map_or(&[][..], |list| &list.members)
        };
        let factor = self.factors.as_ref().map_or(1.0, |factors| factors.of(event.process));
        for (column, &index) in columns.iter_mut().zip(picked) {
            column.push(match &self.contents[index] {
                LheColumn::Weight => factor * event.weight,
                LheColumn::Field(field) => field(event),
                LheColumn::NamedWeight(weight) => {
                    factor * event.named_weight(*weight, &self.columns[index].name)?
                }
                LheColumn::Quantity(quantity) => match quantity.evaluate(members) {
                    None => f64::NAN,
                    Some(value) if value.is_nan() => f64::INFINITY,
                    Some(value) => value,
                },
            });
        }
        Ok(())
    }
}

impl TableSource for LheSource {
    fn columns(&self) -> &[FileColumn] {
        &self.columns
    }

    fn add_quantity(&mut self, quantity: &Quantity, particles: &ParticleLists) -> Option<usize> {
        for name in quantity.lists() {
            if self.lists.iter().all(|list| list.name != name) {
                let numbers = particles.get(name)?.iter().map(|id| id.unsigned_abs()).collect();
                self.lists.push(ParticleList {
                    name: name.to_owned(),
                    numbers,
                    members: Vec::new(),
                });
            }
        }
        self.add(&quantity.to_string(), true, LheColumn::Quantity(quantity.clone()));
        Some(self.columns.len() - 1)
    }

    fn scale_weights(&mut self, factors: &WeightFactors) {
        self.factors = Some(factors.clone());
    }

    fn read(&mut self, picked: &[usize], consume: BatchConsumer<'_>) -> Result<()> {
        let rows = batch_rows(picked.len());
        while self.has_event {
            let (mut columns, first) = (vec![Vec::new(); picked.len()], self.events.number);
            while self.has_event && columns[0].len() < rows {
                self.push_event(picked, &mut columns).map_err(|error| self.in_event(error))?;
                self.advance()?;
            }
            consume(columns, Origin::numbered(&self.file, "event", [first]))?;
        }
        Ok(())
    }
}
