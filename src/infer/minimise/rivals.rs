//! A cheap look at other local minima, for fits that are too many to afford spread starts.

use super::descent::Descent;
use super::objective::{Objective, difference};
use super::{CONVERGED, Minimiser, Minimum};
use crate::error::Result;
use crate::likelihood::Likelihood;

/// A step that lands less than half an error from a known minimum leads back to it.
const SAME_BASIN: f64 = 0.125;

impl Minimiser {
    /// The minimum near `start`, if it is lower than `best`. A start that lies far too high, or
    /// that leads straight back, costs one evaluation.
    pub fn lower_minimum_from(
        &self,
        likelihood: &dyn Likelihood,
        best: &Minimum,
        start: &[f64],
    ) -> Result<Option<Minimum>> {
        let objective = Objective::new(self, likelihood);
        let (sample, piece) = self.enter(&objective, start)?;
        let ceiling = best.nll / self.unit - CONVERGED;
        let Some(step) = best.metric.step(&sample, &piece) else {
            return Ok(None);
        };
        let landing = piece.advance(&sample.point, &step.direction, 1.0);
        let is_too_high = sample.value - 3.0 * step.gain - 1.0 > ceiling;
        let leads_back = piece == self.piece_at(&best.point)
            && best.metric.rise(&difference(&landing, &best.point)) < SAME_BASIN;
        if is_too_high || (leads_back && sample.value >= ceiling) {
            return Ok(None);
        }
        let descent = Descent::new(sample, piece, &best.metric);
        let found = descent.only_below(ceiling).abandoning_early().run(&objective)?;
        (found.here.value < ceiling)
            .then(|| self.minimise(likelihood, &found.here.point, &best.metric))
            .transpose()
    }

    /// One parameter's listed kinks inside its range.
    pub fn kinks(&self, parameter: usize) -> &[f64] {
        &self.kinks[parameter]
    }
}
