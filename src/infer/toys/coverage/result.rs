//! Coverage, bias and pulls from the toys at each true point.

use serde::{Deserialize, Serialize};

use crate::infer::toys::{Distribution, ToyDesign, ToyRun, ToySet};
use crate::infer::wilks_threshold;
use crate::math::{Point, evenly_spaced, mean, variance};

/// The ends of the pulls' histograms, and the number of edges.
pub(crate) const PULL_EDGES: (f64, f64, usize) = (-5.0, 5.0, 26);
const CURVE_NODES: usize = 61;

/// The result of a [`Coverage`](crate::Coverage) study.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoverageResult {
    /// Whether most toys' fits converged at every point.
    pub valid: bool,
    /// The parameters of the regions.
    pub tested: Vec<String>,
    /// The axes of the grid of true values, if there is one.
    pub over: Vec<String>,
    /// The tested datasets at each point.
    pub toys: usize,
    /// Whether they came from the simulator.
    pub simulated: bool,
    /// The figures of the one point. For a grid, the lowest coverage at each level, the largest
    /// bias, and all failures. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub overall: CoverageSummary,
    /// Each true point. The last axis changes fastest.
    pub points: Vec<CoveragePoint>,
    /// Where the toys were drawn. For each point: the test, the model's thresholds, and any of the simulator.
    pub sets: Vec<ToySet>,
    /// What a reader of this result should know.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) axes: Vec<Vec<f64>>,
}

/// The figures of a coverage study.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoverageSummary {
    /// With thresholds from the χ² distribution.
    pub wilks: Vec<CoverageLevel>,
    /// With thresholds from the model's toys.
    pub neyman: Vec<CoverageLevel>,
    /// With thresholds from the simulator's toys. Empty without a simulation.
    pub neyman_simulator: Vec<CoverageLevel>,
    /// Each free parameter's mean estimate, less its true value.
    pub bias: Point,
    /// The error of that mean.
    pub bias_error: Point,
    /// The mean of `(estimate - true value) / error`.
    pub pull_mean: Point,
    /// Its standard deviation.
    pub pull_width: Point,
    /// The toys whose fit failed, the thresholds' included.
    pub failed: usize,
}

/// A coverage study at one true point.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoveragePoint {
    /// Every parameter's true value.
    pub point: Point,
    /// The figures. In JSON its fields stand beside the others.
    #[serde(flatten)]
    pub summary: CoverageSummary,
    /// Pairs of a q and the share of tested datasets that reach it, to compare with χ².
    pub q_survival: Vec<[f64; 2]>,
    /// For each free parameter, the pulls' density.
    #[serde(skip)]
    pub(crate) pulls: Vec<Vec<f64>>,
}

/// The coverage of one kind of region at one confidence level.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CoverageLevel {
    /// The confidence level.
    pub cl: f64,
    /// The share of datasets whose region holds the true point. A failed fit does not.
    pub coverage: f64,
    /// Its error from the tested toys, from the threshold's toys, and from events that toys share.
    pub error: f64,
    /// The binomial error of the tested toys alone.
    pub binomial_error: f64,
    /// The coverage with every failed toy counted against it, and for it.
    pub bounds: [f64; 2],
    /// The highest accepted q.
    pub threshold: f64,
}

impl CoverageLevel {
    fn at_threshold(cl: f64, test: &Distribution, threshold: f64) -> Self {
        let coverage = test.high.accepted(threshold.min(f64::MAX));
        let error = test.error(coverage);
        let binomial_error = error / (test.variance * test.toys() as f64).sqrt();
        let bounds = [coverage, test.low.accepted(threshold)];
        Self { cl, coverage, error, binomial_error, bounds, threshold }
    }

    fn calibrated(cl: f64, test: &Distribution, toys: &Distribution) -> Self {
        let size = 1.0 - cl;
        let mut level = Self::at_threshold(cl, test, toys.high.threshold(size));
        // Two errors either way take in enough toys for a steady slope.
        let covered = |errors: f64| {
            test.high.accepted(toys.high.threshold(size + errors * toys.error(size)).min(f64::MAX))
        };
        level.error = level.error.hypot(0.25 * (covered(-2.0) - covered(2.0)));
        level.bounds[0] = test.high.accepted(toys.low.threshold(size));
        level
    }
}

/// The grid of a study. Each point has a test set, then one or two sets for thresholds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::infer::toys) struct CoverageStudy {
    pub(super) over: Vec<String>,
    pub(super) axes: Vec<Vec<f64>>,
    pub(super) free: Vec<usize>,
    pub(super) is_simulated: bool,
}

impl CoverageStudy {
    fn sets_per_point(&self) -> usize {
        2 + usize::from(self.is_simulated)
    }

    pub fn suits(&self, design: &ToyDesign) -> bool {
        let sets =
            self.axes.iter().map(Vec::len).fold(self.sets_per_point(), usize::saturating_mul);
        let mut tests = design.sets.iter().step_by(self.sets_per_point());
        sets > 0
            && design.sets.len() == sets
            && self.over.len() == self.axes.len()
            && self.free.iter().all(|&i| i < design.names.len())
            && tests.all(|set| set.statistic.width() == 1 + 2 * self.free.len())
    }

    pub fn result(&self, run: &ToyRun) -> CoverageResult {
        let sets = run.sets();
        let (warnings, valid) = run.assess(&sets);
        let tests = (0..sets.len()).step_by(self.sets_per_point());
        let points: Vec<CoveragePoint> = tests.map(|test| self.point(run, &sets, test)).collect();
        let others = points[1..].iter().map(|point| point.summary.clone());
        CoverageResult {
            valid,
            tested: run.design.tested_names(),
            over: self.over.clone(),
            toys: run.design.toys,
            simulated: self.is_simulated,
            overall: others.fold(points[0].summary.clone(), CoverageSummary::worse),
            points,
            sets,
            warnings: warnings.into_vec(),
            axes: self.axes.clone(),
        }
    }

    fn point(&self, run: &ToyRun, sets: &[ToySet], set: usize) -> CoveragePoint {
        let (design, test) = (&run.design, run.distribution(set, 0));
        let (levels, dimensions) = (design.levels.iter(), design.tested.len());
        let calibrated = |offset: usize| {
            let toys = run.distribution(set + offset, 0);
            levels.clone().map(|&cl| CoverageLevel::calibrated(cl, &test, &toys)).collect()
        };
        let wilks = |&cl| CoverageLevel::at_threshold(cl, &test, wilks_threshold(cl, dimensions));
        let mut summary = CoverageSummary {
            wilks: levels.clone().map(wilks).collect(),
            neyman: calibrated(1),
            neyman_simulator: if self.is_simulated { calibrated(2) } else { Vec::new() },
            failed: sets[set..][..self.sets_per_point()].iter().map(|set| set.failed).sum(),
            bias: Point::new(),
            bias_error: Point::new(),
            pull_mean: Point::new(),
            pull_width: Point::new(),
        };
        let mut histograms = Vec::new();
        for (position, &i) in self.free.iter().enumerate() {
            let (name, truth) = (&design.names[i], design.sets[set].drawn_at[i]);
            let offsets: Vec<f64> =
                run.column(set, 1 + 2 * position).iter().map(|estimate| estimate - truth).collect();
            let errors = run.column(set, 2 + 2 * position);
            let pulls: Vec<f64> =
                offsets.iter().zip(errors).map(|(offset, error)| offset / error).collect();
            let ((bias, spread), (mean, width)) = (moments(&offsets), moments(&pulls));
            summary.bias.set(name, bias);
            summary.bias_error.set(name, spread * test.variance.sqrt());
            summary.pull_mean.set(name, mean);
            summary.pull_width.set(name, width);
            histograms.push(pull_density(&pulls));
        }
        let reach = wilks_threshold(0.999, dimensions).max(test.low.threshold(0.01));
        let curve = evenly_spaced(0.0, reach, CURVE_NODES).into_iter();
        let q_survival = curve.map(|q| [q, test.high.p_value(q)]).collect();
        CoveragePoint { point: sets[set].drawn_at.clone(), summary, q_survival, pulls: histograms }
    }
}

impl CoverageSummary {
    /// The lower coverage at each level, and each parameter's figures where its bias is larger.
    fn worse(mut self, other: Self) -> Self {
        let levels = [&mut self.wilks, &mut self.neyman, &mut self.neyman_simulator];
        let others = [other.wilks, other.neyman, other.neyman_simulator].concat();
        for (worst, other) in levels.into_iter().flatten().zip(others) {
            if other.coverage < worst.coverage {
                *worst = other;
            }
        }
        for (name, bias) in other.bias.iter() {
            if self.bias.get(name).is_some_and(|worst| bias.abs() > worst.abs()) {
                for (worst, other) in [
                    (&mut self.bias, &other.bias),
                    (&mut self.bias_error, &other.bias_error),
                    (&mut self.pull_mean, &other.pull_mean),
                    (&mut self.pull_width, &other.pull_width),
                ] {
                    worst.set(name, other.get(name).unwrap_or(f64::NAN));
                }
            }
        }
        self.failed += other.failed;
        self
    }
}

/// The mean and the standard deviation of the finite values.
fn moments(values: &[f64]) -> (f64, f64) {
    let finite: Vec<f64> = values.iter().copied().filter(|value| value.is_finite()).collect();
    (mean(&finite), if finite.len() > 1 { variance(&finite).sqrt() } else { f64::NAN })
}

fn pull_density(pulls: &[f64]) -> Vec<f64> {
    let (low, high, edges) = PULL_EDGES;
    let (mut density, width) = (vec![0.0; edges - 1], (high - low) / (edges - 1) as f64);
    for pull in pulls.iter().filter(|pull| (low..high).contains(pull)) {
        density[(((pull - low) / width) as usize).min(edges - 2)] +=
            1.0 / (width * pulls.len() as f64);
    }
    density
}
