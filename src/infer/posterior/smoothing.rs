//! Kernel estimates of the density of one parameter or of two, on a grid.

use std::f64::consts::PI;

use super::{Draws, Transform};
use crate::infer::Grid;
use crate::math::{evenly_spaced, mean, quantile, sorted, variance};

/// The triweight kernel `(1 - u²)³` ends at three of its standard deviations.
const REACH: f64 = 3.0;
/// The bandwidth over that of Scott's rule, `σ n^(-1/(d+4))`. It trades detail for a smooth
/// outline.
const OVERSMOOTHING: f64 = 1.3;
/// A unit normal's distance between its 10 % and 90 % quantiles.
const INTERDECILE_RANGE: f64 = 2.563;

/// A density estimate. Each mode has its own kernel and its own nodes, so that narrow modes far
/// apart stay sharp.
pub(super) struct KernelDensity {
    pub grid: Grid,
    /// Minus the density at each node, because a grid finds the places below a level.
    pub depths: Vec<f64>,
    /// The density at each draw without that draw's own part, in rising order.
    at_draws: Vec<f64>,
}

/// One mode's draws, and its kernel.
struct ModeKernel {
    /// For each parameter.
    values: Vec<Vec<f64>>,
    /// For each parameter, the distance at which the kernel ends.
    radii: Vec<f64>,
    correlation: f64,
}

/// A kernel's offset from one node along an axis, in units of its radius.
type Offset = (usize, f64);

impl KernelDensity {
    /// For one parameter or two. None if one never moved.
    pub fn new(sample: &Draws, parameters: &[usize]) -> Option<Self> {
        let kernels: Vec<ModeKernel> = (0..sample.mode_count)
            .filter_map(|mode| ModeKernel::new(sample, parameters, mode))
            .collect();
        kernels.first()?;
        let count = if parameters.len() == 1 { 300 } else { 80 };
        let axes = (parameters.iter().enumerate())
            .map(|(axis, &parameter)| nodes(&kernels, axis, count, sample.ranges[parameter]));
        let grid = Grid { names: Vec::new(), axes: axes.collect() };
        let mut smoothed = Self { depths: vec![0.0; grid.len()], grid, at_draws: Vec::new() };
        let height = |kernel: &ModeKernel| kernel.peak() / sample.len() as f64;
        kernels.iter().for_each(|kernel| smoothed.add(kernel, height(kernel)));
        let mut at_draws = Vec::new();
        for kernel in &kernels {
            let at = |draw| smoothed.density_at(kernel, draw) - height(kernel);
            at_draws.extend((0..kernel.values[0].len()).map(at));
        }
        smoothed.at_draws = sorted(&at_draws);
        Some(smoothed)
    }

    /// The density above which this share of the draws lies. Counting draws keeps the share right,
    /// however much the kernel widens the distribution (Hyndman, Am. Stat. 50 (1996) 120).
    pub fn threshold(&self, level: f64) -> f64 {
        quantile(&self.at_draws, 1.0 - level).max(f64::MIN_POSITIVE)
    }

    fn add(&mut self, kernel: &ModeKernel, height: f64) {
        let stride = self.grid.axes.get(1).map_or(1, Vec::len);
        let offsets = |axis: usize, draw: usize| match self.grid.axes.get(axis) {
            Some(nodes) => offsets(nodes, kernel.values[axis][draw], kernel.radii[axis]),
            None => vec![(0, 0.0)],
        };
        let correlation = kernel.correlation;
        let stretch = (1.0 - correlation * correlation).recip();
        for draw in 0..kernel.values[0].len() {
            let across = offsets(1, draw);
            for (column, x) in offsets(0, draw) {
                for &(row, y) in &across {
                    let square = (x * x - 2.0 * correlation * x * y + y * y) * stretch;
                    self.depths[column * stride + row] -= height * (1.0 - square).max(0.0).powi(3);
                }
            }
        }
    }

    /// Interpolates between the nodes around one draw.
    fn density_at(&self, kernel: &ModeKernel, draw: usize) -> f64 {
        let mut corners = vec![(0, 1.0)];
        for (nodes, values) in self.grid.axes.iter().zip(&kernel.values) {
            let value = values[draw];
            let above = (nodes.partition_point(|&node| node < value)).clamp(1, nodes.len() - 1);
            let share = (value - nodes[above - 1]) / (nodes[above] - nodes[above - 1]);
            let split = |&(node, weight): &(usize, f64)| {
                let node = node * nodes.len() + above;
                [(node - 1, weight * (1.0 - share)), (node, weight * share)]
            };
            corners = corners.iter().flat_map(split).collect();
        }
        let parts = corners.iter().map(|&(node, weight)| -weight * self.depths[node]);
        parts.sum()
    }
}

impl ModeKernel {
    fn new(sample: &Draws, parameters: &[usize], mode: usize) -> Option<Self> {
        let values: Vec<_> = parameters.iter().map(|&i| sample.within(i, mode)).collect();

        let factor =
            OVERSMOOTHING * (values[0].len() as f64).powf(-1.0 / (4.0 + values.len() as f64));
        let radius = |draws: &Vec<f64>| {
            let ordered = sorted(draws);
            let central = (quantile(&ordered, 0.9) - quantile(&ordered, 0.1)) / INTERDECILE_RANGE;
            let radius = REACH * factor * central.min(variance(draws).sqrt());
            (radius.is_normal() && central > 0.0).then_some(radius)
        };
        let radii = values.iter().map(radius).collect::<Option<_>>()?;
        let correlation = match &values[..] {
            [x, y] => correlation(x, y).clamp(-0.995, 0.995),
            _ => 0.0,
        };
        Some(Self { values, radii, correlation })
    }

    /// The height of the normalised kernel.
    fn peak(&self) -> f64 {
        match self.radii[..] {
            [x, y] => 4.0 / (PI * x * y * (1.0 - self.correlation.powi(2)).sqrt()),
            _ => 35.0 / (32.0 * self.radii[0]),
        }
    }
}

fn correlation(x: &[f64], y: &[f64]) -> f64 {
    let (x_mean, y_mean) = (mean(x), mean(y));
    let products = x.iter().zip(y).map(|(x, y)| (x - x_mean) * (y - y_mean));
    products.sum::<f64>() / (x.len() - 1) as f64 / variance(x).sqrt() / variance(y).sqrt()
}

/// The nodes of one axis. They end with the draws, or at a bound that the draws come close to.
fn nodes(kernels: &[ModeKernel], axis: usize, count: usize, range: Transform) -> Vec<f64> {
    let mut nodes: Vec<f64> = Vec::new();
    let (mut first, mut last) = (f64::INFINITY, f64::NEG_INFINITY);
    for kernel in kernels {
        let (ordered, radius) = (sorted(&kernel.values[axis]), kernel.radii[axis]);
        let (lowest, highest) = (ordered[0], ordered[ordered.len() - 1]);
        first = first.min(if lowest - range.lower < 0.2 * radius { range.lower } else { lowest });
        last = last.max(if range.upper - highest < 0.2 * radius { range.upper } else { highest });
        // A long tail gets nodes of its own, which leaves enough for the bulk.
        let (low, high) = (quantile(&ordered, 0.005), quantile(&ordered, 0.995));
        let tails = [(lowest - radius, low - radius), (high + radius, highest + radius)];
        let spacing = (high - low + 2.0 * radius) / count as f64;
        let wanted = (tails.into_iter().flat_map(|(from, to)| evenly_spaced(from, to, 8)))
            .chain(evenly_spaced(low - radius, high + radius, count));
        let is_new = |node: &f64| {
            let above = nodes.partition_point(|known| *known < node - 0.5 * spacing);
            nodes.get(above).is_none_or(|known| *known > node + 0.5 * spacing)
        };
        nodes = sorted(wanted.filter(is_new).chain(nodes.clone()));
    }
    nodes.retain(|node| first < *node && *node < last);
    nodes.dedup();
    [vec![first], nodes, vec![last]].concat()
}

/// The nodes that a kernel reaches. What lies past an end is folded back, so that a density that
/// is piled against a bound keeps its height there.
fn offsets(nodes: &[f64], centre: f64, radius: f64) -> Vec<Offset> {
    let (first, last) = (nodes[0], nodes[nodes.len() - 1]);
    let images = [(centre, 1.0), (2.0 * first - centre, -1.0), (2.0 * last - centre, -1.0)];
    let reached = |(image, sign): (f64, f64)| {
        let [from, to] =
            [image - radius, image + radius].map(|end| nodes.partition_point(|node| *node < end));
        (from..to).map(move |node| (node, sign * (nodes[node] - image) / radius))
    };
    images.into_iter().flat_map(reached).collect()
}
