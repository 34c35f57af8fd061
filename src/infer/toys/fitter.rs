//! Finds a toy's global minimum in a few evaluations.
//!
//! Two pilot toys, fitted from many starts, give the curvature and the other local minima.
//! Each toy then descends once, and looks at those minima and at its mirror images. Every
//! hundredth is also fitted from spread starts, to see whether that is enough.

use crate::error::Result;
use crate::infer::{Metric, Minimiser, Minimum, REMOTE_NLL};
use crate::likelihood::Likelihood;
use crate::math::difference;

/// More pilots and starts see more local minima, and cost every set of toys that many fits.
pub(super) const PILOTS: usize = 2;
const PILOT_STARTS: usize = 5;
const AUDIT_STARTS: usize = 8;

/// With this many local minima that are no mirror images, the lowest one changes from toy to toy,
/// as in a bump hunt, and every toy gets spread starts.
const MULTIMODAL_MINIMA: usize = 2;
const MULTIMODAL_STARTS: usize = 16;

/// Points less than two errors apart lie in one basin.
const SAME_BASIN: f64 = 2.0;

/// Every combination of mirrors is tried, so they must be few.
const MOST_MIRRORS: usize = 3;

/// An audit that lowers the nll by more than this has found a miss.
const MISS: f64 = 0.05;

pub(super) fn is_audited(index: usize) -> bool {
    index % 100 == 49
}

/// What is known about the fits of the toys at one point.
pub(super) struct Fitter {
    pub free: Minimiser,
    pub conditional: Minimiser,
    /// The point of drawing, with fixed parameters at their values.
    pub start: Vec<f64>,
    /// Parameters in which the likelihood may be nearly even, and about which value.
    mirrors: Vec<(usize, f64)>,
    metric: Option<Metric>,
    other_minima: Vec<Vec<f64>>,
    unmirrored_minima: usize,
    pub spread_starts: usize,
}

impl Fitter {
    pub fn new(
        likelihood: &dyn Likelihood,
        minimiser: &Minimiser,
        tested: &[usize],
        drawn_at: &[f64],
    ) -> Self {
        let mut start = minimiser.initial();
        minimiser.free().for_each(|i| start[i] = drawn_at[i]);
        let mirror = |i: usize| {
            let (lower, upper) = minimiser.parameters()[i].bounds();
            match minimiser.kinks(i) {
                [kink] => Some((i, *kink)),
                _ => (lower < 0.0 && upper > 0.0 && likelihood.constraint(i).is_none())
                    .then_some((i, 0.0)),
            }
        };
        let others = minimiser.free().filter(|i| !tested.contains(i));
        let mirrors: Vec<_> =
            tested.iter().copied().chain(others).filter_map(mirror).take(MOST_MIRRORS).collect();
        // A mirror image is a cheaper way behind a kink than the minimiser's own search.
        let is_mirrored =
            |i: usize| minimiser.kinks(i).iter().all(|&kink| mirrors.contains(&(i, kink)));
        let stays_local = minimiser.free().all(is_mirrored);
        let free = if stays_local { minimiser.clone().local() } else { minimiser.clone() };
        Self {
            conditional: free.holding(tested),
            free,
            start,
            mirrors,
            metric: None,
            other_minima: Vec::new(),
            unmirrored_minima: 0,
            spread_starts: 0,
        }
    }

    /// Learns the curvature and the other local minima from one more pilot toy.
    pub fn study(&mut self, pilot: &dyn Likelihood, seed: u64) -> Result<()> {
        let local = self.free.clone().local();
        let first = local.explore(pilot, &self.start)?;
        if self.metric.is_none() && first.is_valid() {
            self.metric = Some(local.curvature(pilot, &first)?.metric());
        }
        let metric = self.metric.as_ref().unwrap_or(&first.metric);
        let mut minima = vec![(first.nll, first.point.clone())];
        for start in local.spread(&self.start, PILOT_STARTS, seed) {
            let found = local.explore(pilot, &start)?;
            let is_known = minima.iter().any(|(_, known)| is_near(metric, known, &found.point));
            if found.is_valid() && !is_known {
                minima.push((found.nll, found.point));
            }
        }
        let lowest = minima.iter().map(|minimum| minimum.0).fold(f64::INFINITY, f64::min);
        for (nll, point) in minima.into_iter().skip(1) {
            let is_known = self.other_minima.iter().any(|known| is_near(metric, known, &point));
            if nll < lowest + REMOTE_NLL && !is_known {
                let is_across = |&(i, centre): &(usize, f64)| {
                    (point[i] - centre) * (first.point[i] - centre) <= 0.0
                };
                self.unmirrored_minima += usize::from(!self.mirrors.iter().any(is_across));
                self.other_minima.push(point);
            }
        }
        if self.unmirrored_minima >= MULTIMODAL_MINIMA
            || !self.conditional.unidentified(pilot, &self.start)?.is_empty()
        {
            self.spread_starts = MULTIMODAL_STARTS;
        }
        Ok(())
    }

    /// The images of `point` in every combination of the mirrors that `minimiser` may cross.
    fn images(&self, minimiser: &Minimiser, point: &[f64]) -> Vec<Vec<f64>> {
        let mut images = vec![point.to_vec()];
        for &(i, centre) in self.mirrors.iter().filter(|(i, _)| minimiser.is_free(*i)) {
            // A point on a kink belongs to the piece above it.
            let inset = 1e-9 * minimiser.parameters()[i].scale();
            let mut reflected = images.clone();
            reflected.iter_mut().for_each(|image| image[i] = 2.0 * centre - image[i] - inset);
            images.extend(reflected);
        }
        images.split_off(1)
    }
}

fn is_near(metric: &Metric, first: &[f64], second: &[f64]) -> bool {
    metric.rise(&difference(first, second)) < SAME_BASIN
}

/// The fits of one toy.
pub(super) struct ToyFit<'a> {
    pub fitter: &'a Fitter,
    pub toy: &'a dyn Likelihood,
    pub seed: u64,
    pub is_audited: bool,
    /// Whether the audit found a lower minimum.
    pub was_missed: bool,
}

impl ToyFit<'_> {
    /// The lowest minimum that `minimiser` finds, starting at `start`.
    pub fn lowest(&mut self, minimiser: &Minimiser, start: &[f64]) -> Result<Minimum> {
        let (fitter, toy) = (self.fitter, self.toy);
        let mut best = match &fitter.metric {
            Some(metric) => minimiser.minimise(toy, start, metric)?,
            None => {
                let rough = minimiser.explore(toy, start)?;
                minimiser.minimise(toy, &rough.point, &rough.metric)?
            }
        };
        if minimiser.free().next().is_none() {
            return Ok(best);
        }
        for start in self.other_starts(minimiser, &best) {
            let found = minimiser.lower_minimum_from(toy, &best, &start)?;
            best = found.filter(|found| found.beats(&best, 1.0)).unwrap_or(best);
        }
        best = self.search(minimiser, best, fitter.spread_starts, self.seed)?;
        if self.is_audited {
            let usual = best.nll;
            best = self.search(minimiser, best, AUDIT_STARTS, !self.seed)?;
            self.was_missed |= best.nll < usual - MISS;
        }
        Ok(best)
    }

    fn other_starts(&self, minimiser: &Minimiser, best: &Minimum) -> Vec<Vec<f64>> {
        let mut starts = self.fitter.images(minimiser, &best.point);
        for other in &self.fitter.other_minima {
            let mut start = best.point.clone();
            minimiser.free().for_each(|i| start[i] = other[i]);
            if !starts.iter().any(|known| is_near(&best.metric, known, &start)) {
                starts.push(start);
            }
        }
        starts
    }

    fn search(
        &self,
        minimiser: &Minimiser,
        mut best: Minimum,
        starts: usize,
        seed: u64,
    ) -> Result<Minimum> {
        if starts == 0 {
            return Ok(best);
        }
        for start in minimiser.spread(&best.point, starts, seed) {
            let rough = minimiser.explore(self.toy, &start)?;
            if rough.nll < best.nll - 0.01 * MISS {
                let found = minimiser.minimise(self.toy, &rough.point, &rough.metric)?;
                best = if found.beats(&best, 1.0) { found } else { best };
            }
        }
        Ok(best)
    }
}
