//! Closure: where a fit of simulated events lands, against where they were simulated.

use indexmap::IndexMap;
use nalgebra::{DMatrix, DVector};
use serde::Serialize;

use super::discrepancy::Discrepancy;
use super::layout::{Group, Layout, Piece, count, extent};
use crate::density::{DatasetLimit, Density, Model, TOLERATED_BIAS};
use crate::error::{Error, Result, require};
use crate::math::normal;
use crate::math::point::Point;

/// The chance that a model without any bias is given a measured dataset size.
const FALSE_ALARM: f64 = 0.003;
/// With fewer effective events, the mean of the scores is far from normal.
const LEAST_EFFECTIVE: f64 = 30.0;

/// The bias of the fitted parameters throughout a simulation.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Closure {
    /// One entry per simulated point, or per bin of points that have few events each.
    pub points: Vec<ClosurePoint>,
    /// The dataset size at which the bias reaches 0.3σ; `None` if no bias could be measured.
    pub dataset_limit: Option<DatasetLimit>,
    /// Each parameter's biases over all points.
    #[serde(skip)]
    pub(super) discrepancies: Vec<Discrepancy>,
}

/// The biases at one simulated point.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ClosurePoint {
    /// The parameter values, or their mean in a bin.
    pub point: Point,
    /// Whether this is a bin of several points.
    pub binned: bool,
    /// The effective number of simulated events.
    pub effective_events: f64,
    /// The bias of each parameter that the events say anything about, by name.
    #[serde(serialize_with = "by_name")]
    pub biases: Vec<Bias>,
}

/// The fitted minus the simulated value of one parameter, with all parameters free.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Bias {
    /// The parameter's name.
    #[serde(skip)]
    pub name: String,
    /// The bias, in the parameter's units.
    pub bias: f64,
    /// Its error, from the size of the simulation.
    pub error: f64,
    /// The statistical error of a fit to N events is this over √N.
    pub resolution: f64,
    /// The dataset size at which this bias is 0.3σ, if it stands out among all the points.
    pub dataset_limit: Option<f64>,
}

fn by_name<S: serde::Serializer>(
    biases: &[Bias],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(biases.iter().map(|bias| (&bias.name, bias)))
}

/// Weighted sums over events of `[1, score]` times its transpose.
#[derive(Clone)]
struct Moments {
    by_weight: DMatrix<f64>,
    by_square: DMatrix<f64>,
}

impl Moments {
    fn new(parameters: usize) -> Self {
        let zeros = DMatrix::zeros(parameters + 1, parameters + 1);
        Self { by_weight: zeros.clone(), by_square: zeros }
    }

    fn of(layout: &Layout<'_>, piece: &Piece<'_>) -> Self {
        let model = layout.model;
        let mut moments = Self::new(model.trained_parameters().len());
        let (mut scores, mut vector) = (Vec::new(), DVector::zeros(moments.by_weight.nrows()));
        for &(theta, rows) in piece {
            let events = model.kind().bind(rows.len(), 0, &|first, block, lanes| {
                for (latents, column) in block.iter_mut().zip(layout.latents) {
                    (0..lanes.len()).for_each(|lane| latents[lane] = column[rows[first + lane]]);
                }
            });
            scores.resize(rows.len() * vector.len(), 0.0);
            events.per_event(&off_kinks(model, theta), &mut scores, vector.len());
            for (values, &row) in scores.chunks_exact(vector.len()).zip(rows) {
                vector.copy_from_slice(values);
                vector[0] = 1.0;
                let weight = layout.weights[row];
                moments.by_weight.ger(weight, &vector, &vector, 1.0);
                moments.by_square.ger(weight * weight, &vector, &vector, 1.0);
            }
        }
        moments
    }

    fn effective_events(&self) -> f64 {
        self.by_weight[0].max(0.0).powi(2) / self.by_square[0].max(f64::MIN_POSITIVE)
    }

    /// One Newton step from the simulated values, with the scores' covariance as the information.
    fn biases(&self, names: &[&str]) -> Option<Vec<Bias>> {
        let (size, total) = (names.len(), self.by_weight[0]);
        let mean = self.by_weight.view((1, 0), (size, 1)) / total;
        let information =
            self.by_weight.view((1, 1), (size, size)) / total - &mean * mean.transpose();
        let units = (information.diagonal())
            .map(|variance| if variance > 0.0 { variance.sqrt().recip() } else { 0.0 });
        let units = DMatrix::from_diagonal(&units);
        // The ridge settles parameters that the events cannot tell apart.
        let scaled = &units * information * &units + DMatrix::identity(size, size) * 1e-9;
        let inverse = &units * scaled.cholesky()?.inverse() * &units;
        let steps = &inverse * mean;
        let covariance = &inverse * self.by_square.view((1, 1), (size, size)) * &inverse;
        let biases = names.iter().enumerate().map(|(index, &name)| Bias {
            name: name.to_owned(),
            bias: steps[index],
            error: covariance[(index, index)].sqrt() / total,
            resolution: inverse[(index, index)].sqrt(),
            dataset_limit: None,
        });
        Some(biases.filter(|bias| bias.error.is_normal()).collect())
    }
}

/// On a kink the score has two values, and their mean is blind to all that the kink describes.
/// The side towards the middle of the trained range is taken.
fn off_kinks(model: &Model, theta: &[f64]) -> Vec<f64> {
    let shifted = |(index, &value): (usize, &f64)| {
        let [low, high] = model.trained_parameters()[index].span;
        match model.kinks(index).into_iter().find(|&kink| model.is_same_value(index, kink, value)) {
            Some(kink) if kink > 0.5 * (low + high) => kink.next_down(),
            Some(kink) => kink.next_up(),
            None => value,
        }
    };
    theta.iter().enumerate().map(shifted).collect()
}

impl Closure {
    /// A copy of the `model` that was validated, which stores this dataset size in place of the one
    /// from its training. Inference then warns by it, wherever in the parameters' ranges a fit lands.
    pub fn store_in(&self, model: &Model) -> Result<Model> {
        let limit = self.dataset_limit.clone().ok_or_else(|| {
            Error::input("there is no dataset size to store, since no bias could be measured")
        })?;
        let name = limit.parameter.as_str();
        require!(model.parameters().contains(&name), "the model has no parameter `{name}`");
        const NOTE: &str = "the dataset size is from a later validation at";
        let note = match &self.points[..] {
            [only] => format!("{NOTE} {}", only.point),
            points => format!("{NOTE} {} points", points.len()),
        };
        Ok(model.clone().changed(|parts| {
            parts.record.notes.retain(|earlier| !earlier.starts_with(NOTE));
            parts.record.notes.push(note);
            parts.record.dataset_limit = Some(limit);
        }))
    }

    pub(crate) fn measure(layout: &Layout<'_>) -> Result<Self> {
        let names = layout.model.parameters();
        if names.is_empty() {
            return Ok(Self { points: Vec::new(), dataset_limit: None, discrepancies: Vec::new() });
        }
        let mut cells = vec![Moments::new(names.len()); layout.cells.len()];
        let work = |_, piece: &Piece<'_>| Ok(Moments::of(layout, piece));
        layout.process("closure", work, |cell, moments| {
            cells[cell].by_weight += moments.by_weight;
            cells[cell].by_square += moments.by_square;
        })?;
        let point = |(moments, range): (&Moments, &std::ops::Range<usize>)| {
            let effective_events = moments.effective_events();
            let biases = (effective_events >= LEAST_EFFECTIVE).then(|| moments.biases(&names));
            ClosurePoint {
                point: centre(layout.model, &layout.groups[range.clone()]),
                binned: range.len() > 1,
                effective_events,
                biases: biases.flatten().unwrap_or_default(),
            }
        };
        let mut points: Vec<ClosurePoint> = cells.iter().zip(&layout.cells).map(point).collect();
        let values = |own: &ClosurePoint| own.point.iter().map(|(_, x)| x).collect::<Vec<_>>();
        points
            .sort_by(|a, b| values(a).partial_cmp(&values(b)).unwrap_or(std::cmp::Ordering::Equal));
        Ok(Self::of_points(points, &names))
    }

    fn of_points(mut points: Vec<ClosurePoint>, names: &[&str]) -> Self {
        let tests = (points.len() * names.len()) as f64;
        let threshold = -normal::quantile(0.5 * FALSE_ALARM / tests);
        let mut terms: IndexMap<&str, Vec<Discrepancy>> =
            names.iter().map(|&name| (name, Vec::new())).collect();
        for bias in points.iter_mut().flat_map(|point| &mut point.biases) {
            let term = Discrepancy {
                chi_square: (bias.bias / bias.error).powi(2),
                freedom: 1.0,
                events: (bias.resolution / bias.error).powi(2),
            };
            let stands_out = term.chi_square.sqrt() > threshold;
            bias.dataset_limit = stands_out.then(|| events_at(term.size()));
            terms[bias.name.as_str()].push(term);
        }
        let discrepancies: Vec<Discrepancy> =
            terms.into_values().map(|terms| terms.into_iter().sum()).collect();
        Self { points, dataset_limit: dataset_limit(&discrepancies, names), discrepancies }
    }
}

/// The dataset size at which a bias of `size` resolutions is the tolerated one.
fn events_at(size: f64) -> f64 {
    (TOLERATED_BIAS / size).powi(2)
}

/// The smallest size among the parameters whose bias is seen, or else the smallest lower limit.
fn dataset_limit(discrepancies: &[Discrepancy], names: &[&str]) -> Option<DatasetLimit> {
    let measured = discrepancies.iter().zip(names).filter(|(own, _)| own.is_measured());
    let limits = measured.map(|(own, &name)| {
        let is_lower_limit = own.p_value(0.0) > FALSE_ALARM / names.len() as f64;
        DatasetLimit {
            events: events_at(if is_lower_limit { own.upper_limit() } else { own.size() }),
            is_lower_limit,
            parameter: name.to_owned(),
        }
    });
    limits.min_by(|a, b| {
        (a.is_lower_limit.cmp(&b.is_lower_limit)).then(a.events.total_cmp(&b.events))
    })
}

fn centre(model: &Model, groups: &[Group]) -> Point {
    let mean = |parameter: usize| {
        let [low, high] = extent(groups, parameter);
        let weighted = groups.iter().map(|own| own.theta[parameter] * own.rows.len() as f64);
        (weighted.sum::<f64>() / count(groups) as f64).clamp(low, high)
    };
    model.point(&(0..model.trained_parameters().len()).map(mean).collect::<Vec<_>>())
}
