//! Closure: where a fit of simulated events lands, against where they were simulated.

use std::ops::Range;

use nalgebra::DMatrix;
use serde::Serialize;

use super::discrepancy::Discrepancy;
use super::layout::{Group, Layout, Piece, count, extent, project};
use super::scores::{NullScores, ScoreEstimate, ScoreSums};
use crate::density::basis::TrainedParameter;
use crate::density::{DatasetLimit, Density, Model, TOLERATED_BIAS};
use crate::error::{Error, Result, require};
use crate::math::point::Point;
use crate::math::{normal, random};
use crate::runtime;

/// The chance that a model without any bias is given a measured dataset size.
const FALSE_ALARM: f64 = 0.003;
/// With fewer effective events, the mean of the scores is far from normal.
const LEAST_EFFECTIVE: f64 = 30.0;
/// The model draws this many events in each cell, which fix a score's skewness to about a fifth.
const NULL_EVENTS: usize = 2048;
/// In a cell of many points, they are drawn at up to this many. Each costs a pass of the network.
const NULL_POINTS: usize = 8;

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
    pub(super) totals: Vec<TotalBias>,
}

/// One parameter's biases over all points.
#[derive(Clone, Copy, Debug)]
pub(super) struct TotalBias {
    /// From `bias / error`, which gives the size.
    pub measured: Discrepancy,
    /// From the pulls that allow for skewness, which give the p-values.
    pub tested: Discrepancy,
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
    #[serde(skip)]
    pull: f64,
}

impl Bias {
    fn discrepancy(&self, pull: f64) -> Discrepancy {
        let events = (self.resolution / self.error).powi(2);
        Discrepancy { chi_square: pull * pull, freedom: 1.0, events }
    }

    fn measured(&self) -> Discrepancy {
        self.discrepancy(self.bias / self.error)
    }
}

fn by_name<S: serde::Serializer>(
    biases: &[Bias],
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.collect_map(biases.iter().map(|bias| (&bias.name, bias)))
}

/// The scores of the events `rows` of `latents`, with a column for each.
fn scores(model: &Model, theta: &[f64], latents: &[Vec<f32>], rows: &[usize]) -> DMatrix<f64> {
    let events = model.kind().bind(rows.len(), 0, &|first, block, lanes| {
        for (latents, column) in block.iter_mut().zip(latents) {
            (0..lanes.len()).for_each(|lane| latents[lane] = column[rows[first + lane]]);
        }
    });
    // Each event's log density comes before its score.
    let mut values = DMatrix::zeros(theta.len() + 1, rows.len());
    events.per_event(&off_kinks(model, theta), values.as_mut_slice(), theta.len() + 1);
    values.remove_row(0)
}

/// The resolution of a parameter that moves the log density by a thousandth over its whole span.
/// Rounding sets the bias of anything flatter, and no dataset could show it.
fn flat_resolution(parameter: &TrainedParameter) -> f64 {
    1e3 * (parameter.span[1] - parameter.span[0])
}

/// Draws from the model at some of a cell's points.
fn null_scores(layout: &Layout<'_>, cell: usize) -> Result<NullScores> {
    let (model, groups) = (layout.model, &layout.groups[layout.cells[cell].clone()]);
    let chosen = groups.iter().step_by(groups.len().div_ceil(NULL_POINTS));
    let rows: Vec<usize> = (0..NULL_EVENTS / chosen.len()).collect();
    let mut all = Vec::new();
    for (place, Group { theta, .. }) in chosen.enumerate() {
        let seed = random::derive_seed(0, "closure", &[cell as u64, place as u64]);
        let latents = project(model, &model.sample_columns(theta, 0..rows.len(), seed)?);
        all.extend_from_slice(scores(model, theta, &latents, &rows).as_slice());
    }
    let size = model.trained_parameters().len();
    let floors =
        model.trained_parameters().iter().map(|parameter| flat_resolution(parameter).powi(-2));
    Ok(NullScores::new(
        &DMatrix::from_vec(size, all.len() / size, all),
        Vec::from_iter(floors).into(),
    ))
}

fn score_sums(layout: &Layout<'_>, piece: &Piece<'_>, null: &NullScores) -> ScoreSums {
    let mut sums = ScoreSums::new(layout.model.trained_parameters().len());
    for &(theta, rows) in piece {
        let scores = scores(layout.model, theta, layout.latents, rows);
        for (score, &row) in scores.column_iter().zip(rows) {
            sums.add(null, layout.weights[row], score);
        }
    }
    sums
}

fn biases(sums: &ScoreSums, null: &NullScores, parameters: &[TrainedParameter]) -> Vec<Bias> {
    let estimates = (sums.effective_events() >= LEAST_EFFECTIVE).then(|| sums.estimates(null));
    let named = estimates.flatten().into_iter().flatten().zip(parameters);
    let named = named
        .filter(|(estimate, parameter)| estimate.resolution < 0.3 * flat_resolution(parameter));
    let biases = named.map(|(ScoreEstimate { bias, error, resolution, pull }, parameter)| Bias {
        name: parameter.name.clone(),
        bias,
        error,
        resolution,
        dataset_limit: None,
        pull,
    });
    biases.filter(|bias| bias.error.is_normal()).collect()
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
            return Ok(Self { points: Vec::new(), dataset_limit: None, totals: Vec::new() });
        }
        let nulls = runtime::map(layout.cells.len(), |cell| null_scores(layout, cell));
        let nulls = nulls.into_iter().collect::<Result<Vec<_>>>()?;
        let mut sums = vec![ScoreSums::new(names.len()); layout.cells.len()];
        let work = |cell: usize, _, piece: &Piece<'_>| Ok(score_sums(layout, piece, &nulls[cell]));
        layout.process("closure", work, |cell, more| sums[cell].merge(&more))?;
        let point = |(cell, range): (usize, &Range<usize>)| ClosurePoint {
            point: centre(layout.model, &layout.groups[range.clone()]),
            binned: range.len() > 1,
            effective_events: sums[cell].effective_events(),
            biases: biases(&sums[cell], &nulls[cell], layout.model.trained_parameters()),
        };
        let mut points: Vec<ClosurePoint> = layout.cells.iter().enumerate().map(point).collect();
        let values = |cell: &ClosurePoint| cell.point.iter().map(|(_, x)| x).collect::<Vec<_>>();
        points
            .sort_by(|a, b| values(a).partial_cmp(&values(b)).unwrap_or(std::cmp::Ordering::Equal));
        Ok(Self::of_points(points, &names))
    }

    fn of_points(mut points: Vec<ClosurePoint>, names: &[&str]) -> Self {
        let tests = (points.len() * names.len()) as f64;
        let threshold = -normal::quantile(0.5 * FALSE_ALARM / tests);
        for bias in points.iter_mut().flat_map(|point| &mut point.biases) {
            let size = bias.measured().size();
            bias.dataset_limit =
                (bias.pull.abs() > threshold && size > 0.0).then(|| events_at(size));
        }
        let total = |name: &&str| {
            let all = points.iter().flat_map(|point| &point.biases);
            let biases = all.filter(|bias| bias.name == *name);
            TotalBias {
                measured: biases.clone().map(Bias::measured).sum(),
                tested: biases.map(|bias| bias.discrepancy(bias.pull)).sum(),
            }
        };
        let totals: Vec<TotalBias> = names.iter().map(total).collect();
        Self { points, dataset_limit: dataset_limit(&totals, names), totals }
    }
}

/// The dataset size at which a bias of `size` resolutions is the tolerated one.
fn events_at(size: f64) -> f64 {
    (TOLERATED_BIAS / size).powi(2)
}

/// The smallest size among the parameters whose bias is seen, or else the smallest lower limit.
fn dataset_limit(totals: &[TotalBias], names: &[&str]) -> Option<DatasetLimit> {
    let known = totals.iter().zip(names).filter(|(total, _)| total.measured.is_measured());
    let limits = known.map(|(TotalBias { measured, tested }, &name)| {
        let is_lower_limit =
            tested.p_value(0.0) > FALSE_ALARM / names.len() as f64 || measured.size() == 0.0;
        DatasetLimit {
            events: events_at(if is_lower_limit {
                measured.upper_limit()
            } else {
                measured.size()
            }),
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
        let weighted = groups.iter().map(|group| group.theta[parameter] * group.rows.len() as f64);
        (weighted.sum::<f64>() / count(groups) as f64).clamp(low, high)
    };
    model.point(&(0..model.trained_parameters().len()).map(mean).collect::<Vec<_>>())
}
