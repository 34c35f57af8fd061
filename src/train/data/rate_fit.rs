//! Learns the rate from the samples' `rate` values or their summed weights.

use nalgebra::{DMatrix, DVector};

use super::rows::key_point;
use super::samples::Samples;
use super::summary::SampleSummary;
use crate::density::TrainingRecord;
use crate::density::basis::{Term, TrainedParameter, monomials};
use crate::density::model::rate::Rate;
use crate::error::{Result, quoted, require};
use crate::math::packed;
use crate::train::config::options::Dependence;
use crate::train::config::settings::TrainingSettings;
use crate::train::span::Span;

/// Higher degrees and more terms follow a rate more closely, and swing more between its points.
const HIGHEST_DEGREE: usize = 6;
const MOST_TERMS: usize = 256;

/// The rate at one point. The error is 0 for a given rate, and unknown for a single row's weight.
pub(crate) struct Measured {
    pub theta: Vec<f64>,
    pub rate: f64,
    pub error: Option<f64>,
}

struct Candidate {
    rate: Rate,
    /// Each residual, and the same had that point been left out of the fit.
    residuals: Vec<(f64, f64)>,
}

/// The rates that the samples give, or else their summed weights.
pub(crate) fn measured(
    samples: &Samples<'_>,
    summary: &SampleSummary,
) -> Result<Option<Vec<Measured>>> {
    let settings = &samples.training.settings;
    if settings.samples.iter().any(|sample| sample.rate.is_some()) {
        return given_rates(settings, summary).map(Some);
    }
    Ok(samples.are_weighted().then(|| summed_weights(summary)))
}

pub(crate) fn fit(
    samples: &Samples<'_>,
    summary: &SampleSummary,
    parameters: &[TrainedParameter],
    record: &mut TrainingRecord,
) -> Result<Option<Rate>> {
    let Some(points) = measured(samples, summary)? else {
        return Ok(None);
    };
    let Some(best) = choose(&points, parameters) else {
        return Ok(None);
    };
    if samples.list.iter().any(|sample| sample.settings.rate.is_some()) {
        record.warnings.extend(unknown_dependence(&best.rate, parameters));
    }
    let residuals = points.iter().zip(&best.residuals);
    let residuals =
        residuals.map(|(point, (residual, _))| if point.rate > 0.0 { *residual } else { 0.0 });
    record.warnings.extend(worst_miss(&points, residuals, "smooth"));
    if samples.training.settings.network.dependence != Some(Dependence::Free) {
        record.warnings.extend(quadratic_advice(&best.rate, summary, parameters));
    }
    Ok(Some(best.rate))
}

/// A warning about the parameters that the samples with a `rate` do not vary.
fn unknown_dependence(rate: &Rate, parameters: &[TrainedParameter]) -> Option<String> {
    let is_unknown = |index: &usize| !rate.terms.iter().any(|(_, term)| term.involves(*index));
    let names: Vec<&String> =
        (0..parameters.len()).filter(is_unknown).map(|index| &parameters[index].name).collect();
    (!names.is_empty()).then(|| {
        format!(
            "the samples with a `rate` do not show how it depends on {}, so the learned rate does \
             not; give a `rate` at more points",
            quoted(names)
        )
    })
}

/// A warning where the rate looks like a squared amplitude, on few points for its terms.
///
/// The shape is then a ratio of quadratics, which the free model has to discover.
fn quadratic_advice(
    rate: &Rate,
    summary: &SampleSummary,
    parameters: &[TrainedParameter],
) -> Option<String> {
    /// With this many points for each term, the free model follows the shape well enough.
    const POINTS_PER_TERM: usize = 3;
    /// The least share of the rate that a squared term has at the end of its span.
    const VISIBLE: f64 = 0.05;
    let (points, terms) = (summary.points.as_ref()?.len(), packed::length(1 + parameters.len()));
    let coefficient = |parameter: usize, power: u8| {
        let is_wanted = |term: &Term| {
            term.degree() == usize::from(power)
                && term.0.iter().all(|factor| factor.parameter == parameter)
        };
        rate.terms.iter().find(|(_, term)| is_wanted(term)).map_or(0.0, |term| term.0)
    };
    // The scaled parameters reach ±2.
    let is_squared = |index: usize| {
        let [constant, linear, square] = [0, 1, 2].map(|power| coefficient(index, power));
        4.0 * square > VISIBLE * constant && linear * linear <= 4.0 * constant * square
    };
    let is_quadratic = !rate.exponential && rate.terms.iter().all(|(_, term)| term.degree() <= 2);
    (is_quadratic && points < POINTS_PER_TERM * terms && (0..parameters.len()).any(is_squared)).then(|| {
        format!(
            "the rate is quadratic, and {points} points are few to learn the shapes from; if the \
             parameters are couplings, set dependence = \"quadratic\" in [network], which needs \
             only {terms}, and otherwise \"free\""
        )
    })
}

/// A warning where the fit misses a point by more than its error allows, and by enough to matter.
/// `curve` is the kind of rate that left these `residuals`.
pub(crate) fn worst_miss(
    points: &[Measured],
    residuals: impl Iterator<Item = f64>,
    curve: &str,
) -> Option<String> {
    let is_missed = |(point, residual): &(&Measured, f64)| {
        point.error.is_some_and(|error| residual.abs() > 4.0 * error)
    };
    let misses = points.iter().zip(residuals).filter(is_missed);
    let worst = misses.map(|(point, residual)| (residual / point.rate).abs()).fold(0.0, f64::max);
    (worst > 0.01)
        .then(|| format!("the {curve} rate misses a sample's rate by {:.1} %", 100.0 * worst))
}

fn given_rates(settings: &TrainingSettings, summary: &SampleSummary) -> Result<Vec<Measured>> {
    let (mut points, mut given): (Vec<Measured>, Vec<f64>) = Default::default();
    for (index, (sample, sums)) in settings.samples.iter().zip(&summary.samples).enumerate() {
        let Some(rate) = sample.rate else { continue };
        let number = index + 1;
        require!(
            !sums.varies,
            "sample {number} has one `rate` but several parameter values; split it, or use a \
             `weight` column"
        );
        if let Some(earlier) = points.iter().position(|point| point.theta == sums.theta) {
            require!(
                given[earlier] == rate,
                "sample {number} has another `rate` than an earlier one at the same point; give \
                 each the total there"
            );
            continue;
        }
        // The rate is that of the whole sample, and the model describes the part in range.
        let (kept, dropped) = (sums.kept, sums.dropped);
        let total = kept.sum + dropped.sum;
        require!(
            total > 0.0,
            "the weights of sample {number} sum to {total}; with a `rate` the sum must be positive"
        );
        let spread =
            (kept.squares * dropped.sum.powi(2) + dropped.squares * kept.sum.powi(2)).sqrt();
        points.push(Measured {
            theta: sums.theta.clone(),
            rate: rate * kept.sum / total,
            error: Some(rate * spread / (total * total)),
        });
        given.push(rate);
    }
    Ok(points)
}

fn summed_weights(summary: &SampleSummary) -> Vec<Measured> {
    let Some(points) = &summary.points else {
        // Each row estimates the rate at its own point, as if all rows had been simulated there.
        let scale = summary.total.count as f64;
        return summary
            .everywhere()
            .rows()
            .map(|(_, theta, weight)| Measured {
                theta: theta.to_vec(),
                rate: scale * weight,
                error: None,
            })
            .collect();
    };
    let measured = points.iter().map(|(key, sums)| Measured {
        theta: key_point(key),
        rate: sums.sum,
        error: Some(sums.squares.sqrt()),
    });
    measured.collect()
}

/// A quadratic wherever that describes the points, and otherwise whatever predicts left-out points best.
fn choose(points: &[Measured], parameters: &[TrainedParameter]) -> Option<Candidate> {
    let quadratic = least_squares(points, parameters, 2, false)?;
    let largest = points.iter().map(|point| point.rate.abs()).fold(0.0, f64::max);
    let pull = |(point, (residual, _)): (&Measured, &(f64, f64))| {
        residual / point.error.unwrap_or(0.0).max(1e-7 * largest)
    };
    let chi_square: f64 =
        points.iter().zip(&quadratic.residuals).map(pull).map(|pull| pull * pull).sum();
    let freedom = (points.len() - quadratic.rate.terms.len()).max(1) as f64;
    if chi_square < freedom + 3.0 * (2.0 * freedom).sqrt() {
        return Some(quadratic);
    }
    let prediction = |candidate: &Candidate| {
        let squares = points
            .iter()
            .zip(&candidate.residuals)
            .map(|(point, (_, left_out))| (left_out / scale(point, largest)).powi(2));
        squares.sum::<f64>()
    };
    let positive = points.iter().all(|point| point.rate > 0.0 && point.error.is_some());
    let forms = (3..=HIGHEST_DEGREE)
        .map(|degree| (degree, false))
        .chain((1..=HIGHEST_DEGREE).filter(|_| positive).map(|degree| (degree, true)));
    // Noise alone lowers the sum by a few times its mean term.
    let needed = 1.0 - (8.0 / points.len() as f64).min(0.2);
    let others = forms
        .filter_map(|(degree, exponential)| least_squares(points, parameters, degree, exponential));
    Some(others.fold(quadratic, |best, other| {
        if prediction(&other) < needed * prediction(&best) { other } else { best }
    }))
}

/// What a residual is measured against.
fn scale(point: &Measured, largest: f64) -> f64 {
    match point.error {
        Some(error) => error.max(1e-4 * point.rate.abs()).max(1e-12 * largest),
        None => largest,
    }
}

fn least_squares(
    points: &[Measured],
    parameters: &[TrainedParameter],
    degree: usize,
    exponential: bool,
) -> Option<Candidate> {
    let largest = points.iter().map(|point| point.rate.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let value = |term: &Term, point: &Measured| {
        term.differentiate(parameters, Rate::scaling(exponential), &point.theta, |_, _| {})
    };
    let all: Vec<usize> = (0..parameters.len()).collect();
    let most = MOST_TERMS.min(20_000_000 / points.len());
    let mut span = Span::default();
    let mut terms = [vec![Term::default()], monomials(&all, degree, most)].concat();
    terms.retain(|term| span.try_add(points.iter().map(|point| value(term, point)).collect()));

    let roots: Vec<f64> = points
        .iter()
        .map(|point| if exponential { point.rate } else { largest } / scale(point, largest))
        .collect();
    let matrix = DMatrix::from_fn(points.len(), terms.len(), |row, column| {
        roots[row] * value(&terms[column], &points[row])
    });
    let target = |row: usize, _| {
        roots[row] * if exponential { points[row].rate.ln() } else { points[row].rate }
    };
    let (orthogonal, triangle) = matrix.qr().unpack();
    let coefficients = triangle
        .solve_upper_triangular(&orthogonal.tr_mul(&DVector::from_fn(points.len(), target)))?;
    let rate = Rate { terms: coefficients.iter().copied().zip(terms).collect(), exponential };
    let mut gradient = vec![0.0; parameters.len()];
    let residuals = points.iter().zip(orthogonal.row_iter()).map(|(point, row)| {
        let residual = point.rate - rate.evaluate(parameters, &point.theta, &mut gradient);
        let independence = 1.0 - row.norm_squared();
        (residual, if independence > 1e-9 { residual / independence } else { largest })
    });
    let residuals = residuals.collect();
    coefficients.iter().all(|value| value.is_finite()).then_some(Candidate { rate, residuals })
}
