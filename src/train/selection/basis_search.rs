//! Chooses the functions of the parameters that describe some quantities measured at each point.
//!
//! The measurements have noise of unit variance. A basis is judged by its description length: the χ²
//! that it leaves, plus the cost of stating its coefficients. That cost grows with their size, so of
//! two bases that both fit a coarse grid, the one that converges faster wins.

use crate::density::basis::{Term, TermFactor, monomials};
use crate::math::numbers::dot;
use crate::train::span::{Points, Remainder, Span};

/// A larger basis follows more of the dependence, and slows every evaluation of a likelihood.
const MOST_TERMS: usize = 96;
const HIGHEST_DEGREE: usize = 7;
/// The cost, in χ², of naming one term.
const TERM_COST: f64 = 8.0;

/// A parameter and a value of it.
pub(crate) type Kink = (usize, f64);

pub(crate) struct PointMeasurements<'a> {
    pub points: Points<'a>,
    /// Per quantity, its weighted estimate at each point.
    pub responses: Vec<Vec<f64>>,
}

/// A basis under construction.
pub(crate) struct SelectedBasis {
    pub terms: Vec<Term>,
    span: Span,
    /// The description length, from that of a constant.
    pub cost: f64,
    /// The number of terms that pay for themselves.
    pub paying: usize,
}

impl PointMeasurements<'_> {
    pub fn events(&self) -> f64 {
        dot(&self.points.roots, &self.points.roots)
    }

    /// The same measurements with this much more variance, which stands for errors that are not statistical.
    pub fn blurred(mut self, variance: f64) -> Self {
        self.responses.iter_mut().flatten().for_each(|value| *value /= (1.0 + variance).sqrt());
        self
    }

    fn gain(&self, direction: &[f64]) -> f64 {
        self.responses.iter().map(|response| dot(response, direction).powi(2)).sum()
    }

    /// What a term with this gain in χ² adds to the description length.
    fn net_cost(&self, gain: f64) -> f64 {
        let components = self.responses.len() as f64;
        components * (gain / components).ln_1p() + TERM_COST - gain
    }

    /// Starts from `base`, and adds the best next term for as long as that pays.
    /// `highest` caps each parameter's degree.
    pub fn select(&self, base: &[Term], kinks: &[Kink], highest: &[usize]) -> SelectedBasis {
        let mut selection = SelectedBasis {
            terms: Vec::new(),
            span: Span::with_constant(&self.points),
            cost: 0.0,
            paying: 0,
        };
        for term in base {
            if let Some(direction) = selection.span.remainder(self.points.column(term)).direction()
            {
                self.add(&mut selection, term.clone(), direction);
            }
        }
        let mut candidates: Vec<(Term, Remainder)> = Vec::new();
        let mut expanded = 0;
        while selection.terms.len() < MOST_TERMS {
            for term in selection.terms[expanded..]
                .iter()
                .flat_map(|parent| children(parent, kinks, highest))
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
            let best =
                gains.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| self.net_cost(best.0) < 0.0);
            let Some((term, direction)) =
                best.and_then(|(_, term, remainder)| Some((term.clone(), remainder.direction()?)))
            else {
                break;
            };
            candidates.iter_mut().for_each(|(_, remainder)| remainder.remove(&direction));
            self.add(&mut selection, term, direction);
        }
        selection
    }

    fn add(&self, selection: &mut SelectedBasis, term: Term, direction: Vec<f64>) {
        // A term of the base that does not pay counts as left out.
        let cost = self.net_cost(self.gain(&direction)).min(0.0);
        selection.cost += cost;
        selection.paying += usize::from(cost < 0.0);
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
        kinks.iter().filter_map(|&(parameter, value)| parent.times(parameter, Some(value))),
    );
    let allowed = |factor: &TermFactor| factor.degree() <= highest[factor.parameter];
    terms.retain(|term| term.degree() <= HIGHEST_DEGREE && term.0.iter().all(allowed));
    terms
}

/// The terms that are kept whatever the events show, so that a weak dependence is never lost: each
/// parameter, its kinks and its square, and the products of pairs where these are few.
pub(crate) fn base_terms(parameters: &[usize], kinks: &[Kink]) -> Vec<Term> {
    let mut terms = monomials(parameters, 2, usize::MAX);
    terms.retain(|term| parameters.len() <= 3 || term.0.len() == 1);
    let relevant = kinks.iter().filter(|(parameter, _)| parameters.contains(parameter));
    let bends =
        relevant.filter_map(|&(parameter, value)| Term::default().times(parameter, Some(value)));
    terms.splice(parameters.len()..parameters.len(), bends);
    terms
}
