//! The search for the posterior's modes, and a first frame for each.

use nalgebra::{DMatrix, DVector};

use super::{ModeFrame, ModeMixture, TargetDensity};
use crate::error::{Error, Result};
use crate::infer::{Minimiser, Optimum, nll};
use crate::likelihood::Likelihood;
use crate::runtime;

const MOST_MODES: usize = 64;

/// A mode with less than this share of the largest one's mass is dropped.
const NEGLIGIBLE: f64 = 1e-5;

/// A barrier in the potential below this height does not part two peaks of similar height.
const SHALLOW: f64 = 0.1;

pub(super) struct FoundModes {
    /// The most massive mode first.
    pub mixture: ModeMixture,
    /// The estimated share of the mass in the modes past [`MOST_MODES`].
    pub left_out: f64,
}

struct LocalMode {
    frame: ModeFrame,
    potential: f64,
}

struct ModeSearch<'a> {
    target: &'a TargetDensity<'a>,
    minimiser: Minimiser,
    /// For each coordinate, the places about which the likelihood may be nearly even.
    pivots: Vec<Vec<f64>>,
    peaks: Vec<LocalMode>,
}

/// Maximises from each of the optimum's minima, and from the mirror images of the peaks so found.
pub(super) fn find(target: &TargetDensity, optimum: &Optimum) -> Result<FoundModes> {
    let mut search = ModeSearch {
        target,
        minimiser: Minimiser::new(target, target.parameters().to_vec())?.local(),
        pivots: (0..target.dimension()).map(|i| pivots(target, i)).collect(),
        peaks: Vec::new(),
    };
    for minimum in [&optimum.best].into_iter().chain(&optimum.others) {
        search.maximise_from(&target.position_near(minimum))?;
    }
    let mut next = 0;
    while next < search.peaks.len() && search.peaks.len() < 4 * MOST_MODES {
        runtime::report("modes", next as u64, search.peaks.len() as u64)?;
        for start in search.mirror_images(&search.peaks[next])? {
            search.maximise_from(start.as_slice())?;
        }
        next += 1;
    }
    search.finish()
}

/// The kinks of one coordinate, and the parameter's zero.
fn pivots(target: &TargetDensity, axis: usize) -> Vec<f64> {
    let mut pivots = target.kinks(axis);
    let zero = target.transforms[axis].coordinate(0.0);
    if zero.is_finite() && !pivots.contains(&zero) {
        pivots.push(zero);
    }
    pivots
}

impl ModeSearch<'_> {
    /// Adds the peak that `start` leads to, if it is new.
    fn maximise_from(&mut self, start: &[f64]) -> Result<()> {
        let rough = self.minimiser.explore(self.target, start)?;
        let is_at = |peak: &LocalMode| peak.frame.standard(&rough.point).norm() < 0.05;
        if !rough.nll.is_finite() || self.peaks.iter().any(is_at) {
            return Ok(());
        }
        let (minimum, curvature) = self.minimiser.refine(self.target, rough)?;
        let widths = DVector::from_fn(start.len(), |axis, _| minimum.metric.width(axis));
        let root = (curvature.flat_parameters().is_empty())
            .then(|| curvature.inverse().cholesky())
            .flatten()
            .map_or_else(|| DMatrix::from_diagonal(&widths), |factors| factors.unpack());
        let peak = self.measure(DVector::from(minimum.point), minimum.nll, root)?;
        for index in 0..self.peaks.len() {
            if self.are_one(&self.peaks[index], &peak)? {
                if peak.potential < self.peaks[index].potential {
                    self.peaks[index] = peak;
                }
                return Ok(());
            }
        }
        if peak.frame.ln_mass.is_finite() {
            self.peaks.push(peak);
        }
        Ok(())
    }

    /// Stretches each axis to the mode's real extent, which the curvature misjudges on a kink,
    /// on a plateau and beside undefined points.
    fn measure(
        &self,
        centre: DVector<f64>,
        potential: f64,
        mut root: DMatrix<f64>,
    ) -> Result<LocalMode> {
        let stretches = runtime::map(centre.len(), |axis| -> Result<f64> {
            let rise = |distance: f64| {
                let position = &centre + root.column(axis) * distance;
                Ok(nll(self.target, position.as_slice())? - potential)
            };
            Ok((reach(rise)? + reach(|distance| rise(-distance))?) / 4.0)
        });
        for (mut column, stretch) in root.column_iter_mut().zip(stretches) {
            column *= stretch?;
        }
        let mut frame = ModeFrame { centre, root, ln_mass: 0.0, step_size: 1.0 };
        frame.ln_mass = frame.ln_volume() - potential;
        Ok(LocalMode { frame, potential })
    }

    /// Whether one frame can serve both peaks.
    fn are_one(&self, first: &LocalMode, second: &LocalMode) -> Result<bool> {
        let (from, to) = (&first.frame.centre, &second.frame.centre);
        let is_close = |peak: &LocalMode, at: &[f64]| peak.frame.standard(at).norm() < 1.0;
        if is_close(first, to.as_slice()) && is_close(second, from.as_slice()) {
            return Ok(true);
        }
        if (first.potential - second.potential).abs() > 1.0 {
            return Ok(false);
        }
        let barrier = first.potential.max(second.potential) + SHALLOW;
        for share in [0.5, 0.3, 0.7, 0.1, 0.9] {
            if nll(self.target, from.lerp(to, share).as_slice())? > barrier {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The peak's images in each pivot, and in all at once, that lie behind a barrier.
    fn mirror_images(&self, peak: &LocalMode) -> Result<Vec<DVector<f64>>> {
        let centre = &peak.frame.centre;
        let (mut images, mut opposite) = (Vec::new(), centre.clone());
        for (axis, transform) in self.target.transforms.iter().enumerate() {
            for &pivot in &self.pivots[axis] {
                let [about, value] = [pivot, centre[axis]].map(|at| transform.image(at).value);
                let mut image = centre.clone();
                image[axis] = transform.coordinate(2.0 * about - value);
                if image[axis].is_finite() {
                    opposite[axis] = image[axis];
                    images.push(image);
                }
            }
        }
        images.push(opposite);
        let mut promising = Vec::new();
        for image in images {
            let is_known = |peak: &LocalMode| peak.frame.standard(image.as_slice()).norm() < 0.5;
            let halfway = centre.lerp(&image, 0.5);
            if !self.peaks.iter().any(is_known)
                && nll(self.target, image.as_slice())? < nll(self.target, halfway.as_slice())?
            {
                promising.push(image);
            }
        }
        Ok(promising)
    }

    fn finish(self) -> Result<FoundModes> {
        let mut frames: Vec<ModeFrame> = self.peaks.into_iter().map(|peak| peak.frame).collect();
        frames.sort_by(|a, b| b.ln_mass.total_cmp(&a.ln_mass));
        let undefined = "the posterior is not defined beside any of the minima that were found";
        let first = frames.first().cloned().ok_or_else(|| Error::no_result(undefined))?;
        frames.retain(|frame| frame.ln_mass > first.ln_mass + NEGLIGIBLE.ln());
        let mut frames = ModeMixture::new(frames).frames;
        let dropped = frames.drain(frames.len().min(MOST_MODES)..);
        let left_out = dropped.map(|frame| frame.ln_mass.exp()).sum();
        for frame in &mut frames {
            orient(frame, &first, &self.pivots);
        }
        Ok(FoundModes { mixture: ModeMixture::new(frames), left_out })
    }
}

/// Mirrors the axes in which a pivot parts this mode from the first. Equal standard coordinates
/// then name matching points of two modes that are mirror images, skewed or not.
fn orient(frame: &mut ModeFrame, first: &ModeFrame, pivots: &[Vec<f64>]) {
    for (axis, pivots) in pivots.iter().enumerate() {
        let (centre, other) = (frame.centre[axis], first.centre[axis]);
        let is_between = |pivot: &f64| (centre - pivot) * (other - pivot) < 0.0;
        if pivots.iter().any(is_between) && (centre - other).abs() > first.root.row(axis).norm() {
            frame.root.column_mut(axis).neg_mut();
        }
    }
}

/// The distance at which `rise` is about 2, as a unit normal's is at 2.
fn reach(rise: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let (mut inside, mut outside, mut distance) = (0.0, f64::INFINITY, 2.0);
    for _ in 0..16 {
        match rise(distance)? {
            height @ 1.0..4.0 => return Ok(distance * (2.0 / height).sqrt()),
            ..1.0 => inside = distance,
            _ => outside = distance,
        }
        distance = match (inside > 0.0, outside.is_finite()) {
            (true, true) if outside < 1.1 * inside => break,
            (true, true) => (inside * outside).sqrt(),
            (true, false) => 2.0 * inside,
            (false, _) => 0.25 * outside,
        };
    }
    Ok(if inside > 0.0 { inside } else { distance })
}
