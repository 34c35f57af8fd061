//! Grids of parameter values, and the sets on them where a function lies below a level.

mod axis;
mod region;
mod rings;

pub use axis::Axis;
use axis::check_size;
pub(crate) use axis::free_parameter;
pub use region::{Interval, IntervalSet, Region};

use crate::error::Result;
use crate::math::Point;

/// Every combination of some parameters' values. The last parameter changes fastest.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    pub names: Vec<String>,
    /// For each parameter, its values in rising order. They need not be evenly spaced.
    pub axes: Vec<Vec<f64>>,
}

impl Grid {
    pub fn new(names: Vec<String>, axes: Vec<Vec<f64>>) -> Result<Self> {
        check_size(axes.iter().map(Vec::len).fold(1, usize::saturating_mul))?;
        Ok(Self { names, axes })
    }

    pub fn len(&self) -> usize {
        self.axes.iter().map(Vec::len).product()
    }

    /// The position of a node along each axis.
    pub fn position(&self, mut node: usize) -> Vec<usize> {
        let mut position = vec![0; self.axes.len()];
        for (step, axis) in position.iter_mut().zip(&self.axes).rev() {
            (*step, node) = (node % axis.len(), node / axis.len());
        }
        position
    }

    /// The parameters' values at a node.
    pub fn values(&self, node: usize) -> Vec<f64> {
        let steps = self.position(node).into_iter().zip(&self.axes);
        steps.map(|(step, axis)| axis[step]).collect()
    }

    /// Every node, by name.
    pub fn points(&self) -> Vec<Point> {
        let point = |node| self.names.iter().zip(self.values(node)).collect();
        (0..self.len()).map(point).collect()
    }

    /// On a grid of one axis, the stretches where `heights` are at most `level`. Heights are
    /// interpolated linearly. One that is not finite lies outside, from halfway.
    pub fn intervals(&self, heights: &[f64], level: f64) -> Vec<Interval> {
        let nodes = &self.axes[0];
        let end = |inside: usize, outside: Option<usize>| match outside {
            Some(outside) => {
                let share = crossing(heights[inside], heights[outside], level);
                (nodes[inside] + share * (nodes[outside] - nodes[inside]), false)
            }
            None => (nodes[inside], true),
        };
        let (mut intervals, mut first) = (Vec::new(), 0);
        for run in heights.chunk_by(|a, b| (*a <= level) == (*b <= level)) {
            let next = first + run.len();
            if run[0] <= level {
                let (lower, lower_is_bound) = end(first, first.checked_sub(1));
                let (upper, upper_is_bound) = end(next - 1, (next < nodes.len()).then_some(next));
                intervals.push(Interval { lower, upper, lower_is_bound, upper_is_bound });
            }
            first = next;
        }
        intervals
    }
}

/// How far from the inside node to the outside one the level is reached.
fn crossing(inside: f64, outside: f64, level: f64) -> f64 {
    let is_finite = inside.is_finite() && outside.is_finite();
    if is_finite { (level - inside) / (outside - inside) } else { 0.5 }
}
