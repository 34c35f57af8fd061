//! CLs by the asymptotic formulas, whose width comes from the background's Asimov dataset.

use super::Limit;
use super::dataset::FittedData;
use super::result::{BANDS, LimitResult};
use crate::error::{Result, quoted};
use crate::infer::fit::{Fit, wilks};
use crate::likelihood::{Likelihood, Parameter};
use crate::math::{RootFinder, evenly_spaced, normal};
use crate::runtime::in_batches;

const CURVE_NODES: usize = 41;

/// A limit is found once ln CLs is this close to its target.
const PRECISION: f64 = 1e-4;
/// A parabola's q grows fourfold when the signal doubles. For one count it grows by less than this
/// below a background of about three events. A higher value warns sooner.
const LEAST_GROWTH: f64 = 3.1;

/// The data, and what the background is expected to give.
struct Formulas<'a> {
    observed: &'a FittedData<'a>,
    asimov: FittedData<'a>,
}

pub(super) fn run(limit: &Limit, observed: &FittedData) -> Result<LimitResult> {
    let asimov = observed.likelihood.asimov(&observed.background)?;
    let formulas = Formulas::new(observed, &*asimov)?;
    let target = (-limit.level).ln_1p();
    let limits = in_batches("limits", 1 + BANDS.len(), |index| {
        formulas.limit(index.checked_sub(1), target)
    })?;
    let values = limit.axis.nodes().unwrap_or_else(|| formulas.nodes_around(&limits));
    let curves = in_batches("CLs", values.len(), |index| {
        let expected_q = formulas.asimov.one_sided(values[index])?.0;
        let ln_cls = observed_ln_cls(observed.one_sided(values[index])?.0, expected_q);
        Ok((ln_cls, BANDS.map(|band| expected_ln_cls(band, expected_q).exp())))
    })?;
    let (ln_cls, expected_cls): (Vec<f64>, _) = curves.into_iter().unzip();

    let mut warnings = observed.warnings();
    if limits[0].is_finite() {
        warnings.extend(observed.likelihood.warnings(&observed.one_sided(limits[0])?.1));
    }
    let valid = observed.check("the data", &mut warnings)
        & formulas.asimov.check("the Asimov dataset", &mut warnings);
    if limits[3].is_finite() && formulas.is_poisson_like(limits[3])? {
        warnings.push(
            "the likelihood is far from a parabola, as with few events, so the asymptotic formulas \
             are rough; use toys",
        );
    } else if !wilks::doubted(observed.likelihood, &observed.optimum, &[observed.interest])?
        .is_empty()
    {
        warnings.push("squared terms matter here, so the asymptotic formulas are rough; use toys");
    }
    warnings.extend(unidentified_parameters(observed)?);
    let mut result = LimitResult {
        valid,
        poi: limit.axis.name().to_owned(),
        cl: limit.level,
        observed: limits[0],
        expected: std::array::from_fn(|band| limits[1 + band]),
        // Z = √q0 and p = 1 - Φ(Z): arXiv:1007.1727, eqs. 51 and 52.
        significance: observed.q0.sqrt(),
        p_value: normal::cdf(-observed.q0.sqrt()),
        best_fit: observed.optimum.minimiser.named(&observed.optimum.best.point),
        values,
        cls: ln_cls.iter().map(|ln| ln.exp()).collect(),
        ln_cls,
        expected_cls,
        warnings: warnings.into_vec(),
        toys: None,
        observed_band: None,
        significance_is_lower_bound: false,
        p_value_error: None,
        cls_error: Vec::new(),
        failed: 0,
        sets: Vec::new(),
    };
    let (_, upper) = observed.range();
    result.warn_of_reach(upper, "widen its range, or check that the data depend on it");
    Ok(result)
}

/// The formulas assume that the data fix every nuisance parameter, with or without a signal.
fn unidentified_parameters(observed: &FittedData) -> Result<Option<String>> {
    let minimiser = observed.optimum.minimiser.holding(&[observed.interest]);
    let unidentified = minimiser.unidentified(observed.likelihood, &observed.background)?;
    let names = quoted(unidentified.iter().map(|&i| minimiser.parameters()[i].name()));
    Ok((!unidentified.is_empty()).then(|| {
        format!(
            "without a signal nothing depends on {names}, so the asymptotic formulas do not hold, and \
             the significance lacks the look-elsewhere effect; fix the value, or use toys"
        )
    }))
}

/// `CLs = (1 - F(q̃ | μ)) / (1 - F(q̃ | 0))`, with `F` from eqs. 65 and 66 of arXiv:1007.1727 and
/// `μ² / σ² = q_A`, the Asimov dataset's q. That is `Φ(-√q̃) / Φ(√q_A - √q̃)` up to `q̃ = q_A`, and
/// `Φ(-(q̃ + q_A) / 2√q_A) / Φ(-(q̃ - q_A) / 2√q_A)` above.
fn observed_ln_cls(q: f64, expected_q: f64) -> f64 {
    if q.is_infinite() || expected_q.is_infinite() {
        return if q.is_infinite() { f64::NEG_INFINITY } else { normal::ln_cdf(-q.sqrt()) };
    }
    let distance = expected_q.sqrt();
    if q <= expected_q {
        return normal::ln_cdf(-q.sqrt()) - normal::ln_cdf(distance - q.sqrt());
    }
    let deficit = (q - expected_q) / (2.0 * distance);
    // Far out, the difference of the two logarithms tends to this, and would lose its digits.
    if deficit > 1e4 {
        return -0.5 * q;
    }
    normal::ln_cdf(-deficit - distance) - normal::ln_cdf(-deficit)
}

/// `CLs = Φ(N - √q_A) / Φ(N)`, where the estimate lies `N` standard deviations above the
/// background.
fn expected_ln_cls(band: f64, expected_q: f64) -> f64 {
    let ln_cls = normal::ln_cdf(band - expected_q.sqrt()) - normal::ln_cdf(band);
    if expected_q.is_finite() { ln_cls } else { f64::NEG_INFINITY }
}

impl<'a> Formulas<'a> {
    fn new(observed: &'a FittedData<'a>, asimov: &'a dyn Likelihood) -> Result<Self> {
        let parameters = observed.optimum.minimiser.parameters().iter().zip(&observed.background);
        let at_background =
            |(p, &value): (&Parameter, &f64)| p.clone().start(value).step(p.scale());
        let optimum =
            Fit::new().starts(1).optimum_of(asimov, parameters.map(at_background).collect())?;
        Ok(Self { observed, asimov: FittedData::new(asimov, optimum, observed.interest)? })
    }

    /// Values from the null to a little past the highest of the limits.
    fn nodes_around(&self, limits: &[f64]) -> Vec<f64> {
        let (null, upper) = self.observed.range();
        let highest = limits.iter().copied().filter(|limit| limit.is_finite()).reduce(f64::max);
        let reach =
            highest.map_or(f64::INFINITY, |highest| null + 1.25 * (highest - null)).min(upper);
        let last = if reach.is_finite() { reach } else { null + self.first_step() };
        evenly_spaced(null, last, CURVE_NODES)
    }

    /// ln CLs as observed, or in one of the bands.
    fn ln_cls(&self, band: Option<usize>, value: f64) -> Result<f64> {
        let expected_q = self.asimov.one_sided(value)?.0;
        Ok(match band {
            Some(band) => expected_ln_cls(BANDS[band], expected_q),
            None => observed_ln_cls(self.observed.one_sided(value)?.0, expected_q),
        })
    }

    fn first_step(&self) -> f64 {
        let (optimum, interest) = (&self.asimov.optimum, self.asimov.interest);
        let (error, scale) =
            (optimum.covariance.error(interest), optimum.minimiser.parameters()[interest].scale());
        if error.is_normal() { error.min(scale) } else { scale }
    }

    /// Whether the expected q grows clearly slower than the square of the signal.
    fn is_poisson_like(&self, limit: f64) -> Result<bool> {
        let halfway = 0.5 * (self.observed.range().0 + limit);
        Ok(self.asimov.one_sided(limit)?.0 < LEAST_GROWTH * self.asimov.one_sided(halfway)?.0)
    }

    /// Where ln CLs falls to `target`, or infinity if it does not within the range.
    fn limit(&self, band: Option<usize>, target: f64) -> Result<f64> {
        let (null, upper) = self.observed.range();
        // Up to the estimate q̃ is zero, and the observed CLs is at least a half.
        let skips_ahead = band.is_none() && target < -std::f64::consts::LN_2;
        let origin = if skips_ahead { self.observed.estimate() } else { null };
        let finder = RootFinder::new((origin, target), self.first_step(), upper);
        let root =
            finder.solve(PRECISION, 0.0, |value| self.ln_cls(band, value).map(|ln| target - ln));
        Ok(root?.unwrap_or(f64::INFINITY))
    }
}
