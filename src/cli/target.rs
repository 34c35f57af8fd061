//! The arguments that the inference commands share.

use std::path::{Path, PathBuf};

use super::outcome::Outcome;
use crate::error::{Error, Result, require};
use crate::io::output;
use crate::likelihood::analysis_file;
use crate::{Analysis, AnalysisLikelihood, Channel, Figure, Fit, Model, Point, Table};

/// `MODEL DATA`, or one analysis file.
#[derive(clap::Args)]
pub(super) struct Target {
    /// A model, or an analysis file (.toml)
    #[arg(value_name = "MODEL|ANALYSIS")]
    source: PathBuf,
    /// The observed events, after a model
    data: Option<PathBuf>,
    /// The column of DATA that holds event weights
    #[arg(long, value_name = "COLUMN")]
    weight: Option<String>,
    /// Drop and count observed events that are out of range
    #[arg(long)]
    drop_outside: bool,
    /// Use the data expected at this point in place of observed ones
    #[arg(long, value_name = "POINT", num_args = 0..=1, default_missing_value = "")]
    asimov: Option<Point>,
    /// Events per toy or Asimov dataset, after a model [default: as many as in DATA]
    #[arg(long, value_name = "N", value_parser = count)]
    events: Option<usize>,
    /// Memory for cached features; past it they are recomputed
    #[arg(long, value_name = "MIB", default_value_t = 1024)]
    feature_memory: usize,
}

/// A target's likelihood, and the files that it came from.
pub(super) struct Loaded {
    pub likelihood: AnalysisLikelihood,
    pub inputs: Vec<PathBuf>,
}

impl Target {
    pub fn load(&self) -> Result<Loaded> {
        let is_analysis =
            self.source.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        require!(
            self.weight.is_none() || self.data.is_some(),
            "--weight names a column of DATA; a channel takes `weight`, and --simulation takes \
             --simulation-weight"
        );
        let (mut analysis, inputs) = if is_analysis {
            require!(
                self.data.is_none(),
                "an analysis file names its own data, so it takes no DATA"
            );
            require!(
                self.events.is_none(),
                "--events goes with a model; in an analysis file the yields, or a channel's \
                 `size`, decide"
            );
            analysis_file::read(&self.source)?
        } else {
            (self.shape()?, [self.source.clone()].into_iter().chain(self.data.clone()).collect())
        };
        if self.drop_outside {
            analysis = analysis.drop_outside(true);
        }
        let in_file =
            |error: Error| if is_analysis { error.within(self.source.display()) } else { error };
        let mut likelihood =
            analysis.feature_memory(self.feature_memory).build().map_err(in_file)?;
        if let Some(point) = &self.asimov {
            likelihood.values(point).map_err(|error| error.within("--asimov"))?;
            likelihood = likelihood.asimov_at(point)?;
        }
        Ok(Loaded { likelihood, inputs })
    }

    fn shape(&self) -> Result<Analysis> {
        let model = Model::load(&self.source)?;
        let mut channel = Channel::of_shape(&model);
        if let Some(data) = &self.data {
            channel = channel.data(read_events(&model, data, self.weight.as_deref())?);
        }
        require!(self.events != Some(0), "--events must be at least 1");
        let channel = self.weight.iter().fold(channel, Channel::weight);
        Ok(Analysis::new().channel(self.events.into_iter().fold(channel, Channel::size)))
    }
}

/// A number of events, toys or draws, which may be written as `1e6`.
pub(super) fn count(text: &str) -> std::result::Result<usize, &'static str> {
    let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..=1e15).contains(number);
    let as_float = || text.parse().ok().filter(is_whole).map(|number| number as usize);
    text.parse().ok().or_else(as_float).ok_or("it must be a whole number, 0 or more")
}

/// Reads the model's observables, and the weights.
pub(super) fn read_events(model: &Model, path: &Path, weight: Option<&str>) -> Result<Table> {
    let columns: Vec<&str> = model.observables().into_iter().chain(weight).collect();
    Table::read_columns(path, &columns)
}

impl Loaded {
    /// Says so where the result is an expected one.
    pub fn label(&self, outcome: Outcome) -> Outcome {
        match &self.likelihood.asimov {
            Some(point) => {
                outcome.with("asimov", point).headed(format_args!("Asimov dataset at {point}"))
            }
            None => outcome,
        }
    }
}

/// How the best fit is looked for.
#[derive(clap::Args)]
pub(super) struct FitOptions {
    /// Hold parameters at these values
    #[arg(long, value_name = "POINT")]
    fix: Vec<Point>,
    /// Start from these values
    #[arg(long, value_name = "POINT")]
    start: Vec<Point>,
    /// Starting points to try [default: as many as keep finding new minima]
    #[arg(long, value_name = "N")]
    starts: Option<usize>,
    /// The seed of all random numbers
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
}

impl FitOptions {
    pub fn fit(&self) -> Fit {
        let joined = |points: &[Point]| points.iter().flat_map(Point::iter).collect::<Point>();
        let fit = Fit::new().fix(joined(&self.fix)).start(joined(&self.start)).seed(self.seed);
        self.starts.into_iter().fold(fit, Fit::starts)
    }
}

#[derive(clap::Args)]
pub(super) struct Plot {
    /// Draw the result to an .svg or .png file
    #[arg(long, value_name = "FILE")]
    pub plot: Option<PathBuf>,
}

impl Plot {
    pub fn check(&self, inputs: &[PathBuf]) -> Result<()> {
        self.plot.iter().try_for_each(|path| {
            Figure::check_path(path).and_then(|()| output::check(path, inputs))
        })
    }

    pub fn is_wanted(&self) -> bool {
        self.plot.is_some()
    }

    /// Draws the figure if one was asked for.
    pub fn draw(&self, figure: impl FnOnce() -> Result<Figure>) -> Result<()> {
        self.plot.as_ref().map_or(Ok(()), |path| figure()?.save(path))
    }
}

#[derive(clap::Args)]
pub(super) struct Levels {
    /// Confidence levels [default: 0.6827,0.95]
    #[arg(long, value_name = "LEVELS", value_delimiter = ',')]
    cl: Vec<f64>,
}

impl Levels {
    /// Passes the levels, if any are given, to a builder's method.
    pub fn apply<B>(&self, builder: B, method: fn(B, Vec<f64>) -> B) -> B {
        if self.cl.is_empty() { builder } else { method(builder, self.cl.clone()) }
    }
}
