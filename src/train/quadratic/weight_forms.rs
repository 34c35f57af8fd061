//! Each event's matrix `W`, with `w(θ) = tᵀ W t`, from its weights at many points or its coefficients.

use nalgebra::DMatrix;

use super::term_fit::{DeclaredZeros, TermFit, complete, list_terms, multiply};
use super::weight_checks::{FormSums, ROUNDING};
use crate::density::basis::TrainedParameter;
use crate::density::quadratic::terms::{Coupling, QuadraticTerms};
use crate::error::{Error, Result, require};
use crate::math::packed;
use crate::train::config::inputs::SimulatedParameter;
use crate::train::config::options::Dependence;
use crate::train::data::samples::{SampleEvent, Samples, Weighting};

/// The weights of a sample's first events are tested for being quadratic, and then one in so many.
const TESTED_EVENTS: usize = 500;
const TESTED_STRIDE: usize = 11;

pub(crate) struct WeightForms {
    pub parameters: Vec<TrainedParameter>,
    pub terms: QuadraticTerms,
    /// The sum of the events' matrices, [`complete`]d.
    pub sum: Vec<f64>,
    pub warning: Option<String>,
    /// Per sample, the matrix that takes its weights to the entries.
    solvers: Vec<DMatrix<f64>>,
}

impl WeightForms {
    /// `None` where the samples have no such weights, or the free model suits them. The reasons go
    /// to `notes`.
    pub fn find(samples: &Samples<'_>, notes: &mut Vec<String>) -> Result<Option<Self>> {
        let settings = &samples.training.settings;
        let (wish, names) =
            (settings.network.dependence.unwrap_or_default(), settings.parameter_names());
        if samples.list.iter().any(|sample| matches!(sample.weighting, Weighting::Single)) {
            require!(
                settings.samples.iter().all(|sample| sample.coefficients.is_none()),
                "samples with `coefficients` cannot be mixed with samples at single points"
            );
            return Ok(None);
        }
        if wish == Dependence::Free || names.is_empty() {
            return Ok(None);
        }
        let mut zeros = DeclaredZeros::new(settings)?;
        let (mut forms, fits) = Self::unsummed(samples, &zeros)?;
        zeros.check_origin(&forms.terms, &names)?;
        let sums = forms.read(samples, &fits)?;
        if let Some(objection) = sums.objection(&fits) {
            if !settings.asks_for_quadratic() {
                notes.push(format!("{objection}, so the free model learns from all of them"));
                return Ok(None);
            }
            require!(
                sums.residual() <= ROUNDING,
                "{objection}; take dependence = \"free\", or check any `zero_terms`"
            );
        }
        for (index, fit) in fits.iter().enumerate() {
            fit.iter()
                .try_for_each(|fit| zeros.admit(fit, &names))
                .map_err(|error| error.within(format!("sample {}", index + 1)))?;
        }
        // A sample that lacks a term adds nothing to it, and the others keep theirs.
        let is_missing = |entry: &usize| {
            fits.iter().all(|fit| fit.as_ref().is_some_and(|fit| fit.missing.contains(entry)))
        };
        zeros.entries.extend((0..sums.matrix.len()).filter(is_missing));
        zeros.entries.extend(sums.absent(forms.terms.size()));
        let has_zeros = zeros.with_missing || !zeros.entries.is_empty();
        forms.warning = sums.magnification(&fits, &names, has_zeros);
        forms.terms.dropped = zeros.dropped(forms.terms.size());
        notes.push("the weights are quadratic in the parameters, and so is the model".to_owned());
        if !forms.terms.dropped.is_empty() {
            notes.push(format!(
                "the model has no terms in {}",
                list_terms(&forms.terms.dropped, &names)
            ));
        }
        forms.sum = sums.matrix;
        forms.terms.dropped.iter().for_each(|&entry| forms.sum[entry] = sums.products[entry][0]);
        Ok(Some(forms))
    }

    /// The forms without their sum, and the fit of each sample that has weights at points.
    fn unsummed(
        samples: &Samples<'_>,
        zeros: &DeclaredZeros,
    ) -> Result<(Self, Vec<Option<TermFit>>)> {
        let declared = &samples.training.settings.parameters;
        let parameters = declared
            .iter()
            .enumerate()
            .map(|(index, parameter)| trained(samples, index, parameter));
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        let couplings = parameters
            .iter()
            .zip(declared)
            .map(|(trained, declared)| Coupling::new(trained.span, declared.square_root));
        let terms = QuadraticTerms { couplings: couplings.collect(), dropped: Vec::new() };
        let fits = samples.list.iter().map(|sample| match &sample.weighting {
            Weighting::AtPoints(points) => Some(TermFit::new(
                &terms,
                points.iter().map(|theta| (&theta[..], 1.0)),
                &zeros.entries,
            )),
            _ => None,
        });
        let fits: Vec<_> = fits.collect();
        let solvers = fits.iter().map(|fit| {
            fit.as_ref().map_or_else(|| rescaling(&terms, zeros), |fit| fit.solver.clone())
        });
        Ok((
            Self { solvers: solvers.collect(), parameters, terms, sum: Vec::new(), warning: None },
            fits,
        ))
    }

    /// Writes the entries of an event's matrix.
    pub fn matrix(&self, event: &SampleEvent<'_>, matrix: &mut [f64]) {
        multiply(&self.solvers[event.sample], event.weights, matrix);
        complete(matrix, &self.terms.dropped, self.terms.size());
    }

    fn read(&self, samples: &Samples<'_>, fits: &[Option<TermFit>]) -> Result<FormSums> {
        let (size, entries) = (self.terms.size(), packed::length(self.terms.size()));
        let (mut matrix, mut tested) = (vec![0.0; entries], vec![0; fits.len()]);
        let mut sums = FormSums::new(entries);
        let first_outside = samples.read(|event| {
            if event.event.is_none() {
                return;
            }
            self.matrix(&event, &mut matrix);
            sums.add(&matrix, size);
            tested[event.sample] += 1;
            let is_tested =
                tested[event.sample] <= TESTED_EVENTS || tested[event.sample] % TESTED_STRIDE == 0;
            if let Some(fit) = fits[event.sample].as_ref().filter(|_| is_tested) {
                sums.test(fit, event.weights, &matrix, size);
            }
        })?;
        if let Some(empty) = tested.iter().position(|&count| count == 0) {
            let cause = first_outside.map_or("none passes the cut".to_owned(), |first| {
                format!("the first out of range is {first}")
            });
            return Err(Error::input(format!(
                "sample {} has no events in range; {cause}",
                empty + 1
            )));
        }
        require!(
            sums.sizes.iter().all(|&size| size < 1e150),
            "the weights or the coefficients reach beyond 1e150; check the samples for stray values"
        );
        Ok(sums)
    }
}

/// Takes stored coefficients, which are in the parameters' own units, to the entries of `W`.
fn rescaling(terms: &QuadraticTerms, zeros: &DeclaredZeros) -> DMatrix<f64> {
    let mut units = DMatrix::identity(terms.size(), terms.size());
    for (index, coupling) in terms.couplings.iter().enumerate() {
        (units[(index + 1, 0)], units[(index + 1, index + 1)]) = (coupling.origin, coupling.unit);
    }
    let mut matrix = packed::congruence(&units);
    for (entry, place) in packed::entries(terms.size()).enumerate() {
        matrix.column_mut(entry).unscale_mut(packed::multiplicity(place));
    }
    zeros.entries.iter().for_each(|&entry| matrix.row_mut(entry).fill(0.0));
    matrix
}

/// A quadratic holds beyond its points, so the model is trained over the whole range. Without one
/// it is the span of the points, mirrored where that ends at 0.
fn trained(
    samples: &Samples<'_>,
    index: usize,
    parameter: &SimulatedParameter,
) -> Result<TrainedParameter> {
    let points = samples.list.iter().flat_map(|sample| match &sample.weighting {
        Weighting::AtPoints(points) => &points[..],
        _ => &[],
    });
    let [low, high] = points.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], theta| {
        [low.min(theta[index]), high.max(theta[index])]
    });
    let (name, square_root) = (parameter.name.clone(), parameter.square_root);
    require!(
        low != high,
        "parameter `{name}` is {low} in every weight; simulate a second value, or remove it"
    );
    require!(
        !square_root || low >= 0.0,
        "`{name}` enters by its square root, so it cannot be {low}"
    );
    let reach = low.abs().max(high.abs());
    let usual = if low * high == 0.0 && !square_root { [-reach, reach] } else { [low, high] };
    let range = parameter.range.unwrap_or(usual);
    let span = [0, 1].map(|end| if range[end].is_finite() { range[end] } else { usual[end] });
    require!(
        (span[1] - span[0]).is_normal() && span[0] < span[1],
        "give `{name}` a finite `range`, over which the model is to be trained"
    );
    let [lower, upper] = range.map(|end| end.is_finite().then_some(end));
    Ok(TrainedParameter { name, lower, upper, span, logarithmic: false })
}
