//! The Les Houches files of one sample, which are independent runs of one process.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::format;
use super::lhe::{self, FileCrossSection, LheSource, WeightPoints};
use super::source::WeightFactors;
use crate::error::{Error, Result, require};
use crate::io::paths;
use crate::runtime;

/// Files that are all Les Houches files.
pub(crate) struct GeneratorRuns {
    files: Vec<PathBuf>,
}

/// What turns the weights of some runs into picobarns.
#[derive(Clone, Debug)]
pub(crate) struct Normalisation {
    /// The cross section of the column `weight`, before any cut.
    pub picobarns: f64,
    /// For each file whose events contradict the cross section in its header.
    pub warnings: Vec<String>,
    factors: HashMap<PathBuf, WeightFactors>,
}

impl Normalisation {
    pub(super) fn factors(&self, file: &Path) -> Result<&WeightFactors> {
        self.factors
            .get(file)
            .ok_or_else(|| Error::io(file, "it appeared after the events were counted"))
    }
}

impl GeneratorRuns {
    /// `None` unless these files or patterns hold Les Houches files. They must then hold no other.
    pub fn find(patterns: &[PathBuf]) -> Result<Option<Self>> {
        let (mut files, mut others) = (Vec::new(), Vec::new());
        for pattern in patterns {
            for file in paths::expand(pattern)? {
                if format::is_les_houches(&file)? { &mut files } else { &mut others }.push(file);
            }
        }
        if let (Some(file), Some(other)) = (files.first(), others.first()) {
            return Err(Error::input(format!(
                "{} is a Les Houches file, and {} is not; give each kind a sample of its own",
                paths::label(file),
                paths::label(other)
            )));
        }
        Ok((!files.is_empty()).then_some(Self { files }))
    }

    /// The points that the headers give, on which they must agree.
    pub fn weight_points(&self, parameters: &[String]) -> Result<WeightPoints> {
        let read = |file: &PathBuf| {
            let source: LheSource = format::open_les_houches(file)?;
            lhe::weight_points(&source, parameters)
                .map_err(|error| error.within(paths::label(file)))
        };
        let first = read(&self.files[0])?;
        for file in &self.files[1..] {
            require!(
                read(file)? == first,
                "{} and {} have their weights at different points; give each a sample of its own",
                paths::label(&self.files[0]),
                paths::label(file)
            );
        }
        Ok(first)
    }

    /// Counts the events, in one pass. With nᵢ events in file i, σ = Σ nᵢ σᵢ / Σ nᵢ.
    pub fn normalisation(&self) -> Result<Normalisation> {
        let count =
            |index: usize| FileCrossSection::count(format::open_les_houches(&self.files[index])?);
        let runs = runtime::map(self.files.len(), count).into_iter().collect::<Result<Vec<_>>>()?;
        let events: u64 = runs.iter().map(|run| run.events).sum();
        require!(events > 0, "{} holds no events", paths::label(&self.files[0]));
        let (mut picobarns, mut warnings, mut factors) = (0.0, Vec::new(), HashMap::new());
        for (file, mut run) in self.files.iter().zip(runs) {
            let share = run.events as f64 / events as f64;
            run.factors.0.values_mut().for_each(|factor| *factor *= share);
            picobarns += share * run.picobarns;
            warnings.extend(run.warning);
            factors.insert(file.clone(), run.factors);
        }
        Ok(Normalisation { picobarns, warnings, factors })
    }
}
