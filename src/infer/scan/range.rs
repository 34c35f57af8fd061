//! Ranges and nodes for axes that were given without.

use crate::error::{Error, Result};
use crate::infer::{Interval, Optimum, Profile};
use crate::likelihood::Likelihood;
use crate::math::{distinct, evenly_spaced};

/// Nodes between two islands.
const GAP_NODES: usize = 8;
/// In lengths of an island: the gap below which the next one joins it, and one widening. Larger
/// values spend nodes outside the region, and smaller ones need more sweeps.
const JOINED_GAP: f64 = 0.2;
const WIDENING: f64 = 0.6;

/// Up to this many kinks in the range become nodes, which keeps a contour's corners sharp.
const MOST_KINK_NODES: usize = 12;

/// The stretches of one parameter that are worth scanning: one for each island, in rising order.
#[derive(Clone, Debug)]
pub(crate) struct Spans {
    parameter: usize,
    spans: Vec<[f64; 2]>,
}

impl Spans {
    /// Follows the profile from every minimum until q reaches `threshold`.
    pub fn find(
        likelihood: &dyn Likelihood,
        optimum: &Optimum,
        parameter: usize,
        threshold: f64,
    ) -> Result<Self> {
        let (settings, tested) = (&optimum.minimiser.parameters()[parameter], [parameter]);
        if !optimum.best.is_valid() {
            return Err(Error::no_result(format!(
                "no range for `{0}` can be found, because the fit failed: {1}. \
                 Give one, as in `{0}=LOW:HIGH:NODES`",
                settings.name(),
                optimum.best.status
            )));
        }
        let (lower, upper) = settings.bounds();
        let error = optimum.covariance.error(parameter);
        let fallback = (threshold.sqrt() * error).min(10.0 * settings.scale());
        let mut profile = Profile::new(likelihood, optimum, &tested);
        let mut found = Vec::new();
        for minimum in [&optimum.best].into_iter().chain(&optimum.others) {
            if profile.q(minimum) < threshold {
                let Interval { lower: low, upper: high, .. } =
                    profile.interval(minimum, threshold)?;
                let centre = minimum.point[parameter];
                let or = |end: f64, guess: f64| {
                    if end.is_finite() { end } else { guess.clamp(lower, upper) }
                };
                found.push([or(low, centre - fallback), or(high, centre + fallback)]);
            }
        }
        found.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut spans: Vec<[f64; 2]> = Vec::new();
        for span in found {
            match spans.last_mut() {
                Some(last) if span[0] - last[1] < JOINED_GAP * (last[1] - last[0]) => {
                    last[1] = last[1].max(span[1])
                }
                _ => spans.push(span),
            }
        }
        Ok(Self { parameter, spans })
    }

    /// The length of the longest island.
    pub fn longest(&self) -> f64 {
        self.spans.iter().map(|[low, high]| high - low).fold(0.0, f64::max)
    }

    /// Moves the lower (0) or the upper (1) end outwards. False if it lies on a bound.
    pub fn widen(&mut self, side: usize, optimum: &Optimum) -> bool {
        let (lower, upper) = optimum.minimiser.parameters()[self.parameter].bounds();
        let (span, outwards) = match side {
            0 => (self.spans.first_mut(), -1.0),
            _ => (self.spans.last_mut(), 1.0),
        };
        span.is_some_and(|span| {
            let end = (span[side] + outwards * WIDENING * (span[1] - span[0])).clamp(lower, upper);
            std::mem::replace(&mut span[side], end) != end
        })
    }

    /// About `count` nodes on an island, a few between islands, and one on each kink.
    pub fn nodes(&self, likelihood: &dyn Likelihood, count: usize) -> Vec<f64> {
        let count = (2 * count / self.spans.len().max(2)).max(GAP_NODES);
        let islands = self.spans.iter().map(|&[low, high]| evenly_spaced(low, high, count));
        let gaps =
            self.spans.windows(2).map(|pair| evenly_spaced(pair[0][1], pair[1][0], GAP_NODES + 2));
        let mut nodes: Vec<f64> = islands.chain(gaps).flatten().collect();
        let mut kinks = likelihood.kinks(self.parameter);
        kinks.retain(|kink| {
            nodes.iter().any(|node| node < kink) && nodes.iter().any(|node| node > kink)
        });
        if kinks.len() <= MOST_KINK_NODES {
            nodes.extend(kinks);
        }
        distinct(nodes)
    }
}
