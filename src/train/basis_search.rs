//! Chooses the functions of the parameters that `φ` is made of: powers, and kinks where the events show them.
//!
//! The evidence is an estimate of `φ` at each point with noise of unit variance. A basis is judged by
//! its description length: the χ² that it leaves, plus the cost of stating its coefficients. That
//! cost grows with their size, so of two bases that fit a coarse grid, the one that converges faster wins.

use super::span::{Points, Remainder, Span, dot};
use crate::density::basis::{Factor, Term};

const MOST_TERMS: usize = 96;
const HIGHEST_DEGREE: usize = 7;
const MOST_KINKS: usize = 6;
/// The costs, in χ², of naming one term and one kink.
const TERM_COST: f64 = 8.0;
const KINK_COST: f64 = 8.0;

/// A parameter and a value of it.
pub(super) type Kink = (usize, f64);

pub(super) struct Evidence<'a> {
    pub points: Points<'a>,
    /// Per component of `φ`, the weighted estimate at each point.
    pub responses: Vec<Vec<f64>>,
}

/// A basis under construction.
#[derive(Clone)]
pub(super) struct Selection {
    pub terms: Vec<Term>,
    pub kinks: Vec<Kink>,
    span: Span,
    /// The description length, from that of a constant.
    cost: f64,
}

impl Evidence<'_> {
    /// The χ² that `terms` explain beyond `given`, and its degrees of freedom.
    pub fn explained(&self, given: &[Term], terms: &[Term]) -> (f64, f64) {
        let mut span = Span::with_constant(&self.points);
        given
            .iter()
            .for_each(|term| _ = span.try_add(self.points.column(term)));
        let known = span.directions.len();
        terms
            .iter()
            .for_each(|term| _ = span.try_add(self.points.column(term)));
        let new = &span.directions[known..];
        (
            new.iter().map(|direction| self.gain(direction)).sum(),
            (new.len() * self.responses.len()) as f64,
        )
    }

    /// The best basis that holds `base` and the `known` kinks. `highest` caps each parameter's degree.
    pub fn search(
        &self,
        base: &[Term],
        known: &[Kink],
        candidates: &[Kink],
        highest: &[usize],
    ) -> Selection {
        let mut best = self.grow(base, known.to_vec(), highest);
        while best.kinks.len() < known.len() + MOST_KINKS {
            let untried = candidates.iter().filter(|kink| !best.kinks.contains(kink));
            let trials =
                untried.map(|&kink| self.grow(base, [&best.kinks[..], &[kink]].concat(), highest));
            match trials
                .inspect(|t| {
                    if super::tune("DEBUG", 0.0) > 1.0 {
                        eprintln!(
                            "  kinks {:?} {:.1} terms {}",
                            t.kinks,
                            t.cost - best.cost,
                            t.terms.len()
                        )
                    }
                })
                .min_by(|a, b| a.cost.total_cmp(&b.cost))
            {
                Some(trial) if trial.cost + KINK_COST < best.cost => best = trial,
                _ => break,
            }
        }
        best
    }

    fn gain(&self, direction: &[f64]) -> f64 {
        self.responses
            .iter()
            .map(|response| dot(response, direction).powi(2))
            .sum()
    }

    /// What a term with this gain in χ² adds to the description length.
    fn net_cost(&self, gain: f64) -> f64 {
        let components = self.responses.len() as f64;
        components * (gain / components).ln_1p() + TERM_COST - gain
    }

    /// Adds the best next term for as long as that pays.
    fn grow(&self, base: &[Term], kinks: Vec<Kink>, highest: &[usize]) -> Selection {
        let bends = kinks
            .iter()
            .filter_map(|&(parameter, value)| Term::default().times(parameter, Some(value)));
        let forced: Vec<Term> = base.iter().cloned().chain(bends).collect();
        let mut selection = Selection {
            terms: Vec::new(),
            kinks,
            span: Span::with_constant(&self.points),
            cost: 0.0,
        };
        for term in forced {
            if let Some(direction) = selection
                .span
                .remainder(self.points.column(&term))
                .direction()
            {
                self.add(&mut selection, term, direction);
            }
        }
        let mut candidates: Vec<(Term, Remainder)> = Vec::new();
        let mut expanded = 0;
        while selection.terms.len() < MOST_TERMS {
            for term in selection.terms[expanded..]
                .iter()
                .flat_map(|parent| children(parent, &selection.kinks, highest))
            {
                if candidates.iter().all(|(known, _)| *known != term) {
                    let remainder = selection.span.remainder(self.points.column(&term));
                    candidates.push((term, remainder));
                }
            }
            expanded = selection.terms.len();
            let gains = candidates.iter().filter_map(|(term, remainder)| {
                // Of terms that the points cannot tell apart, the lowest degree wins.
                let gain = self.gain(&remainder.values) / remainder.square()?;
                Some((gain * (1.0 - 1e-6 * term.degree() as f64), term, remainder))
            });
            let best = gains
                .max_by(|a, b| a.0.total_cmp(&b.0))
                .filter(|best| self.net_cost(best.0) < 0.0);
            let Some((term, direction)) =
                best.and_then(|(_, term, remainder)| Some((term.clone(), remainder.direction()?)))
            else {
                break;
            };
            candidates
                .iter_mut()
                .for_each(|(_, remainder)| remainder.remove(&direction));
            self.add(&mut selection, term, direction);
        }
        selection
    }

    fn add(&self, selection: &mut Selection, term: Term, direction: Vec<f64>) {
        selection.cost += self.net_cost(self.gain(&direction));
        selection.span.directions.push(direction);
        selection.terms.push(term);
    }
}

/// A term times one parameter, its square (an even function has no use for the step between), or a kink.
fn children(parent: &Term, kinks: &[Kink], highest: &[usize]) -> Vec<Term> {
    let mut terms = Vec::new();
    for parameter in 0..highest.len() {
        let once = parent.times(parameter, None);
        let twice = once.as_ref().and_then(|term| term.times(parameter, None));
        terms.extend(once.into_iter().chain(twice));
    }
    terms.extend(
        kinks
            .iter()
            .filter_map(|&(parameter, value)| parent.times(parameter, Some(value))),
    );
    let allowed = |factor: &Factor| factor.degree() <= highest[factor.parameter];
    terms.retain(|term| term.degree() <= HIGHEST_DEGREE && term.0.iter().all(allowed));
    terms
}
