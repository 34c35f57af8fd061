//! Toys at the points of a pool, and the interpolation from those to the nodes of a grid.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

use crate::error::{Result, quoted, require};
use crate::infer::toys::{Pool, SetDesign, Statistic, Toys, is_same, set_seed};
use crate::infer::{Profile, ProfileGrid};
use crate::likelihood::{Likelihood, Parameter};
use crate::math::distinct;
use crate::runtime::in_batches;

/// For each node, the sets whose quantiles are averaged there, with their weights.
pub(super) type Sources = Vec<Vec<(usize, f64)>>;

fn key(values: &[f64]) -> Vec<u64> {
    values.iter().map(|value| value.to_bits()).collect()
}

/// One set for each simulated point that some node needs.
pub(super) fn sets(
    likelihood: &dyn Likelihood,
    scan: &mut ProfileGrid,
    pool: &Pool,
    toys: &Toys,
) -> Result<(Vec<SetDesign>, Sources)> {
    let (parameters, tested) = (scan.optimum.minimiser.parameters(), &scan.tested);
    let lacking = tested.iter().filter(|i| !pool.columns.contains(i));
    let lacking = quoted(lacking.map(|&i| parameters[i].name()));
    require!(
        lacking.is_empty(),
        "the simulation has no column {lacking}, which must say where its events were simulated"
    );
    let groups = usable_groups(scan, pool);
    require!(
        !groups.is_empty(),
        "no simulated point lies in the parameters' ranges and at the fixed values"
    );
    let points = groups.keys().map(|key| key.iter().copied().map(f64::from_bits).collect());
    let lattice =
        Lattice::new(points.collect(), tested.iter().map(|&i| parameters[i].clone()).collect());

    let (mut used, mut sources, mut beyond) = (IndexSet::new(), Vec::new(), 0);
    for (index, node) in scan.nodes.iter().enumerate() {
        let values = scan.grid.values(index);
        let weights = if node.q.is_finite() { lattice.weights(&values) } else { Vec::new() };
        beyond += usize::from(!lattice.spans(&values));
        let as_set = |(point, weight)| (used.insert_full(point).0, weight);
        sources.push(weights.into_iter().map(as_set).collect());
    }
    let sets = in_batches("simulated points", used.len(), |set| {
        let values = &lattice.points[used[set]];
        let mut profile = Profile::new(likelihood, &scan.optimum, tested);
        let profiled = profile.lowest(values, &scan.optimum.best)?.point;
        let drawn_at = nearest_simulated(scan, pool, &groups[used[set]], profiled);
        let seed = set_seed(toys, "simulator thresholds", values);
        Ok(SetDesign::new(drawn_at, seed, Statistic::TwoSided))
    })?;

    let is_nuisance = |i: &&usize| !tested.contains(i) && !parameters[**i].is_fixed();
    let nuisances = quoted(pool.columns.iter().filter(is_nuisance).map(|&i| parameters[i].name()));
    if !nuisances.is_empty() {
        scan.warnings.push(format!(
            "toys have {nuisances} at the simulated value that is nearest to the profiled one"
        ));
    }
    if beyond > 0 {
        scan.warnings.push(format!(
            "{beyond} of {} nodes lie beyond the simulated points, and take their thresholds from \
             the nearest",
            sources.len()
        ));
    }
    Ok((sets, sources))
}

/// The pool's points that the fit allows, by their tested values. Each holds every parameter.
fn usable_groups(scan: &ProfileGrid, pool: &Pool) -> IndexMap<Vec<u64>, Vec<Vec<f64>>> {
    let parameters = scan.optimum.minimiser.parameters();
    let mut groups = IndexMap::<_, Vec<_>>::new();
    for (values, _) in &pool.groups {
        let mut point = scan.optimum.best.point.clone();
        let is_allowed = pool.columns.iter().zip(values).all(|(&i, &value)| {
            let (lower, upper) = parameters[i].bounds();
            if !parameters[i].is_fixed() {
                point[i] = value.clamp(lower, upper);
            }
            is_same(point[i], value, &parameters[i])
        });
        if is_allowed {
            let tested: Vec<f64> = scan.tested.iter().map(|&i| point[i]).collect();
            groups.entry(key(&tested)).or_default().push(point);
        }
    }
    groups
}

/// `profiled`, with the pool's parameters moved to the nearest of the `simulated` points.
fn nearest_simulated(
    scan: &ProfileGrid,
    pool: &Pool,
    simulated: &[Vec<f64>],
    mut profiled: Vec<f64>,
) -> Vec<f64> {
    let distance = |point: &[f64]| -> f64 {
        let pull = |&i: &usize| (point[i] - profiled[i]) / scan.optimum.best.metric.width(i);
        pool.columns.iter().map(pull).map(|pull| pull * pull).sum()
    };
    if let Some(nearest) = simulated.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
        pool.columns.iter().for_each(|&i| profiled[i] = nearest[i]);
    }
    profiled
}

/// Simulated points, which may or may not fill a grid.
struct Lattice {
    points: Vec<Vec<f64>>,
    parameters: Vec<Parameter>,
    /// The values that occur in each coordinate, in rising order.
    axes: Vec<Vec<f64>>,
    indices: HashMap<Vec<u64>, usize>,
}

impl Lattice {
    fn new(points: Vec<Vec<f64>>, parameters: Vec<Parameter>) -> Self {
        let axis = |coordinate: usize| distinct(points.iter().map(|point| point[coordinate]));
        let axes = (0..parameters.len()).map(axis).collect();
        let indices = points.iter().enumerate().map(|(index, point)| (key(point), index)).collect();
        Self { points, parameters, axes, indices }
    }

    fn spans(&self, node: &[f64]) -> bool {
        self.axes.iter().zip(node).zip(&self.parameters).all(|((axis, &value), parameter)| {
            is_same(value.clamp(axis[0], axis[axis.len() - 1]), value, parameter)
        })
    }

    /// Multilinear where the cell around `node` has all its corners, and else by inverse distance.
    fn weights(&self, node: &[f64]) -> Vec<(usize, f64)> {
        let mut corners = vec![(Vec::new(), 1.0)];
        for (coordinate, &value) in node.iter().enumerate() {
            let extend = |(end, share): (f64, f64)| {
                corners.iter().map(move |(corner, weight): &(Vec<f64>, f64)| {
                    ([&corner[..], &[end]].concat(), weight * share)
                })
            };
            corners = self.bracket(coordinate, value).into_iter().flat_map(extend).collect();
        }
        let find =
            |(corner, weight): &(Vec<f64>, f64)| Some((*self.indices.get(&key(corner))?, *weight));
        corners.iter().map(find).collect::<Option<_>>().unwrap_or_else(|| self.by_distance(node))
    }

    fn bracket(&self, coordinate: usize, value: f64) -> Vec<(f64, f64)> {
        let axis = &self.axes[coordinate];
        let above = axis.partition_point(|known| *known < value);
        let (low, high) = (axis[above.saturating_sub(1)], axis[above.min(axis.len() - 1)]);
        let nearer = if value - low < high - value { low } else { high };
        if low == high || is_same(nearer, value, &self.parameters[coordinate]) {
            return vec![(nearer, 1.0)];
        }
        let share = (value - low) / (high - low);
        vec![(low, 1.0 - share), (high, share)]
    }

    fn by_distance(&self, node: &[f64]) -> Vec<(usize, f64)> {
        let closeness = |point: &Vec<f64>| {
            let offsets = point.iter().zip(node).zip(&self.axes).filter(|(_, axis)| axis.len() > 1);
            let squares =
                offsets.map(|((a, b), axis)| ((a - b) / (axis[axis.len() - 1] - axis[0])).powi(2));
            squares.sum::<f64>().max(1e-30).recip()
        };
        let mut nearest: Vec<(usize, f64)> =
            self.points.iter().map(closeness).enumerate().collect();
        nearest.sort_by(|a, b| b.1.total_cmp(&a.1));
        nearest.truncate(2 * node.len());
        let total: f64 = nearest.iter().map(|(_, weight)| weight).sum();
        nearest.into_iter().map(|(point, weight)| (point, weight / total)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plane_is_interpolated_exactly_and_a_gap_is_bridged() {
        let mut points: Vec<Vec<f64>> =
            [0.0, 0.2, 1.0].iter().flat_map(|&x| [vec![x, -1.0], vec![x, 3.0]]).collect();
        let parameters = vec![Parameter::new("x"), Parameter::new("y")];
        let full = Lattice::new(points.clone(), parameters.clone());
        let plane = |point: &[f64]| 1.0 + 2.0 * point[0] - point[1];
        let found: f64 = full
            .weights(&[0.5, 0.0])
            .iter()
            .map(|&(point, weight)| weight * plane(&full.points[point]))
            .sum();
        assert!((found - plane(&[0.5, 0.0])).abs() < 1e-12);
        assert_eq!(full.weights(&[f64::from(0.2_f32), 9.0]), [(3, 1.0)]);
        assert!(!full.spans(&[0.2, 9.0]));

        points.pop();
        let weights = Lattice::new(points, parameters).weights(&[0.9, -0.9]);
        assert!(
            weights[0].0 == 4
                && (weights.iter().map(|pair| pair.1).sum::<f64>() - 1.0).abs() < 1e-12
        );
    }
}
