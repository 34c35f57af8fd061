//! How often regions hold the true point, and how far estimates lie from it.

mod result;

pub(super) use result::CoverageStudy;
pub(crate) use result::PULL_EDGES;
pub use result::{CoverageLevel, CoveragePoint, CoverageResult, CoverageSummary};

use super::{
    Job, Merged, SetDesign, Shard, ShardResult, Simulation, Simulator, Statistic, Study, ToyDesign,
    ToySource, Toys, require_unweighted, set_seed, wrong_kind,
};
use crate::error::{Error, Result, quoted, require};
use crate::infer::{
    Axis, DEFAULT_LEVELS, Fit, Grid, Minimiser, Warnings, check_levels, free_parameter,
};
use crate::likelihood::{Likelihood, Parameter};
use crate::math::Point;

/// Measures the coverage of Wilks and Neyman regions, with the bias and the pulls of the fit.
/// The likelihood needs no observed data.
///
/// ```
/// use densfit::{Analysis, Channel, Component, Coverage, Parameter};
///
/// let likelihood = Analysis::new()
///     .parameter(Parameter::new("signal").range(0.0, 2000.0))
///     .channel(Channel::new("all").component(Component::new("sum").yields("signal + 100")))
///     .build()?;
/// let result = Coverage::new([("signal", 900.0)], 1000).levels([0.95]).run(&likelihood)?;
/// let wilks = &result.overall.wilks[0];
/// assert!((wilks.coverage - 0.95).abs() < 4.0 * wilks.error);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Coverage {
    at: Point,
    axes: Vec<Axis>,
    tested: Vec<String>,
    toys: Toys,
    levels: Vec<f64>,
    fit: Fit,
    simulation: Option<Simulation>,
}

impl Coverage {
    /// A study at this true point, at 68.27 % and 95 %. The regions are in the parameters that it
    /// names; the others are drawn at their starting values, and profiled. The test and the
    /// thresholds each get these toys.
    pub fn new(at: impl Into<Point>, toys: impl Into<Toys>) -> Self {
        Self {
            at: at.into(),
            axes: Vec::new(),
            tested: Vec::new(),
            toys: toys.into(),
            levels: DEFAULT_LEVELS.to_vec(),
            fit: Fit::new(),
            simulation: None,
        }
    }

    /// Repeats the study on a grid of true values. Each axis needs a range.
    pub fn over(self, axes: impl IntoIterator<Item = Axis>) -> Self {
        Self { axes: axes.into_iter().collect(), ..self }
    }

    /// Takes the regions in these parameters alone, and profiles the others.
    pub fn tested(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { tested: names.into_iter().map(Into::into).collect(), ..self }
    }

    /// The confidence levels.
    pub fn levels(self, levels: impl Into<Vec<f64>>) -> Self {
        Self { levels: levels.into(), ..self }
    }

    /// Takes the fixed parameters from this fit. Their true values may differ.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Draws the tested datasets from the simulator, and adds thresholds that come from it too.
    /// A pool of events is split in halves for the two.
    pub fn simulation(self, simulation: Simulation) -> Self {
        Self { simulation: Some(simulation), ..self }
    }

    /// Draws and fits the toys.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<CoverageResult> {
        match self.job(likelihood)?.whole()? {
            Merged::Coverage(result) => Ok(result),
            _ => Err(wrong_kind()),
        }
    }

    /// Does one part of the toys, into [`Toys::file`], for [`merge`](crate::merge).
    pub fn run_shard(&self, likelihood: &dyn Likelihood, shard: Shard) -> Result<ShardResult> {
        self.job(likelihood)?.shard(shard)
    }

    pub(crate) fn job<'a>(&self, likelihood: &'a dyn Likelihood) -> Result<Job<'a>> {
        self.toys.check()?;
        check_levels(&self.levels)?;
        let minimiser = Minimiser::new(likelihood, self.fit.parameters(likelihood)?)?;
        let parameters = minimiser.parameters();
        let (grid, truths) = self.truths(parameters)?;
        let (tested, free) =
            (self.tested_indices(parameters)?, minimiser.free().collect::<Vec<_>>());
        require_unweighted(likelihood, &truths[0], "toys")?;
        let simulator =
            self.simulation.as_ref().map(|source| source.open(likelihood)).transpose()?;
        let (mut sets, mut warnings) = (Vec::new(), Warnings::default());
        for truth in &truths {
            warnings.extend(likelihood.warnings(truth));
            let simulator = simulator.as_ref();
            sets.extend(self.sets_at(likelihood, &minimiser, simulator, truth, &mut warnings)?);
        }
        if let Some(Simulator::Pool(pool)) = &simulator {
            for name in grid.names.iter().filter(|name| !pool.has_column(name)) {
                warnings.push(format!(
                    "the simulation has no column `{name}`, so the same events stand for all its \
                     true values; that is right only if it changes no shape"
                ));
            }
        }
        let profiled =
            quoted(free.iter().filter(|i| !tested.contains(i)).map(|&i| parameters[i].name()));
        if !profiled.is_empty() {
            warnings.push(format!(
                "the Neyman thresholds are found at the true values of {profiled:.200}, where an \
                 analysis would use each dataset's profiled ones; compare thresholds at other true \
                 values to see whether that matters"
            ));
        }
        let (Grid { names: over, axes }, is_simulated) = (grid, simulator.is_some());
        let study = Study::Coverage(CoverageStudy { over, axes, free, is_simulated });
        let mut design =
            ToyDesign::new(likelihood, parameters, &tested, &self.toys, &self.levels, study);
        design.note("true point", [design.named(&truths[0])]);
        design.note("axes", &self.axes);
        design.note("simulation", simulator.as_ref().map(Simulator::digest));
        (design.sets, design.warnings) = (sets, warnings.into_vec());
        Ok(Job { likelihood, minimiser, simulator, design, file: self.toys.file.clone() })
    }

    /// At one true point: the test, the model's thresholds, and any of the simulator.
    fn sets_at(
        &self,
        likelihood: &dyn Likelihood,
        minimiser: &Minimiser,
        simulator: Option<&Simulator>,
        truth: &[f64],
        warnings: &mut Warnings,
    ) -> Result<Vec<SetDesign>> {
        let set = |purpose, statistic| {
            SetDesign::new(truth.to_vec(), set_seed(&self.toys, purpose, truth), statistic)
        };
        let test = set("test", Statistic::WithEstimates(minimiser.free().collect()));
        // The analysis knows a fixed parameter's assumed value, not its true one.
        let mut thresholds = set("thresholds", Statistic::TwoSided);
        let fixed = minimiser.parameters().iter().enumerate().filter(|(_, p)| p.is_fixed());
        fixed.for_each(|(i, p)| thresholds.drawn_at[i] = p.initial());
        let Some(simulator) = simulator else {
            return Ok(vec![test, thresholds]);
        };
        let mut assign =
            |set, source| simulator.assign(likelihood, set, source, self.toys.count, warnings);
        let calibration = set("simulator thresholds", Statistic::TwoSided);
        let test = assign(test, ToySource::FirstHalf)?;
        Ok(vec![test, thresholds, assign(calibration, ToySource::SecondHalf)?])
    }

    /// The grid, which may have no axes, and every parameter's true value at each of its nodes.
    fn truths(&self, parameters: &[Parameter]) -> Result<(Grid, Vec<Vec<f64>>)> {
        let names: Vec<&str> = parameters.iter().map(Parameter::name).collect();
        let mut base = Vec::new();
        for (parameter, given) in parameters.iter().zip(self.at.align(&names)?) {
            let value = given.unwrap_or(parameter.initial());
            parameter.clone().start(value).check()?;
            base.push(value);
        }
        let varied =
            if self.axes.is_empty() { Vec::new() } else { Axis::locate(&self.axes, parameters)? };
        let nodes = |axis: &Axis| {
            let name = axis.name();
            require!(self.at.get(name).is_none(), "`{name}` has both a true value and an axis");
            axis.nodes().ok_or_else(|| {
                Error::input(format!("true values need a range, as in `{name}=LOW:HIGH:NODES`"))
            })
        };
        let names = self.axes.iter().map(|axis| axis.name().to_owned()).collect();
        let grid = Grid::new(names, self.axes.iter().map(nodes).collect::<Result<_>>()?)?;
        let truth = |node: usize| {
            let mut truth = base.clone();
            varied.iter().zip(grid.values(node)).for_each(|(&i, value)| truth[i] = value);
            truth
        };
        let truths = (0..grid.len()).map(truth).collect();
        Ok((grid, truths))
    }

    fn tested_indices(&self, parameters: &[Parameter]) -> Result<Vec<usize>> {
        let is_named =
            |name| self.at.get(name).is_some() || self.axes.iter().any(|axis| axis.name() == name);
        let is_tested = |&i: &usize| !parameters[i].is_fixed() && is_named(parameters[i].name());
        let chosen = self.tested.iter().map(|name| free_parameter(name, parameters));
        let mut tested: Vec<usize> = match self.tested.is_empty() {
            true => (0..parameters.len()).filter(is_tested).collect(),
            false => chosen.collect::<Result<_>>()?,
        };
        tested.sort_unstable();
        tested.dedup();
        require!(
            !tested.is_empty(),
            "a coverage study needs the true value of a free parameter (--at)"
        );
        Ok(tested)
    }
}
