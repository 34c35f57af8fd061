//! The search across known kinks. Each smooth piece is a box, and a kink is a bound of two boxes.

use super::{Descent, FitStatus, Iterate, Metric, Minimiser, NOISE, Objective, SmoothPiece};
use crate::error::Result;

/// A second minimum is looked for behind kinks up to ten errors away.
const HIGHEST_BARRIER: f64 = 50.0;

/// With more kinked parameters than this, kinks are only crossed one at a time.
const MOST_FOR_CORNERS: usize = 4;

/// A parameter, and the range of the adjacent piece in it.
type Crossing = (usize, (f64, f64));

impl Minimiser {
    /// The piece that holds `point`; on a kink, the one above it.
    pub(super) fn piece_at(&self, point: &[f64]) -> SmoothPiece {
        let range = |i: usize| match self.is_free(i) {
            true => self.range_between_kinks(i, self.kinks[i].partition_point(|k| *k <= point[i])),
            false => (point[i], point[i]),
        };
        let (lower, upper) = (0..point.len()).map(range).unzip();
        SmoothPiece { lower, upper }
    }

    fn range_between_kinks(&self, parameter: usize, kinks_below: usize) -> (f64, f64) {
        let (kinks, (lower, upper)) = (&self.kinks[parameter], self.parameters[parameter].bounds());
        let below = kinks[..kinks_below].last().copied().unwrap_or(lower);
        (below, kinks.get(kinks_below).copied().unwrap_or(upper))
    }

    /// The ways out of `piece` through a kink in one parameter.
    fn crossings(&self, piece: &SmoothPiece, parameter: usize) -> impl Iterator<Item = Crossing> {
        let kinks = &self.kinks[parameter];
        let below = kinks.partition_point(|kink| *kink <= piece.lower[parameter]);
        let sides = [below.checked_sub(1), (below < kinks.len()).then_some(below + 1)];
        let sides = sides.into_iter().flatten();
        sides.map(move |below| (parameter, self.range_between_kinks(parameter, below)))
    }
}

/// Moves from the minimum of one piece to better ones in the pieces around it.
pub(super) fn cross_kinks(
    objective: &Objective,
    first: Descent,
    metric: &Metric,
) -> Result<Descent> {
    let settings = objective.settings;
    let kinked: Vec<usize> =
        first.piece.free().filter(|&i| !settings.kinks[i].is_empty()).collect();
    if kinked.is_empty() || !first.here.is_valid() {
        return Ok(first);
    }
    let mut groups: Vec<Vec<usize>> = kinked.iter().map(|&i| vec![i]).collect();
    if kinked.len() <= MOST_FOR_CORNERS && settings.crosses_barriers {
        for (position, &i) in kinked.iter().enumerate() {
            groups.extend(kinked[..position].iter().map(|&j| vec![j, i]));
        }
    }
    let mut search =
        KinkSearch { objective, metric, visited: vec![first.piece.clone()], best: first };
    loop {
        let mut improved = false;
        for group in &groups {
            while search.cross(group)? {
                improved = true;
            }
        }
        if !improved {
            return Ok(search.best);
        }
    }
}

struct KinkSearch<'a> {
    objective: &'a Objective<'a>,
    metric: &'a Metric,
    visited: Vec<SmoothPiece>,
    best: Descent,
}

impl KinkSearch<'_> {
    /// Tries the pieces behind one kink in each parameter of `group`. True if one was better.
    fn cross(&mut self, group: &[usize]) -> Result<bool> {
        let mut neighbours = vec![self.best.piece.clone()];
        for &parameter in group {
            let crossings = self.objective.settings.crossings(&self.best.piece, parameter);
            let widen = |(i, range): Crossing| {
                neighbours.iter().cloned().map(move |mut piece| {
                    (piece.lower[i], piece.upper[i]) = range;
                    piece
                })
            };
            neighbours = crossings.flat_map(widen).collect();
        }
        for piece in neighbours {
            if !self.visited.contains(&piece) && self.visit(piece, group)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn visit(&mut self, piece: SmoothPiece, crossed: &[usize]) -> Result<bool> {
        let touches = |piece: &SmoothPiece, sample: &Iterate| {
            let inside = |&i: &usize| (piece.lower[i]..=piece.upper[i]).contains(&sample.point[i]);
            crossed.iter().all(inside)
        };
        let on_kink = touches(&piece, &self.best.here);
        // On a corner, the single crossings have already shown that every way leads up.
        let may_climb = self.objective.settings.crosses_barriers;
        let is_worthwhile = if on_kink { crossed.len() == 1 } else { may_climb };
        if !is_worthwhile {
            return Ok(false);
        }
        let Some(entry) = self.entry(&piece, on_kink) else {
            return Ok(false);
        };
        self.visited.push(piece.clone());
        let entry = self.objective.sample(entry, &piece)?;
        let descent =
            Descent::new(entry, piece, self.metric).only_below(self.best.here.value, false);
        let found = descent.run(self.objective)?;

        // Going downhill from the kink is progress, even where noise hides it in the values.
        let went_on = on_kink && !touches(&self.best.piece, &found.here);
        let margin = match (found.status == FitStatus::Converged, went_on) {
            (true, true) => NOISE,
            (true, false) => -self.objective.settings.tolerance,
            (false, _) => -NOISE,
        };
        let is_better = found.here.value < self.best.here.value + margin;
        if is_better {
            self.best = found;
        }
        Ok(is_better)
    }

    /// Where the model expects the lowest way into `piece`, if that is low enough.
    fn entry(&self, piece: &SmoothPiece, on_kink: bool) -> Option<Vec<f64>> {
        let point = &self.best.here.point;
        if on_kink {
            return Some(point.clone());
        }
        let level = Iterate { gradient: vec![0.0; point.len()], ..self.best.here.clone() };
        let step = self.metric.step(&level, piece)?;
        (-step.gain < HIGHEST_BARRIER).then(|| piece.advance(point, &step.direction, 1.0))
    }
}
