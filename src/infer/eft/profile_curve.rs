//! The lowest branch of one parameter's profile over its whole range, and its intervals.
//!
//! Each island holds a local minimum, which the fit's starts or the nodes' slopes reveal. An island
//! can still reach further on another branch, so each end is challenged from spread starts.

use std::collections::HashMap;

use crate::error::Result;
use crate::infer::fit::{Optimum, Profile, ProfileFindings};
use crate::infer::grid::{Interval, IntervalSet};
use crate::infer::levels::wilks_threshold;
use crate::infer::minimise::{CLEAR_DIFFERENCE, Minimum};
use crate::likelihood::Likelihood;
use crate::math::numbers::evenly_spaced;
use crate::math::statistics::distinct;

/// Nodes over a finite range. Between them, only the slopes can reveal an island.
const RANGE_NODES: usize = 13;
/// The nodes on either side of the best fit, in errors. The far ones serve a range without an end.
const NEAR_NODES: [f64; 3] = [0.7, 1.5, 2.4];
const FAR_NODES: [f64; 5] = [4.0, 8.0, 16.0, 40.0, 100.0];
/// Halvings of a cell in which the profile turns, and may cross a threshold twice.
const MOST_HALVINGS: usize = 8;
/// Where fits are cheap, accepted cells are halved to this share of the range. A gap between two
/// branches can hide from the slopes at a cell's ends.
const ACCEPTED_CELL: f64 = 1.0 / 40.0;
/// The starts that challenge a node, times the profiled parameters, and the most of them. An end
/// gets four more. More miss fewer branches, and take most of the time.
const CHALLENGE_BUDGET: usize = 24;
const MOST_CHALLENGES: usize = 8;
const END_CHALLENGES: usize = 4;
/// How often the ends are sought again because a lower branch has turned up.
const MOST_BRANCHES: usize = 40;

/// An interval's end, and whether the allowed values end there.
type End = (f64, bool);

pub(super) struct ProfileCurve<'a> {
    profile: Profile<'a>,
    optimum: &'a Optimum,
    parameter: usize,
    seed: u64,
    /// In rising order of the parameter.
    nodes: Vec<Minimum>,
    /// The ends that withstood their challenge, by the bits of what they were found from.
    ends: HashMap<[u64; 4], End>,
}

impl<'a> ProfileCurve<'a> {
    pub fn new(
        likelihood: &'a dyn Likelihood,
        optimum: &'a Optimum,
        tested: &'a [usize; 1],
        seed: u64,
    ) -> Self {
        let (profile, nodes) = (Profile::new(likelihood, optimum, tested), Vec::new());
        Self { profile, optimum, parameter: tested[0], seed, nodes, ends: HashMap::new() }
    }

    /// The intervals at each level. An end that was not found is NaN.
    pub fn intervals(mut self, levels: &[f64]) -> Result<(Vec<IntervalSet>, ProfileFindings)> {
        let thresholds: Vec<f64> = levels.iter().map(|&cl| wilks_threshold(cl, 1)).collect();
        self.sweep()?;
        self.challenge_nodes()?;
        let (mut sets, mut branches) = (Vec::new(), 0);
        while sets.len() < levels.len() {
            self.resolve_turns(&thresholds)?;
            let (cl, threshold) = (levels[sets.len()], thresholds[sets.len()]);
            match self.islands(threshold, branches < MOST_BRANCHES)? {
                Some(intervals) => sets.push(IntervalSet { cl, threshold, intervals }),
                None => (sets, branches) = (Vec::new(), branches + 1),
            }
        }
        let mut findings = self.profile.finish();
        if branches >= MOST_BRANCHES {
            let name = self.optimum.minimiser.parameters()[self.parameter].name();
            findings.warnings.push(format!(
                "lower branches of the profile of `{name}` keep turning up, so its intervals may \
                 be too short"
            ));
        }
        Ok((sets, findings))
    }

    fn value(&self, node: usize) -> f64 {
        self.nodes[node].point[self.parameter]
    }

    fn bounds(&self) -> (f64, f64) {
        self.optimum.minimiser.parameters()[self.parameter].bounds()
    }

    /// The values of the first nodes, rising.
    fn first_values(&self) -> Vec<f64> {
        let (best, (lower, upper)) = (&self.optimum.best, self.bounds());
        let error = self.optimum.covariance.error(self.parameter);
        // A nearly flat direction has a huge error, but it may bend long before that.
        let step = error.min(100.0 * best.metric.width(self.parameter));
        let is_finite = (upper - lower).is_finite();
        let distances = NEAR_NODES.iter().chain(FAR_NODES.iter().filter(|_| !is_finite));
        let near = distances.flat_map(|&errors| [-errors, errors]);
        let near =
            near.map(|errors| (best.point[self.parameter] + errors * step).clamp(lower, upper));
        let whole = if is_finite { evenly_spaced(lower, upper, RANGE_NODES) } else { Vec::new() };
        distinct(near.chain(whole).filter(|value| value.is_finite()))
    }

    /// Follows the best fit's branch outwards, and then those of the other minima.
    fn sweep(&mut self) -> Result<()> {
        let (optimum, values) = (self.optimum, self.first_values());
        let centre = optimum.best.point[self.parameter];
        let below = values.iter().rev().filter(|value| **value < centre);
        let above = values.iter().filter(|value| **value > centre);
        self.nodes = vec![optimum.best.clone()];
        for side in [below.collect::<Vec<_>>(), above.collect()] {
            let mut near = optimum.best.clone();
            self.nodes.reverse();
            for &value in side {
                let found = self.profile.follow(&[value], &near)?;
                if found.is_valid() {
                    near = found.clone();
                }
                self.nodes.push(found);
            }
        }
        // A sweep may have fallen onto a lower branch, which then reaches back inwards.
        for node in [0, self.nodes.len() - 1] {
            self.sweep_inwards(node, centre)?;
        }
        for other in &optimum.others {
            let mut found = self.between(other.point[self.parameter])?;
            if other.nll < found.nll {
                found = other.clone();
            }
            self.insert(found)?;
        }
        Ok(())
    }

    fn challenges(&self) -> usize {
        let profiled = self.optimum.minimiser.free().count() - 1;
        (CHALLENGE_BUDGET / profiled.max(1)).min(MOST_CHALLENGES)
    }

    /// Finds the islands whose minimum draws too few of the fit's starts, as one on a bound may.
    fn challenge_nodes(&mut self) -> Result<()> {
        for node in 0..self.nodes.len() {
            let (known, starts) = (&self.nodes[node], self.challenges());
            let found = self.profile.search(known.clone(), known, starts, self.seed)?;
            if self.is_clearly_lower(&found, known) {
                self.insert(found)?;
            }
        }
        Ok(())
    }

    fn sweep_inwards(&mut self, mut node: usize, centre: f64) -> Result<()> {
        while self.value(node) != centre {
            let next = if self.value(node) < centre { node + 1 } else { node - 1 };
            self.improve(next, node)?;
            node = next;
        }
        Ok(())
    }

    /// Whether the branch of the node `from` is clearly lower at `node`, which then takes it.
    fn improve(&mut self, node: usize, from: usize) -> Result<bool> {
        if !self.nodes[from].is_valid() {
            return Ok(false);
        }
        let found = self.profile.follow(&[self.value(node)], &self.nodes[from])?;
        let is_lower = self.is_clearly_lower(&found, &self.nodes[node]);
        if is_lower {
            self.nodes[node] = found;
        }
        Ok(is_lower)
    }

    fn is_clearly_lower(&self, found: &Minimum, known: &Minimum) -> bool {
        found.nll < known.nll - CLEAR_DIFFERENCE * self.optimum.minimiser.unit()
    }

    /// The lower of the branches of the nodes on either side of `value`.
    fn between(&mut self, value: f64) -> Result<Minimum> {
        let above = self.nodes.partition_point(|node| node.point[self.parameter] < value);
        let sides = [above.saturating_sub(1), above.min(self.nodes.len() - 1)];
        let [left, right] = sides.map(|node| self.profile.follow(&[value], &self.nodes[node]));
        let (left, right) = (left?, right?);
        Ok(if right.beats(&left, self.optimum.minimiser.unit()) { right } else { left })
    }

    /// Adds a node, and follows its branch both ways for as long as that is the lower one.
    fn insert(&mut self, found: Minimum) -> Result<()> {
        let value = found.point[self.parameter];
        let place = self.nodes.partition_point(|node| node.point[self.parameter] < value);
        if place == self.nodes.len() || self.value(place) != value {
            self.nodes.insert(place, found);
        } else if found.nll < self.nodes[place].nll {
            self.nodes[place] = found;
        }
        let (mut left, mut right) = (place, place);
        while left > 0 && self.improve(left - 1, left)? {
            left -= 1;
        }
        while right + 1 < self.nodes.len() && self.improve(right + 1, right)? {
            right += 1;
        }
        Ok(())
    }

    /// Halves the cells that may hide an island or a gap.
    fn resolve_turns(&mut self, thresholds: &[f64]) -> Result<()> {
        for _ in 0..MOST_HALVINGS {
            let cells = (1..self.nodes.len()).filter(|&right| self.may_hide(right, thresholds));
            let middles: Vec<f64> =
                cells.map(|right| 0.5 * (self.value(right - 1) + self.value(right))).collect();
            for value in middles {
                let found = self.between(value)?;
                self.insert(found)?;
            }
        }
        Ok(())
    }

    /// Whether the tangents of the cell before the node `right` let q pass a threshold and return.
    fn may_hide(&self, right: usize, thresholds: &[f64]) -> bool {
        let width = self.value(right) - self.value(right - 1);
        let [(left_q, left_change), (right_q, right_change)] =
            [(right - 1, width), (right, -width)].map(|(node, way)| {
                let node = &self.nodes[node];
                let slope = 2.0 * node.gradient[self.parameter] / self.optimum.minimiser.unit();
                (self.profile.q(node), slope * way)
            });
        let (low, high) = (left_q.min(right_q), left_q.max(right_q));
        let reach = [left_q + left_change, right_q + right_change];
        // Tangents bound a valley from below. A ridge between two valleys can rise above them, and
        // between two minima they are level.
        let is_ridge = left_change.min(right_change) > -CLEAR_DIFFERENCE;
        let is_resolved = width < 0.5 * self.nodes[right].metric.width(self.parameter);
        let (lower, upper) = self.bounds();
        let is_coarse =
            self.challenges() >= END_CHALLENGES && width > ACCEPTED_CELL * (upper - lower);
        // A tangent that passes above the other end shows that the cell is not convex.
        let excess = (reach[0] - right_q).max(reach[1] - left_q);
        thresholds.iter().any(|&threshold| {
            if high < threshold && (is_coarse || high + 4.0 * excess > threshold) {
                return true;
            }
            let hides_island = low > threshold && reach[0].max(reach[1]) < threshold;
            let may_rise = high + 4.0 * left_change.max(right_change) > threshold;
            let is_level = left_change.max(right_change) < CLEAR_DIFFERENCE;
            let is_between_minima = is_level && !is_resolved && self.are_minima(right);
            hides_island || (high < threshold && is_ridge && (may_rise || is_between_minima))
        })
    }

    /// Whether both ends of the cell before the node `right` are minima of the fit.
    fn are_minima(&self, right: usize) -> bool {
        let minima = || self.optimum.others.iter().chain([&self.optimum.best]);
        [right - 1, right]
            .into_iter()
            .all(|node| minima().any(|minimum| minimum.point[self.parameter] == self.value(node)))
    }

    /// The intervals below `threshold`, or `None` if a lower branch has changed the nodes.
    fn islands(&mut self, threshold: f64, challenges: bool) -> Result<Option<Vec<Interval>>> {
        let inside: Vec<bool> =
            self.nodes.iter().map(|node| self.profile.q(node) < threshold).collect();
        let (mut intervals, mut first) = (Vec::new(), 0);
        for run in inside.chunk_by(|a, b| a == b) {
            let (start, past) = (first, first + run.len());
            first = past;
            if !run[0] {
                continue;
            }
            let beyond = [start.checked_sub(1), Some(past).filter(|&node| node < inside.len())];
            let limits = <[f64; 2]>::from(self.bounds());
            let mut ends = [(f64::NAN, false); 2];
            for (side, node) in [start, past - 1].into_iter().enumerate() {
                let limit = beyond[side].map_or(limits[side], |node| self.value(node));
                let outside = beyond[side].filter(|_| challenges);
                match self.end(node, limit, outside, threshold)? {
                    Some(end) => ends[side] = end,
                    None => return Ok(None),
                }
            }
            let [(lower, lower_is_bound), (upper, upper_is_bound)] = ends;
            intervals.push(Interval { lower, upper, lower_is_bound, upper_is_bound });
        }
        Ok(Some(intervals))
    }

    /// The end on the way from a node to `limit`. If that is the node `outside`, the end is
    /// challenged, and `None` says that it fell.
    fn end(
        &mut self,
        inside: usize,
        limit: f64,
        outside: Option<usize>,
        threshold: f64,
    ) -> Result<Option<End>> {
        let key = [self.value(inside), self.nodes[inside].nll, limit, threshold].map(f64::to_bits);
        if let Some(&end) = self.ends.get(&key) {
            return Ok(Some(end));
        }
        let end = self.profile.crossing(&self.nodes[inside], limit, threshold)?;
        // A lower branch has carried the search as far as the node that seemed to be outside.
        if outside.is_some()
            && end.0 == limit
            && let Some(reached) = self.profile.last_end.take()
        {
            self.insert(reached)?;
            return Ok(None);
        }
        if let Some(outside) = outside.filter(|_| end.0.is_finite()) {
            let known = self.profile.follow(&[end.0], &self.nodes[outside])?;
            let starts = self.challenges() + END_CHALLENGES;
            let lowest = self.profile.search(known, &self.nodes[inside], starts, self.seed)?;
            let is_inside = self.profile.q(&lowest) < threshold - 2.0 * CLEAR_DIFFERENCE;
            // At the edge of the likelihood's domain q is below the threshold anyway.
            if is_inside && !end.1 {
                self.insert(lowest)?;
                return Ok(None);
            }
        }
        self.ends.insert(key, end);
        Ok(Some(end))
    }
}
