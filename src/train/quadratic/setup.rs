//! All that is settled about a quadratic model before its networks are trained.

use nalgebra::{DMatrix, DVector};

use super::dispersion::point_sets;
use super::term_fit::{DeclaredZeros, TermFit, complete, list_terms, multiply};
use super::weight_forms::WeightForms;
use super::whitening::MeanFactor;
use crate::density::basis::TrainedParameter;
use crate::density::quadratic::matrix::Whitening;
use crate::density::quadratic::terms::{Coupling, QuadraticTerms};
use crate::error::{Error, Result, require};
use crate::math::numbers::dot;
use crate::math::packed;
use crate::train::backend::matrix_loss::MatrixLoss;
use crate::train::data::dataset::LatentEvents;
use crate::train::data::rate_fit::{self, Measured};
use crate::train::data::rows::{Rows, SampleRow};
use crate::train::data::samples::Samples;
use crate::train::data::summary::SampleSummary;

/// A rate that goes below zero by more than this share gets a warning.
const VISIBLE: f64 = 0.01;
/// Added to the diagonal of `S`, as a share of its trace, for directions that no point reaches.
const RIDGE: f64 = 1e-12;

pub(crate) struct QuadraticSetup {
    pub parameters: Vec<TrainedParameter>,
    pub terms: QuadraticTerms,
    /// The entries of the rate's matrix.
    pub rate: Vec<f64>,
    pub warnings: Vec<String>,
    factor: MeanFactor,
    /// Absent where each event belongs to a single point.
    weights: Option<WeightTargets>,
}

/// What turns an event's matrix into its weight and its targets.
struct WeightTargets {
    forms: WeightForms,
    points: Vec<Vec<DVector<f64>>>,
    /// Takes the entries of `W` to whitened ones.
    whitening: DMatrix<f64>,
    /// Give `trace(S W)`: the event's mean weight over the points, each at unit rate.
    trace_factors: Vec<f64>,
}

fn second_moments<'a>(
    directions: impl Iterator<Item = (DVector<f64>, f64)> + 'a,
    size: usize,
) -> DMatrix<f64> {
    let mut sum = DMatrix::zeros(size, size);
    directions.for_each(|(u, weight)| sum.ger(weight, &u, &u, 1.0));
    &sum / sum.trace() + DMatrix::identity(size, size) * RIDGE
}

impl WeightTargets {
    fn moments(&self) -> DMatrix<f64> {
        second_moments(
            self.points.iter().flatten().map(|u| (u.clone(), 1.0)),
            self.points[0][0].len(),
        )
    }
}

impl QuadraticSetup {
    fn new(
        parameters: Vec<TrainedParameter>,
        terms: QuadraticTerms,
        rate: Vec<f64>,
    ) -> Result<Self> {
        let factor = MeanFactor::new(&rate, terms.size())?;
        let warning = (factor.deficit > VISIBLE).then(|| {
            "the rate is not that of a squared amplitude, as its squared terms are too small for \
             its other ones; the model's shapes are, so check them with `densfit validate`"
                .to_owned()
        });
        Ok(Self {
            parameters,
            terms,
            rate,
            warnings: warning.into_iter().collect(),
            factor,
            weights: None,
        })
    }

    /// For events that have a weight at every point.
    pub fn of_weights(forms: WeightForms) -> Result<Self> {
        let mut setup =
            Self::new(forms.parameters.clone(), forms.terms.clone(), forms.sum.clone())?;
        setup.warnings.extend(forms.warning.clone());
        let points = setup.factor.training_points(&setup.terms, &setup.parameters);
        let whitening = packed::congruence(&setup.factor.inverse);
        let mut weights = WeightTargets { forms, points, whitening, trace_factors: Vec::new() };
        let whitened = DVector::from_iterator(
            weights.whitening.nrows(),
            packed::trace_factors(&weights.moments()),
        );
        weights.trace_factors = weights.whitening.tr_mul(&whitened).data.into();
        setup.weights = Some(weights);
        Ok(setup)
    }

    /// For separate samples, whose rates fix the mean matrix.
    pub fn of_points(samples: &Samples<'_>, summary: &SampleSummary) -> Result<Self> {
        let (settings, mut parameters) =
            (&samples.training.settings, summary.parameters(samples.training)?);
        let mut couplings = Vec::new();
        for (TrainedParameter { name, span, lower, upper, .. }, declared) in
            parameters.iter_mut().zip(&settings.parameters)
        {
            // A sample of the squared term stands for the far end of any range.
            if settings.samples.iter().any(|sample| sample.only.as_ref() == Some(name)) {
                *span =
                    [lower.unwrap_or(span[0]).min(span[0]), upper.unwrap_or(span[1]).max(span[1])];
            }
            require!(
                !declared.square_root || span[0] >= 0.0,
                "`{name}` enters by its square root, so it cannot be {}",
                span[0]
            );
            couplings.push(Coupling::new(*span, declared.square_root));
        }
        let mut terms = QuadraticTerms { couplings, dropped: Vec::new() };
        let measured = rate_fit::measured(samples, summary)?.ok_or_else(|| {
            Error::input(
                "a quadratic model needs the samples' cross sections; give each a `rate` or a \
                 `weight` column",
            )
        })?;
        let (mut zeros, names) = (DeclaredZeros::new(settings)?, settings.parameter_names());
        let weight = |point: &Measured| {
            point.error.map_or(1.0, |error| {
                error.max(1e-4 * point.rate.abs()).max(1e-300).recip().min(1e100)
            })
        };
        let fit = TermFit::new(
            &terms,
            measured.iter().map(|point| (&point.theta[..], weight(point))),
            &zeros.entries,
        );
        zeros.check_origin(&terms, &names)?;
        zeros.admit(&fit, &names)?;
        zeros.entries.extend(&fit.missing);
        // The shape at a point would be shared out between the zero term and the others.
        let mixed: Vec<usize> = zeros
            .entries
            .iter()
            .copied()
            .filter(|&entry| fit.design.column(entry).amax() > 0.0)
            .collect();
        require!(
            mixed.is_empty(),
            "with separate samples, a term can only be zero where no point has it, and some have \
             {}; simulate more points",
            list_terms(&mixed, &names)
        );
        terms.dropped = zeros.dropped(terms.size());
        let rates = DVector::from_iterator(measured.len(), measured.iter().map(|point| point.rate));
        let mut rate = &fit.solver * &rates;
        let residuals = &fit.design * &rate - rates;
        complete(rate.as_mut_slice(), &terms.dropped, terms.size());
        let mut setup = Self::new(parameters, terms, rate.data.into())?;
        setup.warnings.extend(rate_fit::worst_miss(
            &measured,
            residuals.iter().copied(),
            "quadratic",
        ));
        Ok(setup)
    }

    pub(super) fn pivots(&self) -> &[usize] {
        &self.factor.pivots
    }

    pub fn has_weights(&self) -> bool {
        self.weights.is_some()
    }

    /// The number of values that [`Self::fill_targets`] writes.
    pub fn targets(&self) -> usize {
        self.weights.as_ref().map_or(self.factor.rows.nrows(), |weights| weights.whitening.nrows())
    }

    /// What `M` learns from a row; see [`MatrixLoss::columns`].
    pub fn fill_targets(&self, row: &SampleRow<'_>, targets: &mut [f64]) {
        let Some(weights) = &self.weights else {
            return targets.copy_from_slice(self.direction(row.theta).as_slice());
        };
        multiply(&weights.whitening, row.form, targets);
        targets
            .iter_mut()
            .for_each(|value| *value = if row.weight == 0.0 { 0.0 } else { *value / row.weight });
    }

    pub fn direction(&self, theta: &[f64]) -> DVector<f64> {
        self.factor.direction(self.terms.vector(theta))
    }

    /// The coordinates and the loss, for `events` whose last columns are the targets.
    pub fn loss(&self, events: &LatentEvents) -> (Whitening, MatrixLoss) {
        let (size, columns) =
            (self.factor.rows.nrows(), events.columns.len() - self.targets()..events.columns.len());
        let of_row = |(row, &weight): (usize, &f32)| {
            (
                DVector::from_fn(size, |index, _| {
                    events.columns[columns.start + index][row].into()
                }),
                weight.into(),
            )
        };
        let moments = match &self.weights {
            Some(weights) => weights.moments(),
            None => second_moments(events.weights.iter().enumerate().map(of_row), size),
        };
        let whitening = Whitening {
            rows: self.factor.rows.row_iter().map(|row| row.iter().copied().collect()).collect(),
            moments: packed::entries(size).map(|entry| moments[entry]).collect(),
        };
        let trace_factors = whitening.trace_factors();
        let directions = self.weights.as_ref().map_or(&[][..], |weights| &weights.points);
        let points = point_sets(directions, &trace_factors, events, columns.clone());
        (whitening, MatrixLoss { size, columns, trace_factors, points })
    }
}

/// Each event gives one row, which stands for all points.
pub(crate) struct FormRows<'a> {
    pub samples: &'a Samples<'a>,
    pub setup: &'a QuadraticSetup,
}

impl Rows for FormRows<'_> {
    fn samples(&self) -> &Samples<'_> {
        self.samples
    }

    fn parameters(&self) -> usize {
        0
    }

    fn visit(&self, visit: &mut dyn FnMut(SampleRow<'_>)) -> Result<Option<String>> {
        let Some(WeightTargets { forms, trace_factors, .. }) = &self.setup.weights else {
            return self.samples.visit(visit);
        };
        let mut form = vec![0.0; trace_factors.len()];
        self.samples.read(|read| {
            forms.matrix(&read, &mut form);
            let (sample, event, is_cut, weight) =
                (read.sample, read.event, read.is_cut, dot(&form, trace_factors));
            visit(SampleRow {
                sample,
                event,
                is_cut,
                is_copy: false,
                theta: &[],
                weight,
                stored: read.weights,
                form: &form,
            });
        })
    }
}
