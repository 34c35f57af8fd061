//! CLs from toys: one set for the background, and one with a signal at each tested value.

use serde::{Deserialize, Serialize};

use super::dataset::FittedData;
use super::result::{BANDS, LimitResult};
use super::{Limit, asymptotic};
use crate::error::{Result, require};
use crate::infer::toys::{
    Distribution, Job, SetDesign, Statistic, Study, ToyDesign, ToyRun, Toys, set_seed,
};
use crate::infer::{Optimum, Warnings};
use crate::math::{evenly_spaced, normal, sorted};
use crate::runtime::in_batches;

const AUTOMATIC_NODES: usize = 20;

/// With fewer toys than this behind a CLs near its limit, the limit is rough.
const FEW_TOYS: f64 = 10.0;

/// What the data say at each tested value.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(in crate::infer::toys) struct LimitStudy {
    null: f64,
    values: Vec<f64>,
    /// q-tilde at each value.
    pub q: Vec<f64>,
    /// None where the background cannot give the data at all.
    q0: Option<f64>,
    best_fit: Vec<f64>,
    is_valid: bool,
}

pub(super) fn job<'a>(limit: &Limit, toys: &Toys, observed: FittedData<'a>) -> Result<Job<'a>> {
    let mut nodes = limit.axis.nodes().map_or_else(|| automatic_nodes(limit, &observed), Ok)?;
    nodes.retain(|value| *value > limit.null);
    let mut fits = in_batches("scan", nodes.len(), |index| observed.one_sided(nodes[index]))?;
    fits.retain(|(q, _)| q.is_finite());
    let name = limit.axis.name();
    require!(!fits.is_empty(), "the likelihood is not defined at any tested value of `{name}`");
    let values: Vec<f64> = fits.iter().map(|(_, point)| point[observed.interest]).collect();

    let mut warnings = observed.warnings();
    let study = LimitStudy {
        null: limit.null,
        values: values.clone(),
        q: fits.iter().map(|fit| fit.0).collect(),
        q0: observed.q0.is_finite().then_some(observed.q0),
        best_fit: observed.optimum.best.point.clone(),
        is_valid: observed.check("the data", &mut warnings),
    };
    let FittedData { likelihood, interest, optimum: Optimum { minimiser, .. }, .. } = observed;
    let (parameters, study) = (minimiser.parameters(), Study::Limit(study));
    let mut design =
        ToyDesign::new(likelihood, parameters, &[interest], toys, &[limit.level], study);
    design.note("axis", [&limit.axis]);
    let seed = set_seed(toys, "background", &[limit.null]);
    design.sets.push(SetDesign::new(observed.background, seed, Statistic::Background(values)));
    for (_, point) in fits {
        warnings.extend(likelihood.warnings(&point));
        let seed = set_seed(toys, "signal", &[point[interest]]);
        design.sets.push(SetDesign::new(point, seed, Statistic::OneSided));
    }
    design.warnings = warnings.into_vec();
    Ok(Job { likelihood, minimiser, simulator: None, design, file: toys.file.clone() })
}

/// Values in equal ratios, well around the asymptotic limits.
fn automatic_nodes(limit: &Limit, observed: &FittedData) -> Result<Vec<f64>> {
    let name = limit.axis.name();
    let hint = format!("no range for the toys was found; give one, as in `{name}=LOW:HIGH:NODES`");
    let guess = asymptotic::run(limit, observed).map_err(|error| error.within(&hint))?;
    let (null, upper) = observed.range();
    let lowest = 0.7 * (guess.observed.min(guess.expected[0]).min(upper) - null);
    let highest = (1.6 * (guess.observed.max(guess.expected[4]) - null)).min(upper - null);
    require!(lowest > 0.0 && highest.is_finite(), "{hint}");
    // Three digits keep the nodes, and so the toys, the same whatever the last digits of the fits.
    let rounded = |ln: f64| format!("{:.2e}", ln.exp()).parse().unwrap_or(ln.exp());
    let [lowest, highest] = [lowest, highest].map(|end| (8.0 * end.ln()).ceil() / 8.0);
    let nodes = evenly_spaced(lowest - 0.125, highest, AUTOMATIC_NODES).into_iter();
    let mut nodes: Vec<f64> = nodes.map(|ln| (null + rounded(ln)).min(upper)).collect();
    nodes.dedup();
    Ok(nodes)
}

/// CLs at one value.
struct ClsPoint {
    cls: f64,
    error: f64,
    /// One error lower, with failed toys on that side too.
    lowest: f64,
    expected: [f64; 5],
    /// The background's toys that reach the data.
    background_toys: usize,
}

/// `CLs = p_{s+b} / (1 - p_b)`. Without a denominator nothing is known, so nothing is excluded.
fn cls(signal: f64, background: f64) -> f64 {
    if background > 0.0 { (signal / background).min(1.0) } else { 1.0 }
}

/// `Z = Φ⁻¹(1 - p)` (arXiv:1007.1727, eq. 1). Where no toy reached the data, a lower bound.
fn significance(p_value: f64, toys: usize) -> f64 {
    // A p-value above this would have given a toy with a chance of 84 %.
    let unseen = 1.0 - normal::cdf(-1.0).powf(1.0 / toys as f64);
    let shown = if p_value > 0.0 { p_value } else { unseen };
    if shown < 0.5 { -normal::quantile(shown) } else { 0.0 }
}

impl ClsPoint {
    fn new(q: f64, signal: &Distribution, background: &Distribution) -> Self {
        let cautious = |q: f64| cls(signal.high.p_value(q), background.low.p_value(q));
        let (above, below) = (signal.high.p_value(q), background.low.p_value(q));
        let error = cls(signal.error(above).hypot(cautious(q) * background.error(below)), below);
        // Quantiles of each background toy's own CLs are in order, whatever the ties.
        let fitted = background.high.0.iter().filter(|q| q.is_finite());
        let each = sorted(fitted.map(|&q| cautious(q)));
        let quantile = |band: f64| {
            each.get((normal::cdf(band) * each.len() as f64) as usize).copied().unwrap_or(1.0)
        };
        Self {
            cls: cautious(q),
            error,
            lowest: (cls(signal.low.p_value(q), background.high.p_value(q)) - error).max(0.0),
            expected: BANDS.map(quantile),
            background_toys: background.low.reaching(q),
        }
    }
}

impl LimitStudy {
    pub fn suits(&self, design: &ToyDesign) -> bool {
        let count = self.values.len();
        count > 0
            && self.q.len() == count
            && design.sets.len() == count + 1
            && design.sets[0].statistic.width() == count + 1
    }

    pub fn result(&self, run: &ToyRun) -> LimitResult {
        let (design, sets) = (&run.design, run.sets());
        let (mut warnings, is_sound) = run.assess(&sets);
        let node = |(index, &q): (usize, &f64)| {
            ClsPoint::new(q, &run.distribution(index + 1, 0), &run.distribution(0, index + 1))
        };
        let nodes: Vec<ClsPoint> = self.q.iter().enumerate().map(node).collect();
        let size = 1.0 - design.levels[0];
        let limit = |curve: &dyn Fn(&ClsPoint) -> f64| {
            self.crossing(&nodes.iter().map(curve).collect::<Vec<_>>(), size)
        };
        let observed = limit(&|node| node.cls);
        let expected = std::array::from_fn(|band| limit(&|node| node.expected[band]));

        self.warn_of_roughness(design, &nodes, observed, expected[0], &mut warnings);
        let background = run.distribution(0, 0);
        let p_value = background.high.p_value(self.q0.unwrap_or(f64::INFINITY));
        if p_value == 0.0 {
            warnings.push(
                "no background toy reaches the data, so the significance is only a lower bound",
            );
        }
        let mut result = LimitResult {
            valid: self.is_valid && is_sound,
            poi: design.tested_names().concat(),
            cl: design.levels[0],
            toys: Some(design.toys),
            observed,
            observed_band: Some([limit(&|node| node.lowest), limit(&|node| node.cls + node.error)]),
            expected,
            significance: significance(p_value, background.toys()),
            significance_is_lower_bound: p_value == 0.0,
            p_value,
            p_value_error: Some(background.error(p_value)),
            best_fit: design.named(&self.best_fit),
            values: self.values.clone(),
            cls: nodes.iter().map(|node| node.cls).collect(),
            ln_cls: nodes.iter().map(|node| node.cls.ln()).collect(),
            cls_error: nodes.iter().map(|node| node.error).collect(),
            expected_cls: nodes.iter().map(|node| node.expected).collect(),
            failed: sets.iter().map(|set| set.failed).sum(),
            sets,
            warnings: warnings.into_vec(),
        };
        let remedy =
            format!("give a wider range, as in `{}=LOW:HIGH:NODES`, or more toys", result.poi);
        result.warn_of_reach(self.values[self.values.len() - 1], &remedy);
        result
    }

    fn warn_of_roughness(
        &self,
        design: &ToyDesign,
        nodes: &[ClsPoint],
        observed: f64,
        lowest_expected: f64,
        warnings: &mut Warnings,
    ) {
        let size = 1.0 - design.levels[0];
        let beside = self.values.partition_point(|value| *value < observed).min(nodes.len() - 1);
        if size * (nodes[beside].background_toys as f64) < FEW_TOYS {
            warnings.push(format!(
                "only {} of the background's toys lie as low as the data, too few for an accurate \
                 limit; use more toys",
                nodes[beside].background_toys
            ));
        }
        let needed = |band: usize| (FEW_TOYS / (size * normal::cdf(BANDS[band]))).ceil();
        let rough = [(1, "the lower expected limits are"), (0, "the expected limit at -2σ is")];
        let too_few = rough.iter().find(|(band, _)| needed(*band) > design.toys as f64);
        if let Some((band, which)) = too_few {
            let (toys, needed) = (design.toys, needed(*band));
            warnings.push(format!("{which} rough with {toys} toys; use at least {needed}"));
        }
        if observed.min(lowest_expected) < self.values[0] {
            warnings.push(
                "a limit lies below the first tested value, so it is rough; start the range lower",
            );
        }
    }

    /// The value above which CLs stays at or below `size`, interpolated in its logarithm.
    fn crossing(&self, curve: &[f64], size: f64) -> f64 {
        let last = curve.iter().rposition(|cls| *cls > size);
        let (from, high) =
            last.map_or((self.null, 1.0), |index| (self.values[index], curve[index]));
        let next = last.map_or(0, |index| index + 1);
        let (Some(&to), Some(&low)) = (self.values.get(next), curve.get(next)) else {
            return f64::INFINITY;
        };
        let share =
            if low > 0.0 { (high / size).ln() / (high / low).ln() } else { 1.0 - size / high };
        from + share * (to - from)
    }
}
