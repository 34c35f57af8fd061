//! Feldman-Cousins regions: the Neyman construction, ordered by the profile likelihood ratio
//! (arXiv:physics/9711021).

mod calibration;
mod decision;
mod result;

pub(super) use result::NeymanStudy;
pub use result::{Extent, NeymanRegion, NeymanResult};

use self::calibration::Sources;
use super::{
    EarlyStop, Job, Merged, SetDesign, Shard, ShardResult, Simulation, Simulator, Statistic, Study,
    ToyDesign, ToySource, Toys, require_unweighted, set_seed, wrong_kind,
};
use crate::error::{Result, require};
use crate::infer::{Axis, DEFAULT_LEVELS, Fit, ProfileGrid, wilks_threshold};
use crate::likelihood::Likelihood;

/// A guess of the toys at a node that stops early, for the progress report.
const TOYS_FAR_FROM_A_BOUNDARY: usize = 175;
/// The nodes on each of one, two or more axes without a range. Each node costs a set of toys.
const AUTOMATIC_NODES: [usize; 3] = [41, 21, 8];

/// Finds confidence regions whose thresholds come from toys, with the other parameters profiled.
///
/// ```
/// use densfit::{Analysis, Axis, Channel, Component, Neyman, Parameter};
///
/// let likelihood = Analysis::new()
///     .parameter(Parameter::new("signal").range(0.0, 30.0))
///     .channel(Channel::new("all").count(6.0).component(Component::new("sum").yields("signal + 3")))
///     .build()?;
/// let result = Neyman::new([Axis::new("signal").range(0.0, 12.0, 25)], 1000)
///     .levels([0.9])
///     .run(&likelihood)?;
/// assert!((result.regions[0].extent.intervals()[0].upper - 8.47).abs() < 1.0);
/// # Ok::<(), densfit::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Neyman {
    axes: Vec<Axis>,
    toys: Toys,
    levels: Vec<f64>,
    fit: Fit,
    is_adaptive: bool,
    simulation: Option<Simulation>,
}

impl Neyman {
    /// The regions at 68.27 % and 95 % on a grid of these axes, with these toys at each node.
    pub fn new(axes: impl IntoIterator<Item = Axis>, toys: impl Into<Toys>) -> Self {
        let (axes, toys) = (axes.into_iter().collect(), toys.into());
        let levels = DEFAULT_LEVELS.to_vec();
        Self { axes, toys, levels, fit: Fit::new(), is_adaptive: false, simulation: None }
    }

    /// The confidence levels.
    pub fn levels(self, levels: impl Into<Vec<f64>>) -> Self {
        Self { levels: levels.into(), ..self }
    }

    /// Takes the fixed parameters, and the starts for the observed data, from this fit.
    pub fn fit(self, fit: Fit) -> Self {
        Self { fit, ..self }
    }

    /// Whether to stop early at nodes that are clearly inside or outside at every level.
    pub fn adaptive(self, adaptive: bool) -> Self {
        Self { is_adaptive: adaptive, ..self }
    }

    /// Takes the thresholds from the simulator's toys. Those of a pool of events are found at its
    /// points, and interpolated between them.
    pub fn simulation(self, simulation: Simulation) -> Self {
        Self { simulation: Some(simulation), ..self }
    }

    /// Fits the data, and draws and fits the toys.
    pub fn run(&self, likelihood: &dyn Likelihood) -> Result<NeymanResult> {
        match self.job(likelihood)?.whole()? {
            Merged::Neyman(result) => Ok(result),
            _ => Err(wrong_kind()),
        }
    }

    /// Does one part of the toys, into [`Toys::file`], for [`merge`](crate::merge).
    pub fn run_shard(&self, likelihood: &dyn Likelihood, shard: Shard) -> Result<ShardResult> {
        self.job(likelihood)?.shard(shard)
    }

    pub(crate) fn job<'a>(&self, likelihood: &'a dyn Likelihood) -> Result<Job<'a>> {
        self.toys.check()?;
        let simulator =
            self.simulation.as_ref().map(|source| source.open(likelihood)).transpose()?;
        let nodes = AUTOMATIC_NODES[self.axes.len().clamp(1, 3) - 1];
        let mut scan =
            ProfileGrid::run(likelihood, &self.fit, &self.axes, &self.levels, Some(nodes))?;
        require_unweighted(likelihood, &scan.optimum.best.point, "toys")?;
        let (mut sets, sources) = match &simulator {
            Some(Simulator::Pool(pool)) => {
                require!(
                    !self.is_adaptive,
                    "the adaptive mode does not go with a pool of simulated events, whose toys \
                     serve many nodes each"
                );
                calibration::sets(likelihood, &mut scan, pool, &self.toys)?
            }
            _ => self.sets_at_nodes(&scan),
        };
        if let Some(simulator) = &simulator {
            let (source, toys) = (ToySource::Simulation, self.toys.count);
            let assign = |set| simulator.assign(likelihood, set, source, toys, &mut scan.warnings);
            sets = sets.into_iter().map(assign).collect::<Result<_>>()?;
        }
        let study = Study::Neyman(NeymanStudy::new(&scan, sources));
        let minimiser = scan.optimum.minimiser;
        let (parameters, toys) = (minimiser.parameters(), &self.toys);
        let mut design =
            ToyDesign::new(likelihood, parameters, &scan.tested, toys, &self.levels, study);
        design.note("axes", &self.axes);
        design.note("adaptive mode", [self.is_adaptive]);
        design.note("simulation", simulator.as_ref().map(Simulator::digest));
        (design.sets, design.warnings) = (sets, scan.warnings.into_vec());
        Ok(Job { likelihood, minimiser, simulator, design, file: self.toys.file.clone() })
    }

    /// One set at each node where the data have a likelihood.
    fn sets_at_nodes(&self, scan: &ProfileGrid) -> (Vec<SetDesign>, Sources) {
        let (mut sets, mut sources) = (Vec::new(), vec![Vec::new(); scan.nodes.len()]);
        for (index, node) in scan.nodes.iter().enumerate().filter(|(_, node)| node.q.is_finite()) {
            let seed = set_seed(&self.toys, "thresholds", &scan.grid.values(index));
            sources[index].push((sets.len(), 1.0));
            sets.push(SetDesign {
                stop: self.is_adaptive.then(|| self.early_stop(scan, index)),
                ..SetDesign::new(node.point.clone(), seed, Statistic::TwoSided)
            });
        }
        (sets, sources)
    }

    /// A node goes on while a boundary may pass it closer than halfway to a neighbour.
    fn early_stop(&self, scan: &ProfileGrid, node: usize) -> EarlyStop {
        let (grid, root) = (&scan.grid, scan.nodes[node].q.sqrt());
        let (mut low, mut high, mut stride) = (root, root, 1);
        for (axis, step) in grid.axes.iter().zip(grid.position(node)).rev() {
            let below = (step > 0).then(|| node - stride);
            let above = (step + 1 < axis.len()).then_some(node + stride);
            let neighbours = below.into_iter().chain(above).map(|other| scan.nodes[other].q);
            for halfway in neighbours.filter(|q| q.is_finite()).map(|q| 0.5 * (root + q.sqrt())) {
                (low, high) = (low.min(halfway), high.max(halfway));
            }
            stride *= axis.len();
        }
        let is_near = |&level: &f64| {
            (low - 0.15..high + 0.15).contains(&wilks_threshold(level, grid.axes.len()).sqrt())
        };
        let most =
            if self.levels.iter().any(is_near) { usize::MAX } else { TOYS_FAR_FROM_A_BOUNDARY };
        EarlyStop { q: [low * low, high * high], guess: self.toys.count.min(most) }
    }
}
